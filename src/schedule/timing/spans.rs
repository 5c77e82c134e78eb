//! Limits on the time from one link to a later one: a ride, or a driver's longest day.
//!
//! With the pauses fixed, the links and such limits are a simple temporal network (Dechter, Meiri and Pearl, 1991).
//! Narrowing every range to what the others allow tells whether there is a schedule, and any time that is left in a
//! range is part of one.

use super::ends::allowed_until;
use super::{Timer, Timing};
use crate::problem::{Approach, Kind};
use crate::rules::{Breach, Cargo, Checked, Excess, PastHours, TooLate};
use crate::schedule::Enforcement;
use crate::units::Millis;

#[derive(Clone, Copy)]
pub struct Span {
    pub from: usize,
    pub to: usize,
    /// From the start of the one link to the start of the other.
    pub most: Millis,
    /// How much of that is left for pauses and waiting.
    pub room: Millis,
    kind: SpanKind,
}

#[derive(Clone, Copy, PartialEq)]
enum SpanKind {
    Ride,
    LongestDay,
    /// Choosing the departure keeps this one. It is here so that keeping the others leaves room for it.
    MaxDuration,
}

impl Span {
    fn breach(&self, excess: Millis) -> Breach {
        let excess = match self.kind {
            SpanKind::Ride => Excess::MaxRide(excess),
            SpanKind::LongestDay => Excess::Hours(PastHours::LongestDay(excess)),
            SpanKind::MaxDuration => Excess::TimeLimits(TooLate::MaxDuration(excess)),
        };
        Breach { excess, index: self.to - 1 }
    }
}

impl Timer {
    pub(super) fn find_spans(&mut self, timing: Timing, checked: &Checked, cargo: &Cargo) -> Result<(), Breach> {
        let (&Checked { problem, route, legs }, vehicle) = (checked, timing.vehicle);
        // Until times are chosen, these are the sums of the lags.
        self.times[0] = Millis::ZERO;
        (1..self.links.len()).for_each(|link| self.times[link] = self.times[link - 1] + self.links[link - 1].lag);
        let (lags, last) = (&self.times, self.links.len() - 1);
        let span =
            |from: usize, to: usize, most, kind| Span { from, to, most, room: most - (lags[to] - lags[from]), kind };
        self.spans.clear();
        for (index, &node) in route.nodes.iter().enumerate() {
            let Some(most) = problem.delivery_terms(node).and_then(|terms| terms.max_ride) else { continue };
            let from = match (problem.stop(node).kind, problem.task_at(node)) {
                (Kind::ShipmentDelivery, Some(task)) => {
                    let pickup = if task.is_shipment() { Some(task.first) } else { vehicle.pinned };
                    route.nodes[..index].iter().rposition(|&other| Some(other) == pickup).map(|index| index + 1)
                }
                _ => cargo.loaded_at(index),
            };
            let service = |from: usize| {
                from.checked_sub(1)
                    .map(|gap| problem.service_after(route.vehicle, Approach::of_gap(route.nodes, legs, gap)))
            };
            self.spans.extend(
                from.map(|from| span(from, index + 1, most + service(from).unwrap_or_default(), SpanKind::Ride)),
            );
        }
        let hours_left = vehicle.hours_left(timing.loading);
        if hours_left < Millis::FOREVER {
            self.spans.push(span(0, last, hours_left, SpanKind::LongestDay));
        }
        let longest = allowed_until(vehicle, vehicle.max_duration, timing.enforcement);
        if longest < Millis::FOREVER && !vehicle.departure_fixed {
            self.spans.push(span(0, last, longest, SpanKind::MaxDuration));
        }
        match self.spans.iter().min_by_key(|span| span.room).filter(|span| span.room < Millis::ZERO) {
            Some(span) if timing.enforcement == Enforcement::Enforced => Err(span.breach(-span.room)),
            _ => {
                self.spans.retain(|span| span.room >= Millis::ZERO);
                Ok(())
            }
        }
    }

    pub(super) fn keeps_spans(&self) -> bool {
        self.spans.iter().all(|span| self.times[span.to] - self.times[span.from] <= span.most)
    }

    /// Where the best times break a span, its first link is made later. That is the best schedule if waiting is what
    /// broke it, as it nearly always is.
    pub(super) fn choose_times_within_spans(&mut self, mut timing: Timing, checked: &Checked) -> Result<(), Breach> {
        self.narrow_to_spans(&mut timing)?;
        loop {
            self.choose_times(timing, checked)?;
            if self.keeps_spans() {
                return Ok(());
            }
            let chosen = self.times.clone();
            // The last links go first, since making one later may hold up the end of an earlier span.
            for link in (0..self.links.len()).rev() {
                let needed = self.spans.iter().filter(|span| span.from == link).map(|span| chosen[span.to] - span.most);
                let Some(needed) = needed.max().filter(|&needed| needed > chosen[link]) else { continue };
                self.narrow_to_spans(&mut timing)?;
                let own = &mut self.links[link];
                let in_time = last_start_in_time(checked, link, needed.min(own.to));
                own.from = in_time.max(chosen[link]).min(own.to).max(own.from);
                let begins = own.from;
                for span in self.spans.iter().filter(|span| span.from == link) {
                    self.links[span.to].to = self.links[span.to].to.min(begins + span.most);
                }
                self.spans.retain(|span| span.from != link);
                self.adopt_ends(&mut timing);
            }
        }
    }

    /// Where limits are waived, spans that cannot be kept are all given up.
    pub(super) fn narrow_to_spans(&mut self, timing: &mut Timing) -> Result<(), Breach> {
        if self.spans.is_empty() {
            return Ok(());
        }
        self.schedule_earliest_between_ends(*timing)?;
        match self.raise_to_spans() {
            Ok(()) => {
                self.links.iter_mut().zip(&self.times).for_each(|(link, &time)| link.from = time);
                self.lower_to_spans();
                self.adopt_ends(timing);
            }
            Err(breach) if timing.enforcement == Enforcement::Enforced => return Err(breach),
            Err(_) => self.spans.clear(),
        }
        Ok(())
    }

    /// Makes the earliest schedule as much later as the spans ask.
    fn raise_to_spans(&mut self) -> Result<(), Breach> {
        let (links, times) = (&self.links, &mut self.times);
        let is_broken = |span: &&Span, times: &[Millis]| times[span.to] - times[span.from] > span.most;
        while let Some(span) = self.spans.iter().rfind(|span| is_broken(span, times)) {
            let (mut link, mut time) = (span.from, times[span.to] - span.most);
            while time > times[link] {
                if link == span.to || time > links[link].to {
                    let excess = if link == span.to { time - times[link] } else { time - links[link].to };
                    return Err(span.breach(excess));
                }
                times[link] = time;
                (link, time) = (link + 1, time + links[link].lag);
            }
        }
        Ok(())
    }

    /// It ends, since there is a schedule.
    fn lower_to_spans(&mut self) {
        loop {
            for link in (0..self.links.len() - 1).rev() {
                let next = self.links[link + 1].to;
                if next < Millis::FOREVER {
                    self.links[link].to = self.links[link].to.min(next - self.links[link].lag);
                }
            }
            let mut has_changed = false;
            for span in &self.spans {
                let latest = self.links[span.from].to + span.most;
                has_changed |= latest < self.links[span.to].to;
                self.links[span.to].to = self.links[span.to].to.min(latest);
            }
            if !has_changed {
                return;
            }
        }
    }
}

/// The last time up to `time` at which a link starts without being overdue.
fn last_start_in_time(&Checked { problem, route, .. }: &Checked, link: usize, time: Millis) -> Millis {
    let Some(index) = link.checked_sub(1) else { return time };
    let stop = problem.stop(route.nodes[index]);
    let window = problem.windows_of(stop).iter().rfind(|window| window.opens <= time);
    time.min(window.map_or(stop.limit, |window| window.limit))
}
