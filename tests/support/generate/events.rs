//! Batches of events for a running day: mostly believable ones, and some that come late, twice or for nothing.

use serde_json::{Value, json};

use super::fleet_rules::PROFILE;
use super::{DAY, Generator, Map, pruned};
use crate::support::check::{Checker, Route, Stop};
use crate::support::json::{number, time, with};

/// The kinds of event, each with how often it is drawn.
pub const EVENTS: [(&str, usize); 20] = [
    ("time_window_change", 8),
    ("demand_change", 8),
    ("address_change", 6),
    ("new_order", 10),
    ("cancellation", 5),
    ("vehicle_delay", 6),
    ("vehicle_breakdown", 2),
    ("new_vehicle", 2),
    ("vehicle_change", 3),
    ("vehicle_position", 5),
    ("stop_completed", 10),
    ("stop_failed", 4),
    ("assign", 3),
    ("lock", 4),
    ("unlock", 2),
    ("travel_update", 3),
    ("order_change", 4),
    ("stop_arrived", 4),
    ("vehicle_repaired", 4),
    ("break_taken", 2),
];

impl Generator {
    /// `now` is in seconds from the start of the working day.
    pub fn batch(&mut self, day: &Checker, now: f64) -> Value {
        self.batch_without(&[], day, now)
    }

    /// A batch to be taken back. It adds no order, vehicle or place, since those would stay in the plan, unused.
    pub fn mistake(&mut self, day: &Checker, now: f64) -> Value {
        self.batch_without(&["new_order", "new_vehicle", "travel_update"], day, now)
    }

    fn batch_without(&mut self, left_out: &[&str], day: &Checker, now: f64) -> Value {
        let mut events = if self.features.reported { self.progress(day, now) } else { Vec::new() };
        let kinds = EVENTS.into_iter().filter(|(kind, _)| !left_out.contains(kind));
        let kinds: Vec<&str> = kinds.flat_map(|(kind, weight)| std::iter::repeat_n(kind, weight)).collect();
        for _ in 0..self.one_of([1, 1, 1, 2, 3, 5]) {
            let kind = self.pick(&kinds).unwrap();
            let event = self.event(kind, day, now).map(|fields| with(json!({"type": kind}), fields));
            events.extend(event);
        }
        events.extend(self.traffic_update(now));
        events.extend(self.change_of_seal(day));
        events.extend(self.change_of_relations(&day.facts));
        pruned(json!({"at": self.instant(now), "events": events}))
    }

    /// Most drivers report the stops that they should have finished by now.
    fn progress(&mut self, day: &Checker, now: f64) -> Vec<Value> {
        let mut events = Vec::new();
        for route in day.routes.values() {
            let (morning, mut last) = (self.morning(), 0.0_f64);
            let due = route.pending_visits().take_while(|stop| stop.departure - morning <= now);
            for stop in due.take(self.one_of([0, 9, 9, 9, 9])) {
                last = (stop.departure - morning + self.between(-60.0, 120.0)).max(last + 1.0).min(now);
                events.push(json!({"type": "stop_completed", "order": stop.order, "stop": stop.kind, "time": self.instant(last)}));
            }
        }
        if self.chance(0.1) {
            self.shuffle(&mut events);
        }
        events
    }

    fn event(&mut self, kind: &str, day: &Checker, now: f64) -> Option<Value> {
        let (order, side) = self.some_stop(day, now)?;
        let vehicle = self.pick(&day.facts.vehicles.keys().collect::<Vec<_>>())?;
        Some(match kind {
            "time_window_change" => {
                json!({"order": order, "stop": side, "windows": self.maybe(0.9, |g| g.windows((now - 1800.0).max(0.0), DAY))})
            }
            "demand_change" if self.features.dimensions == 1 && self.chance(0.1) => {
                json!({"order": order, "quantity": 0})
            }
            "demand_change" => json!({"order": order, "quantity": self.quantity()}),
            "address_change" => json!({"order": order, "stop": side, "location": self.place()}),
            "new_order" => json!({"order": self.order(now)}),
            "cancellation" => json!({"order": order}),
            "vehicle_delay" => json!({"vehicle": vehicle, "delay": self.one_of([60, 300, 900, 3600])}),
            "vehicle_breakdown" => {
                json!({"vehicle": vehicle, "location": self.position(day, now, vehicle).filter(|_| self.chance(0.5))})
            }
            "new_vehicle" => json!({"vehicle": self.vehicle(now)}),
            "vehicle_change" => {
                let has_left = day.routes.get(vehicle).is_some_and(|route| route.departure() < self.morning() + now);
                self.vehicle_change(&day.facts.vehicles[vehicle], has_left || self.features.reported)
            }
            "vehicle_position" => {
                let taken = (now - self.one_of([0.0, 0.0, 20.0, 400.0])).max(0.0);
                let time = (taken < now).then(|| self.instant(taken));
                json!({"vehicle": vehicle, "location": self.position(day, taken, vehicle)?, "time": time})
            }
            "vehicle_repaired" => {
                let broken: Vec<&String> = day.facts.vehicles.keys().filter(|id| day.facts.is_broken(id)).collect();
                json!({"vehicle": self.pick(&broken)?})
            }
            "order_change" => {
                let changes = [
                    json!({"service": self.between(0.0, 1800.0)}),
                    json!({"priority": self.between(1.0, 5.0), "metadata": {"note": "ring twice"}}),
                    json!({"skills": self.skills()}),
                ];
                with(json!({"order": order, "stop": side}), self.one_of(changes))
            }
            "break_taken" => {
                let route = day.routes.get(vehicle)?;
                let is_due = |stop: &&Stop| stop.kind == "break" && stop.start < self.morning() + now;
                let planned = route.stops.iter().rfind(is_due)?;
                let start = (planned.start - self.morning() + self.between(0.0, 600.0)).min(now);
                let end = Some(start + planned.departure - planned.start).filter(|&end| end <= now);
                json!({"vehicle": vehicle, "start": self.instant(start), "end": end.map(|end| self.instant(end))})
            }
            "stop_arrived" => self.report(day, now, vehicle)?,
            "stop_completed" => self.report(day, now, vehicle)?,
            "stop_failed" => {
                let retry_after = now + self.between(0.0, 7200.0);
                with(
                    self.report(day, now, vehicle)?,
                    json!({"retry_after": self.maybe(0.5, |g| g.instant(retry_after))}),
                )
            }
            "assign" => {
                let others = day.routes.get(vehicle).into_iter().flat_map(Route::pending_visits);
                let others: Vec<&String> = others.map(|stop| &stop.order).filter(|other| **other != order).collect();
                json!({"order": order, "vehicle": vehicle, "after": self.pick(&others).filter(|_| self.chance(0.4))})
            }
            "lock" => json!({"order": order, "keep": self.one_of(["vehicle", "sequence", "sequence", "next"])}),
            "unlock" => {
                let locked = day.facts.orders.iter().filter(|(_, order)| order["lock"].is_object()).map(|(id, _)| id);
                json!({"order": self.pick(&locked.collect::<Vec<_>>()).unwrap_or(&order)})
            }
            _ => self.travel_update()?,
        })
    }

    /// Mostly a stop that is still to come.
    fn some_stop(&mut self, day: &Checker, now: f64) -> Option<(String, String)> {
        let visits = day.routes.values().flat_map(Route::pending_visits);
        let ahead: Vec<&Stop> = visits.filter(|stop| stop.start > self.morning() + now).collect();
        if let Some(stop) = self.pick(&ahead).filter(|_| self.chance(0.85)) {
            return Some((stop.order.clone(), stop.kind.clone()));
        }
        let order = self.pick(&day.facts.orders.keys().collect::<Vec<_>>())?;
        Some((order.clone(), self.pick(&day.facts.sides(order))?.into()))
    }

    /// New breaks only go to a vehicle that cannot have taken any of its old ones.
    fn vehicle_change(&mut self, vehicle: &Value, may_have_left: bool) -> Value {
        let start = time(&vehicle["shift"]["start"]) - self.morning() + self.one_of([0.0, 0.0, 3600.0]);
        let changes = [
            json!({"shift": self.shift(start)}),
            json!({"capacity": self.capacity()}),
            json!({"skills": self.skills()}),
            json!({"costs": self.costs(), "metadata": {"driver": "relief"}}),
            if may_have_left { json!({"end": self.end()}) } else { json!({"breaks": self.breaks()}) },
        ];
        let change = self.change_of_rules(vehicle).unwrap_or_else(|| self.one_of(changes));
        with(json!({"vehicle": vehicle["id"]}), change)
    }

    /// A report on the stop that the vehicle is nearest in time, or on one just before or after it.
    fn report(&mut self, day: &Checker, now: f64, vehicle: &str) -> Option<Value> {
        let route = day.routes.get(vehicle).filter(|route| route.departure() < self.morning() + now)?;
        let visits: Vec<&Stop> = route.visits().collect();
        let next = visits.iter().take_while(|stop| stop.departure <= self.morning() + now).count();
        let index = (next + self.one_of([0, 1, 1, 2, 2, 2, 3])).checked_sub(2)?;
        let stop = visits.get(index)?;
        let left = route.departure() - self.morning();
        let when = (stop.departure - self.morning() + self.between(-600.0, 1200.0)).max(left + 1.0).min(now);
        let time = self.maybe(0.7, |g| g.instant(when));
        // Now and then the report names another van, whose driver went there instead or mistyped.
        let vehicles: Vec<&str> = day.facts.vehicles.keys().map(String::as_str).collect();
        let named = if self.chance(0.15) { self.pick(&vehicles)? } else { vehicle };
        let by = self.maybe(0.3, |_| named);
        Some(json!({"order": stop.order, "stop": stop.kind, "time": time, "vehicle": by}))
    }

    /// Where a vehicle that is out should be, give or take a little or a lot.
    fn position(&mut self, day: &Checker, now: f64, vehicle: &str) -> Option<Value> {
        let (route, now) = (day.routes.get(vehicle)?, self.morning() + now);
        let (from, to) =
            route.places().zip(route.places().skip(1)).find(|(from, to)| from.start < now && now < to.start)?;
        if self.features.map == Map::Matrix {
            let elsewhere = self.place();
            return Some(self.one_of([from.location.clone(), to.location.clone(), elsewhere]));
        }
        let share = ((now - from.departure) / (to.arrival - from.departure).max(1.0)).clamp(0.0, 1.0);
        let (keys, unit) = if self.features.map == Map::Plane { (["x", "y"], 1.0) } else { (["lat", "lon"], 1e-5) };
        let off = self.one_of([10.0, 1000.0, 6000.0]);
        let coordinate = |key: &str| {
            let (a, b) = (number(&from.location[key], 0.0), number(&to.location[key], 0.0));
            (key.to_string(), json!(a + share * (b - a) + self.between(-off, off) * unit))
        };
        Some(Value::Object(keys.into_iter().map(coordinate).collect()))
    }

    fn travel_update(&mut self) -> Option<Value> {
        (self.features.map == Map::Matrix).then_some(())?;
        let mut index = self.between(0.0, self.places.len() as f64 - 1.0) as usize;
        if self.chance(0.4) {
            let point = self.point();
            index = self.places.len();
            self.places.push(point);
        }
        let [to, from] = [(); 2].map(|()| self.roads_at(index)).map(|(s, m)| json!({"durations": s, "distances": m}));
        let profile = (self.fleet_rules.profiles && self.chance(0.5)).then_some(PROFILE);
        Some(json!({"index": index, "to": to, "from": from, "profile": profile}))
    }
}
