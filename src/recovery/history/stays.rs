//! The places at which a vehicle was, in the order of time.

use super::credibility::Screened;
use super::setting::{DRIFT_METRES, Setting};
use super::taps::Attempt;
use crate::day::{Call, Fix, Halt, HaltCause, TapResult};
use crate::model::{Location, StopKind};
use crate::units::Millis;

/// The fixes of a vehicle that stands under an open sky scatter within this.
const STANDING_METRES: f64 = 60.0;
const DRIVING_KMH: f64 = 10.0;
/// Two fixes at one place that lie further apart than this do not show that the vehicle stayed.
pub const LONGEST_BLIND_SPELL: Millis = Millis(20 * Millis::MINUTE.0);
/// A lone fix is a glitch if those before and after it are at one place, and no further apart than this.
const LONGEST_GLITCH: Millis = Millis(5 * Millis::MINUTE.0);
/// So is one that would make their way this many times as long, both as it is and as the time between them allows.
const SPIKE: i64 = 2;
/// Drivers tap as late as this after they have driven off.
const LATE_TAP: Millis = Millis(10 * Millis::MINUTE.0);
/// A fix tells where a vehicle broke down if it is at most this much earlier, or three times as much later.
pub const FIX_OF_A_BREAKDOWN: Millis = Millis(5 * Millis::MINUTE.0);

#[derive(Clone)]
pub struct Stay {
    pub location: Location,
    /// The first and the last moment at which it is known to have been there.
    pub from: Millis,
    pub until: Millis,
    pub purpose: Purpose,
}

#[derive(Clone)]
pub enum Purpose {
    /// Only fixes have it there, and they may say that it `is_driving`.
    Unknown {
        is_driving: bool,
    },
    /// Its driver has reported getting to a stop.
    Arrival(Attempt),
    Call(Box<SeenCall>),
    Breakdown {
        is_located: bool,
    },
    /// At the stay's location if it was `towed`, and otherwise where it stood.
    Repair {
        towed: bool,
    },
}

/// A call that was made at a stay.
#[derive(Clone)]
pub struct SeenCall {
    /// With its planned length, and the marks of its evidence.
    pub call: Call,
    pub entry: Option<usize>,
    pub arrival: Arrival,
}

/// What a stay's `from` says of the arrival.
#[derive(Clone, Copy, PartialEq)]
pub enum Arrival {
    /// Nothing: only the end was reported.
    Unknown,
    /// It was there by then.
    Tracked,
    Reported,
}

impl Stay {
    pub fn passing(location: Location, time: Millis) -> Self {
        Self { location, from: time, until: time, purpose: Purpose::Unknown { is_driving: false } }
    }

    pub fn is_unexplained(&self) -> bool {
        matches!(self.purpose, Purpose::Unknown { .. })
    }

    pub fn is_driving(&self) -> bool {
        matches!(self.purpose, Purpose::Unknown { is_driving: true })
    }

    pub fn is_standing(&self) -> bool {
        self.until > self.from
    }

    pub fn seen_call(&self) -> Option<&SeenCall> {
        if let Purpose::Call(seen) = &self.purpose { Some(seen) } else { None }
    }
}

pub fn in_a_row(setting: &Setting, screened: &Screened) -> Vec<Stay> {
    let joined = setting.joining_point().map(|entry| (entry, &setting.itinerary[entry]));
    let is_of_use = |fix: &&Fix| {
        joined.is_none_or(|(_, call)| fix.time > call.start) && setting.observations().breakdown_at(fix.time).is_none()
    };
    let fixes = without_glitches(setting, screened.fixes.iter().filter(is_of_use).collect());
    // The place at which it joined the plan comes before any tap of that very moment.
    let mut others = Vec::from_iter(joined.map(|(entry, call)| {
        let seen = SeenCall { call: call.clone(), entry: Some(entry), arrival: Arrival::Reported };
        Stay { purpose: Purpose::Call(Box::new(seen)), ..Stay::passing(call.place(), call.start) }
    }));
    others.extend(setting.attempts.iter().map(|attempt| of_tap(setting, attempt)));
    others.extend(breakdowns_and_repairs(setting, screened, joined.map_or(Millis::MIN, |(_, call)| call.start)));
    others.sort_by_key(|stay| stay.from);

    let mut stays: Vec<Stay> = Vec::new();
    let mut others = others.into_iter().peekable();
    for fix in fixes {
        while let Some(other) = others.next_if(|other| other.from <= fix.time) {
            add_other(setting, &mut stays, other);
        }
        add_fix(setting, &mut stays, &Fix { location: without_false_index(setting, fix.location), ..*fix });
    }
    others.for_each(|other| add_other(setting, &mut stays, other));
    drop_errands_before_departure(setting, &mut stays);
    stays
}

fn without_glitches<'a>(setting: &Setting, fixes: Vec<&'a Fix>) -> Vec<&'a Fix> {
    let is_glitch = |index: usize| {
        let Some([before, fix, after]) = index.checked_sub(1).and_then(|first| fixes[first..].first_chunk()) else {
            return false;
        };
        let elapsed = after.time - before.time;
        let drive = |from: &Fix, to: &Fix| setting.drive(&from.location, &to.location, from.time);
        let has_stood = setting.metres(&before.location, &after.location) <= 2.0 * STANDING_METRES;
        let is_spike = || {
            let detour = drive(before, fix) + drive(fix, after);
            !setting.is_near(&after.location, &fix.location) && detour > elapsed.max(drive(before, after)) * SPIKE
        };
        elapsed <= LONGEST_GLITCH && !setting.is_near(&before.location, &fix.location) && (has_stood || is_spike())
    };
    (0..fixes.len()).filter(|&index| !is_glitch(index)).map(|index| fixes[index]).collect()
}

fn add_fix(setting: &Setting, stays: &mut Vec<Stay>, fix: &Fix) {
    let is_driving = fix.speed_kmh > Some(DRIVING_KMH);
    let radius = (STANDING_METRES + fix.accuracy.unwrap_or(0.0)).min(DRIFT_METRES);
    let is_same_stay = |stay: &&mut Stay| {
        stay.is_unexplained()
            && !stay.is_driving()
            && !is_driving
            && fix.time - stay.until <= LONGEST_BLIND_SPELL
            && setting.metres(&stay.location, &fix.location) <= radius
    };
    match stays.last_mut().filter(is_same_stay) {
        Some(stay) => {
            let share = (fix.time - stay.until).as_f64() / (fix.time - stay.from).max(Millis::TICK).as_f64();
            stay.location = moved_towards(stay.location, &fix.location, share);
            stay.until = fix.time;
        }
        None => stays.push(Stay { purpose: Purpose::Unknown { is_driving }, ..Stay::passing(fix.location, fix.time) }),
    }
}

/// A stay is at the mean of its fixes, since the first is often of driving up.
fn moved_towards(mean: Location, fix: &Location, share: f64) -> Location {
    let moved = |own: Option<f64>, other: Option<f64>| match own.zip(other) {
        Some((own, other)) => Some(((own + share * (other - own)) * 1e7).round() / 1e7),
        None => own,
    };
    let is_across_the_date_line = mean.lon.zip(fix.lon).is_some_and(|(own, other)| (own - other).abs() > 180.0);
    if mean == *fix || is_across_the_date_line {
        return mean;
    }
    let Location { index, lat, lon, x, y } = mean;
    Location { index, lat: moved(lat, fix.lat), lon: moved(lon, fix.lon), x: moved(x, fix.x), y: moved(y, fix.y) }
}

/// On a matrix, a fix may name the nearest stop's `index`, though its coordinates have it far from there.
fn without_false_index(setting: &Setting, location: Location) -> Location {
    let mut places = setting.itinerary.iter().filter_map(|call| call.location);
    let is_elsewhere = |place: Location| {
        place.index == location.index && place.has_coordinates() && !setting.is_near(&place, &location)
    };
    let is_false = location.index.is_some() && location.has_coordinates() && places.any(is_elsewhere);
    Location { index: location.index.filter(|_| !is_false), ..location }
}

fn of_tap(setting: &Setting, attempt: &Attempt) -> Stay {
    let (entry, mut call) = setting.call_for(attempt);
    let stay = Stay::passing(call.place(), attempt.time);
    if attempt.tap.result == TapResult::Arrived {
        return Stay { purpose: Purpose::Arrival(*attempt), ..stay };
    }
    if attempt.is_failure() {
        // A failed attempt is a waypoint, so that the stop itself stays open.
        call = Call { order: call.order, ..Call::new(StopKind::Waypoint, call.location, attempt.time, attempt.time) };
    }
    let seen = SeenCall { call: Call { reported: true, ..call }, entry, arrival: Arrival::Unknown };
    Stay { purpose: Purpose::Call(Box::new(seen)), ..stay }
}

/// The tap that ends a stop takes in the stays at its door that led up to it, and what lies between.
fn add_other(setting: &Setting, stays: &mut Vec<Stay>, mut stay: Stay) {
    let Purpose::Call(seen) = &mut stay.purpose else { return stays.push(stay) };
    let mut at_the_door: Vec<(usize, f64)> = Vec::new();
    let mut reported = None;
    for (index, earlier) in stays.iter().enumerate().rev().take_while(|_| seen.arrival == Arrival::Unknown) {
        let metres = setting.metres(&earlier.location, &stay.location);
        let has_left = metres > DRIFT_METRES;
        let is_late_tap = at_the_door.is_empty() && reported.is_none() && stay.from - earlier.until <= LATE_TAP;
        match &earlier.purpose {
            Purpose::Unknown { .. } if has_left && is_late_tap => {}
            _ if has_left => break,
            Purpose::Unknown { .. } if earlier.is_standing() => at_the_door.push((index, metres)),
            Purpose::Arrival(attempt) if Some(attempt.order) == seen.call.order => reported = Some(index),
            Purpose::Unknown { .. } | Purpose::Arrival(_) => {}
            Purpose::Call(_) | Purpose::Breakdown { .. } | Purpose::Repair { .. } => break,
        }
    }
    let nearest = at_the_door.iter().map(|&(_, metres)| metres).fold(f64::INFINITY, f64::min);
    let tracked = at_the_door.iter().rfind(|&&(_, metres)| metres <= nearest + STANDING_METRES);
    let arrival = reported.map(|index| (index, Arrival::Reported));
    if let Some((index, arrival)) = arrival.or(tracked.map(|&(index, _)| (index, Arrival::Tracked))) {
        seen.arrival = arrival;
        stay.from = stays[index].from;
        stays.truncate(index);
    }
    stays.push(stay);
}

/// A breakdown of a vehicle that has broken down is left out, and so is a repair of one that runs.
fn breakdowns_and_repairs(setting: &Setting, screened: &Screened, outset: Millis) -> Vec<Stay> {
    let depot = setting.state.depot_of(setting.vehicle).location;
    let mut stays = Vec::new();
    let mut is_broken = false;
    for halt in setting.observations().halts.iter() {
        let (location, purpose) = match halt.cause {
            HaltCause::Breakdown { stated, presumed } if !is_broken => {
                let located = place_of_breakdown(setting, screened, halt, stated);
                (located.or(presumed), Purpose::Breakdown { is_located: located.is_some() })
            }
            HaltCause::Repair { location } if is_broken => (location, Purpose::Repair { towed: location.is_some() }),
            _ => continue,
        };
        is_broken = !is_broken;
        stays.push(Stay { purpose, ..Stay::passing(location.unwrap_or(depot), halt.time.max(outset)) });
    }
    stays
}

fn place_of_breakdown(
    setting: &Setting,
    screened: &Screened,
    halt: &Halt,
    stated: Option<Location>,
) -> Option<Location> {
    let around = halt.time - FIX_OF_A_BREAKDOWN..=halt.time + FIX_OF_A_BREAKDOWN * 3;
    let fixes = screened.fixes.iter().filter(|fix| around.contains(&fix.time));
    let fixes = fixes.filter(|fix| fix.time <= halt.time || setting.observations().breakdown_at(fix.time).is_some());
    // Others must find their way to it, and the roads of a mere fix are not known.
    let fixes = fixes.filter(|fix| setting.network.knows(setting.profile, &fix.location));
    let rank = |fix: &&Fix| (Some(fix.location) != stated, fix.time < halt.time, (fix.time - halt.time).abs());
    fixes.min_by_key(rank).map(|fix| fix.location)
}

/// A vehicle that is followed back into its yard before it has served anyone had not set out.
fn drop_errands_before_departure(setting: &Setting, stays: &mut Vec<Stay>) {
    let Some(start) = setting.itinerary.first().filter(|start| !start.reported) else { return };
    let is_in_yard = |stay: &Stay| setting.is_near(&stay.location, &start.place());
    let is_at_a_stop = |stay: &Stay| {
        let mut stops = setting.itinerary.iter().filter(|call| call.visit().is_some());
        stay.from >= setting.facts().shift.start.millis
            && stops.any(|call| setting.is_near(&stay.location, &call.place()))
    };
    let mut last_in_yard = 0;
    for (index, stay) in stays.iter().enumerate() {
        let was_unseen =
            index > 0 && stay.from > start.departure && stay.from - stays[index - 1].until > LONGEST_GLITCH;
        if !stay.is_unexplained() || was_unseen || (!is_in_yard(stay) && is_at_a_stop(stay)) {
            break;
        }
        last_in_yard = if is_in_yard(stay) { index } else { last_in_yard };
    }
    let has_left_unseen = stays.first().is_some_and(|first| first.from > start.departure && !is_in_yard(first));
    if !has_left_unseen {
        stays.drain(..last_in_yard);
    }
}
