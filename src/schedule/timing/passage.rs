//! From the start of one position to the next, where the leg between them depends on the hour.

use std::ops::Range;

use crate::model::MAX_BREAKS;
use crate::problem::{Approach, DepotId, Node, OwedBreak, Problem, VehicleId};
use crate::rules::Checked;
use crate::travel::{Drive, Traffic};
use crate::units::Millis;

/// What a link's lag is without traffic: a service, a leg, and a setup.
#[derive(Clone, Copy)]
pub struct Passage<'a> {
    pub service: Millis,
    pub drive: Drive<'a>,
    setup: Millis,
}

/// When breaks are taken by a driver who is free from `time` on: each as soon as it may be.
#[inline(always)]
fn times_of(breaks: &[OwedBreak], time: Millis) -> impl Iterator<Item = Range<Millis>> {
    breaks.iter().scan(time, |free, owed| {
        let start = owed.earliest.max(*free);
        *free = start + owed.duration;
        Some(start..*free)
    })
}

#[inline(always)]
fn length_of(breaks: &[OwedBreak]) -> Millis {
    breaks.iter().map(|owed| owed.duration).sum()
}

/// The soonest that they are over.
#[inline(always)]
fn end_of(breaks: &[OwedBreak]) -> Millis {
    times_of(breaks, -Millis::FOREVER).last().map_or(-Millis::FOREVER, |last| last.end)
}

/// The breaks of one leg, of which the last begins no sooner than a given moment.
struct Held {
    breaks: [OwedBreak; MAX_BREAKS],
    count: usize,
}

impl Held {
    fn until(time: Millis, breaks: &[OwedBreak]) -> Self {
        let mut held = Self { breaks: [breaks[0]; MAX_BREAKS], count: breaks.len() };
        held.breaks[..breaks.len()].copy_from_slice(breaks);
        held.breaks[breaks.len() - 1].earliest = time;
        held
    }

    fn breaks(&self) -> &[OwedBreak] {
        &self.breaks[..self.count]
    }
}

/// The quickest way to drive a leg with breaks.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct BestPause {
    arrival: Millis,
    pub last_break_from: Millis,
}

impl<'a> Passage<'a> {
    /// It begins at the origin if there is no stop to come `from`.
    #[inline(always)]
    pub fn new(
        problem: &'a Problem,
        traffic: &'a Traffic,
        (vehicle, end): (VehicleId, Option<DepotId>),
        from: Option<Node>,
        approach: Approach,
    ) -> Self {
        let [here, there] = problem.ends_of_leg(vehicle, from, approach.to, end);
        Self {
            service: from.map_or(Millis::ZERO, |node| problem.service(vehicle, node)),
            drive: traffic.drive(here, there, approach.leg),
            setup: problem.setup(vehicle, approach),
        }
    }

    /// The soonest start at the next position, with these breaks on the way.
    #[inline]
    pub fn ready(&self, start: Millis, breaks: &[OwedBreak]) -> Millis {
        self.arrival(start, breaks).max(end_of(breaks) - self.setup) + self.setup
    }

    /// As if the vehicle never waited for a break to begin.
    #[inline(always)]
    pub fn arrival(&self, start: Millis, breaks: &[OwedBreak]) -> Millis {
        let left = start + self.service;
        if breaks.is_empty() { left + self.drive.time_from(left) } else { self.best_pause(start, breaks).arrival }
    }

    /// Breaks are taken as soon as they may be, unless the last does more good in a jam. There must be some.
    pub fn best_pause(&self, start: Millis, breaks: &[OwedBreak]) -> BestPause {
        let left = start + self.service;
        let arrival = |breaks| left + self.drive.time_around(left, times_of(breaks, left)) + length_of(breaks);
        let (last, earlier) = breaks.split_last().expect("there is a break");
        let promptly = BestPause { arrival: arrival(breaks), last_break_from: last.earliest };
        let soonest = times_of(breaks, left).last().map_or(left, |time| time.start);
        if self.drive.changes(soonest..promptly.arrival + last.duration).next().is_none() {
            return promptly;
        }
        let in_jams = self.drive.worthwhile_pauses(soonest..last.latest.min(arrival(earlier)), last.duration);
        let held = in_jams.map(|time| {
            let held = Held::until(time, breaks);
            let driving = self.drive.time_around(left, times_of(held.breaks(), left));
            BestPause { arrival: left + driving + length_of(breaks), last_break_from: time }
        });
        held.fold(promptly, Ord::min)
    }

    /// The last start that is `ready` in time, if the breaks can be over by then.
    #[inline]
    pub fn latest_start(&self, ready: Millis, breaks: &[OwedBreak]) -> Millis {
        let promptly = self.latest_start_with_prompt(ready, breaks);
        let Some(last) = breaks.last() else { return promptly };
        let starts = last.earliest.max(promptly + self.service)..last.latest.min(ready - self.setup - last.duration);
        let in_jams = self.drive.worthwhile_pauses(starts, last.duration);
        in_jams
            .map(|time| self.latest_start_with_prompt(ready, Held::until(time, breaks).breaks()))
            .fold(promptly, Ord::max)
    }

    #[inline]
    fn latest_start_with_prompt(&self, ready: Millis, mut breaks: &[OwedBreak]) -> Millis {
        let mut arrival = ready - self.setup;
        // Those that cannot interrupt the drive are taken at its end.
        while let Some((last, earlier)) = breaks.split_last().filter(|_| end_of(breaks) >= arrival) {
            (arrival, breaks) = (arrival - last.duration, earlier);
        }
        if breaks.is_empty() {
            return arrival - self.drive.time_until(arrival) - self.service;
        }
        // The later it leaves, the more of its breaks it takes before it sets out.
        let leaving_after = |count: usize| {
            let (first, others) = breaks.split_at(count);
            let on_the_way = (1..=others.len()).rev().map(|taken| {
                let end = end_of(&others[..taken]);
                end - others[taken - 1].duration..end
            });
            let sets_out = self.drive.departure_around(arrival, on_the_way);
            (sets_out >= end_of(first)).then_some(sets_out - length_of(first))
        };
        (1..=breaks.len()).rev().find_map(leaving_after).or_else(|| leaving_after(0)).unwrap_or(-Millis::FOREVER)
            - self.service
    }

    /// The lag after each of these starts, if it is always the same, also with pauses of this length on the way.
    #[inline(always)]
    pub fn steady_lag(&self, starts: Range<Millis>, pauses: Millis) -> Option<Millis> {
        let time = self.drive.steady_time(starts.start + self.service..starts.end + self.service + pauses)?;
        Some(self.service + time + self.setup)
    }

    /// Replaces `starts` with those at which [`Self::ready`] bends, in order, from a first start to a last readiness.
    #[inline]
    pub fn corners(&self, time: Range<Millis>, breaks: &[OwedBreak], starts: &mut Vec<Millis>) {
        starts.clear();
        for change in self.drive.changes(time.start + self.service..time.end) {
            starts.extend([self.latest_start(change + self.setup, breaks), change - self.service]);
            starts.extend((!breaks.is_empty()).then(|| change - self.service - length_of(breaks)));
        }
        if let Some(first) = breaks.first() {
            let [at_the_end, on_the_way] =
                [Millis::ZERO, self.setup].map(|setup| self.latest_start(end_of(breaks) + setup, breaks));
            starts.extend([at_the_end, on_the_way, first.earliest - self.service]);
        }
        starts.sort_unstable();
    }
}

/// The passages of one route. Its legs are those at their quickest.
#[derive(Clone, Copy)]
pub struct Passages<'a> {
    pub checked: &'a Checked<'a>,
    pub traffic: &'a Traffic,
}

impl<'a> Passages<'a> {
    /// The leg from a position.
    #[inline(always)]
    pub fn drive(&self, position: usize) -> Drive<'a> {
        let Checked { problem, route, legs } = *self.checked;
        let from = position.checked_sub(1).map(|index| route.nodes[index]);
        let [here, there] = problem.ends_of_leg(route.vehicle, from, route.nodes.get(position).copied(), route.end);
        self.traffic.drive(here, there, legs[position])
    }

    /// The first departure at which the vehicle waits nowhere, if it takes no break.
    pub fn unhurried_departure(&self) -> Millis {
        let Checked { problem, route, .. } = *self.checked;
        let leaves = route.nodes.iter().enumerate().rev().fold(-Millis::FOREVER, |start, (position, &node)| {
            let stop = problem.stop(node);
            self.from(position).latest_start(start.max(stop.opens).max(stop.wanted_from), &[])
        });
        leaves.max(problem.vehicle(route.vehicle).planned_departure)
    }

    #[inline]
    pub fn from(&self, position: usize) -> Passage<'a> {
        let Checked { problem, route, legs } = *self.checked;
        let from = position.checked_sub(1).map(|index| route.nodes[index]);
        let approach = |gap| Approach::of_gap(route.nodes, legs, gap);
        let mut passage = Passage::new(problem, self.traffic, (route.vehicle, route.end), from, approach(position));
        if problem.has_handling() && position > 0 {
            passage.service = problem.service_after(route.vehicle, approach(position - 1));
        }
        passage
    }
}
