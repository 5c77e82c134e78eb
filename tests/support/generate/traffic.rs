//! Slow hours and reported jams, laid over generated days. A day without traffic draws no number for them.

use serde_json::{Value, json};

use super::{DAY, Generator, Map};
use crate::support::json::list;

#[derive(Clone, Debug, Default)]
pub struct Traffic {
    pub factors: bool,
    pub periods: bool,
    pub jams: bool,
    /// Those that have been reported so far.
    areas: Vec<Value>,
}

impl Generator {
    /// Switches on at least one kind of traffic.
    pub fn draw_traffic(&mut self) {
        let (factors, periods) = (self.chance(0.6), self.features.map == Map::Matrix && self.chance(0.7));
        let jams = self.chance(0.7) || !factors && !periods;
        self.traffic = Traffic { factors, periods, jams, areas: Vec::new() };
    }

    pub(super) fn plan_with_traffic(&mut self, mut plan: Value) -> Value {
        if self.traffic.factors && plan["travel"].is_null() {
            plan["travel"] = json!({"type": "straight_line"});
        }
        self.add_slow_hours(&mut plan["travel"]);
        for travel in plan["profiles"].as_object_mut().into_iter().flat_map(|profiles| profiles.values_mut()) {
            self.add_slow_hours(travel);
        }
        plan
    }

    fn add_slow_hours(&mut self, travel: &mut Value) {
        if self.traffic.factors {
            let changes = self.changes();
            let entry = |from| json!({"from": from, "factor": self.one_of([0.8, 1.0, 1.0, 1.3, 1.7, 2.5])});
            travel["traffic"] = changes.into_iter().map(entry).collect();
        }
        if self.traffic.periods && travel["type"] == "matrix" {
            let (plain, changes) = (travel["durations"].clone(), self.changes());
            let period = |from| json!({"from": from, "durations": self.other_durations(&plain)});
            travel["periods"] = changes.into_iter().map(period).collect();
        }
    }

    /// Instants in order, some of them less than a leg apart.
    fn changes(&mut self) -> Vec<Value> {
        let (count, mut time) = (self.one_of([1, 2, 4, 7]), self.between(0.0, DAY / 4.0));
        let change = |_| {
            let from = self.instant(time);
            time += self.one_of([300.0, 1800.0, 3600.0, 7200.0]);
            from
        };
        (0..count).map(change).collect()
    }

    fn other_durations(&mut self, plain: &Value) -> Vec<Vec<Option<f64>>> {
        let mut slowed = |cell: &Value| cell.as_f64().map(|seconds| (seconds * self.between(7.0, 22.0)).round() / 10.0);
        list(plain).iter().map(|row| list(row).iter().map(&mut slowed).collect()).collect()
    }

    /// Now and then, a report of a new jam or of an earlier one's area.
    pub(super) fn traffic_update(&mut self, now: f64) -> Option<Value> {
        (self.traffic.jams && self.chance(0.35)).then_some(())?;
        let known = self.pick(&self.traffic.areas.clone()).filter(|_| self.chance(0.4));
        let area = known.unwrap_or_else(|| {
            let odds = 0.7 * f64::from(self.features.map != Map::Matrix);
            self.maybe(odds, |g| json!({"center": g.place(), "radius": g.between(2000.0, 15_000.0)}))
        });
        self.traffic.areas.push(area.clone());
        let from = (now + self.one_of([-1800.0, 0.0, 0.0, 600.0, 5400.0])).max(0.0);
        let until = from + self.one_of([300.0, 1800.0, 3600.0, 7200.0]);
        Some(json!({
            "type": "traffic_update",
            "factor": self.one_of([0.7, 1.0, 1.2, 1.5, 2.0, 3.0]),
            "from": (from != now).then(|| self.instant(from)),
            "until": self.maybe(0.85, |g| g.instant(until)),
            "area": area,
        }))
    }
}
