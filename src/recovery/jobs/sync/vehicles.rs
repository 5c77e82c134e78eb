//! The events that bring a day's vehicles into line with a list.

use std::cell::LazyCell;
use std::collections::HashMap;

use super::{Comparison, Loss, metadata_changes, plain};
use crate::day::{Halt, State, words};
use crate::model::{Event, Id, Patch, Side, VEHICLE_FIELDS, Vehicle};

/// The plan's input gives these as what is left of them, which a list may repeat.
const SHOWN_AS_LEFT: [&str; 3] = ["shift", "breaks", "on_duty"];

impl Comparison<'_> {
    pub(super) fn compare_vehicles(&mut self, listed: &[Vehicle]) -> Loss {
        let day = self.day;
        let input = LazyCell::new(|| day.input().vehicles);
        let mut unlisted: HashMap<&Id, usize> = day.state.facts.vehicles.iter().map(|own| &own.id).zip(0..).collect();
        let mut listed: Vec<&Vehicle> = listed.iter().collect();
        listed.sort_by_key(|vehicle| vehicle.id.natural_key());
        for vehicle in listed {
            let (events, was_broken) = match unlisted.remove(&vehicle.id) {
                Some(index) => {
                    (self.vehicle_changes(index, vehicle, || &input[index]), is_stated_broken(&day.state, index))
                }
                None => (arrival(vehicle), false),
            };
            let is_news = vehicle.broken_down != was_broken;
            if self.add_unless_overtaken(vehicle, events) && is_news {
                self.found.broken_down.push((vehicle.id.clone(), vehicle.broken_down));
            }
        }
        let has_work =
            |vehicle: usize| self.state().tracks[vehicle].pending().iter().any(|call| call.visit().is_some());
        let has_work: Vec<bool> = (0..day.state.tracks.len()).map(has_work).collect();
        let mut loss = Loss { left_out: 0, of: has_work.iter().filter(|&&own| own).count() };
        for index in day.state.vehicles_by_id() {
            let vehicle = &day.state.facts.vehicles[index];
            let Some(event) = unlisted.get(&vehicle.id).and_then(|_| self.withdrawal(index)) else { continue };
            if self.add_unless_overtaken(vehicle, vec![event]) {
                loss.left_out += usize::from(has_work[index]);
                self.found
                    .warnings
                    .push(format!("{} is not listed, so it takes no more stops.", words::vehicle(vehicle)));
            }
        }
        loss
    }

    /// Tells whether the list counts for this vehicle.
    fn add_unless_overtaken(&mut self, vehicle: &Vehicle, events: Vec<Event>) -> bool {
        let changed = self.state().stated.vehicles_changed.get(&vehicle.id);
        let is_overtaken = changed.is_some_and(|&time| time > self.draft.stated_at());
        if !is_overtaken {
            self.found.events.extend(events);
        } else if !events.is_empty() {
            self.overtaken.push(words::vehicle(vehicle));
        }
        !is_overtaken
    }

    fn vehicle_changes<'v>(&self, index: usize, listed: &Vehicle, input: impl Fn() -> &'v Vehicle) -> Vec<Event> {
        let state = self.state();
        let current = &state.facts.vehicles[index];
        let mut wanted = listed.clone();
        if state.tracks[index].has_left() {
            wanted.on_duty = current.on_duty;
            if listed.shift.end.is_none_or(|end| end.millis >= current.shift.start.millis) {
                wanted.shift.start = current.shift.start;
            }
        }
        let plain = |vehicle: &Vehicle| plain::vehicle(vehicle, &listed.depot, state);
        let mut patch = Patch::between(&plain(current), &plain(&wanted), &wanted, &VEHICLE_FIELDS);
        if SHOWN_AS_LEFT.iter().any(|field| patch.has(field)) {
            let against_input = Patch::between(&plain(input()), &plain(listed), listed, &VEHICLE_FIELDS);
            SHOWN_AS_LEFT.iter().filter(|field| !against_input.has(field)).for_each(|field| _ = patch.take(field));
        }
        let details = metadata_changes(current.metadata.as_ref(), listed.metadata.as_ref());
        let mut events = Vec::new();
        if !patch.is_empty() || details.is_some() {
            events.push(patch.into_vehicle_change(&listed.id, details));
        }
        if listed.broken_down != is_stated_broken(state, index) && listed.broken_down != current.broken_down {
            events.push(change_of_repair(listed));
        }
        events
    }

    /// It delivers the shipments that it has collected, which no other vehicle can, and brings any other goods back.
    fn withdrawal(&self, vehicle: usize) -> Option<Event> {
        let state = self.state();
        let facts = &state.facts.vehicles[vehicle];
        let track = &state.tracks[vehicle];
        let is_bound =
            |&&order: &&usize| self.ledger.is_served(order, Side::Pickup) && self.ledger.is_open(state, order);
        let last_stop = (track.stops_made() + self.ledger.holds[vehicle].goods.keys().filter(is_bound).count()) as u32;
        let is_out_of_use = facts.broken_down || (track.is_over() && state.next_departure(vehicle).is_none());
        (!is_out_of_use && facts.max_stops != Some(last_stop))
            .then(|| Patch::setting("max_stops", &last_stop).into_vehicle_change(&facts.id, None))
    }
}

/// One whose `new_vehicle` was taken back counts too, so that listing it brings it back.
pub(super) fn is_stated_broken(state: &State, vehicle: usize) -> bool {
    let facts = &state.facts.vehicles[vehicle];
    let has_never_run = state.tracks[vehicle].observations.halts.last() == Some(&Halt::NEVER_RAN);
    state.stated.broken_down.contains(&facts.id) || (facts.broken_down && has_never_run)
}

fn arrival(listed: &Vehicle) -> Vec<Event> {
    let vehicle = Box::new(Vehicle { broken_down: false, ..listed.clone() });
    let mut events = vec![Event::NewVehicle { vehicle, metadata: None }];
    events.extend(listed.broken_down.then(|| change_of_repair(listed)));
    events
}

fn change_of_repair(listed: &Vehicle) -> Event {
    let vehicle = listed.id.clone();
    let location = listed.underway.as_ref().map(|underway| underway.location);
    match listed.broken_down {
        true => Event::VehicleBreakdown { vehicle, location, metadata: None },
        false => Event::VehicleRepaired { vehicle, location, metadata: None },
    }
}
