//! Applies a batch of events to a day's facts and history.
//!
//! Nothing here judges the routes or searches. Each event only changes the [`Draft`], and returns its [`Effect`].

mod draft;
mod fixes;
mod history;
mod locks;
mod orders;
mod parts;
mod plausibility;
mod position;
mod progress;
mod repair;
mod traffic;
mod vehicles;

pub use draft::Draft;
pub use plausibility::warn_of_a_leap;
pub use position::position_at;

use self::progress::{StopReport, StopResult};
use super::Control;
use crate::day::{Track, words};
use crate::model::{Error, Event, Id, Location, Side, Vehicle};
use crate::units::Millis;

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
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Phase {
    /// New orders and vehicles, so that any other event can name them.
    Addition,
    /// Oldest first, and a position after a stop of the same moment. They decide what is history, and so what the
    /// later phase can still change.
    Report {
        time: Millis,
        is_position: bool,
    },
    Change,
}

impl Phase {
    fn of(event: &Event, draft: &Draft) -> Self {
        match event {
            // An order that reuses an id must wait for the cancellation that frees it.
            Event::NewOrder { order, .. } if !draft.orders.contains_key(&order.id) => Self::Addition,
            Event::NewVehicle { .. } => Self::Addition,
            Event::StopArrived { time, .. } | Event::StopCompleted { time, .. } | Event::StopFailed { time, .. } => {
                Self::Report { time: time.map_or(draft.now(), |time| time.millis), is_position: false }
            }
            Event::VehiclePosition { time: Some(time), .. } if time.millis < draft.now() => {
                Self::Report { time: time.millis, is_position: true }
            }
            Event::VehiclePosition { .. } => Self::Report { time: Millis::MAX, is_position: true },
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
    draft.map_new_places(&events.iter().flat_map(locations).collect::<Vec<_>>(), control);
    let mut ordered: Vec<(usize, &Event)> = events.iter().enumerate().collect();
    ordered.sort_by_cached_key(|(_, event)| Phase::of(event, draft));
    let hand_overs = repair::settled_hand_overs(&draft.state);
    let repairs = repair::stock_fetched_before_repairs(&draft.state);
    let mut applied = vec![None; events.len()];
    for (index, event) in ordered {
        let result = apply_one(draft, event)
            .map_err(|Refusal { field, detail }| Error::at(format!("/events/{index}/{field}"), detail))?;
        applied[index] = Some(result);
    }
    repair::recount_goods_aboard(&mut draft.state, &repairs);
    repair::give_back_unfetched(&mut draft.state, hand_overs);
    locks::drop_impossible_anchors(draft);
    Ok(applied.into_iter().flatten().collect())
}

/// Why an event makes its whole batch invalid.
struct Refusal {
    /// A JSON pointer, relative to the event.
    field: &'static str,
    detail: String,
}

fn apply_one(draft: &mut Draft, event: &Event) -> Result<Applied, Refusal> {
    let order = |id: &Id| {
        draft
            .orders
            .get(id)
            .copied()
            .ok_or_else(|| Refusal { field: "order", detail: format!("there is no order {id}") })
    };
    let vehicle = |id: &Id| {
        draft
            .state
            .vehicle_index(id)
            .ok_or_else(|| Refusal { field: "vehicle", detail: format!("there is no vehicle {id}") })
    };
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
        Event::OrderChange { order: id, stop, service, priority, skills, metadata } => {
            let order = order(id)?;
            let (service, priority, skills, metadata) = (*service, *priority, skills.as_deref(), metadata.as_ref());
            parts::for_each(draft, order, |draft, part| {
                orders::change(draft, part, *stop, orders::Change { service, priority, skills, metadata })
            })
        }
        Event::DemandChange { order: id, quantity, .. } => {
            let order = order(id)?;
            parts::change_total(draft, order, quantity)
        }
        Event::Cancellation { order: id, .. } => {
            let order = order(id)?;
            parts::for_each(draft, order, orders::cancel)
        }
        Event::NewOrder { order, .. } => orders::add(draft, order)?,
        Event::NewVehicle { vehicle, .. } => {
            draft.state.facts.vehicles.push((**vehicle).clone());
            draft.state.tracks.push(Track::default());
            let from = words::clock_time(&draft.state, vehicle.shift.start.millis);
            let detail = format!("{} can be used from {from}.", words::vehicle(vehicle));
            Applied::to_vehicle(draft.state.tracks.len() - 1, Effect::Absorbed("available", detail))
        }
        Event::VehicleDelay { vehicle: id, delay, .. } => {
            let vehicle = vehicle(id)?;
            vehicles::delay(draft, vehicle, delay.0)
        }
        Event::VehicleBreakdown { vehicle: id, location, .. } => {
            let vehicle = vehicle(id)?;
            let location = fixes::unless_bad(draft, vehicle, *location);
            vehicles::break_down(draft, vehicle, location)
        }
        Event::VehicleRepaired { vehicle: id, location, .. } => {
            let vehicle = vehicle(id)?;
            let location = fixes::unless_bad(draft, vehicle, *location);
            repair::put_back_in_service(draft, vehicle, location)
        }
        Event::VehicleChange {
            vehicle: id,
            shift,
            capacity,
            skills,
            breaks,
            costs,
            end,
            max_driving,
            max_stops,
            profile,
            speed_factor,
            unloading,
            hours,
            metadata,
        } => {
            let vehicle = vehicle(id)?;
            let change = vehicles::Change {
                shift: *shift,
                capacity: capacity.as_ref(),
                skills: skills.as_deref(),
                breaks: breaks.as_deref(),
                costs: costs.as_deref().copied(),
                end: end.as_ref(),
                max_driving: *max_driving,
                max_stops: *max_stops,
                profile: profile.as_ref(),
                speed_factor: *speed_factor,
                unloading: *unloading,
                hours: *hours,
                metadata: metadata.as_ref(),
            };
            vehicles::change(draft, vehicle, change)
        }
        Event::VehiclePosition { vehicle: id, location, time, .. } => {
            let vehicle = vehicle(id)?;
            fixes::ignore_if_bad(draft, vehicle, location)
                .unwrap_or_else(|| position::report(draft, vehicle, location, time.map(|time| time.millis)))
        }
        Event::StopArrived { order: id, stop, time, vehicle: by, .. }
        | Event::StopCompleted { order: id, stop, time, vehicle: by, .. }
        | Event::StopFailed { order: id, stop, time, vehicle: by, .. } => {
            let result = match *event {
                Event::StopFailed { retry_after, .. } => StopResult::Failed { retry_after },
                Event::StopArrived { .. } => StopResult::Arrived,
                _ => StopResult::Completed,
            };
            let vehicle = by.as_ref().map(vehicle).transpose()?;
            let report = StopReport { order: order(id)?, side: *stop, time: *time, vehicle, result };
            progress::report(draft, &StopReport { order: parts::reported(draft, &report), ..report })
        }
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
        Event::TrafficUpdate { factor, from, until, area, .. } => traffic::update(draft, *factor, *from, *until, *area),
        Event::TravelUpdate { index, .. } => {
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
            draft.map_new_places(&locations(event), control);
            draft.state.cancelled.insert(draft.state.facts.orders.len());
            draft.orders.insert(order.id.clone(), draft.state.facts.orders.len());
            draft.state.facts.orders.push((**order).clone());
        }
        Event::NewVehicle { vehicle, .. } => {
            draft.state.facts.vehicles.push(Vehicle { broken_down: true, ..(**vehicle).clone() });
            draft.state.tracks.push(Track::default());
        }
        Event::TravelUpdate { index, to, from, profile, .. } if *index as usize == draft.network.matrix_places() => {
            draft.network.update([(draft.state.facts.travel_index(profile.as_ref()), *index, to, from)].into_iter());
        }
        _ => {}
    }
}

fn locations(event: &Event) -> Vec<Location> {
    match event {
        Event::AddressChange { location, .. } | Event::VehiclePosition { location, .. } => vec![*location],
        Event::VehicleBreakdown { location, .. } | Event::VehicleRepaired { location, .. } => {
            location.iter().copied().collect()
        }
        Event::NewOrder { order, .. } => order.visits().map(|(_, visit)| visit.location).collect(),
        _ => Vec::new(),
    }
}
