//! Assumed stops that a report leaves no time for.

use crate::day::{Call, Track, Ways};
use crate::model::StopKind;
use crate::units::Millis;

/// A driver may have been this many times as quick as planned, on the road and at the stops. Being generous keeps the
/// stops of a driver who is merely ahead.
pub const QUICKEST_PACE: f64 = 1.5;

/// Moves them behind the report at `index`, last first, until the rest fit. Returns the report's new index. A late
/// report among others changes nothing, since the later ones have already been squared with the route.
pub fn put_behind(track: &mut Track, mut index: usize, shift_start: Millis, ways: &Ways) -> usize {
    let is_known = |call: &Call| call.reported || call.has_arrived;
    if track.calls[index + 1..].iter().any(is_known) || track.calls.last().is_none_or(|end| end.kind != StopKind::End) {
        return index;
    }
    let first = track.calls[..index].iter().rposition(is_known).unwrap_or(0);
    let since = if is_known(&track.calls[first]) { track.calls[first].departure } else { shift_start };
    while time_needed(&track.calls[first..=index], ways).as_f64()
        > QUICKEST_PACE * (track.calls[index].departure - since).as_f64()
    {
        // A shipment that is delivered was collected.
        let reported_order = track.calls[index].order;
        let may_go = |call: &Call| call.visit().is_some() && call.order != reported_order;
        let Some(last) = track.calls[first + 1..index].iter().rposition(may_go) else { break };
        track.calls[first + 1 + last..=index].rotate_left(1);
        index -= 1;
    }
    index
}

/// From leaving the first of these calls to ending the last, with no wait and no pause.
fn time_needed(calls: &[Call], ways: &Ways) -> Millis {
    let places = calls.iter().filter(|call| !call.is_pause());
    let step = |(from, to): (&Call, &Call)| {
        let service = if to.kind == StopKind::Waypoint { Millis::ZERO } else { to.length() };
        to.location.map_or(Millis::ZERO, |place| ways.leg(from, &place).time) + service
    };
    places.clone().zip(places.skip(1)).map(step).sum()
}
