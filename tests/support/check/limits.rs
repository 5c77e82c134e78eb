//! Limits are kept where the rules say so, and every one that is passed is listed.

use std::collections::BTreeMap;

use serde_json::Value;

use super::route::find_visit;
use super::{Audit, Route, SLACK, Stop};
use crate::support::json::{instant, list, number, time};

impl Audit<'_> {
    pub(super) fn check_limits(&self, route: &Route) {
        let (id, vehicle) = (&route.vehicle, &self.facts.vehicles[&route.vehicle]);
        let is_chosen = |stop: &Stop| !self.job.is_given() && !self.is_bound(route, stop);
        for stop in route.pending_visits() {
            let (order, name) = (&self.facts.orders[&stop.order], stop.name());
            let Some(verdict) = self.facts.wishes(&stop.order, &stop.kind).judge(stop.start) else {
                ensure!(self, false, "early", "{id}: {name} starts before its limit");
                continue;
            };
            let overdue = verdict.overdue;
            self.check_listed(id, &["overdue"], &stop.order, overdue);
            let in_grace = overdue <= self.allowance(route, "max_overdue") + SLACK;
            ensure!(
                self,
                in_grace || !self.is_chosen(route, stop),
                "overdue",
                "{id}: {name} is overdue by {overdue} s"
            );
            let is_skilled = list(&order["skills"]).iter().all(|skill| list(&vehicle["skills"]).contains(skill));
            let is_excused = !is_chosen(stop) && self.listed(id, &["skill"], &stop.order).next().is_some();
            ensure!(self, is_skilled || is_excused, "skill", "{id} lacks a skill for {name}");
            let is_excused = !is_chosen(stop) && self.lists(id, "unreachable");
            ensure!(self, stop.leg.seconds.is_finite() || is_excused, "road", "{id} has no road to {name}");
        }
        let could_do_less = route.pending_visits().any(is_chosen);
        // A vehicle may have been reported, or have set out, where the matrix has no road.
        let mut ahead = route.places().zip(route.places().skip(1)).filter(|(from, _)| from.departure >= self.at());
        let has_roads = ahead.all(|(_, to)| to.leg.seconds.is_finite() || !to.is_pending());
        ensure!(self, has_roads || !could_do_less && self.lists(id, "unreachable"), "road", "{id} lacks a road");
        let on_roads: f64 = route.stops.iter().map(|stop| stop.leg.metres).filter(|metres| metres.is_finite()).sum();
        let metres = self.profile_distance(route).unwrap_or(on_roads);
        let (overrun, too_far) = (self.overrun(route), metres - number(&vehicle["max_distance"], f64::MAX));
        self.check_listed(id, &["overrun"], "", overrun);
        let in_grace = overrun <= self.allowance(route, "max_overrun") + SLACK;
        ensure!(self, in_grace || !self.could_do_less(route), "overrun", "{id} overruns by {overrun} s");
        let is_excused = !could_do_less && self.lists(id, "max_distance");
        ensure!(self, too_far < 1.0 || is_excused, "distance", "{id} drives {too_far} m too far");
        for violation in
            list(&self.version["violations"]).iter().filter(|v| v["vehicle"] == *id && v["code"] == "overdue")
        {
            let is_pending = route.pending_visits().any(|stop| violation["order"] == stop.order);
            ensure!(self, is_pending, "violations", "{violation} is about no pending stop");
        }
    }

    /// The seconds of `max_overdue` or `max_overrun` that hold for a route.
    pub(super) fn allowance(&self, route: &Route, name: &str) -> f64 {
        // Routes that are restored are wanted however late they have become.
        if self.job.action == "restore" || self.has_an_assigned_order(route) {
            return f64::INFINITY;
        }
        if name == "max_overrun" && self.is_back_no_later_for_its_choices(route) {
            return f64::INFINITY;
        }
        // A stop that awaits its report is shown as starting now, though its service may be all but over.
        let doubt = self.awaited(route).map_or(0.0, |stop| (stop.departure - stop.start).min(self.at() - stop.arrival));
        let default = if name == "max_overdue" { 3600.0 } else { 1800.0 };
        doubt + number(&self.facts.rules[name], if self.job.plans_whole_day() { 0.0 } else { default })
    }

    fn has_an_assigned_order(&self, route: &Route) -> bool {
        let mut orders = route.pending_visits().map(|stop| &self.facts.orders[&stop.order]);
        orders.any(|order| {
            order["lock"]["assigned"] == true || order["lock"].is_object() && order["was_assigned"] == true
        })
    }

    /// Whether it would be back no sooner with only its bound stops. On a matrix or in traffic, the way through another
    /// stop can be the quicker one.
    fn is_back_no_later_for_its_choices(&self, route: &Route) -> bool {
        let id = &route.vehicle;
        let under_way = route.places().zip(route.places().skip(1)).filter(|(from, _)| from.departure < self.at());
        let begun = route.places().rfind(|stop| !stop.is_pending());
        let mut from = begun.unwrap_or(&route.stops[0]);
        let mut free = from.departure;
        // It finishes the leg that it is on.
        if let Some((_, heading)) = under_way.last().filter(|(_, to)| to.is_pending()) {
            (from, free) = (heading, heading.arrival.max(self.at()));
        }
        let mut paused = route.paused(free, route.last().arrival);
        let has_goods_to_drop = route.pending_visits().any(|stop| self.is_bound(route, stop) && stop.kind == "pickup")
            || route.visits().any(|stop| !stop.is_pending() && self.facts.tip(&stop.order).is_some());
        let is_forced = |stop: &&Stop| match stop.kind.as_str() {
            "end" => true,
            "load" => has_goods_to_drop || route.pending_visits().any(|own| own.sealed),
            _ => stop.is_visit() && self.is_bound(route, stop),
        };
        for stop in route.places().filter(|stop| stop.is_pending()).filter(is_forced) {
            let in_traffic = self.facts.way(id, &from.location, &stop.location).seconds(free, &stop.pauses);
            free += self.facts.leg(id, &from.location, &stop.location).seconds.max(in_traffic) + stop.setup;
            let waits = stop.start > stop.arrival + stop.setup + SLACK;
            let wanted = if waits { stop.start } else { self.wanted_by(stop) };
            if stop.is_work() && wanted > free {
                paused = route.paused(wanted.min(free + paused), route.last().arrival);
                free = wanted;
            }
            (from, free) = (stop, free + stop.departure - stop.start);
        }
        free.is_finite() && free + paused >= route.last().arrival - SLACK
    }

    /// The latest time that a vehicle with nothing else to do might wait for. For a stop that misses its windows, that is
    /// the next of them.
    fn wanted_by(&self, stop: &Stop) -> f64 {
        let visit = self.facts.orders.get(&stop.order).map_or(&Value::Null, |order| &order[&stop.kind]);
        let windows = list(&visit["windows"]);
        let openings = windows.iter().map(|window| time(&window["start"]));
        let is_in =
            |window: &Value| (time(&window["start"]) - SLACK..time(&window["end"]) + SLACK).contains(&stop.start);
        let next = openings.clone().find(|&time| time > stop.start && !windows.iter().any(is_in));
        let times = openings.chain(instant(&visit["not_before"])).chain(stop.promised);
        times.filter(|&time| time <= stop.start + SLACK).chain(next).fold(f64::MIN, f64::max)
    }

    /// The stop that it has reached by now, and whose report is still to come.
    fn awaited<'r>(&self, route: &'r Route) -> Option<&'r Stop> {
        let next = route.visits().find(|stop| stop.status != "done").filter(|_| self.facts.needs_reports());
        let was_due = |stop: &Stop| {
            let old = self.old.and_then(|old| find_visit(&old.routes, &stop.order, &stop.kind));
            old.map_or(stop.start, |(_, old)| old.start.min(stop.start)) < self.at() + SLACK
                || old.is_some_and(|(_, old)| old.status == "committed" && old.arrival < self.at())
        };
        next.filter(|stop| stop.arrival < self.at() && (was_due(stop) || stop.status == "committed"))
    }

    /// Whether this job is to blame for a stop's time. Silence takes no stop off the vehicle that has it.
    pub(super) fn is_chosen(&self, route: &Route, stop: &Stop) -> bool {
        let was_its_own =
            self.old_route(&route.vehicle).is_some_and(|old| old.visits().any(|own| own.is_same_task(stop)));
        let is_kept = was_its_own && self.awaited(route).is_some() || self.is_left_alone(route);
        !self.job.is_given() && !self.is_bound(route, stop) && !is_kept
    }

    /// Committed stops and collected shipments are served, however late.
    pub(super) fn is_bound(&self, route: &Route, stop: &Stop) -> bool {
        let binds = |other: &Stop| {
            let is_fetched = other.orders.contains(&stop.order) && self.facts.is_shipment(&stop.order);
            (other.order == stop.order || is_fetched) && other.status != "planned"
        };
        let aboard = list(&self.facts.vehicles[&route.vehicle]["underway"]["aboard"]);
        stop.sealed
            || route.stops.iter().any(binds)
            || self.facts.is_shipment(&stop.order) && aboard.iter().any(|item| *item == stop.order)
    }

    pub(super) fn overrun(&self, route: &Route) -> f64 {
        let (vehicle, back) = (&self.facts.vehicles[&route.vehicle], route.last().departure);
        let past_shift = back - instant(&vehicle["shift"]["end"]).unwrap_or(f64::INFINITY);
        past_shift.max(back - route.departure() - number(&vehicle["max_duration"], f64::INFINITY)).max(0.0)
    }

    pub(super) fn listed(&self, vehicle: &str, codes: &[&str], order: &str) -> impl Iterator<Item = f64> {
        let is_it = move |v: &&Value| {
            v["vehicle"] == vehicle
                && codes.iter().any(|code| v["code"] == *code)
                && (order.is_empty() || v["order"] == order)
        };
        list(&self.version["violations"]).iter().filter(is_it).map(|violation| number(&violation["amount"], f64::NAN))
    }

    pub(super) fn lists(&self, vehicle: &str, code: &str) -> bool {
        self.listed(vehicle, &[code], "").next().is_some()
    }

    pub(super) fn check_listed(&self, vehicle: &str, codes: &[&str], order: &str, amount: f64) {
        let is_listed = self.listed(vehicle, codes, order).any(|stated| (stated - amount).abs() < SLACK);
        let may_be_other_side = !order.is_empty() && self.facts.is_shipment(order);
        let is_rightly_absent =
            amount < SLACK && (may_be_other_side || self.listed(vehicle, codes, order).next().is_none());
        ensure!(
            self,
            is_listed || is_rightly_absent,
            "violations",
            "{vehicle} {order}: {codes:?} by {amount} s is misstated"
        );
    }

    pub(super) fn check_balance(&self) {
        if self.facts.rules["balance_depots"] != true {
            return;
        }
        let mut surplus = BTreeMap::<&str, i32>::new();
        for route in self.routes.values().filter(|route| route.last().kind == "end" && !route.last().depot.is_empty()) {
            *surplus.entry(&route.stops[0].depot).or_default() -= 1;
            *surplus.entry(&route.last().depot).or_default() += 1;
        }
        // Mid-day, the vehicles that could restore the balance may be gone.
        let is_listed = self.routes.keys().any(|vehicle| self.lists(vehicle, "depot_balance"));
        let has_fixed_end = self.facts.vehicles.values().any(|vehicle| vehicle["end"]["type"] == "depot");
        let is_excused = is_listed && (self.job.is_given() || !self.job.plans_whole_day() || has_fixed_end);
        ensure!(self, surplus.values().all(|count| *count == 0) || is_excused, "balance", "depots gain {surplus:?}");
    }
}

pub fn distance(route: &Route) -> f64 {
    route.stops.iter().map(|stop| stop.leg.metres).sum()
}
