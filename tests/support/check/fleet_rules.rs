//! The rules that a fleet can switch on hold on every route that was chosen, and are listed wherever they do not.

use serde_json::Value;

use super::{Audit, Route, SLACK, Stop, travel};
use crate::support::json::{instant, list, number, text, time};

impl Audit<'_> {
    pub(super) fn check_fleet_rules(&self, route: &Route) {
        self.check_day_limits(route);
        self.check_loading(route);
        self.check_goods_apart(route);
        self.check_unloading(route);
        for (from, to) in route.places().zip(route.places().skip(1)).filter(|(_, to)| to.is_visit() && to.is_pending())
        {
            self.check_setup(route, from, to);
            self.check_ride(route, to);
        }
    }

    /// Whether it has a stop that the service was free to leave off.
    pub(super) fn could_do_less(&self, route: &Route) -> bool {
        route.pending_visits().any(|stop| self.is_chosen(route, stop))
    }

    fn check_day_limits(&self, route: &Route) {
        let (id, vehicle) = (&route.vehicle, &self.facts.vehicles[&route.vehicle]);
        let stops = route.visits().count() as f64 + number(&vehicle["underway"]["stops_made"], 0.0);
        let by_hours = match text(&vehicle["hours"]) {
            "eu" | "eu_15h" => 9.0 * 3600.0,
            "us" => 11.0 * 3600.0,
            _ => f64::INFINITY,
        };
        let limits = [
            ("max_stops", stops, number(&vehicle["max_stops"], f64::INFINITY)),
            ("max_driving", route.driving(), number(&vehicle["max_driving"], f64::INFINITY).min(by_hours)),
        ];
        let is_unknown =
            vehicle["underway"]["finished"] == true || vehicle["underway"].is_object() && self.facts.is_broken(id);
        for (code, found, most) in limits.into_iter().filter(|(_, found, _)| found.is_finite() && !is_unknown) {
            self.check_listed(id, &[code], "", (found - most).max(0.0));
            ensure!(self, found <= most + SLACK || !self.could_do_less(route), "day-limit", "{id} passes its {code}");
        }
    }

    fn check_setup(&self, route: &Route, from: &Stop, to: &Stop) {
        let (id, name) = (&route.vehicle, to.name());
        let visit = &self.facts.orders[&to.order][&to.kind];
        let whole = if visit["setup_in_service"] == true { 0.0 } else { self.facts.time_at(visit, id, "setup") };
        let (least, most) = match to.leg.seconds + to.leg.metres == 0.0 {
            false => (whole, whole),
            // It may have been parking since it got there, or have been seen elsewhere.
            true if from.kind == "waypoint" || route.was_sighted_since(from) => (0.0, whole),
            true => (0.0, 0.0),
        };
        let is_right = (least - SLACK..=most + SLACK).contains(&to.setup);
        ensure!(self, is_right, "setup", "{id}: {name} has a setup of {} s, and needs {least} to {most}", to.setup);
        let time_there = to.start - to.arrival - route.paused(to.arrival, to.start);
        ensure!(self, time_there >= to.setup - SLACK, "setup", "{id} has only {time_there} s to set up for {name}");
    }

    /// The least and the most by which a setup may make a stop's service longer.
    pub(super) fn setup_in_service(&self, route: &Route, stop: &Stop, visit: &Value) -> (f64, f64) {
        if visit["setup_in_service"] != true {
            return (0.0, 0.0);
        }
        let whole = self.facts.time_at(visit, &route.vehicle, "setup");
        let from = route.places().take_while(|place| !std::ptr::eq(*place, stop)).last().expect("a route has a start");
        match stop.leg.seconds + stop.leg.metres == 0.0 {
            false => (whole, whole),
            // It may have set up for another stop there.
            true if from.kind == "waypoint" => (0.0, whole),
            // It may have been seen elsewhere, and have to come back.
            true if route.was_sighted_since(from) => (0.0, whole),
            true => (0.0, 0.0),
        }
    }

    /// The metres by its `max_distance_profile`, if it has one.
    pub(super) fn profile_distance(&self, route: &Route) -> Option<f64> {
        let vehicle = &self.facts.vehicles[&route.vehicle];
        let (travel, underway) =
            (&self.facts.profiles[vehicle["max_distance_profile"].as_str()?], &vehicle["underway"]);
        let metres =
            |from: &Value, to: &Value| Some(travel::leg(travel, from, to).metres).filter(|own| own.is_finite());
        let legs = route.places().zip(route.places().skip(1));
        let shown: f64 = legs.filter_map(|(from, to)| metres(&from.location, &to.location)).sum();
        let before_joining = underway["profile_distance"].as_f64();
        let unseen =
            before_joining.and_then(|all| Some(all - metres(&route.stops[0].location, &underway["location"])?));
        Some(shown + unseen.unwrap_or(0.0))
    }

    fn check_ride(&self, route: &Route, stop: &Stop) {
        let (id, order) = (&route.vehicle, &self.facts.orders[&stop.order]);
        let Some(most) = order["max_ride"].as_f64().filter(|_| stop.kind == "delivery") else { return };
        let Some((began, is_under_way)) = self.ride_began(route, &stop.order) else { return };
        let excess = (stop.start - began - most).max(0.0);
        self.check_listed(id, &["max_ride"], &stop.order, excess);
        let allowance = match is_under_way {
            true if self.job.action == "restore" || self.facts.needs_reports() => f64::INFINITY,
            true => number(&self.facts.rules["max_overdue"], 3600.0),
            false => 0.0,
        };
        let is_excused = self.job.is_given() || self.is_bound(route, stop);
        ensure!(
            self,
            excess <= allowance + SLACK || is_excused,
            "ride",
            "{id} has {} aboard {excess} s too long",
            stop.order
        );
    }

    /// When an order's goods set out from their pickup or a depot, and whether that is history.
    fn ride_began(&self, own: &Route, order: &str) -> Option<(f64, bool)> {
        let last_known = |route: &Route| route.stops.iter().rposition(|stop| !stop.is_pending());
        let is_out =
            self.routes.values().any(|route| last_known(route).is_some_and(|last| route.stops[last].has(order)));
        let setting_out =
            self.routes.values().filter(|route| is_out || route.vehicle == own.vehicle).flat_map(|route| {
                let is_new = move |index: usize| index == 0 || !route.stops[index - 1].has(order);
                let loads = route
                    .stops
                    .iter()
                    .enumerate()
                    .filter(move |&(index, stop)| stop.handling.loads(order) && is_new(index));
                loads.map(|(_, stop)| stop).filter(|stop| stop.from_vehicle.is_empty() && stop.is_pending() != is_out)
            });
        let stop = setting_out.max_by(|a, b| a.departure.total_cmp(&b.departure))?;
        let unstated = self.facts.joined_at.filter(|_| self.facts.is_shipment(order));
        let before_plan = instant(&self.facts.orders[order]["ride_began"]).or(unstated);
        Some((before_plan.filter(|_| stop.kind == "start" && stop.reported).unwrap_or(stop.departure), is_out))
    }

    /// The soonest that a vehicle can have loaded what it leaves with.
    pub(super) fn loaded_by(&self, route: &Route) -> f64 {
        let vehicle = &self.facts.vehicles[&route.vehicle];
        let loading = number(&self.facts.depots[text(&vehicle["depot"])]["loading"], 0.0);
        let planned = self.old_route(&route.vehicle).map(|old| self.facts.first_load(old)).unwrap_or_default();
        let ready = |order: &str| {
            let known_since = if planned.contains(&order) || self.job.is_given() { f64::MIN } else { self.at() };
            let there = instant(&self.facts.orders[order]["available_from"]).unwrap_or(f64::MIN);
            time(&vehicle["shift"]["start"]).max(known_since).max(there) + loading
        };
        self.facts.first_load(route).into_iter().map(ready).fold(f64::MIN, f64::max)
    }

    fn check_loading(&self, route: &Route) {
        let (id, loaded_by) = (&route.vehicle, self.loaded_by(route));
        let is_loaded = route.departure() >= loaded_by - SLACK || !route.stops[0].is_pending();
        ensure!(self, is_loaded || self.job.is_given(), "loading", "{id} leaves before it is loaded, at {loaded_by}");
        for (order, facts) in &self.facts.orders {
            let Some(there) = instant(&facts["available_from"]) else { continue };
            let loads = route.stops.iter().filter(|stop| stop.is_pending() && stop.handling.loads(order));
            for stop in loads.filter(|stop| stop.from_vehicle.is_empty()) {
                let early = (there - stop.start).max(0.0);
                self.check_listed(id, &["available_from"], order, early);
                ensure!(
                    self,
                    early < SLACK || self.job.is_given(),
                    "available",
                    "{id} loads {order} {early} s too soon"
                );
            }
        }
    }

    fn check_goods_apart(&self, route: &Route) {
        let (id, category) = (&route.vehicle, |order: &String| &self.facts.orders[order]["category"]);
        let shun = |a, b| {
            list(&self.facts.rules["incompatible"])
                .iter()
                .any(|pair| [&pair[0], &pair[1]] == [a, b] || [&pair[1], &pair[0]] == [a, b])
        };
        let mut from_before_plan = list(&self.facts.vehicles[id]["underway"]["return_categories"]);
        let mut consigned = list(&self.facts.vehicles[id]["underway"]["consignments"]).iter().collect::<Vec<_>>();
        let mut has_clash = false;
        for (index, stop) in route.stops.iter().enumerate() {
            from_before_plan = if index > 0 && !stop.depot.is_empty() { &[] } else { from_before_plan };
            consigned.retain(|goods| index == 0 || goods["depot"] != stop.depot);
            let is_new = |order: &&String| stop.is_pending() && (index == 0 || !route.stops[index - 1].has(order));
            for order in stop.aboard.iter().filter(is_new) {
                let others = stop.aboard.iter().filter(|other| *other != order).map(category);
                let others = others.chain(consigned.iter().flat_map(|goods| list(&goods["categories"])));
                let clashes = others.chain(from_before_plan).any(|other| shun(category(order), other));
                let is_excused = self.job.is_given() || stop.is_visit() && self.is_bound(route, stop);
                ensure!(self, !clashes || is_excused, "apart", "{id} takes {order} in with {:?}", stop.aboard);
                has_clash |= clashes;
            }
        }
        ensure!(self, has_clash == self.lists(id, "incompatible"), "violations", "{id}: `incompatible` is misstated");
    }

    fn check_unloading(&self, route: &Route) {
        let (id, vehicle) = (&route.vehicle, &self.facts.vehicles[&route.vehicle]);
        let is_to_deliver =
            |order: &&str| self.facts.is_shipment(order) && route.pending_visits().any(|stop| stop.order == *order);
        let aboard =
            list(&vehicle["underway"]["aboard"]).iter().map(|item| item.as_str().unwrap_or(text(&item["order"])));
        let mut stack: Vec<&str> = aboard.filter(is_to_deliver).collect();
        for stop in route.stops.iter().filter(|_| vehicle["unloading"] == "last_in_first_out") {
            let collected = (stop.kind == "pickup").then_some(&stop.order);
            for order in stop.orders.iter().rev().chain(collected).map(String::as_str).filter(is_to_deliver) {
                stack.retain(|other| *other != order);
                stack.push(order);
            }
            let Some(place) = stack.iter().position(|order| stop.kind == "delivery" && *order == stop.order) else {
                continue;
            };
            let in_the_way = stack.len() - 1 - place;
            let is_locked = stack[place..].iter().any(|order| self.facts.orders[*order]["lock"].is_object());
            stack.remove(place);
            self.check_listed(id, &["unloading"], &stop.order, in_the_way as f64);
            let is_excused = self.job.is_given() || stop.status == "committed" || is_locked;
            ensure!(self, in_the_way == 0 || is_excused, "unloading", "{id}: {} lies under {stack:?}", stop.order);
        }
    }
}

impl Stop {
    pub(super) fn has(&self, order: &str) -> bool {
        self.aboard.iter().any(|own| own == order)
    }
}
