//! Every measure, worked out afresh from the stops.

use std::collections::BTreeMap;

use serde_json::Value;

use super::limits::distance;
use super::{Audit, Route, SLACK, Stop};
use crate::support::json::{find, number, same_place};

#[derive(Default)]
pub struct Totals(BTreeMap<&'static str, f64>);

impl Totals {
    pub fn add(&mut self, name: &'static str, value: f64) {
        *self.0.entry(name).or_default() += value;
    }

    pub fn get(&self, name: &str) -> f64 {
        self.0.get(name).copied().unwrap_or(0.0)
    }
}

/// Each measure, with the room that rounding needs for each stop.
const MEASURES: [(&str, f64); 24] = [
    ("unassigned", 0.0),
    ("dropped", 0.0),
    ("overdue", 0.003),
    ("overrun", 0.003),
    ("satisfaction", 1e-5),
    ("dissatisfaction", 1e-5),
    ("window_deviation", 0.003),
    ("vehicles", 0.0),
    ("distance", 0.02),
    ("duration", 0.003),
    ("waiting", 0.003),
    ("cost", 5e-4),
    ("extra_cost", 5e-4),
    ("arcs_added", 0.0),
    ("arcs_removed", 0.0),
    ("new_vehicle_arcs", 0.0),
    ("reassigned", 0.0),
    ("vehicles_changed", 0.0),
    ("eta_shift", 0.003),
    ("calls", 0.0),
    ("postponement", 0.003),
    ("expected_late", 1e-4),
    ("stopovers", 0.0),
    ("imbalance", 0.003),
];

impl Audit<'_> {
    pub(super) fn check_measures(&self) {
        let mut totals = Totals::default();
        self.routes.values().for_each(|route| self.add_route(route, &mut totals));
        for (id, order) in self.facts.live_orders().filter(|(id, _)| self.is_unassigned(id)) {
            totals.add("unassigned", self.facts.priority(id));
            totals.add("cost", number(&order["cancel_cost"], 0.0));
            totals.add("weight", self.facts.weight(id) * self.facts.sides(id).len() as f64);
        }
        let satisfaction = if totals.get("weight") > 0.0 { totals.get("pleased") / totals.get("weight") } else { 1.0 };
        totals.add("satisfaction", satisfaction);
        totals.add("dissatisfaction", 1.0 - satisfaction);
        if let Some(old) = self.old.filter(|_| !self.job.plans_whole_day()) {
            self.add_changes(old, &mut totals);
        }
        totals.add("imbalance", self.imbalance());
        totals.add("calls", self.job.calls.len() as f64);
        let stops = 5 + self.routes.values().map(|route| route.stops.len()).sum::<usize>();
        for (name, room) in MEASURES {
            let (stated, found) = (number(&self.version["measures"][name], f64::NAN), totals.get(name));
            // A leg that has no road has no length to hold the stated one against.
            let agrees = !found.is_finite() || (stated - found).abs() <= 1e-6 + room * stops as f64;
            ensure!(self, agrees, "measures", "{name} is stated as {stated}, and is {found}");
        }
    }

    /// It is unknown where a vehicle joined the plan without saying how long it had driven, or a leg has no road.
    fn imbalance(&self) -> f64 {
        let work = |id| self.routes.get(id).map_or(0.0, |route: &Route| route.driving() + route.service());
        let work: Vec<f64> = self.facts.vehicles.keys().map(work).collect();
        let is_unknown = |vehicle: &Value| vehicle["underway"].is_object() && vehicle["underway"]["driven"].is_null();
        let most = work.iter().copied().fold(0.0, f64::max);
        if self.facts.vehicles.values().any(is_unknown) {
            f64::NAN
        } else {
            most - work.into_iter().fold(most, f64::min)
        }
    }

    fn add_route(&self, route: &Route, totals: &mut Totals) {
        let (id, costs) = (&route.vehicle, &self.facts.vehicles[&route.vehicle]["costs"]);
        let (metres, duration) = (distance(route), route.last().departure - route.departure());
        let waiting: f64 =
            route.visits().map(|s| (s.start - s.arrival - route.paused(s.arrival, s.start) - s.setup).max(0.0)).sum();
        let cost = running_cost(costs, metres, duration, route.driving(), waiting)
            + number(&costs["per_service_hour"], 0.0) * route.service() / 3600.0
            + self.add_visits(route, totals);
        for (name, value) in [("distance", metres), ("duration", duration), ("cost", cost)] {
            let stated = number(&find(&self.version["routes"], "vehicle", id)[name], f64::NAN);
            let agrees = !value.is_finite() || (stated - value).abs() < SLACK * route.stops.len() as f64;
            ensure!(self, agrees, "measures", "{id}'s {name} is stated as {stated}, and is {value}");
            totals.add(name, value);
        }
        totals.add("vehicles", 1.0);
        totals.add("stopovers", stopovers(route));
        totals.add("waiting", waiting);
        totals.add("overrun", self.overrun(route));
    }

    /// Returns the charges for lateness.
    fn add_visits(&self, route: &Route, totals: &mut Totals) -> f64 {
        let mut charges = 0.0;
        for stop in route.visits() {
            let Some(verdict) = self.facts.wishes(&stop.order, &stop.kind).judge(stop.start) else { continue };
            charges += number(&self.facts.orders[&stop.order]["late_cost_per_hour"], 0.0) * verdict.lateness / 3600.0;
            let agrees = stop.satisfaction.is_some_and(|stated| (stated - verdict.satisfaction).abs() < 1e-3);
            ensure!(
                self,
                agrees,
                "measures",
                "{}'s satisfaction is {}, not {:?}",
                stop.name(),
                verdict.satisfaction,
                stop.satisfaction
            );
            let has_chance = stop.on_time.is_some_and(|chance| (0.0..=1.0).contains(&chance));
            let needs_chance = stop.is_pending() && self.facts.rules["variability"].is_object();
            ensure!(self, has_chance == needs_chance, "measures", "{} has the chance {:?}", stop.name(), stop.on_time);
            if stop.is_pending() {
                let weight = self.facts.weight(&stop.order);
                totals.add("overdue", verdict.overdue);
                totals.add("window_deviation", verdict.deviation);
                totals.add("weight", weight);
                totals.add("expected_late", 1.0 - stop.on_time.unwrap_or(1.0));
                totals.add("pleased", weight * verdict.satisfaction);
            }
        }
        charges
    }
}

/// Visits in a row at one place are one stopover.
fn stopovers(route: &Route) -> f64 {
    let ahead: Vec<&Stop> = route.places().filter(|stop| stop.is_pending()).collect();
    let is_shared =
        |pair: &&[&Stop]| pair.iter().all(|stop| stop.is_visit()) && same_place(&pair[0].location, &pair[1].location);
    (route.pending_visits().count() - ahead.windows(2).filter(is_shared).count()) as f64
}

/// What a vehicle's day costs, from its `costs`; times are in seconds.
pub fn running_cost(costs: &Value, metres: f64, duration: f64, driving: f64, waiting: f64) -> f64 {
    let rate = |name: &str| number(&costs[name], 0.0) / 3600.0;
    let overtime = (duration - number(&costs["overtime_after"], f64::INFINITY)).max(0.0);
    let overtime_rate = if costs["per_overtime_hour"].is_null() { rate("per_hour") } else { rate("per_overtime_hour") };
    number(&costs["fixed"], 0.0)
        + number(&costs["per_km"], 1.0) * metres / 1000.0
        + rate("per_hour") * (duration - overtime)
        + overtime_rate * overtime
        + rate("per_waiting_hour") * waiting
        + rate("per_driving_hour") * driving
}
