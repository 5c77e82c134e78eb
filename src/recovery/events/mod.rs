//! Applies a batch of events to a day's facts and history.

mod draft;
mod history;
mod locks;
mod orders;
mod position;
mod progress;
mod vehicles;

pub use draft::Draft;
pub use position::position_at;

use super::Control;
use crate::day::Track;
use crate::model::{Error, Event, Id, Location, Side};
use crate::units::Millis;

/// What applying an event showed, before the routes are retimed.
#[derive(Clone, Debug)]
pub enum Effect {
    Ignored(&'static str, String),
    Absorbed(&'static str, String),
    Disruptive(&'static str, String),
    /// It may make stops late. The sentence says what happened; the retimed routes say what came of it.
    Times(String),
    /// It may break a limit on goods.
    Goods(String),
    /// It may break any limit.
    Limits(String),
}

#[derive(Clone, Debug)]
pub struct Applied {
    pub effect: Effect,
    pub order: Option<usize>,
    pub side: Option<Side>,
    pub vehicle: Option<usize>,
}

impl Applied {
    fn to_order(order: usize, effect: Effect) -> Self {
        Self { effect, order: Some(order), side: None, vehicle: None }
    }

    fn to_vehicle(vehicle: usize, effect: Effect) -> Self {
        Self { effect, order: None, side: None, vehicle: Some(vehicle) }
    }

    pub fn is_ignored(&self) -> bool {
        matches!(self.effect, Effect::Ignored(..))
    }
}

/// New things come first, so that anything can name them. Reports come next, oldest first, since they decide what is
/// history. Then the rest apply in order. The results are in the batch's order.
pub fn apply(draft: &mut Draft, events: &[Event], control: &Control) -> Result<Vec<Applied>, Error> {
    draft.network.update(events.iter().filter_map(|event| match event {
        Event::TravelUpdate { index, to, from, .. } => Some((*index, to, from)),
        _ => None,
    }));
    draft.map_new_places(&events.iter().flat_map(locations).collect::<Vec<_>>(), control);
    let now = draft.now();
    let mut ordered: Vec<(usize, &Event)> = events.iter().enumerate().collect();
    ordered.sort_by_cached_key(|(_, event)| match event {
        Event::NewOrder { order, .. } if !draft.orders.contains_key(&order.id) => (0, Millis::ZERO),
        Event::NewVehicle { .. } => (0, Millis::ZERO),
        Event::StopCompleted { time, .. } | Event::StopFailed { time, .. } => (1, time.map_or(now, |time| time.millis)),
        Event::VehiclePosition { .. } => (2, Millis::ZERO),
        _ => (3, Millis::ZERO),
    });
    let mut applied = vec![None; events.len()];
    for (index, event) in ordered {
        let result =
            apply_one(draft, event).map_err(|(field, detail)| Error::at(format!("/events/{index}/{field}"), detail))?;
        applied[index] = Some(result);
    }
    locks::review(draft);
    Ok(applied.into_iter().flatten().collect())
}

/// The field at fault, and why.
type Refusal = (&'static str, String);

fn apply_one(draft: &mut Draft, event: &Event) -> Result<Applied, Refusal> {
    let order = |id: &Id| draft.orders.get(id).copied().ok_or_else(|| ("order", format!("there is no order {id}")));
    let vehicle =
        |id: &Id| draft.state.vehicle_index(id).ok_or_else(|| ("vehicle", format!("there is no vehicle {id}")));
    Ok(match event {
        Event::TimeWindowChange { order: id, stop, windows, .. } => {
            let order = order(id)?;
            orders::change_windows(draft, order, *stop, windows)
        }
        Event::AddressChange { order: id, stop, location, .. } => {
            let order = order(id)?;
            orders::change_address(draft, order, *stop, location)
        }
        Event::DemandChange { order: id, quantity, .. } => {
            let order = order(id)?;
            orders::change_demand(draft, order, quantity)
        }
        Event::Cancellation { order: id, .. } => {
            let order = order(id)?;
            orders::cancel(draft, order)
        }
        Event::NewOrder { order, .. } => orders::add(draft, order)?,
        Event::NewVehicle { vehicle, .. } => {
            draft.state.facts.vehicles.push((**vehicle).clone());
            draft.state.tracks.push(Track::default());
            let detail = format!("{} can be used from {}.", vehicle.id, vehicle.shift.start);
            Applied::to_vehicle(draft.state.tracks.len() - 1, Effect::Absorbed("available", detail))
        }
        Event::VehicleDelay { vehicle: id, delay, .. } => {
            let vehicle = vehicle(id)?;
            vehicles::delay(draft, vehicle, delay.0)
        }
        Event::VehicleBreakdown { vehicle: id, location, .. } => {
            let vehicle = vehicle(id)?;
            vehicles::break_down(draft, vehicle, *location)
        }
        Event::VehicleChange { vehicle: id, shift, capacity, skills, .. } => {
            let vehicle = vehicle(id)?;
            vehicles::change(draft, vehicle, *shift, capacity.as_ref(), skills.as_deref())
        }
        Event::VehiclePosition { vehicle: id, location, .. } => {
            let vehicle = vehicle(id)?;
            position::report(draft, vehicle, location)
        }
        Event::StopCompleted { order: id, stop, time, vehicle: by, .. }
        | Event::StopFailed { order: id, stop, time, vehicle: by, .. } => {
            let failure = if let Event::StopFailed { retry_after, .. } = event { Some(*retry_after) } else { None };
            let vehicle = by.as_ref().map(vehicle).transpose()?;
            let report = progress::StopReport { order: order(id)?, side: *stop, time: *time, vehicle, failure };
            progress::report(draft, &report)
        }
        Event::Assign { order: id, vehicle: to, after, .. } => {
            let (order, vehicle) = (order(id)?, vehicle(to)?);
            locks::assign(draft, order, vehicle, after.as_ref())
        }
        Event::Lock { order: id, keep, .. } => {
            let order = order(id)?;
            locks::lock(draft, order, *keep)
        }
        Event::Unlock { order: id, keep, .. } => {
            let order = order(id)?;
            locks::unlock(draft, order, *keep)
        }
        Event::TravelUpdate { index, .. } => {
            let effect = Effect::Limits(format!("Travel to and from place {index} is updated."));
            Applied { effect, order: None, side: None, vehicle: None }
        }
    })
}

fn locations(event: &Event) -> Vec<Location> {
    match event {
        Event::AddressChange { location, .. } | Event::VehiclePosition { location, .. } => vec![*location],
        Event::VehicleBreakdown { location, .. } => location.iter().copied().collect(),
        Event::NewOrder { order, .. } => order.visits().map(|(_, visit)| visit.location).collect(),
        _ => Vec::new(),
    }
}
