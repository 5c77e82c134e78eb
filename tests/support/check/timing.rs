//! A route can be driven as it is written.

use serde_json::Value;

use super::observations::Observation;
use super::travel::{self, Leg};
use super::{Audit, Route, SLACK, Stop, Way};
use crate::support::json::{find, instant, list, number, same_place, text, time};

/// A vehicle that breaks down within 150 m of a stop is taken to be there. A detour stretches that to this.
pub const SAME_SPOT: f64 = 195.0;

/// A driver is not assumed to have been more times as quick as planned.
const QUICKEST_PACE: f64 = 1.5;
/// A forecast stands until a fix is this many seconds off it.
const UNNOTICED_DRIFT: f64 = 61.0;

impl Audit<'_> {
    /// The rest of the checks rely on these.
    pub(super) fn check_names(&self) {
        let stated = list(&self.version["routes"]).len();
        ensure!(self, stated == self.routes.len(), "names", "a vehicle has two routes");
        let number = self.old.map_or(1, |old| old.version["version"].as_u64().unwrap() + 1);
        ensure!(self, self.version["version"] == number, "names", "the version is not number {number}");
        for (vehicle, route) in &self.routes {
            ensure!(self, self.facts.vehicles.contains_key(vehicle), "names", "there is no vehicle {vehicle}");
            let starts = route.stops.first().is_some_and(|stop| stop.kind == "start");
            ensure!(self, starts, "names", "{vehicle} has no start");
            for stop in &route.stops {
                let is_known = self.facts.orders.get(&stop.order).is_some_and(|order| order[&stop.kind].is_object());
                ensure!(self, is_known || !stop.is_visit(), "names", "there is no {}", stop.name());
                let depot_is_known = stop.depot.is_empty() || self.facts.depots.contains_key(&stop.depot);
                ensure!(self, depot_is_known, "names", "there is no depot {}", stop.depot);
                ensure!(self, stop.is_pause() == stop.location.is_null(), "names", "{}'s location", stop.name());
            }
        }
    }

    /// A leg that was begun keeps the figures that held then, but for the traffic and the pace that it now has.
    pub(super) fn measure_legs(&mut self) {
        let (facts, old, at) = (self.facts, self.old, self.at());
        for route in self.routes.values_mut() {
            let old_places = old.and_then(|old| old.routes.get(&route.vehicle)).map(Route::places);
            let old_places: Vec<&Stop> = old_places.into_iter().flatten().collect();
            let mut old_legs = old_places.windows(2).filter(|pair| pair[0].departure < at);
            let (mut from, mut left) = (route.stops[0].location.clone(), route.departure());
            let underway = &facts.vehicles[&route.vehicle]["underway"];
            let (mut so_far, mut driven, mut driving) = (underway["distance"].as_f64(), 0.0, 0.0);
            for stop in route.stops[1..].iter_mut().filter(|stop| !stop.is_pause()) {
                let is_it =
                    |p: &&[&Stop]| same_place(&p[0].location, &from) && same_place(&p[1].location, &stop.location);
                let begun = old_legs.clone().position(|pair| is_it(&pair)).filter(|_| left < at);
                let begun = begun.and_then(|index| old_legs.nth(index));
                // A jam that is reported now cannot slow a leg that is over, however short a report has made it.
                let jams = old.filter(|_| stop.arrival <= at).map_or(&facts.jams, |old| &old.facts.jams);
                let mut way = Way { jams, ..facts.way(&route.vehicle, &from, &stop.location) };
                // A batch's reports are about the time before it changed the vehicle.
                let is_reported = left < at && self.job.reported_on.contains(&route.vehicle);
                if let Some(was) = old.filter(|_| is_reported).and_then(|old| old.facts.vehicles.get(&route.vehicle)) {
                    way.travel = was["profile"].as_str().map_or(&facts.travel, |name| &facts.profiles[name]);
                    way.speed_factor = number(&was["speed_factor"], 1.0) / facts.pace(&route.vehicle).travel;
                }
                stop.leg = match begun.zip(old) {
                    Some((pair, old)) => {
                        // A place that it had reached may become a waypoint, which shows only when it leaves.
                        let had_arrived = !is_reported && stop.kind == "waypoint" && pair[1].arrival <= at;
                        let pauses = if had_arrived { &pair[1].pauses } else { &stop.pauses };
                        let paces = [facts, &old.facts].map(|facts| facts.pace(&route.vehicle).travel);
                        let speed_factor = way.speed_factor * paces[0] / paces[1];
                        let as_begun = Way { jams: &old.facts.jams, speed_factor, ..way };
                        let change =
                            match as_begun.share_driven(pair[0].departure, pair[1].leg.seconds, &pair[1].pauses) {
                                Some(share) => {
                                    way.seconds_for(share, left, pauses)
                                        - as_begun.seconds_for(share, pair[0].departure, &pair[1].pauses)
                                }
                                None => 0.0,
                            };
                        Leg { seconds: (pair[1].leg.seconds + change).max(0.0), ..pair[1].leg }
                    }
                    None => Leg {
                        seconds: way.seconds(left, &stop.pauses),
                        ..travel::leg(way.travel, &from, &stop.location)
                    },
                };
                let joins_here = stop.kind == "waypoint" && same_place(&stop.location, &underway["location"]);
                if let Some(metres) = so_far.take_if(|_| joins_here) {
                    stop.leg.metres = if driven > 0.0 { stop.leg.metres.max(metres - driven) } else { metres };
                    stop.leg.seconds = (number(&underway["driven"], 0.0) - driving).max(0.0);
                }
                (driven, driving) = (driven + stop.leg.metres, driving + stop.leg.seconds);
                (from, left) = (stop.location.clone(), stop.departure);
            }
        }
    }

    pub(super) fn check_timing(&self, route: &Route) {
        let id = &route.vehicle;
        self.check_ends(route, &self.facts.vehicles[id]);
        for pair in route.stops.windows(2) {
            let in_order = pair[0].start <= pair[1].start + SLACK;
            ensure!(self, in_order, "order", "{id}: {} is listed after a later stop", pair[1].name());
        }
        for stop in &route.stops {
            let in_order = stop.arrival <= stop.start + SLACK && stop.start <= stop.departure + SLACK;
            ensure!(self, in_order, "order", "{id}: the times of {} run backwards", stop.name());
            if let Some(depot) = self.facts.depots.get(&stop.depot) {
                ensure!(
                    self,
                    same_place(&stop.location, &depot["location"]),
                    "place",
                    "{id}: {} is not at its depot",
                    stop.kind
                );
            }
            if stop.is_visit() && !stop.is_pending() && route.has_had_a_pace {
                continue;
            }
            if stop.is_work() && !route.is_squeezed(stop) {
                self.check_service(route, stop);
            } else if stop.is_visit() && stop.evidence == "assumed" {
                self.check_hurried_service(route, stop);
            }
        }
        for (from, to) in route.places().zip(route.places().skip(1)) {
            self.check_leg(route, from, to);
        }
    }

    fn check_ends(&self, route: &Route, vehicle: &Value) {
        let (id, start, last) = (&route.vehicle, &route.stops[0], route.last());
        ensure!(self, vehicle["depot"] == start.depot, "ends", "{id} does not start at its depot");
        let in_shift = !start.is_pending() || start.departure >= time(&vehicle["shift"]["start"]) - SLACK;
        ensure!(self, in_shift, "shift", "{id} leaves before its shift");
        let was_idle = self.old.is_some() && self.old_route(id).is_none();
        let has_notice = start.departure >= self.at() + number(&self.facts.rules["notice"], 0.0) - SLACK;
        ensure!(self, has_notice || !was_idle || !start.is_pending(), "notice", "{id} leaves without notice");
        let is_used = !start.is_pending() || route.visits().next().is_some();
        ensure!(self, is_used, "ends", "{id} goes out for nothing");
        let ends = route.stops.iter().filter(|stop| stop.kind == "start" || stop.kind == "end").count();
        if self.facts.is_broken(id) {
            let drives_on =
                route.places().any(|stop| stop.is_pending() && (stop.is_work() || stop.leg.metres > SAME_SPOT));
            ensure!(self, !drives_on, "breakdown", "{id} has broken down, and drives on");
            return;
        }
        let ends_right = match text(&vehicle["end"]["type"]) {
            "open" => last.depot.is_empty() && last.leg.metres == 0.0,
            "any_depot" => !last.depot.is_empty(),
            "depot" => vehicle["end"]["depot"] == last.depot,
            _ => vehicle["depot"] == last.depot,
        };
        // Where it is to end may have changed since it did.
        let may_differ = vehicle["had_another_end"] == true || vehicle["underway"]["finished"] == true;
        let ends_right = ends_right || !last.is_pending() && may_differ;
        ensure!(self, last.kind == "end" && ends == 2 && ends_right, "ends", "{id} does not end where it should");
    }

    fn check_service(&self, route: &Route, stop: &Stop) {
        let (id, name) = (&route.vehicle, stop.name());
        let site = match stop.is_visit() {
            true => &self.facts.orders[&stop.order][&stop.kind],
            false => self.facts.depots.get(&stop.depot).unwrap_or(&Value::Null),
        };
        ensure!(
            self,
            route.paused(stop.start, stop.departure) < SLACK,
            "service",
            "{id} pauses in the middle of {name}"
        );
        if site.is_null() {
            return;
        }
        let service = self.facts.time_at(site, id, "service").max(number(&site["loading"], 0.0));
        let takes = stop.departure - stop.start;
        let (least, most) = self.setup_in_service(route, stop, site);
        let is_right = takes - service > least - SLACK && takes - service < most + SLACK;
        // One that is shortened to less than it has taken ends at once.
        let is_right = is_right || takes > service && site["changed_at"].as_f64() == Some(stop.departure);
        ensure!(self, is_right, "service", "{id}: {name} takes {takes} s");
        ensure!(self, same_place(&stop.location, &site["location"]), "place", "{id}: {name} is at the wrong place");
        let not_before = instant(&site["not_before"]).unwrap_or(f64::NEG_INFINITY);
        ensure!(self, stop.start >= not_before - SLACK, "early", "{id}: {name} is tried again too soon");
    }

    /// A stop that is only assumed to have been made before an observation is one that a quick driver had time for.
    fn check_hurried_service(&self, route: &Route, stop: &Stop) {
        let (id, name) = (&route.vehicle, stop.name());
        let site = &self.facts.orders[&stop.order][&stop.kind];
        ensure!(self, same_place(&stop.location, &site["location"]), "place", "{id}: {name} is at the wrong place");
        let service = self.facts.time_at(site, id, "service");
        let takes = stop.departure - stop.start;
        let was_changed = site["changed_at"].is_number();
        let is_too_long = takes > service + self.facts.time_at(site, id, "setup") + SLACK;
        let is_too_short = takes < service / QUICKEST_PACE - 1.0 && !self.is_implied(route, stop);
        ensure!(
            self,
            was_changed || !is_too_long && !is_too_short,
            "service",
            "{id}: {name} takes {takes} s of {service}"
        );
    }

    fn check_leg(&self, route: &Route, from: &Stop, to: &Stop) {
        let (id, name) = (&route.vehicle, to.name());
        ensure!(
            self,
            from.departure <= to.arrival + SLACK,
            "order",
            "{id} reaches {name} before it left the last stop"
        );
        if route.has_had_a_pace && from.departure <= self.at() {
            return;
        }
        let stands_there = self.facts.is_broken(id) && to.kind == "waypoint" && to.leg.metres <= SAME_SPOT;
        if route.was_sighted_since(from) {
            return self.check_rest_of_leg(route, to);
        }
        if route.is_squeezed(to) && to.is_visit() && to.evidence == "assumed" && !self.is_implied(route, to) {
            let least = self.facts.way(id, &from.location, &to.location).quickest().min(to.leg.seconds) / QUICKEST_PACE;
            let is_possible = to.arrival - from.departure >= least - 1.0 || least.is_infinite();
            ensure!(self, is_possible, "speed", "{id} is assumed to have reached {name} in less than {least} s");
        }
        if route.is_squeezed(to) || to.leg.seconds.is_infinite() || stands_there {
            return;
        }
        let driving = to.arrival - from.departure - route.paused(from.departure, to.arrival);
        // A point along a great circle is found to within a second's drive.
        let slack = if to.kind == "waypoint" || from.kind == "waypoint" { 1.0 } else { SLACK };
        ensure!(
            self,
            driving >= to.leg.seconds - slack,
            "speed",
            "{id} reaches {name} in {driving} s of {}",
            to.leg.seconds
        );
        let dawdles = from.departure >= self.at() && driving > to.leg.seconds + slack;
        ensure!(self, !dawdles, "speed", "{id} takes {driving} s to {name}, not {}", to.leg.seconds);
    }

    /// From where it was last seen, it is not expected to be quicker than its roads allow.
    fn check_rest_of_leg(&self, route: &Route, to: &Stop) {
        let id = &route.vehicle;
        let seen = &find(&self.version["routes"], "vehicle", id)["last_seen"];
        let when = instant(&seen["time"]).unwrap_or(f64::MIN);
        let is_tapped_then = |own: &Observation| own.is_tap() && own.vehicles.contains(id) && own.time >= when;
        let is_by_fix = seen["location"].is_object() && !self.facts.observations.iter().any(is_tapped_then);
        if !to.is_pending() || !is_by_fix || to.arrival < self.at() {
            return;
        }
        let least = self.facts.way(id, &seen["location"], &to.location).quickest();
        let is_possible = to.arrival - when >= least - UNNOTICED_DRIFT || least.is_infinite();
        ensure!(self, is_possible, "speed", "{id} cannot come from {seen} to {} by {}", to.name(), to.arrival);
    }

    pub(super) fn check_given_routes(&self, plan: &Value) {
        for given in list(&plan["routes"]) {
            let vehicle = text(&given["vehicle"]);
            let wanted: Vec<&str> = list(&given["stops"]).iter().filter_map(Value::as_str).collect();
            let route = self.routes.get(vehicle);
            let visits: Vec<&str> = route.into_iter().flat_map(Route::visits).map(|stop| stop.order.as_str()).collect();
            ensure!(self, visits == wanted, "given", "{vehicle} serves {visits:?}, not {wanted:?}");
            if let (Some(route), Some(departure)) = (route, instant(&given["departure"])) {
                ensure!(
                    self,
                    (route.departure() - departure).abs() < SLACK,
                    "given",
                    "{vehicle} leaves at another time"
                );
            }
        }
    }
}
