//! Which of its planned calls a vehicle is assumed to have made between two stays.

use std::ops::Range;

use super::setting::{QUICKEST_PACE, Setting};
use crate::day::Call;
use crate::model::{Location, StopKind};
use crate::units::Millis;

/// Against a minute of being slower than planned: how unlikely a minute of being quicker is, and one off the route.
const AHEAD: i64 = 3;
const OFF_THE_ROUTE: i64 = 2;

/// From one stay to the next.
pub struct Gap {
    pub from: Location,
    pub left: Millis,
    pub to: Location,
    pub until: Millis,
    /// The planned work in it that is known to have been done: the rest of one service, and all of the next.
    pub work_left: Millis,
    pub work_ahead: Millis,
    /// The breaks in it that are known, earliest first.
    pub breaks: Vec<Range<Millis>>,
    /// The delays and breaks that may have been in it.
    pub excused: Millis,
}

impl Gap {
    /// When something that could begin at `start` is over. A break interrupts what `is_divisible`, and puts the rest off.
    fn end_of(&self, mut start: Millis, mut length: Millis, is_divisible: bool) -> Millis {
        for pause in &self.breaks {
            if start < pause.end && pause.start < start + length {
                length -= if is_divisible { pause.start.beyond(start) } else { Millis::ZERO };
                start = pause.end;
            }
        }
        start + length
    }
}

/// The entries of the itinerary that are not yet in the history.
pub struct Remaining<'a> {
    setting: &'a Setting<'a>,
    /// Those with a place, in their order.
    pub entries: Vec<usize>,
    /// For each entry, whether a stay is about it.
    is_seen: Vec<bool>,
    /// The entry that was made last. Those before it were skipped.
    last_made: usize,
}

impl<'a> Remaining<'a> {
    pub fn new(setting: &'a Setting, seen: impl Iterator<Item = usize>) -> Self {
        let mut is_seen = vec![false; setting.itinerary.len()];
        seen.for_each(|entry| is_seen[entry] = true);
        let is_to_make = |(_, call): &(usize, &Call)| {
            let marks_a_failure = call.kind == StopKind::Waypoint && call.order.is_some();
            !call.is_pause() && !marks_a_failure && !setting.is_withdrawn(call)
        };
        let entries = setting.itinerary.iter().enumerate().filter(is_to_make).map(|(entry, _)| entry).collect();
        Self { setting, entries, is_seen, last_made: 0 }
    }

    fn call(&self, entry: usize) -> &'a Call {
        &self.setting.itinerary[entry]
    }

    /// Those before the first that a stay is about.
    pub fn unseen(&self) -> impl Iterator<Item = usize> {
        self.entries.iter().copied().take_while(|&entry| !self.is_seen[entry])
    }

    pub fn make(&mut self, entry: usize) {
        self.entries.retain(|&other| other != entry);
        self.last_made = entry;
    }

    /// A turn that was only forecast is void once the vehicle has been seen since, elsewhere.
    pub fn drop_turns(&mut self, time: Millis) {
        let itinerary = &self.setting.itinerary;
        let is_void = |entry: usize| {
            let call = &itinerary[entry];
            is_turn(call) && !self.is_seen[entry] && call.given_at.unwrap_or(call.start).min(call.start) < time
        };
        self.entries.retain(|&entry| !is_void(entry));
    }

    /// Those that were made on the way to a `call`, which shows that the driver went by the itinerary up to its `entry`.
    pub fn before_call(&self, gap: &Gap, call: &Call, entry: Option<usize>) -> Vec<usize> {
        let is_implied = |&other: &usize| {
            let own = self.call(other);
            let ends_a_trip = own.is_between_trips() && entry.is_some_and(|entry| other < entry);
            !self.is_seen[other] && (own.kind == StopKind::Start || ends_a_trip || Setting::supplies(own, call))
        };
        let mut made: Vec<usize> = self.entries.iter().copied().filter(is_implied).collect();
        let Some(entry) = entry else {
            made.extend(self.before_fix(gap));
            made.sort_unstable();
            made.dedup();
            return made;
        };
        let (skipped, ahead) = self.entries.split_at(self.entries.partition_point(|&other| other < self.last_made));
        for list in [ahead, skipped] {
            self.add_while_they_fit(gap, list.iter().copied().take_while(|&other| other < entry), &mut made);
        }
        made
    }

    /// Those that best explain a vehicle's being at the gap's end, which says nothing of its order of calls.
    pub fn before_fix(&self, gap: &Gap) -> Vec<usize> {
        let start: Vec<usize> = self.entries.first().copied().filter(|&entry| entry == 0).into_iter().collect();
        let skipped = self.entries.partition_point(|&other| other < self.last_made);
        // The last decision has taken account of the fixes before it, with the facts as they then were.
        let decided = self.setting.track().itinerary.at.filter(|&decided| gap.until <= decided);
        let may_be_made =
            |&entry: &usize| entry == 0 || decided.is_none_or(|decided| self.call(entry).start <= decided);
        let mut best: Option<(Millis, Vec<usize>)> = None;
        for list in [&self.entries[skipped..], &self.entries[..]].into_iter().take(1 + usize::from(skipped > 0)) {
            let mut longest = start.clone();
            self.add_while_they_fit(gap, list.iter().copied().take_while(may_be_made), &mut longest);
            for count in (start.len()..=longest.len()).filter(|_| longest.len() > start.len()) {
                let made = &longest[..count];
                let unlikeliness =
                    self.unlikeliness(gap, made, list.iter().copied().find(|entry| !made.contains(entry)));
                if best.as_ref().is_none_or(|(least, _)| unlikeliness <= *least) {
                    best = Some((unlikeliness, made.to_vec()));
                }
            }
        }
        best.map_or(start, |(_, made)| made)
    }

    fn add_while_they_fit(&self, gap: &Gap, list: impl Iterator<Item = usize>, made: &mut Vec<usize>) {
        for entry in list.filter(|&entry| !self.is_seen[entry]) {
            let Err(place) = made.binary_search(&entry) else { continue };
            made.insert(place, entry);
            if self.may_be_assumed(entry, gap.until, made) && self.is_in_reach(gap, made) {
                continue;
            }
            made.remove(place);
            if !is_turn(self.call(entry)) {
                return;
            }
        }
    }

    fn may_be_assumed(&self, entry: usize, until: Millis, made: &[usize]) -> bool {
        let call = self.call(entry);
        let is_unmade_supply = |other: &usize| Setting::supplies(self.call(*other), call) && !made.contains(other);
        // A driver does not go back for more before the stops of this trip that are known to have come later.
        let ends_a_trip_too_soon =
            call.is_between_trips() && self.entries.iter().any(|&other| other < entry && self.is_seen[other]);
        call.kind != StopKind::End
            && !ends_a_trip_too_soon
            && (call.visit().is_none() || self.setting.assumes_visits())
            && call.given_at <= Some(until)
            && self.setting.opens(call, call.start.min(until)) <= until
            && !self.entries.iter().any(is_unmade_supply)
    }

    /// The one test of reach: a quick driver could have made these calls in the gap.
    fn is_in_reach(&self, gap: &Gap, made: &[usize]) -> bool {
        let opens = |call: &Call, time: Millis| time.max(self.setting.opens(call, time));
        self.walk(gap, made, QUICKEST_PACE, opens) <= gap.until
    }

    /// When it would be at the gap's end, `pace` times as quick as planned. `wait` gives the start of a call that is
    /// reached at a time.
    fn walk(&self, gap: &Gap, made: &[usize], pace: f64, wait: impl Fn(&Call, Millis) -> Millis) -> Millis {
        let at_pace = |length: Millis| length.scaled(1.0 / pace);
        let mut here = gap.from;
        let mut time = gap.end_of(gap.left, at_pace(gap.work_left), true);
        for call in made.iter().map(|&entry| self.call(entry)) {
            time = gap.end_of(time, at_pace(self.setting.drive(&here, &call.place(), time)), true);
            time = gap.end_of(time, at_pace(call.setup_ahead()), false);
            let length = if call.is_work() { at_pace(call.length()) } else { Millis::ZERO };
            time = gap.end_of(wait(call, time), length, false);
            here = call.place();
        }
        gap.end_of(time, at_pace(self.setting.drive(&here, &gap.to, time) + gap.work_ahead), true)
    }

    fn unlikeliness(&self, gap: &Gap, made: &[usize], next: Option<usize>) -> Millis {
        let wait = |call: &Call, time: Millis| match call.is_work() {
            true => time.max(self.setting.opens(call, time)),
            false => time.max(call.departure.min(gap.until)),
        };
        let end = self.walk(gap, made, 1.0, wait);
        let later_breaks = gap.breaks.iter().filter(|pause| pause.start >= end);
        let expected = end + later_breaks.map(|pause| pause.end - pause.start).sum();
        let last = made.last().map_or(gap.from, |&entry| self.call(entry).place());
        let drive = |from: &Location, to: &Location| self.setting.drive(from, to, gap.until);
        let detour =
            next.map(|entry| self.call(entry)).filter(|call| !call.is_open_end()).map_or(Millis::ZERO, |next| {
                (drive(&last, &gap.to) + drive(&gap.to, &next.place())).beyond(drive(&last, &next.place()))
            });
        // Legs are rounded, so only whole seconds tell two stories apart.
        let time =
            gap.until.beyond(expected + gap.excused) + expected.beyond(gap.until) * AHEAD + detour * OFF_THE_ROUTE;
        Millis::from_seconds(time.seconds().round())
    }
}

/// A place where the vehicle was to turn, or to leave a stop unserved.
fn is_turn(call: &Call) -> bool {
    call.kind == StopKind::Waypoint && call.depot.is_none() && !call.reported
}
