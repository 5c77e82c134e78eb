//! Plans.

use serde_json::{Value, json};

use super::{DAY, Generator, Map, pruned};

const SKILLS: [&str; 2] = ["fridge", "lift"];

impl Generator {
    /// A plan with no routes.
    pub fn plan(&mut self, orders: usize, vehicles: usize) -> Value {
        let travel = self.travel(self.features.depots + orders * 3 / 2);
        let depots: Vec<Value> = (0..self.features.depots).map(|index| self.depot(index)).collect();
        let vehicles: Vec<Value> = (0..vehicles).map(|_| self.vehicle(0.0)).collect();
        let orders: Vec<Value> = (0..orders).map(|_| self.order(0.0)).collect();
        let plan = json!({
            "depots": depots, "vehicles": vehicles, "orders": orders, "travel": travel, "rules": self.rules(),
            "objective": self.maybe(0.5, Self::objective),
        });
        let plan = self.plan_with_rules(plan);
        let plan = self.plan_with_waits(plan);
        pruned(self.plan_with_traffic(plan))
    }

    pub fn objective(&mut self) -> Value {
        let own = json!({"levels": [
            {"weights": {"cost": 1, "arcs_added": 2.5, "eta_shift": 0.001, "dissatisfaction": 200}},
            {"weights": {"waiting": 1, "duration": 1}, "normalize": true}]});
        let preset =
            self.one_of(["balanced", "satisfaction_first", "punctuality_first", "cheapest", "fewest_vehicles"]);
        if self.fleet_rules.even_work && self.chance(0.7) {
            return json!({"levels": [{"weights": {"cost": 1, "imbalance": self.one_of([0.001, 0.1])}}]});
        }
        if self.chance(0.15) { own } else { preset.into() }
    }

    fn rules(&mut self) -> Value {
        let soft = f64::from(self.features.soft_windows);
        let may_balance = self.features.other_ends && self.features.depots > 1;
        json!({
            "min_satisfaction": self.maybe(0.5 * soft, |g| g.one_of([0.3, 0.8, 1.0])),
            "sensitivity": self.maybe(0.5 * soft, |g| g.one_of([0.5, 2.0])),
            "tolerance": self.maybe(0.5 * soft, |g| json!({"early": g.between(0.0, 1800.0), "late": g.between(0.0, 3600.0)})),
            "satisfaction_weight": self.maybe(0.3, |_| "quantity"),
            "max_overdue": self.maybe(0.3, |g| g.one_of([0, 900])),
            "max_overrun": self.maybe(0.3, |g| g.one_of([0, 600])),
            "goods": self.features.interchangeable.then_some("interchangeable"),
            "reloads": self.maybe(0.4, |g| g.one_of(["never", "always"])),
            "divert": (self.features.map != Map::Matrix && self.chance(0.3)).then_some(true),
            "progress": self.features.reported.then_some("reported"),
            "balance_depots": (may_balance && self.chance(0.3)).then_some(true),
            "promise_slack": self.maybe(0.3, |g| g.one_of([0, 300, 3600])),
            "notice": self.maybe(0.3, |g| g.one_of([600, 3600])),
            "variability": self.maybe(0.3, |g| json!({"travel": g.one_of([0.0, 0.2]), "service": g.one_of([0.1, 0.4])})),
        })
    }

    fn travel(&mut self, places: usize) -> Value {
        if self.features.map != Map::Matrix {
            return self.maybe(0.7, |g| json!({"type": "straight_line", "speed_kmh": g.between(35.0, 70.0)}));
        }
        self.places = (0..places).map(|_| self.point()).collect();
        self.spare_places = places;
        let (durations, distances): (Vec<_>, Vec<_>) = (0..places).map(|from| self.roads_at(from)).unzip();
        json!({"type": "matrix", "durations": durations, "distances": distances})
    }

    /// Seconds and metres between one place and each other. They are not symmetric, and a detour may be quicker.
    pub(super) fn roads_at(&mut self, place: usize) -> (Vec<Option<f64>>, Vec<Option<f64>>) {
        let others = 0..self.places.len();
        let road = |other: usize| {
            let ([x, y], [u, v]) = (self.places[place], self.places[other]);
            let metres = ((x - u).hypot(y - v) * self.between(110.0, 150.0) / 100.0).round();
            let seconds = (metres * 100.0 / self.between(100.0, 160.0)).round() / 10.0;
            let is_missing = self.features.missing_roads && other != place && self.chance(0.03);
            if is_missing { (None, None) } else { (Some(seconds), Some(metres)) }
        };
        others.map(road).unzip()
    }

    fn depot(&mut self, index: usize) -> Value {
        json!({"id": format!("d{index}"), "location": self.place(), "service": self.maybe(0.5, |g| g.between(60.0, 600.0))})
    }

    pub(super) fn some_depot(&mut self) -> String {
        format!("d{}", self.between(0.0, self.features.depots as f64 - 1.0))
    }

    pub(super) fn vehicle(&mut self, now: f64) -> Value {
        let features = self.features.clone();
        let (limits, start) = (f64::from(features.route_limits), now + self.one_of([0.0, 0.0, 1800.0, 7200.0]));
        let vehicle = json!({
            "id": self.name("v"),
            "depot": self.some_depot(),
            "capacity": self.maybe(0.9, Self::capacity),
            "shift": self.shift(start),
            "max_duration": self.maybe(0.5 * limits, |g| g.between(12_000.0, 30_000.0)),
            "max_distance": self.maybe(0.5 * limits, |g| g.between(60_000.0, 200_000.0)),
            "skills": self.maybe(f64::from(features.skills), Self::skills),
            "breaks": self.maybe(0.8 * f64::from(features.breaks), Self::breaks),
            "end": self.maybe(0.7 * f64::from(features.other_ends), Self::end),
            "costs": self.maybe(f64::from(features.wages), Self::costs),
        });
        self.vehicle_with_rules(vehicle)
    }

    pub(super) fn shift(&mut self, start: f64) -> Value {
        let end = self.between(0.7 * DAY, 1.1 * DAY).max(start + 3600.0);
        json!({"start": self.instant(start), "end": self.maybe(0.8, |g| g.instant(end))})
    }

    pub(super) fn capacity(&mut self) -> Value {
        self.amounts(15.0, 60.0)
    }

    pub(super) fn skills(&mut self) -> Vec<&'static str> {
        SKILLS.into_iter().filter(|_| self.chance(0.6)).collect()
    }

    pub(super) fn breaks(&mut self) -> Vec<Value> {
        let count = self.one_of([1, 1, 2]);
        let rest = |(from, duration): (f64, f64)| {
            let earliest = self.between(from, from + 4000.0);
            let latest = earliest + self.one_of([0.0, 900.0, 3600.0]);
            json!({"earliest": self.instant(earliest), "latest": self.instant(latest), "duration": duration})
        };
        [(10_000.0, 1800.0), (22_000.0, 900.0)].into_iter().take(count).map(rest).collect()
    }

    pub(super) fn end(&mut self) -> Value {
        let depot = json!({"type": "depot", "depot": self.some_depot()});
        self.one_of([depot, json!({"type": "any_depot"}), json!({"type": "any_depot"}), json!({"type": "open"})])
    }

    pub(super) fn costs(&mut self) -> Value {
        json!({
            "fixed": self.maybe(0.5, |g| g.between(0.0, 80.0)),
            "per_km": self.maybe(0.5, |g| g.between(3.0, 20.0) / 10.0),
            "per_hour": self.maybe(0.7, |g| g.between(5.0, 30.0)),
            "overtime_after": self.maybe(0.4, |g| g.between(7200.0, 25_000.0)),
            "per_overtime_hour": self.maybe(0.6, |g| g.between(30.0, 60.0)),
            "per_waiting_hour": self.maybe(0.3, |g| g.between(1.0, 20.0)),
            "per_driving_hour": self.maybe(0.3, |g| g.between(1.0, 10.0)),
        })
    }

    pub fn order(&mut self, now: f64) -> Value {
        let features = self.features.clone();
        let is_shipment = features.shipments && self.chance(0.3);
        let is_pickup = !is_shipment && features.pickups && self.chance(0.3);
        let (soft, middle) = (f64::from(features.soft_windows), (now + DAY) / 2.0);
        let order = json!({
            "id": self.name("o"),
            "pickup": (is_shipment || is_pickup).then(|| self.visit(now, if is_shipment { middle } else { DAY })),
            "delivery": (!is_pickup).then(|| self.visit(if is_shipment { middle - 3600.0 } else { now }, DAY)),
            "quantity": self.maybe(0.9, Self::quantity),
            "priority": self.maybe(0.2, |g| g.between(2.0, 5.0)),
            "skills": self.maybe(0.25 * f64::from(features.skills), |g| vec![g.one_of(SKILLS)]),
            "depot": self.maybe(0.15 * f64::from(features.depots > 1 && !is_shipment && !is_pickup), Self::some_depot),
            "min_satisfaction": self.maybe(0.1 * soft, |g| g.one_of([0.0, 0.5])),
            "sensitivity": self.maybe(0.1 * soft, |g| g.one_of([0.7, 1.0, 1.5])),
            "late_cost_per_hour": self.maybe(0.3 * f64::from(features.wages), |g| g.between(10.0, 100.0)),
            "cancel_cost": self.maybe(0.2, |g| g.between(10.0, 100.0)),
        });
        self.order_with_rules(order, now)
    }

    pub(super) fn quantity(&mut self) -> Value {
        if self.features.fuzzy_quantities && self.chance(0.5) {
            let likely = self.between(2.0, 7.0);
            return json!({"low": likely - 1.0, "likely": likely, "high": likely + self.between(0.0, 3.0)});
        }
        self.amounts(1.0, 8.0)
    }

    pub(super) fn amounts(&mut self, low: f64, high: f64) -> Value {
        let each: Vec<f64> = (0..self.features.dimensions).map(|_| self.between(2.0 * low, 2.0 * high) / 2.0).collect();
        if let [only] = each[..] { only.into() } else { each.into() }
    }

    fn visit(&mut self, from: f64, until: f64) -> Value {
        json!({
            "location": self.place(),
            "service": self.maybe(0.85, |g| g.between(60.0, 900.0)),
            "windows": self.maybe(0.8, |g| g.windows(from, until)),
        })
    }

    pub fn windows(&mut self, from: f64, until: f64) -> Vec<Value> {
        let count = if self.features.several_windows { self.one_of([1, 2, 3]) } else { 1 };
        let (soft, mut start) = (f64::from(self.features.soft_windows), self.between(from, until - 7200.0));
        let window = |_| {
            let end = start + self.one_of([0.0, 900.0, 3600.0, 3600.0, 7200.0, 14_400.0]);
            let (earliest, latest) = ((start - self.between(0.0, 2400.0)).max(0.0), end + self.between(0.0, 3600.0));
            let window = json!({
                "earliest": self.maybe(0.6 * soft, |g| g.instant(earliest)),
                "start": self.instant(start),
                "end": self.instant(end),
                "latest": self.maybe(0.6 * soft, |g| g.instant(latest)),
            });
            start = end + self.between(1200.0, 7200.0);
            window
        };
        (0..count).map(window).collect()
    }
}
