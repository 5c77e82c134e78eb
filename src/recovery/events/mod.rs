//! Applies a batch of events to a day's facts and history.
//!
//! Nothing here judges the routes or searches. Each event only changes the [`Draft`], and returns its [`Effect`].

mod draft;
mod in_service;
mod join;
mod locks;
mod observations;
mod order_change;
mod orders;
mod parts;
mod plausibility;
mod relations;
mod scope;
mod seals;
mod told;
mod traffic;
mod vehicles;

pub use draft::{Draft, Drift};
pub use join::{join, untimed};
pub use observations::{infer, note_state_of_repair};
pub use plausibility::warn_of_a_leap;
pub use scope::Scope;
pub use vehicles::replace_breaks;

use super::Control;
use crate::day::{Halt, Track};
use crate::model::{Error, Event, Id, Location, Side, Vehicle};

/// What applying an event showed, before the routes are retimed.
///
/// The first three are final, and hold the report's `reason` and `detail`. The others hold a sentence on what
/// happened, and the retimed routes decide whether it disrupts.
#[derive(Clone, Debug)]
pub enum Effect {
    Ignored(&'static str, String),
    Absorbed(&'static str, String),
    Disruptive(&'static str, String),
    /// It may make stops late.
    Times(String),
    /// It may break a limit on goods.
    Goods(String),
    /// It may break any limit.
    Limits(String),
}

/// An event's effect, and what it was about.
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

    /// What happened, as a clause.
    pub fn headline(&self) -> &str {
        use Effect::*;
        let (Ignored(_, what) | Absorbed(_, what) | Disruptive(_, what) | Times(what) | Goods(what) | Limits(what)) =
            &self.effect;
        what.trim_end_matches('.')
    }

    pub fn is_ignored(&self) -> bool {
        matches!(self.effect, Effect::Ignored(..))
    }
}

/// The order in which a batch applies. Events of one phase keep the batch's order.
#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// New orders and vehicles, so that any other event can name them.
    Addition,
    /// Positions, taps and breaks. They decide what is history, and so what the later phase can still change.
    Report,
    Change,
}

impl Phase {
    fn of(event: &Event, draft: &Draft) -> Self {
        match event {
            // An order that reuses an id must wait for the cancellation that frees it.
            Event::NewOrder { order, .. } if !draft.orders.contains_key(&order.id) => Self::Addition,
            Event::NewVehicle { .. } => Self::Addition,
            Event::StopFailed { .. } => Self::Report,
            _ if event.is_progress() => Self::Report,
            _ => Self::Change,
        }
    }
}

/// Applies the events by [`Phase`], and returns their results in the batch's order.
pub fn apply(draft: &mut Draft, events: &[Event], control: &Control) -> Result<Vec<Applied>, Error> {
    // Travel comes first, since any event may need a leg to a new place.
    let facts = &draft.state.facts;
    draft.network.update(events.iter().filter_map(|event| match event {
        Event::TravelUpdate { index, to, from, profile, .. } => {
            Some((facts.travel_index(profile.as_ref()), *index, to, from))
        }
        _ => None,
    }));
    let new_places: Vec<Location> = events.iter().flat_map(|event| locations(draft, event, events)).collect();
    draft.map_new_places(&new_places, control);
    let phases: Vec<Phase> = events.iter().map(|event| Phase::of(event, draft)).collect();
    let of_phase = |phase: Phase| Vec::from_iter((0..events.len()).filter(|&index| phases[index] == phase));
    let refused = |index: usize, Refusal { field, detail }| Error::at(format!("/events/{index}/{field}"), detail);
    let mut applied = vec![None; events.len()];
    for index in of_phase(Phase::Addition) {
        applied[index] = Some(apply_one(draft, &events[index]).map_err(|refusal| refused(index, refusal))?);
    }
    let reports = of_phase(Phase::Report);
    let results = observations::observe(draft, &Vec::from_iter(reports.iter().map(|&index| &events[index])));
    let results = results.map_err(|(rank, refusal)| refused(reports[rank], refusal))?;
    reports.into_iter().zip(results).for_each(|(index, result)| applied[index] = Some(result));
    for index in of_phase(Phase::Change) {
        applied[index] = Some(apply_one(draft, &events[index]).map_err(|refusal| refused(index, refusal))?);
    }
    locks::drop_impossible_anchors(draft);
    relations::release_companions(draft);
    let applied: Vec<Applied> = applied.into_iter().flatten().collect();
    let heeded = events.iter().zip(&applied).filter(|(_, result)| !result.is_ignored());
    heeded.for_each(|(event, _)| note_time_of_change(draft, event));
    Ok(applied)
}

fn note_time_of_change(draft: &mut Draft, event: &Event) {
    let time = draft.stated_at();
    let stated = &mut draft.state.stated;
    let (times, id) = match event {
        Event::NewOrder { order, .. } => (&mut stated.orders_changed, &order.id),
        Event::TimeWindowChange { order, .. }
        | Event::DemandChange { order, .. }
        | Event::AddressChange { order, .. }
        | Event::OrderChange { order, .. }
        | Event::Cancellation { order, .. } => (&mut stated.orders_changed, order),
        Event::NewVehicle { vehicle, .. } => (&mut stated.vehicles_changed, &vehicle.id),
        Event::VehicleChange { vehicle, .. } => (&mut stated.vehicles_changed, vehicle),
        _ => return,
    };
    let known = times.entry(id.clone()).or_insert(time);
    *known = time.max(*known);
}

/// Why an event makes its whole batch invalid.
struct Refusal {
    /// A JSON pointer, relative to the event.
    field: &'static str,
    detail: String,
}

fn apply_one(draft: &mut Draft, event: &Event) -> Result<Applied, Refusal> {
    if let Some(ignored) = seals::ignore_if_sealed(draft, event) {
        return Ok(ignored);
    }
    let order = |id: &Id| draft.order(id);
    let vehicle = |id: &Id| draft.vehicle(id);
    Ok(match event {
        Event::TimeWindowChange { order: id, stop, windows, .. } => {
            let order = order(id)?;
            parts::for_each(draft, order, |draft, part| orders::change_windows(draft, part, *stop, windows))
        }
        Event::AddressChange { order: id, stop, location, address, .. } => {
            let order = order(id)?;
            parts::for_each(draft, order, |draft, part| {
                orders::change_address(draft, part, *stop, location, address.as_deref())
            })
        }
        Event::OrderChange { order: id, .. } => {
            let order = order(id)?;
            order_change::change(draft, order, event)?
        }
        Event::DemandChange { order: id, quantity, .. } if !quantity.is_zero() => {
            let order = order(id)?;
            parts::change_total(draft, order, quantity)
        }
        Event::Cancellation { order: id, .. } | Event::DemandChange { order: id, .. } => {
            let order = order(id)?;
            parts::for_each(draft, order, orders::cancel)
        }
        Event::NewOrder { order, .. } => orders::add(draft, order)?,
        Event::NewVehicle { vehicle, .. } => vehicles::add(draft, vehicle),
        Event::VehicleDelay { vehicle: id, delay, .. } => {
            let vehicle = vehicle(id)?;
            observations::delay(draft, vehicle, delay.0)
        }
        Event::VehicleBreakdown { vehicle: id, location, .. } => {
            let vehicle = vehicle(id)?;
            observations::break_down(draft, vehicle, *location)
        }
        Event::VehicleRepaired { vehicle: id, location, .. } => {
            let vehicle = vehicle(id)?;
            observations::repair(draft, vehicle, *location)
        }
        Event::VehicleChange { vehicle: id, .. } => {
            let vehicle = vehicle(id)?;
            vehicles::change(draft, vehicle, event)
        }
        Event::VehiclePosition { .. }
        | Event::BreakTaken { .. }
        | Event::StopArrived { .. }
        | Event::StopCompleted { .. }
        | Event::StopFailed { .. } => unreachable!("reports are taken together"),
        Event::Assign { order: id, vehicle: to, after, .. } => {
            let (order, vehicle) = (order(id)?, vehicle(to)?);
            parts::for_each(draft, order, |draft, part| locks::assign(draft, part, vehicle, after.as_ref()))
        }
        Event::Lock { order: id, keep, .. } => {
            let order = order(id)?;
            parts::for_each(draft, order, |draft, part| locks::lock(draft, part, *keep))
        }
        Event::Unlock { order: id, keep, .. } => {
            let order = order(id)?;
            parts::for_each(draft, order, |draft, part| locks::unlock(draft, part, *keep))
        }
        Event::Seal { vehicle: id, .. } => {
            let vehicle = vehicle(id)?;
            seals::seal(draft, vehicle)
        }
        Event::Unseal { vehicle: id, .. } => {
            let vehicle = vehicle(id)?;
            seals::unseal(draft, vehicle)
        }
        Event::CustomerTold { order: id, stop, start, .. } => {
            let order = order(id)?;
            parts::for_each(draft, order, |draft, part| told::note(draft, part, *stop, *start))
        }
        Event::NewRelation { relation, .. } | Event::RemoveRelation { relation, .. } => {
            if let Some(id) = relation.orders.iter().find(|id| !draft.orders.contains_key(*id)) {
                return Err(Refusal { field: "relation/orders", detail: format!("there is no order {id}") });
            }
            let change = if matches!(event, Event::NewRelation { .. }) { relations::add } else { relations::remove };
            change(draft, relation)
        }
        Event::TrafficUpdate { factor, from, until, area, .. } => traffic::update(draft, *factor, *from, *until, *area),
        Event::TravelUpdate { index, .. } => {
            draft.is_planned_afresh = true;
            let effect = Effect::Limits(format!("Travel to and from place {index} is updated."));
            Applied { effect, order: None, side: None, vehicle: None }
        }
    })
}

/// Enters what an event brought into the plan as withdrawn: an order as cancelled, and a vehicle as out of service.
/// Whatever was posted later can then still name it, and every index keeps its meaning.
pub fn withdraw(draft: &mut Draft, event: &Event, control: &Control) {
    match event {
        Event::NewOrder { order, .. } if !draft.orders.contains_key(&order.id) => {
            draft.map_new_places(&locations(draft, event, &[]), control);
            draft.state.cancelled.insert(draft.state.facts.orders.len());
            draft.orders.insert(order.id.clone(), draft.state.facts.orders.len());
            draft.state.facts.orders.push((**order).clone());
        }
        Event::NewVehicle { vehicle, .. } => {
            draft.state.facts.vehicles.push(Vehicle { broken_down: true, underway: None, ..(**vehicle).clone() });
            let mut track = Track::default();
            track.observations.add_halt(Halt::NEVER_RAN);
            draft.state.tracks.push(track.into());
        }
        Event::TravelUpdate { index, to, from, profile, .. } if *index as usize == draft.network.matrix_places() => {
            draft.network.update([(draft.state.facts.travel_index(profile.as_ref()), *index, to, from)].into_iter());
        }
        _ => {}
    }
}

/// The places from which routes may have to be planned after an event of a `batch`. A fix is none, until its vehicle
/// breaks down there.
fn locations(draft: &Draft, event: &Event, batch: &[Event]) -> Vec<Location> {
    match event {
        Event::AddressChange { location, .. } => vec![*location],
        Event::OrderChange { location, .. } => Vec::from_iter(location.as_deref().copied()),
        Event::NewVehicle { vehicle, .. } => {
            Vec::from_iter(vehicle.underway.as_ref().map(|underway| underway.location))
        }
        Event::VehicleRepaired { location, .. } => Vec::from_iter(*location),
        Event::VehicleBreakdown { vehicle: id, location, .. } => {
            let in_batch = batch.iter().rev().find_map(|other| match other {
                Event::VehiclePosition { vehicle, location, .. } if vehicle == id => Some(*location),
                _ => None,
            });
            let last_seen =
                draft.state.vehicle_index(id).and_then(|vehicle| draft.state.tracks[vehicle].last_seen?.location);
            location.iter().copied().chain(in_batch.or(last_seen)).collect()
        }
        Event::NewOrder { order, .. } => order.visits().map(|(_, visit)| visit.location).collect(),
        _ => Vec::new(),
    }
}
