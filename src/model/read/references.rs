//! Checks a whole plan: that ids are unique, and that every order has one place on the vehicles and their routes.

use std::collections::HashMap;

use super::faults::{Faults, Path};
use super::parts::check_parts_on_routes;
use super::relations::check_relations;
use super::same_day::check_forecast;
use super::scope::Scope;
use crate::model::{Aboard, GivenRoute, GivenStop, Id, Order, Plan, RouteEnd, Travel, Vehicle};

pub fn check_plan(plan: &Plan, faults: &Faults) {
    let places = check_travels(plan, faults);
    check_unique(plan.depots.iter().map(|depot| &depot.id), "depots", "id", faults);
    check_unique(plan.vehicles.iter().map(|vehicle| &vehicle.id), "vehicles", "id", faults);
    check_unique(plan.orders.iter().map(|order| &order.id), "orders", "id", faults);
    check_unique(plan.routes.iter().map(|route| &route.vehicle), "routes", "vehicle", faults);
    let mut scope = Scope::new(plan, places, faults);
    scope.check_parts(plan, plan.orders.iter());
    if plan.rules.divert && (places > 0 || plan.uses_roads()) {
        faults.add(Path::Root.key("rules").key("divert"), "works only with `straight_line` travel: leave it out");
    }
    check_relations(&plan.relations, &scope);
    check_parts_on_routes(plan, &mut scope);
    check_forecast(plan, &mut scope);
    let mut routes = Routes { carriers: carriers(plan, &scope), scope: &scope, route_of: HashMap::new() };
    for (index, route) in plan.routes.iter().enumerate() {
        routes.check(route, index);
    }
}

/// Returns how many places the plan's matrices have, or 0.
fn check_travels(plan: &Plan, faults: &Faults) -> usize {
    let size = |travel: &Travel| if let Travel::Matrix { durations, .. } = travel { durations.len() } else { 0 };
    let places = plan.travels().map(size).find(|&places| places > 0).unwrap_or(0);
    let profiles = Path::Root.key("profiles");
    for (name, travel) in &plan.profiles {
        if size(travel) > 0 && size(travel) != places {
            let detail =
                format_args!("has {} rows, but another matrix has {places}: give all the same places", size(travel));
            faults.add(profiles.key(name).key("durations"), detail);
        }
    }
    if places > 0 && plan.uses_roads() {
        faults.add(profiles, "mixes a `matrix` with real roads, which one plan cannot: use one of the two");
    }
    places
}

pub fn check_unique<'a>(ids: impl Iterator<Item = &'a Id>, list: &str, field: &str, faults: &Faults) {
    let mut first_use = HashMap::new();
    for (index, id) in ids.enumerate().filter(|(_, id)| !id.is_empty()) {
        let first = *first_use.entry(id).or_insert(index);
        if first != index {
            let detail = format_args!("{:?} is also the {field} of /{list}/{first}: each needs its own", &**id);
            faults.add(Path::Root.key(list).index(index).key(field), detail);
        }
    }
}

/// The vehicle that each order is aboard.
fn carriers<'a>(plan: &'a Plan, scope: &Scope) -> HashMap<&'a str, &'a Vehicle> {
    let mut carriers = HashMap::new();
    let vehicles = Path::Root.key("vehicles");
    for (index, vehicle) in plan.vehicles.iter().enumerate() {
        let Some(underway) = &vehicle.underway else { continue };
        let path = vehicles.index(index);
        let path = path.key("underway");
        if plan.at.is_none() {
            scope.faults.add(path, "needs the plan's `at`: say what time it is now");
        }
        let path = path.key("aboard");
        for (index, aboard) in underway.aboard.iter().enumerate() {
            // An order that grew may be partly on a broken-down vehicle, and partly on the one that is to rescue it.
            let (order, is_part) = (aboard.order(), matches!(aboard, Aboard::Part { .. }));
            if scope.order(order, path.index(index)).is_some_and(|order| !(order.splittable && is_part))
                && let Some(other) = carriers.insert(&**order, vehicle)
                && !(is_part && other.id != vehicle.id && (other.broken_down || vehicle.broken_down))
            {
                let detail = format_args!("{:?} is already aboard {:?}: list it once", &**order, &*other.id);
                scope.faults.add(path.index(index), detail);
            }
        }
    }
    carriers
}

struct Routes<'a> {
    scope: &'a Scope<'a>,
    carriers: HashMap<&'a str, &'a Vehicle>,
    /// For each order met so far, its route's index and how often that route names it.
    route_of: HashMap<&'a str, (usize, usize)>,
}

impl<'a> Routes<'a> {
    fn check(&mut self, route: &'a GivenRoute, route_index: usize) {
        let scope = self.scope;
        let routes = Path::Root.key("routes");
        let path = routes.index(route_index);
        let vehicle = scope.vehicle(&route.vehicle, path.key("vehicle"));
        if let Some(depot) = &route.end_depot {
            scope.depot(depot, path.key("end_depot"));
            if vehicle.is_some_and(|vehicle| vehicle.end != Some(RouteEnd::AnyDepot)) {
                scope
                    .faults
                    .add(path.key("end_depot"), "is only for a vehicle whose `end` is `any_depot`: leave it out");
            }
        }
        let most_trips = 1 + route.stops.iter().filter(|stop| matches!(stop, GivenStop::Depot { .. })).count();
        if route.trips.len() > most_trips {
            let detail = format_args!("has {} entries: give one for each of the route's trips", route.trips.len());
            scope.faults.add(path.key("trips"), detail);
        }
        let stops = path.key("stops");
        let mut orders = Vec::new();
        for (index, stop) in route.stops.iter().enumerate() {
            let path = stops.index(index);
            match stop {
                GivenStop::Order(id) => {
                    let new = scope.order(id, path).filter(|order| self.count(order, route_index, path));
                    orders.extend(new.map(|order| (index, order)));
                }
                GivenStop::Part { .. } => {}
                GivenStop::Depot { depot } => _ = scope.depot(depot, path.key("depot")),
                GivenStop::Vehicle { vehicle } => {
                    if scope.vehicle(vehicle, path.key("vehicle")).is_some_and(|source| !source.broken_down) {
                        let detail =
                            "goods are only fetched from a vehicle that is `broken_down`: name one, or a depot";
                        scope.faults.add(path.key("vehicle"), detail);
                    }
                }
            }
        }
        for (index, order) in orders {
            self.check_count(order, route, stops.index(index));
        }
    }

    /// Notes one mention of an order, and tells whether it is the first.
    fn count(&mut self, order: &'a Order, route: usize, path: Path) -> bool {
        let (first_route, mentions) = self.route_of.entry(&order.id).or_insert((route, 0));
        let id = &*order.id;
        if *first_route != route {
            self.scope
                .faults
                .add(path, format_args!("{id:?} is already on /routes/{first_route}: keep it on one route"));
            return false;
        }
        *mentions += 1;
        if *mentions > order.visits().count().max(1) {
            self.scope.faults.add(path, format_args!("{id:?} has no stop left to make on this route: remove this one"));
        }
        *mentions == 1
    }

    fn check_count(&self, order: &Order, route: &GivenRoute, path: Path) {
        if !order.is_shipment() {
            return;
        }
        let id = &*order.id;
        let once = self.route_of[id].1 == 1;
        let faults = self.scope.faults;
        match self.carriers.get(id) {
            None if once => {
                faults.add(path, format_args!("{id:?} is a shipment: name it twice, to collect and to deliver"))
            }
            Some(carrier) if carrier.id != route.vehicle && !carrier.broken_down => {
                faults.add(path, format_args!("{id:?} is aboard {:?}: put it on that vehicle's route", &*carrier.id));
            }
            Some(_) if !once => faults.add(path, format_args!("{id:?} is aboard, so it is collected: name it once")),
            _ => {}
        }
    }
}
