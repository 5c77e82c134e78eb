//! A driver's hours up to the vehicle's origin.

use super::freeze::{Origin, SPLIT_ROUNDING_IN_TRAFFIC};
use crate::day::{Call, DriverClock, Duty, MOST_PAUSES, Nights, Regime, State};
use crate::model::StopKind;
use crate::problem::DriverHours;
use crate::units::Millis;

pub fn driver_hours(state: &State, vehicle: usize, origin: Option<&Origin>) -> Option<DriverHours> {
    let track = &state.tracks[vehicle];
    let facts = &state.facts.vehicles[vehicle];
    let duty = Duty::of(state, facts, track)?;
    let regime = duty.regime;
    let nights = (regime.night_work < Millis::FOREVER).then(|| Nights::of(state, facts)).flatten();
    let Some(origin) = origin else {
        let on_duty_since = duty.begun.map(|begun| begun.since.millis);
        return Some(DriverHours { regime, clock: duty.clock_before_loading(), on_duty_since, nights });
    };
    let mut here = Call::new(StopKind::Waypoint, Some(origin.location), origin.free_at, origin.free_at);
    if let Some(way) = &origin.approach {
        (here.leg, here.arrival) = (way.leg, way.arrival);
    }
    let mut clock = DriverClock::after(&duty, track, &[&origin.head[..], &[here]].concat(), |_, _| {});
    // In the middle of a leg the times are rounded, which a rest that completes a standstill could not bear.
    if origin.approach.as_ref().is_some_and(|way| way.straight_on.is_some()) {
        clock.stood = Millis::ZERO;
    }
    Some(DriverHours { regime, clock, on_duty_since: duty.begins(), nights })
}

/// Adds to `head` the first rest that falls due on the leg under way, which takes `driving`. A delay or a jam can bring
/// one on. Returns by how much the leg's pauses have grown, if there was one.
pub fn add_due_rest(state: &State, vehicle: usize, head: &mut Vec<Call>, driving: Millis) -> Option<Millis> {
    let track = &state.tracks[vehicle];
    let duty = Duty::of(state, &state.facts.vehicles[vehicle], track)?;
    if head.iter().filter(|call| call.kind == StopKind::Break).count() >= MOST_PAUSES {
        return None;
    }
    let last_place = head.iter().rposition(|call| !call.is_pause())?;
    let mut clock = DriverClock::after(&duty, track, &head[..=last_place], |_, _| {});
    let mut time = head[last_place].departure;
    let mut to_drive = driving;
    for index in last_place + 1..=head.len() {
        let stretch = head.get(index).map_or(to_drive, |pause| pause.start.beyond(time).min(to_drive));
        // What has been driven cannot be helped.
        let drivable = clock.drivable(&duty.regime).max(state.at?.beyond(time));
        if index >= track.done && stretch > drivable + SPLIT_ROUNDING_IN_TRAFFIC {
            clock.drive(drivable);
            let length = rest_for(&duty.regime, clock, to_drive - drivable)?;
            return Some(insert_rest(head, index, time + drivable, length));
        }
        let pause = head.get(index)?;
        clock.drive(stretch);
        clock.pause(&duty.regime, pause, time + stretch);
        time = time.max(pause.departure);
        to_drive -= stretch;
    }
    None
}

/// The shortest rest after which the driver can finish the leg, or else the longest.
fn rest_for(regime: &Regime, clock: DriverClock, to_drive: Millis) -> Option<Millis> {
    let is_enough = |&length: &Millis| {
        let mut rested = clock;
        rested.rest(regime, length);
        rested.drivable(regime) >= to_drive
    };
    regime.rest_lengths().filter(is_enough).min().or(regime.rest_lengths().max())
}

/// It takes the place of the next rest that was planned on the leg. Returns how much longer it is than that one.
fn insert_rest(head: &mut Vec<Call>, index: usize, start: Millis, length: Millis) -> Millis {
    let planned = (index..head.len()).find(|&later| head[later].kind == StopKind::Break && head[later].rest.is_none());
    let replaced = planned.map_or(Millis::ZERO, |later| head.remove(later).length());
    let mut free = start + length.max(replaced);
    head.insert(index, Call::new(StopKind::Break, None, start, free));
    for pause in &mut head[index + 1..] {
        pause.start_at(pause.start.max(free));
        pause.arrival = pause.start;
        free = pause.departure;
    }
    length.beyond(replaced)
}
