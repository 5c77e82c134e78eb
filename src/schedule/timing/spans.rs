//! Limits on the time from one link to a later one: a ride, or a driver's longest day.

use super::ends::allowed_until;
use super::{Timer, Timing};
use crate::problem::Kind;
use crate::rules::{Breach, Cargo, Checked, Excess, PastHours, TooLate};
use crate::schedule::Enforcement;
use crate::units::Millis;

#[derive(Clone, Copy)]
pub struct Span {
    pub from: usize,
    pub to: usize,
    /// From the start of the one link to the start of the other.
    pub most: Millis,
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
    pub fn is_ride(&self) -> bool {
        self.kind == SpanKind::Ride
    }

    /// How much too long it is with these times.
    #[inline(always)]
    pub fn excess(&self, times: &[Millis]) -> Millis {
        (times[self.to] - times[self.from]).beyond(self.most)
    }

    pub fn breach(&self, excess: Millis) -> Breach {
        let excess = match self.kind {
            SpanKind::Ride => Excess::MaxRide(excess),
            SpanKind::LongestDay => Excess::Hours(PastHours::LongestDay(excess)),
            SpanKind::MaxDuration => Excess::TimeLimits(TooLate::MaxDuration(excess)),
        };
        Breach { excess, index: self.to - 1 }
    }
}

impl Timer {
    /// They are in the order of their ends. One that is too long with no waiting at all fails the route, or where
    /// limits are waived, is left out.
    pub(super) fn find_spans(&mut self, timing: Timing, checked: &Checked, cargo: &Cargo) -> Result<(), Breach> {
        let &Checked { problem, route, .. } = checked;
        let vehicle = timing.vehicle;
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
            let ride =
                |from: usize| Span { from, to: index + 1, most: most + self.links[from].service, kind: SpanKind::Ride };
            self.spans.extend(from.map(ride));
        }
        let day = |most, kind| Span { from: 0, to: self.links.len() - 1, most, kind };
        let hours_left = vehicle.hours_left(timing.loading);
        if hours_left < Millis::FOREVER {
            self.spans.push(day(hours_left, SpanKind::LongestDay));
        }
        let longest = allowed_until(vehicle, vehicle.max_duration, timing.enforcement);
        if longest < Millis::FOREVER && !vehicle.departure_fixed {
            self.spans.push(day(longest, SpanKind::MaxDuration));
        }
        if self.spans.is_empty() {
            return Ok(());
        }
        self.times[0] = Millis::ZERO;
        (1..self.links.len()).for_each(|link| self.times[link] = self.times[link - 1] + self.links[link - 1].lag);
        let excess = |span: &Span| span.excess(&self.times);
        match self.spans.iter().rev().max_by_key(|span| excess(span)).filter(|span| excess(span) > Millis::ZERO) {
            Some(span) if timing.enforcement == Enforcement::Enforced => Err(span.breach(excess(span))),
            _ => {
                self.spans.retain(|span| excess(span) == Millis::ZERO);
                Ok(())
            }
        }
    }
}
