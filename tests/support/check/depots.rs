//! Vehicles use a depot only while it is open, and leave it only with a wave.

use serde_json::Value;

use super::{Audit, Route, SLACK};
use crate::support::json::{list, number, time};

/// Whether a vehicle may be at work there from one moment until it leaves at another.
fn allows(depot: &Value, from: f64, leaves: f64) -> bool {
    let [windows, waves] = [list(&depot["windows"]), list(&depot["waves"])];
    let is_open = |window: &Value| time(&window["start"]) - SLACK <= from && leaves <= time(&window["end"]) + SLACK;
    (windows.is_empty() || windows.iter().any(is_open))
        && (waves.is_empty() || waves.iter().any(|wave| (time(wave) - leaves).abs() < SLACK))
}

impl Audit<'_> {
    pub(super) fn check_depot_hours(&self, route: &Route) {
        let id = &route.vehicle;
        let mut is_off = false;
        for stop in route.stops.iter().filter(|stop| stop.is_pending() && !stop.depot.is_empty()) {
            let depot = &self.facts.depots[&stop.depot];
            let (is_kept, is_allowed) = match stop.kind.as_str() {
                "end" => {
                    let closes = list(&depot["windows"]).iter().map(|window| time(&window["end"])).reduce(f64::max);
                    let late = stop.arrival - closes.unwrap_or(f64::INFINITY);
                    (late < 1e-4, late <= self.allowance(route, "max_overrun") + SLACK)
                }
                _ => (allows(depot, stop.start, stop.departure), false),
            };
            let is_excused = is_allowed || !self.could_do_less(route);
            ensure!(self, is_kept || is_excused, "depot-hours", "{id}: its {} is outside the hours", stop.kind);
            is_off |= !is_kept;
        }
        ensure!(self, is_off == self.lists(id, "depot_hours"), "violations", "{id}: `depot_hours` is misstated");
        self.check_first_loading(route);
        self.check_next_trip(route);
    }

    /// The first moment from `from` on at which a vehicle that is still to load may leave a depot.
    pub(super) fn next_departure(&self, depot: &str, from: f64) -> f64 {
        let depot = &self.facts.depots[depot];
        let loading = number(&depot["loading"], 0.0);
        let open = list(&depot["windows"]).iter().filter(|window| time(&window["end"]) >= from);
        let from = open.map(|window| from.max(time(&window["start"]) + loading)).reduce(f64::min).unwrap_or(from);
        list(&depot["waves"]).iter().map(time).filter(|&wave| wave >= from).reduce(f64::min).unwrap_or(from)
    }

    fn check_first_loading(&self, route: &Route) {
        let start = &route.stops[0];
        if start.is_pending() && !self.facts.first_load(route).is_empty() {
            let depot = &self.facts.depots[&start.depot];
            let opens = list(&depot["windows"]).iter().map(|window| time(&window["start"])).reduce(f64::min);
            let loaded = opens.unwrap_or(f64::MIN) + number(&depot["loading"], 0.0);
            ensure!(self, start.departure >= loaded - SLACK, "depot-hours", "{} loads too soon", route.vehicle);
        }
    }

    /// For a vehicle that was back, and is sent out again by this job.
    fn check_next_trip(&self, route: &Route) {
        let trips = |route: &Route| route.stops.iter().filter(|stop| stop.is_return()).count();
        let is_new = self.old_route(&route.vehicle).is_some_and(|old| trips(old) < trips(route));
        let mut legs = route.places().zip(route.places().skip(1));
        let first = legs.find(|(from, to)| from.is_return() && to.is_pending() && to.leg.metres > 0.0);
        if let Some((from, _)) = first.filter(|_| is_new && self.could_do_less(route)) {
            let is_kept = allows(&self.facts.depots[&from.depot], from.departure, from.departure);
            ensure!(self, is_kept, "depot-hours", "{} goes out again outside the hours", route.vehicle);
        }
    }
}
