//! The calls that were too brief for the feed to show.
//!
//! With a fix a minute, half a minute at a door looks like a slow leg. What tells it from driving past is the driver,
//! who goes on with the route and does not turn back.

use super::super::setting::{QUICKEST_PACE, Setting};
use super::super::stays::{Arrival, Purpose, SeenCall, Stay};
use super::{Finder, SHORT_SERVICE, SPARSE};
use crate::day::Call;
use crate::units::Millis;

/// No call takes less.
const BRIEFEST: Millis = Millis(25 * Millis::SECOND.0);
/// The calls that a driver makes without turning back, before one that was passed over counts as made.
const CALLS_SINCE: usize = 2;
/// A decision may have put the stop off behind this many calls before that.
const CALLS_PUT_OFF: usize = 3;

impl Finder<'_> {
    pub(super) fn add_brief_calls(&mut self) {
        for candidate in (0..self.candidates.len()).rev() {
            let Some((before, after, stay)) = self.brief_call(candidate) else { continue };
            self.found.splice(before + 1..after, [stay]);
            self.candidates[candidate].is_open = false;
        }
    }

    /// With the indices of the stays on either side of it.
    fn brief_call(&self, candidate: usize) -> Option<(usize, usize, Stay)> {
        let own = &self.candidates[candidate];
        let next = self.candidates.get(candidate + 1).filter(|next| own.is_open && !next.is_open)?;
        let is_short = own.call.visit().is_some() && own.call.length() <= SHORT_SERVICE;
        let is_next = |stay: &Stay| stay.seen_call().is_some_and(|seen| seen.entry == next.entry);
        let went_on = self.found.iter().position(is_next).filter(|_| is_short && next.entry.is_some())?;
        let is_supply = |call: &Call| Setting::supplies(call, &own.call);
        if self.candidates.iter().any(|other| other.is_open && is_supply(&other.call)) {
            return None;
        }
        let calls = || self.found.iter().enumerate().filter(|(_, stay)| stay.seen_call().is_some());
        let supplied = calls().find(|(_, stay)| stay.seen_call().is_some_and(|seen| is_supply(&seen.call)));
        let earliest = calls().rev().filter(|&(index, _)| index < went_on).nth(CALLS_PUT_OFF);
        let first = [supplied, earliest].into_iter().flatten().map(|(index, _)| index).max().unwrap_or(0);
        let last = calls().nth_back(CALLS_SINCE - 1)?.0.min(went_on);
        let gaps = (first..last).flat_map(|before| [(before, before + 1), (before, before + 2)]);
        let stays = gaps.filter(|&(_, after)| after <= last).filter_map(|(before, after)| {
            Some((before, after, self.stay_between(candidate, &self.found[before..=after])?))
        });
        stays.max_by_key(|(.., stay)| stay.until - stay.from)
    }

    /// A stay at a call's door, if a quick driver had time for one between the first and the last of these.
    fn stay_between(&self, candidate: usize, stays: &[Stay]) -> Option<Stay> {
        let setting = self.setting;
        let own = &self.candidates[candidate];
        let door = own.call.place();
        let [before, within @ .., after] = stays else { return None };
        let is_fix = |stay: &Stay| stay.seen_call().map_or(stay.is_unexplained(), |seen| seen.call.tracked);
        let is_at_door =
            |stay: &Stay| stay.is_unexplained() && !stay.is_driving() && setting.is_near(&stay.location, &door);
        let elapsed = after.from - before.until;
        let is_possible = is_fix(before)
            && is_fix(after)
            && within.iter().all(is_at_door)
            && elapsed <= SPARSE
            && own.since.max(setting.opens(&own.call, before.until)) <= before.until;
        is_possible.then_some(())?;
        let there = setting.drive(&before.location, &door, before.until);
        let way = there + setting.drive(&door, &after.location, before.until);
        (way.scaled(1.0 / QUICKEST_PACE) + BRIEFEST <= elapsed).then_some(())?;
        let stood = (elapsed - way).max(BRIEFEST);
        let from = before.until + (elapsed - stood).scaled(there.as_f64() / way.as_f64().max(1.0));
        let call = Call { has_arrived: true, tracked: true, ..own.call.clone() };
        let purpose = Purpose::Call(Box::new(SeenCall { call, entry: own.entry, arrival: Arrival::Tracked }));
        Some(Stay { location: door, from, until: from + stood, purpose })
    }
}
