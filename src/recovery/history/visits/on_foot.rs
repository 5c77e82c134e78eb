//! Shares one stand among the stops that were served from it.

use std::ops::Range;

use super::{Candidate, FAIR_PART, Finder, SAME_DOOR_METRES, fair_time};
use crate::day::Call;
use crate::model::{Location, StopKind};
use crate::recovery::history::setting::DRIFT_METRES;
use crate::recovery::history::stays::{Arrival, Purpose, SeenCall, Stay};
use crate::units::Millis;

impl Finder<'_> {
    /// Notes a call, and the others that were served from the same parking place in the time that it `stood`.
    pub(super) fn record(
        &mut self,
        first: usize,
        run: Range<usize>,
        until: Millis,
        stood: Millis,
        arrival: Arrival,
        is_open: bool,
    ) {
        let mut from = self.stays[run.start].from.max(self.candidates[first].since.min(until));
        let mut group = vec![first];
        self.close(first);
        while let Some(other) = self.served_on_foot(&group, &run, if is_open { until - from } else { stood }, is_open) {
            group.push(other);
            self.close(other);
        }
        if arrival == Arrival::Tracked {
            // Nothing shows in which order they were served.
            group.sort_unstable();
            group.iter().for_each(|&own| self.close(own));
        }
        let planned: Millis = group.iter().map(|&own| self.candidates[own].call.length()).sum();
        let pace = if is_open { 1.0 } else { ((until - from).as_f64() / planned.as_f64().max(1.0)).min(1.0) };
        for (rank, &candidate) in group.iter().enumerate() {
            let Candidate { entry, call, .. } = &self.candidates[candidate];
            let ends = if rank + 1 == group.len() { until } else { (from + call.length().scaled(pace)).min(until) };
            let arrival = if rank == 0 { arrival } else { Arrival::Tracked };
            let call = Call { has_arrived: true, tracked: arrival == Arrival::Tracked, ..call.clone() };
            let location = call.place();
            let purpose = Purpose::Call(Box::new(SeenCall { call, entry: *entry, arrival }));
            self.found.push(Stay { location, from, until: ends, purpose });
            from = ends;
        }
    }

    fn close(&mut self, candidate: usize) {
        self.close_supplies(&self.candidates[candidate].call.clone());
        // A vehicle that is home too soon may still go out for what it has skipped.
        self.candidates[candidate].is_open = self.candidates[candidate].call.kind == StopKind::End;
        if self.candidates[candidate].entry.is_some() && self.candidates[candidate].call.kind != StopKind::End {
            (self.next, self.unseen) = (candidate + 1, Millis::ZERO);
        }
    }

    fn served_on_foot(&self, group: &[usize], run: &Range<usize>, stood: Millis, is_open: bool) -> Option<usize> {
        // Taps alone say nothing of the other stops there.
        self.stays[run.clone()].iter().any(Stay::is_unexplained).then_some(())?;
        let last = &self.stays[run.end - 1];
        let door = self.candidates[group[0]].call.place();
        let planned: Millis = group.iter().map(|&own| self.candidates[own].call.length()).sum();
        let is_served = |&candidate: &usize| {
            let call = &self.candidates[candidate].call;
            let metres_to = |place: &Location| self.setting.metres(place, &call.place());
            let is_same_door = metres_to(&door) <= SAME_DOOR_METRES;
            let parked = self.stays[run.clone()].iter().filter(|stay| stay.is_standing());
            let metres = parked.map(|stay| metres_to(&stay.location)).fold(metres_to(&door), f64::min);
            let is_possible = metres <= DRIFT_METRES
                && call.visit().is_some()
                && self.candidates[group[0]].call.kind != StopKind::End
                && self.may_be(candidate, last)
                && self.setting.opens(call, last.until) <= last.until;
            if !is_possible || is_open {
                return is_possible && is_same_door && stood > planned;
            }
            let is_within_reach = metres <= SAME_DOOR_METRES || self.is_in_turn(candidate);
            let needed = match is_same_door && self.is_in_turn(candidate) {
                true => (planned + call.length()).scaled(FAIR_PART),
                false => planned + fair_time(call, false),
            };
            is_within_reach && stood >= needed && !self.comes_nearer(candidate, metres, run.end)
        };
        let in_turn = (self.next..self.candidates.len()).chain(0..self.next);
        in_turn.filter(|&candidate| self.candidates[candidate].is_open).find(is_served)
    }
}
