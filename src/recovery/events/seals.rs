//! Sealing a vehicle's trip, and opening it again.

use super::{Applied, Draft, Effect};
use crate::day::words;
use crate::model::{Event, Keep};

pub fn seal(draft: &mut Draft, vehicle: usize) -> Applied {
    let state = &mut draft.state;
    let name = words::vehicle(&state.facts.vehicles[vehicle]);
    let is_sealed = state.sealed_calls(vehicle).is_some_and(|calls| {
        let trip = state.tracks[vehicle].trips().next();
        trip.is_some_and(|trip| trip.begins < Some(calls.end))
    });
    let effect = if is_sealed {
        Effect::Ignored("already_sealed", format!("The trip of {name} is already sealed."))
    } else if let Some(stops) = state.seal(vehicle) {
        Effect::Absorbed(
            "sealed",
            format!("The trip of {name} is sealed, with {} to make.", words::count(stops, "stop")),
        )
    } else {
        Effect::Ignored("no_trip", format!("{name} has no stops to make, so there is no trip to seal."))
    };
    Applied::to_vehicle(vehicle, effect)
}

pub fn unseal(draft: &mut Draft, vehicle: usize) -> Applied {
    let state = &mut draft.state;
    let facts = state.facts.vehicles[vehicle].clone();
    let name = words::vehicle(&facts);
    if state.sealed_calls(vehicle).is_none() {
        return Applied::to_vehicle(vehicle, Effect::Ignored("not_sealed", format!("{name} has no sealed trip.")));
    }
    state.trips.seals.remove(&facts.id);
    Applied::to_vehicle(vehicle, Effect::Absorbed("unsealed", format!("The trip of {name} may change again.")))
}

/// The result of an `assign` or a `lock` that would change a sealed trip.
pub fn ignore_if_sealed(draft: &Draft, event: &Event) -> Option<Applied> {
    let state = Some(&draft.state).filter(|state| !state.trips.seals.is_empty())?;
    let order = *draft.orders.get(event.order()?)?;
    let holder = state.parts_of(order).into_iter().find_map(|part| state.sealed_on(part));
    let vehicle = match event {
        Event::Assign { vehicle, after, .. } => {
            let anchor = after.as_ref().and_then(|after| state.sealed_on(*draft.orders.get(after)?));
            holder.filter(|&own| after.is_some() || state.facts.vehicles[own].id != *vehicle).or(anchor)?
        }
        Event::Lock { keep: Keep::Next, .. } => {
            let (vehicle, index) = draft.find(order, draft.next_side(order)?)?;
            let track = &state.tracks[vehicle];
            let overtakes = track.calls[track.done..index].iter().any(|call| call.visit().is_some());
            state.sealed_calls(vehicle).filter(|_| overtakes).map(|_| vehicle)?
        }
        _ => return None,
    };
    let name = words::vehicle(&state.facts.vehicles[vehicle]);
    let detail = format!("That would change the trip of {name}, which is sealed. Unseal it first.");
    Some(Applied { vehicle: Some(vehicle), ..Applied::to_order(order, Effect::Ignored("sealed", detail)) })
}
