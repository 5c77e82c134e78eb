//! The breaks that were reported or seen, and the delays as far as they came true.

use std::collections::VecDeque;
use std::ops::Range;

use super::setting::Setting;
use super::stays::{Arrival, LONGEST_BLIND_SPELL, Purpose, SeenCall, Stay};
use crate::day::{Call, HaltCause, Regime};
use crate::model::{Break, StopKind};
use crate::units::Millis;

/// Standing still for this share of a break counts as taking it. Fixes miss its first and last minutes.
pub const ENOUGH_OF_A_BREAK: f64 = 0.85;
/// A vehicle that has stood this long in a break's range, and stands still, is taken to be on that break.
const BREAK_HAS_BEGUN: Millis = Millis(5 * Millis::MINUTE.0);
/// A break may begin this far outside its range and still be that break.
const OUT_OF_RANGE: Millis = Millis(30 * Millis::MINUTE.0);
/// For a break that is reported with no end, and that the plan does not know.
const USUAL_BREAK: Millis = Millis(30 * Millis::MINUTE.0);

/// Oldest first.
pub struct Pauses {
    pub breaks: VecDeque<Call>,
    pub delays: VecDeque<Delay>,
}

#[derive(Clone, Copy)]
pub struct Delay {
    pub time: Millis,
    pub length: Millis,
    /// For a vehicle that is at a depot.
    pub holds_until: Millis,
    /// It is known to have been over by then.
    pub over_by: Millis,
}

/// A stay at which a break followed the service is cut in two.
pub fn find(setting: &Setting, stays: &mut Vec<Stay>) -> Pauses {
    let departure = setting.itinerary.first().map_or(Millis::MIN, |start| start.departure);
    let mut owed = setting.state.breaks_after(setting.vehicle, departure);
    let mut breaks = reported_breaks(setting, &mut owed);
    let mut index = 0;
    while index < stays.len() {
        let (standstill, next) = standstill(setting, stays, index, &owed);
        let is_over = stays[index].seen_call().is_some_and(|seen| seen.call.reported);
        let is_going_on = next == stays.len() && !is_over;
        let is_free =
            |time: &Range<Millis>| breaks.iter().all(|own| own.departure <= time.start || time.end <= own.start);
        let taken = standstill.filter(is_free).and_then(|time| break_in(setting, time, is_going_on, &mut owed));
        if let Some(taken) = taken {
            let stay = &mut stays[index];
            if stay.seen_call().is_some() && taken.start >= service_start(setting, stay) {
                let rest_of_stay =
                    Stay { until: stay.until, ..Stay::passing(stay.location, taken.start.min(stay.until)) };
                stay.until = rest_of_stay.from;
                stays.insert(index + 1, rest_of_stay);
                index += 1;
            }
            breaks.push(taken);
        }
        index = next.max(index + 1);
    }
    breaks.sort_by_key(|call| call.start);
    Pauses { breaks: breaks.into(), delays: delays(setting, stays) }
}

fn reported_breaks(setting: &Setting, owed: &mut Vec<(usize, Break)>) -> Vec<Call> {
    let usual = setting.facts().hours.and_then(|hours| Regime::of(hours).rest_lengths().max()).unwrap_or(USUAL_BREAK);
    // It may have left sooner than it was to, and so owe a break that its itinerary did not.
    let mut open = setting.state.breaks_after(setting.vehicle, Millis::MIN);
    for (rank, rest) in &mut open {
        owed.iter().filter(|(own, _)| own == rank).for_each(|(_, left)| *rest = left.clone());
    }
    let presumed_end = |open: &[(usize, Break)], start: Millis| {
        start + meant_break(open, start, None).map_or(usual, |place| open[place].1.duration.0)
    };
    let mut stated: Vec<(Millis, Option<Millis>)> = Vec::new();
    for halt in setting.observations().halts.iter() {
        let HaltCause::Break { end } = halt.cause else { continue };
        // A break is often reported as it begins, and again with its end.
        let is_same = |(start, known): &&mut (Millis, Option<Millis>)| {
            halt.time < known.unwrap_or_else(|| presumed_end(&open, *start).max(*start + BREAK_HAS_BEGUN))
        };
        match stated.last_mut().filter(is_same) {
            Some((_, known)) => *known = end.max(*known),
            None => stated.push((halt.time, end)),
        }
    }
    let call = |(start, stated_end): (Millis, Option<Millis>)| {
        let end = stated_end.unwrap_or_else(|| presumed_end(&open, start));
        let rank = meant_break(&open, start, stated_end).map(|place| open.remove(place).0);
        owed.retain(|(own, _)| Some(*own) != rank);
        // One that is still going on when the driver ends a stop has ended by then.
        let mut ended = setting.attempts.iter().filter(|attempt| attempt.is_completion() || attempt.is_failure());
        let end = ended.find(|attempt| attempt.time > start).map_or(end, |attempt| attempt.time.min(end));
        Call { rest: rank, reported: true, ..Call::new(StopKind::Break, None, start, end) }
    };
    stated.into_iter().map(call).collect()
}

/// Which of the `open` breaks a reported one is, if it is any.
fn meant_break(open: &[(usize, Break)], start: Millis, end: Option<Millis>) -> Option<usize> {
    let could_be = |&place: &usize| {
        let (_, rest) = &open[place];
        start >= rest.earliest.millis - OUT_OF_RANGE && end.is_none_or(|end| (end - start) * 2 >= rest.duration.0)
    };
    (0..open.len()).filter(could_be).min_by_key(|&place| start.beyond(open[place].1.last_chance().millis))
}

fn service_start(setting: &Setting, stay: &Stay) -> Millis {
    stay.seen_call().map_or(stay.from, |seen| stay.from.max(setting.opens(&seen.call, stay.from)))
}

/// The time from the stay at `index` on in which the vehicle stood without working, and the index of the stay after it.
fn standstill(
    setting: &Setting,
    stays: &[Stay],
    index: usize,
    owed: &[(usize, Break)],
) -> (Option<Range<Millis>>, usize) {
    let stay = &stays[index];
    let is_last = index + 1 == stays.len();
    let time = match &stay.purpose {
        Purpose::Unknown { .. } => return standstill_on_the_way(setting, stays, index),
        Purpose::Call(seen) if seen.call.visit().is_some() && seen.arrival != Arrival::Unknown => {
            let begins = service_start(setting, stay);
            let waited =
                stay.from..begins.min(stay.until.beyond(if is_last { Millis::ZERO } else { seen.call.length() }));
            let before = index.checked_sub(1).filter(|_| seen.arrival == Arrival::Tracked && begins == stay.from);
            let unseen = before.map_or(Millis::ZERO, |before| spare(setting, &stays[before], stay));
            let lingered = begins + seen.call.length().beyond(unseen)..stay.until;
            let patience = patience(setting, seen, lingered.start, is_last, owed);
            let has_lingered =
                !seen.call.reported && lingered.end - lingered.start > patience.max(waited.end - waited.start);
            let is_served_early = is_last && begins <= stay.until;
            if has_lingered { Some(lingered) } else { Some(waited).filter(|_| !is_served_early || seen.call.reported) }
        }
        _ => None,
    };
    (time.filter(|time| !time.is_empty()).map(|time| with_spare_after(setting, stays, index, time)), index + 1)
}

/// How long a vehicle may stay on after a service was `due` to end, before a break is likelier than a long service.
fn patience(setting: &Setting, seen: &SeenCall, due: Millis, is_still_there: bool, owed: &[(usize, Break)]) -> Millis {
    let next = seen.entry.and_then(|entry| setting.itinerary.get(entry + 1));
    let is_planned_here = next.is_some_and(|next| next.kind == StopKind::Break);
    let is_in_range = owed.iter().any(|(_, rest)| due <= rest.last_chance().millis + OUT_OF_RANGE);
    let half = seen.call.length() / 2;
    match (is_still_there, is_planned_here) {
        (_, false) if !is_in_range && setting.facts().hours.is_none() => Millis::FOREVER,
        (true, true) => half.min(BREAK_HAS_BEGUN * 2),
        (true, false) => half.max(USUAL_BREAK.scaled(ENOUGH_OF_A_BREAK)),
        (false, _) => Millis::ZERO,
    }
}

fn standstill_on_the_way(setting: &Setting, stays: &[Stay], first: usize) -> (Option<Range<Millis>>, usize) {
    let stay = &stays[first];
    let goes_on = |&index: &usize| {
        let other = &stays[index];
        other.is_unexplained()
            && !other.is_driving()
            && setting.is_near(&other.location, &stay.location)
            && other.from - stays[index - 1].until <= LONGEST_BLIND_SPELL
    };
    let last = first + (first + 1..stays.len()).take_while(goes_on).count();
    let is_in_yard =
        first == 0 && setting.itinerary.first().is_none_or(|start| setting.is_near(&stay.location, &start.place()));
    if stay.is_driving() || is_in_yard || stays[last].until == stay.from {
        return (None, if is_in_yard { last + 1 } else { first + 1 });
    }
    let came = first.checked_sub(1).map_or(stay.from, |before| stay.from - spare(setting, &stays[before], stay));
    (Some(with_spare_after(setting, stays, last, came..stays[last].until)), last + 1)
}

fn with_spare_after(setting: &Setting, stays: &[Stay], last: usize, time: Range<Millis>) -> Range<Millis> {
    let next = stays.get(last + 1).filter(|_| time.end == stays[last].until);
    time.start..time.end + next.map_or(Millis::ZERO, |next| spare(setting, &stays[last], next))
}

/// How much longer than it was seen to a vehicle may have stood at either of two stays.
fn spare(setting: &Setting, earlier: &Stay, later: &Stay) -> Millis {
    let way = setting.drive(&earlier.location, &later.location, earlier.until);
    (later.from - earlier.until).beyond(way).min(BREAK_HAS_BEGUN)
}

/// The break that a standstill was, if it was one. One that the plan does not know is a rest for a driver with `hours`.
fn break_in(setting: &Setting, time: Range<Millis>, is_going_on: bool, owed: &mut Vec<(usize, Break)>) -> Option<Call> {
    let tracked = !setting.observations().fixes.is_empty();
    let call = |rest, start, end| Call { rest, tracked, ..Call::new(StopKind::Break, None, start, end) };
    let start_of = |rest: &Break| time.start.max(rest.earliest.millis);
    let needed = |rest: &Break| {
        let most = rest.duration.0.scaled(ENOUGH_OF_A_BREAK);
        if is_going_on { most.min(BREAK_HAS_BEGUN) } else { most }
    };
    let in_turn = if owed.first().is_some_and(|(_, rest)| rest.required) { 1 } else { owed.len() };
    let long_enough =
        owed[..in_turn].iter().enumerate().filter(|(_, (_, rest))| time.end - start_of(rest) >= needed(rest));
    if let Some((place, _)) = long_enough.min_by_key(|(_, (_, rest))| time.start.beyond(rest.last_chance().millis)) {
        let (rank, rest) = owed.remove(place);
        let end = start_of(&rest) + rest.duration.0;
        return Some(call(Some(rank), start_of(&rest), if is_going_on { end } else { end.min(time.end) }));
    }
    let shortest_rest = Regime::of(setting.facts().hours?).rest_lengths().min()?;
    let is_delayed = |halt: &crate::day::Halt| {
        halt.delay().is_some_and(|length| halt.time < time.end && time.start < halt.time + length)
    };
    let is_rest = time.end - time.start >= shortest_rest && !setting.observations().halts.iter().any(is_delayed);
    is_rest.then(|| call(None, time.start, time.end))
}

fn delays(setting: &Setting, stays: &[Stay]) -> VecDeque<Delay> {
    let mut delays = VecDeque::<Delay>::new();
    for halt in setting.observations().halts.iter() {
        let HaltCause::Delay { length, holds_until } = halt.cause else { continue };
        if length > Millis::ZERO {
            delays.push_back(Delay {
                time: halt.time,
                length,
                holds_until,
                over_by: seen_to_go_on(setting, stays, halt.time),
            });
            continue;
        }
        for delay in &mut delays {
            delay.over_by = delay.over_by.min(halt.time);
            delay.holds_until = delay.holds_until.min(halt.time);
        }
    }
    delays
}

/// The last moment at which a vehicle that was held up at `time` can have gone on, if it is known to have.
///
/// One fix away from the schedule does not show that, since it may have been held up just there.
fn seen_to_go_on(setting: &Setting, stays: &[Stay], time: Millis) -> Millis {
    let first = stays.partition_point(|stay| stay.until < time);
    for (index, stay) in stays.iter().enumerate().skip(first) {
        let has_moved = stay.from > time && !setting.is_near(&stays[first].location, &stay.location);
        let worked = match (&stay.purpose, stay.seen_call()) {
            (Purpose::Breakdown { .. } | Purpose::Repair { .. }, _) => continue,
            (_, Some(seen)) if seen.call.reported && stay.from <= time && time < stay.until => return time,
            (_, Some(seen)) if stay.from > time && seen.arrival == Arrival::Unknown => seen.call.length(),
            (_, Some(seen)) if stay.from > time && seen.arrival == Arrival::Reported => Millis::ZERO,
            _ if has_moved || (stay.is_driving() && stay.from > time) => Millis::ZERO,
            _ => continue,
        };
        let Some(before) = index.checked_sub(1).map(|before| &stays[before]) else { return stay.from - worked };
        let way = setting.drive(&before.location, &stay.location, before.until);
        // Part of that way may have been behind it when it was held up.
        let way_left = way.beyond(time.beyond(before.until));
        return (stay.from - worked - way_left).max(before.until);
    }
    Millis::FOREVER
}
