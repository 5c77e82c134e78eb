//! Sets aside the fixes that cannot be true. A receiver that has lost its satellites sends them.

use super::setting::{DRIFT_METRES, Setting};
use crate::day::{Fix, HaltCause, State};
use crate::model::Location;
use crate::travel::metres_apart;
use crate::units::Millis;

/// No vehicle strays this far from all of its route, however many fixes say so. It catches 0,0 and swapped axes.
const FARTHEST_ASTRAY_METRES: f64 = 200_000.0;
/// A fix that is less sure than this says nothing about streets.
const WORST_ACCURACY_METRES: f64 = 1000.0;
/// A plan's speed is a mean over towns and motorways, so a vehicle may go at 160 km/h whatever that is.
const TOP_METRES_A_SECOND: f64 = 160.0 / 3.6;
/// No vehicle drives this many times as fast as planned.
const IMPOSSIBLE_PACE: i64 = 3;
/// Drivers tap a little early or late, and clocks differ.
const SLOPPINESS: Millis = Millis(2 * Millis::MINUTE.0);
/// A tap that was made on the road does not count against fixes that follow on from one as recent as this.
const RECENT: Millis = Millis(10 * Millis::MINUTE.0);

/// A location that is not used.
pub struct Doubt {
    pub time: Millis,
    pub location: Location,
    pub objection: Objection,
}

impl Doubt {
    pub fn is_of(&self, time: Millis, location: &Location) -> bool {
        self.time == time && self.location == *location
    }
}

#[derive(Clone, Copy)]
pub enum Objection {
    FarAstray,
    Inaccurate,
    /// It would have come this far in this time.
    OutOfReach {
        metres: f64,
        elapsed: Millis,
    },
}

pub struct Screened {
    /// Oldest first. The stated place of a breakdown is one of them, unless it is doubted.
    pub fixes: Vec<Fix>,
    pub doubts: Vec<Doubt>,
}

/// Where the vehicle is known to have been.
#[derive(Clone, Copy)]
struct Reference {
    time: Millis,
    location: Location,
    /// How far off its time may be.
    slack: Millis,
}

impl Reference {
    fn of(fix: &Fix) -> Self {
        Self { time: fix.time, location: fix.location, slack: Millis::ZERO }
    }
}

pub fn screen(setting: &Setting) -> Screened {
    let mut screened = Screened { fixes: Vec::new(), doubts: Vec::new() };
    let mut others = other_references(setting).into_iter().peekable();
    let depot = setting.state.depot_of(setting.vehicle).location;
    let mut last_other: Option<Reference> = None;
    // The last fix, if it was out of reach.
    let mut unconfirmed: Option<Fix> = None;
    for fix in with_breakdowns(setting) {
        while let Some(other) = others.next_if(|other| other.time <= fix.time) {
            last_other = Some(other);
        }
        let last_fix = screened.fixes.last().map(Reference::of);
        let reference = last_other.into_iter().chain(last_fix).max_by_key(|reference| reference.time);
        let follows_on = last_fix.is_some_and(|last| fix.time - last.time <= RECENT && can_reach(setting, &last, &fix));
        // The flat map is quicker, and good enough to rule most fixes out.
        let is_far_out = setting.metres(&depot, &fix.location) > FARTHEST_ASTRAY_METRES / 2.0;
        let objection = if is_far_out && is_far_astray(setting.state, setting.vehicle, &fix.location) {
            Objection::FarAstray
        } else if fix.accuracy > Some(WORST_ACCURACY_METRES) {
            Objection::Inaccurate
        } else if let Some(from) = reference.filter(|from| !follows_on && !can_reach(setting, from, &fix)) {
            let bears_out = |first: &Fix| first.time < fix.time && can_reach(setting, &Reference::of(first), &fix);
            if let Some(first) = unconfirmed.take().filter(bears_out) {
                screened.doubts.retain(|doubt| !doubt.is_of(first.time, &first.location));
                screened.fixes.extend([first, fix]);
                continue;
            }
            unconfirmed = Some(fix);
            let leg = setting.ways.leg_from(&from.location, from.time, &[], &fix.location);
            Objection::OutOfReach { metres: leg.distance.metres(), elapsed: fix.time - from.time }
        } else {
            unconfirmed = None;
            screened.fixes.push(fix);
            continue;
        };
        screened.doubts.push(Doubt { time: fix.time, location: fix.location, objection });
    }
    screened
}

fn with_breakdowns(setting: &Setting) -> Vec<Fix> {
    let mut fixes = setting.observations().fixes.to_vec();
    for halt in setting.observations().halts.iter() {
        if let HaltCause::Breakdown { stated: Some(location), .. } = halt.cause {
            let place = fixes.partition_point(|fix| fix.time <= halt.time);
            fixes.insert(place, Fix { time: halt.time, location, accuracy: None, speed_kmh: None });
        }
    }
    fixes
}

/// Its depot when its shift began or its place when the plan did, its taps, and its repairs. Before those it may have
/// been anywhere.
fn other_references(setting: &Setting) -> Vec<Reference> {
    let outset = match setting.joining_point().map(|entry| &setting.itinerary[entry]) {
        Some(joined) => (joined.start, joined.place()),
        None => (setting.facts().shift.start.millis, setting.state.depot_of(setting.vehicle).location),
    };
    let taps = setting.attempts.iter().map(|attempt| (attempt.time, setting.call_for(attempt).1.place()));
    let repairs = setting.observations().halts.iter().filter_map(|halt| match halt.cause {
        HaltCause::Repair { location } => Some((halt.time, location?)),
        _ => None,
    });
    let known = [outset].into_iter().chain(taps).chain(repairs);
    let mut references: Vec<_> =
        known.map(|(time, location)| Reference { time, location, slack: SLOPPINESS }).collect();
    references.sort_by_key(|reference| reference.time);
    references
}

fn can_reach(setting: &Setting, from: &Reference, fix: &Fix) -> bool {
    let elapsed = fix.time - from.time + from.slack;
    let beyond_drift = setting.metres(&from.location, &fix.location) - DRIFT_METRES - fix.accuracy.unwrap_or(0.0);
    if beyond_drift <= TOP_METRES_A_SECOND * elapsed.seconds() {
        return true;
    }
    // On a matrix, a fix only names the nearest place.
    let elapsed = if fix.location.index.is_some() { elapsed + SLOPPINESS } else { elapsed };
    let leg = setting.network.leg_between(setting.profile, &from.location, &fix.location, from.time);
    !leg.is_road() || leg.time <= elapsed * IMPOSSIBLE_PACE
}

pub fn is_far_astray(state: &State, vehicle: usize, location: &Location) -> bool {
    let calls = &state.tracks[vehicle].itinerary.calls;
    let is_within = |place: &Location, metres: f64| metres_apart(place, location).is_none_or(|apart| apart <= metres);
    let is_near_call = |(place, leg): (Location, f64)| is_within(&place, leg + FARTHEST_ASTRAY_METRES);
    !is_within(&state.depot_of(vehicle).location, FARTHEST_ASTRAY_METRES)
        && !calls.iter().filter_map(|call| Some((call.location?, call.leg.distance.metres()))).any(is_near_call)
}
