//! The breaks that lie within a stay at a door, where no standstill of their own shows them.
//!
//! A driver who has lunch at a customer's leaves only a long stay to see. If that were taken for a long service, the
//! break would be expected all afternoon, and every time would be half an hour too late.

use std::ops::Range;

use super::pauses::{Delay, ENOUGH_OF_A_BREAK, Pauses};
use super::setting::Setting;
use super::stays::{Arrival, SeenCall, Stay};
use crate::day::{Call, FRESH_FIX};
use crate::model::{Break, StopKind};
use crate::units::Millis;

/// A service may have been shorter than planned by this share, and left that time for a break.
const QUICK_SERVICE: f64 = 0.4;
/// A stay must still be too long by this share of the break.
const LEAST_EXCESS: f64 = 1.0 / 3.0;

/// For the breaks that a vehicle with a tracker still owes. Those that the law or the plan requires are never guessed.
pub fn find(setting: &Setting, stays: &mut Vec<Stay>, pauses: &mut Pauses) {
    let Some(start) = setting.itinerary.first() else { return };
    if setting.observations().fixes.is_empty() || setting.facts().hours.is_some() {
        return;
    }
    for (rank, terms) in setting.state.breaks_after(setting.vehicle, start.departure) {
        if terms.required || pauses.breaks.iter().any(|taken| taken.rest == Some(rank)) {
            continue;
        }
        let owed = OwedBreak { setting, rank, terms, pauses };
        let Some(time) = stays.iter().find_map(|stay| owed.in_the_wait(stay)).or_else(|| owed.after_a_service(stays))
        else {
            continue;
        };
        let call = Call { rest: Some(rank), tracked: true, ..Call::new(StopKind::Break, None, time.start, time.end) };
        pauses.breaks.insert(pauses.breaks.partition_point(|taken| taken.start < call.start), call);
    }
}

struct OwedBreak<'a> {
    setting: &'a Setting<'a>,
    rank: usize,
    terms: Break,
    pauses: &'a Pauses,
}

impl OwedBreak<'_> {
    /// A driver may serve a little before a window's `start`, but one who was told to wait for that rests until then.
    fn in_the_wait(&self, stay: &Stay) -> Option<Range<Millis>> {
        let seen = visit_at(stay)?;
        let start = stay.from.max(self.terms.earliest.millis);
        let end = self.told_start(seen).min(start + self.terms.duration.0);
        let is_still_there = !seen.call.reported && stay.until + FRESH_FIX > self.setting.now;
        let has_stayed = if is_still_there {
            stay.until >= self.setting.opens(&seen.call, stay.from)
        } else {
            stay.until >= end + seen.call.length().scaled(1.0 - QUICK_SERVICE)
        };
        Some(start..end).filter(|time| has_stayed && start < stay.until && self.is_possible(time))
    }

    /// At the end of the stay that is longest beyond its service, which is cut in two.
    fn after_a_service(&self, stays: &mut Vec<Stay>) -> Option<Range<Millis>> {
        let (latest, over) = stays.split_last()?;
        let is_overdue = latest.until > self.terms.last_chance().millis;
        let length = self.terms.duration.0;
        let time_in = |stay: &Stay| (stay.until - length).max(self.terms.earliest.millis)..stay.until;
        let excess = |stay: &Stay| {
            let seen = visit_at(stay).filter(|seen| !seen.call.reported)?;
            let began = stay.from.max(self.told_start(seen));
            let time = time_in(stay);
            let allowance = seen.call.length().scaled(QUICK_SERVICE);
            let needed = (length.scaled(ENOUGH_OF_A_BREAK) - allowance).max(length.scaled(LEAST_EXCESS));
            let excess = stay.until - began - seen.call.length();
            let is_due = is_overdue || self.was_due(seen, &time);
            (excess >= needed && time.start > began && is_due && self.is_possible(&time)).then_some(excess)
        };
        let (_, index) = over.iter().enumerate().filter_map(|(index, stay)| Some((excess(stay)?, index))).max()?;
        let time = time_in(&stays[index]);
        stays[index].until = time.start;
        stays.insert(index + 1, Stay { until: time.end, ..Stay::passing(stays[index].location, time.start) });
        Some(time)
    }

    fn told_start(&self, seen: &SeenCall) -> Millis {
        let wanted = |(order, side)| self.setting.state.wanted_from(order, side, seen.call.start);
        seen.call.visit().map_or(seen.call.start, wanted).min(seen.call.start)
    }

    /// Whether the itinerary has it no later than after this call, or than in this time.
    fn was_due(&self, seen: &SeenCall, time: &Range<Millis>) -> bool {
        let itinerary = &self.setting.itinerary;
        let planned = itinerary.iter().position(|call| call.rest == Some(self.rank));
        planned.is_some_and(|entry| seen.entry.is_some_and(|own| entry <= own + 1) || itinerary[entry].start < time.end)
    }

    fn is_possible(&self, time: &Range<Millis>) -> bool {
        let is_apart = |taken: &Call| taken.departure <= time.start || time.end <= taken.start;
        let is_delayed = |delay: &Delay| delay.time < time.end && time.start < delay.time + delay.length;
        time.end - time.start >= self.terms.duration.0.scaled(ENOUGH_OF_A_BREAK)
            && time.start <= self.terms.last_chance().millis + self.terms.duration.0
            && self.pauses.breaks.iter().all(is_apart)
            && !self.pauses.delays.iter().any(is_delayed)
    }
}

fn visit_at(stay: &Stay) -> Option<&SeenCall> {
    stay.seen_call().filter(|seen| seen.call.visit().is_some() && seen.arrival != Arrival::Unknown)
}
