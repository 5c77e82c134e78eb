//! Checks a request against the plan that it is for.

use std::borrow::Cow;
use std::collections::HashSet;

use super::Limits;
use super::faults::{Faults, Path};
use super::relations::{check_names, contradictions};
use super::road_places::RoadPlaces;
use super::scope::{Scope, side_name};
use crate::model::{
    Disruptions, Error, Event, Id, Instant, Jam, MAX_JAMS, ORDER_FIELDS, Order, Patch, Plan, Quantity, Relation,
    RouteEnd, STOP_FIELDS, Side, SlotOrder, SlotQuery, TravelLine, Vehicle,
};

/// The plan that a request is checked against.
pub struct Known<'a> {
    /// The current facts, cancelled orders included, with no routes and an emptied matrix.
    pub plan: &'a Plan,
    /// Those of its orders that the request can depend on. Leaving out the others spares a report a walk over them.
    pub orders: Vec<&'a Order>,
    /// The day's present moment, once it has begun.
    pub at: Option<Instant>,
    /// How many places a matrix plan has now.
    pub matrix_places: usize,
    /// The events of jobs that run first, whose new orders, vehicles and places may be named.
    pub queued: &'a [&'a Event],
    /// Whether an order of `plan` is cancelled, so that a new order may take its id.
    pub cancelled: &'a dyn Fn(&str) -> bool,
    pub limits: &'a Limits,
}

impl Known<'_> {
    /// Checks ids, the kinds of locations, and dimensions.
    pub fn check_disruptions(&self, batch: &Disruptions) -> Result<(), Error> {
        let (earlier, faults) = (Faults::default(), Faults::default());
        let mut day = self.after_queued(&earlier, &faults);
        for (index, event) in batch.events.iter().enumerate() {
            day.check(event, Path::Root.key("events").index(index));
        }
        self.check_room_for_jams(batch, &faults);
        faults.finish()
    }

    /// Counts the jams that would stand after each update. Those that are over do not count.
    fn check_room_for_jams(&self, batch: &Disruptions, faults: &Faults) {
        let Some(now) = [batch.at, self.at].into_iter().flatten().max_by_key(|at| at.millis) else { return };
        let mut standing: Vec<Jam> = self.plan.jams.iter().filter(|jam| !jam.is_over_at(now.millis)).copied().collect();
        for (index, event) in batch.events.iter().enumerate() {
            let &Event::TrafficUpdate { factor, from, until, area, .. } = event else { continue };
            let jam = Jam::reported(now, factor, from, until, area);
            if jam.is_over_at(now.millis) || jam.repeats(&standing) {
                continue;
            }
            jam.enter_into(&mut standing);
            standing.retain(|jam| !jam.is_over_at(now.millis));
            if standing.len() > MAX_JAMS {
                let detail = format_args!("passes the limit of {MAX_JAMS} jams: first end some with a `factor` of 1");
                return faults.add(Path::Root.key("events").index(index), detail);
            }
        }
    }

    pub fn check_slot_query(&self, query: &SlotQuery) -> Result<(), Error> {
        let (earlier, faults) = (Faults::default(), Faults::default());
        let mut day = self.after_queued(&earlier, &faults);
        let path = Path::Root.key("order");
        let id = match &query.order {
            SlotOrder::Existing(id) => id,
            SlotOrder::Prospective(order) => {
                day.add_order(order, path);
                &order.id
            }
        };
        day.check_stop(id, query.stop, Path::Root);
        faults.finish()
    }

    /// Faults in what came before go to `earlier`: they are not this request's.
    pub(super) fn after_queued<'a>(&'a self, earlier: &'a Faults, faults: &'a Faults) -> Running<'a> {
        let scope = Scope::with_orders(self.plan, self.orders.iter().copied(), self.matrix_places, earlier);
        let road_places = RoadPlaces::of(self.plan, &self.orders, self.limits.matrix_places);
        let mut day = Running {
            scope,
            known: self,
            added: HashSet::new(),
            cancelled: HashSet::new(),
            relations: Cow::Borrowed(&self.plan.relations),
            road_places,
        };
        day.scope.check_parts(self.plan, self.orders.iter().copied());
        for event in self.queued {
            day.check(event, Path::Root);
        }
        day.scope.faults = faults;
        day
    }
}

/// What is known after each event in turn.
pub(super) struct Running<'a> {
    pub scope: Scope<'a>,
    known: &'a Known<'a>,
    /// The orders that events brought.
    added: HashSet<&'a str>,
    /// Those that events cancelled.
    cancelled: HashSet<&'a str>,
    relations: Cow<'a, [Relation]>,
    pub road_places: RoadPlaces,
}

impl<'a> Running<'a> {
    fn check(&mut self, event: &'a Event, path: Path) {
        match event {
            Event::NewOrder { order, .. } => self.add_order(order, path.key("order")),
            Event::NewVehicle { vehicle, .. } => self.add_vehicle(vehicle, path.key("vehicle")),
            Event::TravelUpdate { index, to, from, profile, .. } => {
                self.check_updated_matrix(profile.as_ref(), path);
                self.update_travel(*index as usize, to, from, path);
            }
            Event::NewRelation { relation, .. } => self.add_relation(relation, path.key("relation")),
            Event::RemoveRelation { relation, .. } => {
                check_names(relation, path.key("relation"), &self.scope);
                self.relations.to_mut().retain(|known| !known.is_same_as(relation));
            }
            Event::TrafficUpdate { area, .. } => self.scope.check_area(area.as_ref(), path.key("area")),
            Event::TimeWindowChange { order, stop, .. } => self.check_named_stop(order, *stop, path),
            Event::CustomerTold { order, stop, start: Some(_), .. } => self.check_named_stop(order, *stop, path),
            Event::CustomerTold { order, stop, .. } => _ = self.check_stop(order, *stop, path),
            Event::AddressChange { order, stop, location, .. } => {
                self.check_named_stop(order, *stop, path);
                self.scope.check_location(location, path.key("location"));
                self.road_places.add(location, path.key("location"), self.scope.faults);
            }
            Event::OrderChange { order, stop, location, quantity, collects, depot, lock, .. } => {
                self.check_changed_fields(event, order, *stop, path);
                if let Some(location) = location {
                    self.scope.check_location(location, path.key("location"));
                    self.road_places.add(location, path.key("location"), self.scope.faults);
                }
                quantity.iter().for_each(|quantity| self.scope.check_quantity(quantity, path.key("quantity")));
                if let Some(goods) = collects {
                    self.scope.check_quantity(&Quantity::Exact(goods.clone()), path.key("collects"));
                }
                depot.iter().for_each(|depot| _ = self.scope.depot(depot, path.key("depot")));
                if let Some(lock) = lock {
                    self.check_vehicle(&lock.vehicle, path.key("lock"));
                    self.scope.check_after(order, lock.after.as_ref(), path.key("lock").key("after"));
                }
            }
            Event::DemandChange { order, quantity, .. } => {
                self.scope.order(order, path.key("order"));
                self.scope.check_quantity(quantity, path.key("quantity"));
            }
            Event::Cancellation { order, .. } => {
                self.scope.order(order, path.key("order"));
                self.cancelled.insert(order);
            }
            Event::Lock { order, .. } | Event::Unlock { order, .. } => {
                self.scope.order(order, path.key("order"));
            }
            Event::StopArrived { order, stop, vehicle, .. }
            | Event::StopCompleted { order, stop, vehicle, .. }
            | Event::StopFailed { order, stop, vehicle, .. } => {
                self.check_stop(order, *stop, path);
                vehicle.iter().for_each(|vehicle| self.check_vehicle(vehicle, path));
            }
            Event::Assign { order, vehicle, after, .. } => {
                self.scope.order(order, path.key("order"));
                self.check_vehicle(vehicle, path);
                self.scope.check_after(order, after.as_ref(), path.key("after"));
            }
            // A tracker's feed covers the whole fleet, and a plan only some of it.
            Event::VehiclePosition { location, .. } => self.scope.check_fix(location, path.key("location")),
            Event::VehicleDelay { vehicle, .. }
            | Event::BreakTaken { vehicle, .. }
            | Event::Seal { vehicle, .. }
            | Event::Unseal { vehicle, .. }
            | Event::VehicleBreakdown { vehicle, location: None, .. }
            | Event::VehicleRepaired { vehicle, location: None, .. } => {
                self.check_vehicle(vehicle, path);
            }
            Event::VehicleBreakdown { vehicle, location: Some(location), .. }
            | Event::VehicleRepaired { vehicle, location: Some(location), .. } => {
                self.check_vehicle(vehicle, path);
                self.scope.check_location(location, path.key("location"));
            }
            Event::VehicleChange { vehicle, capacity, breaks, end, profile, depot, max_distance_profile, .. } => {
                self.check_vehicle(vehicle, path);
                depot.iter().for_each(|depot| _ = self.scope.depot(depot, path.key("depot")));
                if let Some(profile) = max_distance_profile {
                    self.scope.profile(profile, path.key("max_distance_profile"));
                }
                profile.iter().for_each(|profile| _ = self.scope.profile(profile, path.key("profile")));
                breaks.iter().for_each(|breaks| self.scope.check_breaks(breaks, path.key("breaks")));
                if let Some(RouteEnd::Depot { depot }) = end {
                    self.scope.depot(depot, path.key("end").key("depot"));
                }
                if let Some(capacity) = capacity {
                    self.scope.check_dimensions(capacity.as_slice().len(), path.key("capacity"));
                }
            }
        }
    }

    fn check_vehicle(&self, vehicle: &Id, event: Path) {
        self.scope.vehicle(vehicle, event.key("vehicle"));
    }

    fn check_stop(&self, id: &Id, stop: Option<Side>, event: Path) -> Option<&'a Order> {
        let order = self.scope.order(id, event.key("order"))?;
        if let Some(side) = stop.filter(|&side| order.visit(side).is_none()) {
            let detail = format_args!("{:?} has no {}: leave `stop` out", &**id, side_name(side));
            self.scope.faults.add(event.key("stop"), detail);
        }
        Some(order)
    }

    fn check_named_stop(&self, id: &Id, stop: Option<Side>, event: Path) {
        if self.check_stop(id, stop, event).is_some_and(Order::is_shipment) && stop.is_none() {
            let detail = format_args!("{:?} is a shipment: say whether this is its `pickup` or its `delivery`", &**id);
            self.scope.faults.add(event.key("stop"), detail);
        }
    }

    fn check_changed_fields(&self, change: &Event, id: &Id, stop: Option<Side>, event: Path) {
        if Patch::of(change, &STOP_FIELDS).is_empty() {
            self.check_stop(id, stop, event);
        } else {
            self.check_named_stop(id, stop, event);
        }
        let Some(&old) = self.scope.orders.get(&**id) else { return };
        for (field, detail) in Patch::of(change, &ORDER_FIELDS).applied_to(old).misfits_since(old) {
            self.scope.faults.add(event.key(field), detail);
        }
    }

    fn add_order(&mut self, order: &'a Order, path: Path) {
        self.scope.check_order(order, path);
        self.road_places.add_order(order, path, self.scope.faults);
        let (id, most) = (&*order.id, self.known.limits.orders);
        let is_known = self.scope.orders.insert(id, order).is_some();
        if !self.added.insert(id) || (is_known && !self.cancelled.contains(id) && !(self.known.cancelled)(id)) {
            let detail = format_args!("the plan already has an order {id:?}: give a new order its own id");
            self.scope.faults.add(path.key("id"), detail);
        } else if !is_known && self.scope.orders.len() > most {
            self.scope
                .faults
                .add(path, format_args!("would pass the limit of {most} orders a plan: start another plan"));
        }
    }

    fn add_relation(&mut self, relation: &Relation, path: Path) {
        check_names(relation, path, &self.scope);
        self.relations.to_mut().push(relation.clone());
        let contradiction = contradictions(&self.relations).next();
        if let Some((index, detail)) = contradiction {
            let whose = if index + 1 == self.relations.len() { "" } else { "contradicts a relation that " };
            self.scope.faults.add(path.key("orders"), format_args!("{whose}{detail}"));
            self.relations.to_mut().pop();
        }
    }

    pub fn add_vehicle(&mut self, vehicle: &'a Vehicle, path: Path) {
        self.scope.check_vehicle(vehicle, path);
        let (id, most) = (&*vehicle.id, self.known.limits.vehicles);
        if self.scope.vehicles.insert(id, vehicle).is_some() {
            let detail = format_args!("the plan already has a vehicle {id:?}: use another id, or `vehicle_change`");
            self.scope.faults.add(path.key("id"), detail);
        } else if self.scope.vehicles.len() > most {
            self.scope
                .faults
                .add(path, format_args!("would pass the limit of {most} vehicles a plan: start another plan"));
        }
    }

    fn check_updated_matrix(&self, profile: Option<&Id>, path: Path) {
        let path = path.key("profile");
        let travel = profile.map_or(Some(self.scope.travel), |name| self.scope.profile(name, path));
        if self.scope.places.is_some() && travel.is_some_and(|travel| !travel.is_matrix()) {
            self.scope.faults.add(path, "must name a profile that travels by a matrix");
        }
    }

    fn update_travel(&mut self, index: usize, to: &TravelLine, from: &TravelLine, path: Path) {
        let faults = self.scope.faults;
        let Some(places) = self.scope.places else {
            return faults.add(path.key("type"), "is only for a plan that travels by a matrix: leave this event out");
        };
        if index > places {
            let detail = format_args!("is {index}: name a known place, or {places} for a new one");
            return faults.add(path.key("index"), detail);
        }
        let (after, most) = (places.max(index + 1), self.known.limits.matrix_places);
        if index == places && after > most {
            faults.add(path.key("index"), format_args!("would pass the limit of {most} places: reuse a known one"));
        }
        for (direction, line) in [("to", to), ("from", from)] {
            for (name, cells) in [("durations", Some(&line.durations)), ("distances", line.distances.as_ref())] {
                if let Some(given) = cells.map(|cells| cells.0.len()).filter(|given| !(places..=after).contains(given))
                {
                    let detail = format_args!("has {given} cells: give one for each of the {after} places");
                    faults.add(path.key(direction).key(name), detail);
                }
            }
        }
        self.scope.places = Some(after);
    }
}
