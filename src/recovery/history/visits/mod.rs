//! Finds the stays at which a vehicle worked, by weighing distance, time standing and the planned order together.

mod brief;
mod doors;
mod on_foot;

use std::ops::Range;

use self::doors::Doors;
use super::setting::{DRIFT_METRES, QUICKEST_PACE, Setting};
use super::stays::{Arrival, LONGEST_BLIND_SPELL, Purpose, Stay};
use crate::day::{Call, TapResult};
use crate::model::{Location, Side, StopKind};
use crate::units::Millis;

/// How far from the door a driver may park for the stop that is next, if the vehicle never stands any nearer.
const FARTHEST_PARKING_METRES: f64 = 400.0;
/// A stop that is out of turn must be this much nearer than the next one, to be the likelier.
const OUT_OF_TURN_METRES: f64 = 80.0;
/// Less than this is the noise of a fix, and does not tell two doors apart.
const SAME_DOOR_METRES: f64 = 50.0;
/// The share of its service that a vehicle must stand for: at a very door or near the next stop, and elsewhere.
const FAIR_PART: f64 = 0.25;
const FAIR_PART_OUT_OF_TURN: f64 = 0.4;
/// At the very door this share will do, if it is this long. A stop that is missed spoils every forecast after it.
const BRIEF_PART: f64 = 0.15;
const BRIEF_TIME: Millis = Millis(50 * Millis::SECOND.0);
/// Less than the first is a traffic light, and more than the second is no accident however long the service.
const FAIR_TIME: Range<Millis> = Millis(30 * Millis::SECOND.0)..Millis(8 * Millis::MINUTE.0);
/// Between two fixes, the time beyond this many times the planned drive was spent standing.
const SLOW_PACE: f64 = 1.25;
/// A service as short as this hides in that allowance, so for one of those all the time beyond the drive counts.
const SHORT_SERVICE: Millis = Millis(4 * Millis::MINUTE.0);
/// Fixes that lie further apart than this leave room for a stop that neither shows.
const SPARSE: Millis = Millis(3 * Millis::MINUTE.0);
/// A vehicle that stands near a stop this long before its shift is not at work.
const LONG_BEFORE_SHIFT: Millis = Millis::HOUR;

/// The same stays, with those that belong to a call made into that call's.
pub fn find(setting: &Setting, stays: Vec<Stay>) -> Vec<Stay> {
    let mut finder = Finder::new(setting, &stays);
    let mut index = 0;
    while index < stays.len() {
        index = finder.take(index);
    }
    if !setting.observations().fixes.is_empty() {
        finder.add_brief_calls();
    }
    finder.found
}

/// A call that the vehicle may have made.
struct Candidate {
    entry: Option<usize>,
    call: Call,
    /// Standing there counts from this time on.
    since: Millis,
    is_open: bool,
}

struct Finder<'a> {
    setting: &'a Setting<'a>,
    stays: &'a [Stay],
    /// In the planned order, and then the orders that it has aboard though they are on no route.
    candidates: Vec<Candidate>,
    doors: Doors,
    /// The candidate after the last one that was seen.
    next: usize,
    /// How long it has been out of sight since then.
    unseen: Millis,
    found: Vec<Stay>,
}

impl<'a> Finder<'a> {
    fn new(setting: &'a Setting, stays: &'a [Stay]) -> Self {
        let outset = setting.facts().shift.start.millis - LONG_BEFORE_SHIFT;
        let candidate = |entry: Option<usize>, call: Call| {
            let is_tapped = |(order, side)| setting.taps.completion(setting.state, order, side).is_some();
            let is_open = !setting.is_withdrawn(&call) && !call.visit().is_some_and(is_tapped);
            Candidate { entry, since: call.given_at.unwrap_or(outset), is_open, call }
        };
        let can_be_seen = |call: &Call| call.is_work() || (call.kind == StopKind::End && call.depot.is_some());
        let given = setting.itinerary.iter().enumerate().filter(|(_, call)| can_be_seen(call));
        let mut candidates: Vec<_> = given.map(|(entry, call)| candidate(Some(entry), call.as_planned())).collect();
        if !setting.observations().fixes.is_empty() {
            let left_out = left_out_but_aboard(setting).map(|order| setting.unplanned_call(order, Side::Delivery));
            candidates.extend(left_out.map(|call| candidate(None, call)));
        }
        let doors = Doors::of(candidates.iter().map(|candidate| candidate.call.place()));
        Self { setting, stays, candidates, doors, next: 0, unseen: Millis::ZERO, found: Vec::new() }
    }

    /// Deals with the stay at `index`, and with any after it that belong with it. Returns the index of the next.
    fn take(&mut self, index: usize) -> usize {
        let stay = &self.stays[index];
        let blind = stay.from - self.seen_before(index).1;
        self.unseen += if blind > SPARSE { blind } else { Millis::ZERO };
        let taken = match &stay.purpose {
            Purpose::Unknown { .. } => self.likeliest(index).and_then(|candidate| self.track(candidate, index)),
            Purpose::Arrival(attempt) => {
                let is_meant = |own: &Candidate| own.call.visit() == Some(attempt.stop()) && own.entry.is_some();
                let meant = self.candidates.iter().position(is_meant);
                meant.filter(|&candidate| self.may_be(candidate, stay)).and_then(|own| self.follow_arrival(own, index))
            }
            Purpose::Call(seen) => {
                if let Some(candidate) = seen.entry.map(|entry| self.candidate_from(entry + 1)) {
                    (self.next, self.unseen) = (candidate, Millis::ZERO);
                }
                self.close_supplies(&seen.call);
                None
            }
            Purpose::Breakdown { .. } | Purpose::Repair { .. } => None,
        };
        taken.unwrap_or_else(|| {
            let is_arrival = matches!(stay.purpose, Purpose::Arrival(_));
            self.found.push(if is_arrival { Stay::passing(stay.location, stay.from) } else { stay.clone() });
            index + 1
        })
    }

    /// The calls that took the goods of a delivery aboard were made before it, seen or not.
    fn close_supplies(&mut self, delivery: &Call) {
        let supplies = self.candidates.iter_mut().filter(|other| Setting::supplies(&other.call, delivery));
        supplies.for_each(|supply| supply.is_open = false);
    }

    fn candidate_from(&self, entry: usize) -> usize {
        self.candidates.partition_point(|candidate| candidate.entry.is_some_and(|own| own < entry))
    }

    /// Where and when it was last known to be, before a stay.
    fn seen_before(&self, index: usize) -> (Location, Millis) {
        match index.checked_sub(1).map(|before| &self.stays[before]) {
            Some(before) => (before.location, before.until),
            None => {
                let (stay, start) = (&self.stays[index], self.setting.itinerary.first());
                start.map_or((stay.location, stay.from), |start| (start.place(), start.departure.min(stay.from)))
            }
        }
    }

    /// Whether it is the next, or the first that was skipped, or all before it can have been made out of sight.
    fn is_in_turn(&self, candidate: usize) -> bool {
        let open = |range: Range<usize>| self.candidates[range].iter().filter(|other| other.is_open);
        let needed = |other: &Candidate| (other.call.leg.time + other.call.length()).max(Millis::MINUTE);
        let could_precede =
            || open(self.next..candidate).map(needed).sum::<Millis>() <= self.unseen.scaled(QUICKEST_PACE);
        self.candidates[candidate].entry.is_some()
            && (open(0..candidate).next().is_none() || (candidate >= self.next && could_precede()))
    }

    fn may_be(&self, candidate: usize, stay: &Stay) -> bool {
        let own = &self.candidates[candidate];
        let lacks_goods = || {
            let is_collected_later = |(order, _)| {
                let pickup = self.setting.taps.completion(self.setting.state, order, Side::Pickup);
                pickup.is_some_and(|pickup| pickup.time > stay.from)
            };
            let supply =
                self.candidates.iter().position(|other| other.is_open && Setting::supplies(&other.call, &own.call));
            // One call that went unseen must not hide all the deliveries of its goods.
            let may_be_made = |supply: usize| supply < self.next || (self.unseen > SPARSE && self.is_in_turn(supply));
            own.call.visit().is_some_and(is_collected_later)
                || supply.is_some_and(|supply| !may_be_made(supply) && !self.is_in_turn(candidate))
        };
        // A driver who has skipped a stop, or served it unseen, still comes back to load.
        let ends_the_trip = || {
            let since_last_seen = self.candidates.get(self.next..candidate).unwrap_or_default();
            own.call.kind == StopKind::Load
                && self.candidates[..self.next].last().is_some_and(|last| last.call.visit().is_some())
                && since_last_seen.iter().all(|other| other.call.visit().is_some())
                && candidate >= self.next
                && own.call.length() > Millis::ZERO
        };
        // A depot is visited again and again, so being there is no reason to doubt a load of an earlier trip.
        let is_long_past = own.call.kind == StopKind::Load
            && candidate < self.next
            && Some(own.call.departure) <= self.setting.track().itinerary.at;
        own.is_open
            && !is_long_past
            && own.since <= stay.until
            && if own.call.visit().is_some() { !lacks_goods() } else { self.is_in_turn(candidate) || ends_the_trip() }
    }

    /// The call that a stay would be for, if it is for any. It is for none where the door of a tap is nearer.
    fn likeliest(&self, index: usize) -> Option<usize> {
        let stay = &self.stays[index];
        let remoteness = |candidate: usize| {
            let own = &self.candidates[candidate];
            let metres = self.setting.metres(&stay.location, &own.call.place());
            (metres <= FARTHEST_PARKING_METRES && self.may_be(candidate, stay)).then_some(())?;
            let is_in_turn = self.is_in_turn(candidate);
            (is_in_turn || metres <= DRIFT_METRES).then_some(metres + if is_in_turn { 0.0 } else { OUT_OF_TURN_METRES })
        };
        let near = self.doors.near(&stay.location).filter_map(|candidate| Some((candidate, remoteness(candidate)?)));
        let (candidate, least) = near.min_by(|one, other| one.1.total_cmp(&other.1).then(one.0.cmp(&other.0)))?;
        let before = self.found.iter().rfind(|other| !other.is_unexplained()).map(|other| other.location);
        let after = self.stays[index..].iter().find(|other| !other.is_unexplained()).map(|other| other.location);
        let yard = self.setting.itinerary.first().filter(|_| before.is_none()).map(Call::place);
        let is_nearer = |door: Location| self.setting.metres(&stay.location, &door) + SAME_DOOR_METRES < least;
        (![before, after, yard].into_iter().flatten().any(is_nearer)).then_some(candidate)
    }

    /// The stays from `first` on that are within `metres` of a call, up to one that is better explained by another.
    fn run(&self, candidate: usize, first: usize, metres: f64) -> Range<usize> {
        let call = &self.candidates[candidate].call;
        let longest_gap = LONGEST_BLIND_SPELL.max(call.length().scaled(QUICKEST_PACE));
        let belongs = |&index: &usize| {
            let stay = &self.stays[index];
            let is_own = || match &stay.purpose {
                Purpose::Unknown { .. } if self.has_moved_next_door(candidate, first, index) => false,
                Purpose::Unknown { .. } if stay.is_standing() => {
                    self.likeliest(index).is_none_or(|own| own == candidate)
                }
                Purpose::Unknown { .. } => true,
                Purpose::Arrival(attempt) => call.visit() == Some(attempt.stop()),
                Purpose::Call(_) | Purpose::Breakdown { .. } | Purpose::Repair { .. } => false,
            };
            self.setting.metres(&stay.location, &call.place()) <= metres
                && stay.from - self.stays[index - 1].until <= longest_gap
                && is_own()
        };
        first..first + 1 + (first + 1..self.stays.len()).take_while(belongs).count()
    }

    /// Whether a vehicle that has been at a call since `first` is at the door of the next by `index`, and keeps away.
    fn has_moved_next_door(&self, candidate: usize, first: usize, index: usize) -> bool {
        let Some(next) = self.candidates[candidate + 1..].iter().find(|other| other.is_open) else { return false };
        let door = self.candidates[candidate].call.place();
        let metres_to = |place: &Location, stay: &Stay| self.setting.metres(&stay.location, place);
        let gain = |stay: &Stay| metres_to(&door, stay) - metres_to(&next.call.place(), stay);
        let stay = &self.stays[index];
        let was_at_own = |earlier: usize| {
            let own = &self.stays[earlier];
            let stood = own.until - own.from + self.spare_before(earlier + 1, SLOW_PACE);
            gain(own) < 0.0 && stood >= FAIR_TIME.start
        };
        let keeps_away = match self.stays.get(index + 1) {
            Some(after) => stay.is_standing() || metres_to(&door, after) > SAME_DOOR_METRES,
            None => stay.is_standing(),
        };
        metres_to(&next.call.place(), stay) <= SAME_DOOR_METRES
            && gain(stay) > SAME_DOOR_METRES
            && keeps_away
            && (first..index).any(was_at_own)
    }

    /// The time between the stay at `index` and the one before it that driving does not account for.
    fn spare_before(&self, index: usize, pace: f64) -> Millis {
        let Some(stay) = self.stays.get(index) else { return Millis::ZERO };
        let (from, left) = self.seen_before(index);
        (stay.from - left).beyond(self.setting.drive(&from, &stay.location, left).scaled(pace))
    }

    /// Makes a call of the fixes from `first` on, if they bear it out. Returns the index of the stay after them.
    fn track(&mut self, candidate: usize, first: usize) -> Option<usize> {
        let call = &self.candidates[candidate].call;
        let is_in_turn = self.is_in_turn(candidate);
        let metres_off = |index: usize| self.setting.metres(&self.stays[index].location, &call.place());
        let mut run = self.run(candidate, first, if is_in_turn { FARTHEST_PARKING_METRES } else { DRIFT_METRES });
        // A tap on arriving outranks the fixes before it.
        run.clone().all(|index| self.stays[index].is_unexplained()).then_some(())?;
        let nearest = run.clone().min_by(|&one, &other| metres_off(one).total_cmp(&metres_off(other)))?;
        let is_still_there = self.is_still_there(candidate, &mut run, nearest);

        let core = self.without_the_drive(run.clone(), nearest, &call.place());
        let (came, left) = (&self.stays[core.start], &self.stays[core.end - 1]);
        let within = self.setting.drive(&came.location, &left.location, came.until).scaled(QUICKEST_PACE);
        let seen = (left.until - came.from.max(self.candidates[candidate].since)).beyond(within);
        let longest_stand = core.clone().map(|index| self.stays[index].until - self.stays[index].from).max()?;
        let is_at_door = metres_off(nearest) <= SAME_DOOR_METRES;
        let is_expected = is_at_door || (is_in_turn && metres_off(nearest) <= DRIFT_METRES);
        let pace = if is_expected && call.length() <= SHORT_SERVICE { 1.0 } else { SLOW_PACE };
        let spare = [core.start, core.end].map(|index| self.spare_before(index, pace));
        let spare = spare.map(|time| if is_in_turn { time } else { time.min(FAIR_TIME.start) });
        let unseen = if self.stays[nearest].is_driving() { spare[0].max(spare[1]) } else { spare[0] + spare[1] };
        let stood = seen.max(longest_stand) + unseen;

        let is_borne_out =
            if call.kind == StopKind::End || (call.kind == StopKind::Load && call.length() == Millis::ZERO) {
                metres_off(nearest) <= DRIFT_METRES
            } else if is_still_there {
                let (from, left) = self.seen_before(core.start);
                let could_be_there =
                    left + self.setting.drive(&from, &call.place(), left) <= self.stays[core.end - 1].until;
                let has_stopped = is_in_turn && (could_be_there || is_at_door || longest_stand > Millis::ZERO);
                metres_off(nearest) <= DRIFT_METRES && (has_stopped || stood >= fair_time(call, false).min(SPARSE))
            } else {
                let is_brief_call =
                    is_at_door && stood >= call.length().scaled(BRIEF_PART).clamp(BRIEF_TIME, FAIR_TIME.end);
                is_brief_call || stood >= fair_time(call, is_expected)
            };
        (is_borne_out && !self.comes_nearer(candidate, metres_off(nearest), run.end)).then_some(())?;
        self.found.extend_from_slice(&self.stays[run.start..core.start]);
        let end = if is_still_there { self.stays.len() } else { core.end };
        let until = self.stays[if is_still_there { run.end } else { core.end } - 1].until;
        self.record(candidate, core, until, stood, Arrival::Tracked, is_still_there);
        Some(end)
    }

    /// A run less the fixes of driving up to it and away from it. Those that scatter round the door are kept.
    fn without_the_drive(&self, run: Range<usize>, nearest: usize, door: &Location) -> Range<usize> {
        let is_parked = |&index: &usize| {
            let stay = &self.stays[index];
            let is_slow = |next: usize| {
                run.contains(&next) && next > run.start && {
                    let elapsed = self.stays[next].from - self.stays[next - 1].until;
                    self.spare_before(next, SLOW_PACE) * 2 >= elapsed.max(FAIR_TIME.start)
                }
            };
            let is_scattered = self.setting.is_near(&stay.location, door) && (is_slow(index) || is_slow(index + 1));
            index == nearest || stay.is_standing() || (is_scattered && !stay.is_driving())
        };
        let mut parked = run.clone().filter(is_parked);
        let first = parked.next().unwrap_or(nearest);
        first..parked.next_back().unwrap_or(first) + 1
    }

    /// Whether the run reaches to the present. It is cut back to the drift round the door if it does, since the vehicle
    /// may be driving off.
    fn is_still_there(&self, candidate: usize, run: &mut Range<usize>, nearest: usize) -> bool {
        let door = self.candidates[candidate].call.place();
        let last = self.stays.len() - 1;
        let is_there = |stay: &Stay| {
            let is_near = |place: &Location| self.setting.is_near(&stay.location, place);
            !stay.is_driving() && (is_near(&door) || is_near(&self.stays[nearest].location))
        };
        if run.end > last && is_there(&self.stays[last]) {
            return true;
        }
        let is_unconfirmed = run.end >= last && last > nearest && self.is_unconfirmed_exit(candidate, run.start);
        if is_unconfirmed {
            run.end = last;
        }
        is_unconfirmed
    }

    /// One fix that has the vehicle gone too fast, or with much of its service to do and not on its way to the next
    /// call, is more likely a glitch. In a dense feed the next fix tells.
    fn is_unconfirmed_exit(&self, candidate: usize, first: usize) -> bool {
        let [.., before, last] = self.stays else { return false };
        let left_to_do = self.stays[first].from + self.candidates[candidate].call.length() - last.from;
        let next = self.candidates[candidate + 1..].iter().find(|other| other.is_open).map(|other| other.call.place());
        let gone = self.setting.metres(&before.location, &last.location);
        let gained =
            next.map(|next| self.setting.metres(&before.location, &next) - self.setting.metres(&last.location, &next));
        let elapsed = last.from - before.until;
        let is_too_fast =
            self.setting.drive(&before.location, &last.location, before.until) > elapsed.scaled(QUICKEST_PACE);
        last.is_unexplained()
            && !last.is_standing()
            && !last.is_driving()
            && before.is_standing()
            && elapsed * 2 <= SPARSE
            && (is_too_fast || (left_to_do > SPARSE && gained.is_none_or(|gained| gained < gone / 2.0)))
    }

    /// Whether the vehicle later stands clearly nearer to a stop than `metres`, or soon passes so.
    fn comes_nearer(&self, candidate: usize, metres: f64, from: usize) -> bool {
        let call = &self.candidates[candidate].call;
        let soon = self.stays[from - 1].until + SPARSE;
        let is_nearer = |stay: &Stay| self.setting.metres(&stay.location, &call.place()) + SAME_DOOR_METRES < metres;
        call.visit().is_some()
            && self.stays[from..].iter().filter(|stay| stay.is_standing() || stay.from <= soon).any(is_nearer)
    }

    /// A reported arrival is a call unless the vehicle was seen to drive on too soon.
    fn follow_arrival(&mut self, candidate: usize, first: usize) -> Option<usize> {
        let call = &self.candidates[candidate].call;
        let mut run = self.run(candidate, first, DRIFT_METRES);
        let is_still_there = self.is_still_there(candidate, &mut run, first);
        let last = (first..run.end).rfind(|&index| is_still_there || self.stays[index].is_standing()).unwrap_or(first);
        let came = self.stays[first].from;
        let drove_on = |next: &Stay| {
            let way = self.setting.drive(&call.place(), &next.location, came);
            let may_hurry = next.seen_call().is_some();
            next.from - if may_hurry { way.scaled(1.0 / QUICKEST_PACE) } else { way }
        };
        let until = self.stays[last].until;
        let next = self.stays.get(run.end).filter(|_| !is_still_there);
        let stood = next.map_or(until, drove_on).max(until) - came;
        let is_cut_short = next.is_some_and(|next| matches!(next.purpose, Purpose::Breakdown { .. }));
        let has_failed = |attempt: &super::Attempt| {
            matches!(attempt.tap.result, TapResult::Failed { .. })
                && Some(attempt.order) == call.order
                && attempt.time >= came
        };
        let was_served = is_still_there || is_cut_short || stood >= fair_time(call, true).min(call.length());
        (was_served && !self.setting.attempts.iter().any(has_failed)).then_some(())?;
        let seen = if next.is_some_and(|next| next.from - until <= SPARSE) { stood } else { until - came };
        self.record(candidate, first..last + 1, until, seen, Arrival::Reported, is_still_there);
        Some(if is_still_there { self.stays.len() } else { last + 1 })
    }
}

/// How long a vehicle must stand at a call to have made it.
fn fair_time(call: &Call, is_expected: bool) -> Millis {
    let (part, least) =
        if is_expected { (FAIR_PART, FAIR_TIME.start) } else { (FAIR_PART_OUT_OF_TURN, FAIR_TIME.start * 2) };
    call.length().scaled(part).clamp(least, FAIR_TIME.end)
}

/// The deliveries that have no vehicle, though this one has loaded their goods. Its driver may not have heard.
fn left_out_but_aboard<'a>(setting: &'a Setting) -> impl Iterator<Item = usize> + 'a {
    let state = setting.state;
    let unloaded = setting.itinerary.iter().rposition(Call::is_between_trips).unwrap_or(0);
    let loaded = setting.itinerary[unloaded..].iter().filter_map(|call| call.transfer.as_ref()).flat_map(|own| &own.on);
    let is_given = |order: usize| {
        let mut calls = state.tracks.iter().flat_map(|track| &track.itinerary.calls);
        calls.any(|call| call.visit() == Some((order, Side::Delivery)))
    };
    loaded.map(|&(order, _)| order).filter(move |&order| {
        state.reasons.contains_key(&order)
            && !state.cancelled.contains(&order)
            && !state.facts.orders[order].failed
            && !is_given(order)
    })
}
