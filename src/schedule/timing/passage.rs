//! From the start of one position to the next, where the leg between them depends on the hour.

use std::ops::Range;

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
        match breaks {
            [] => left + self.drive.time_from(left),
            _ => left + self.drive.time_around(left, times_of(breaks, left)) + length_of(breaks),
        }
    }

    /// The last start that is `ready` in time, if the breaks can be over by then.
    #[inline]
    pub fn latest_start(&self, ready: Millis, mut breaks: &[OwedBreak]) -> Millis {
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
        for &change in self.drive.changes(time.start + self.service..time.end) {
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
