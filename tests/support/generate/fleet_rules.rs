//! The fleet's own rules, laid over generated plans, vehicles and orders. A day without any draws no number for them.

use serde_json::{Value, json};

use super::{DAY, Generator, Map};
use crate::support::check::Facts;
use crate::support::json::{list, with};

pub const PROFILE: &str = "bike";
const CATEGORIES: [&str; 3] = ["food", "bleach", "paper"];

#[derive(Clone, Copy, Debug, Default)]
pub struct FleetRules {
    pub profiles: bool,
    pub setups: bool,
    pub day_limits: bool,
    pub rides: bool,
    pub releases: bool,
    pub relations: bool,
    pub categories: bool,
    pub stacks: bool,
    pub hours: bool,
    /// Slow vehicles, long services and open shifts, so that the limits of `eu` and `us` hours bind.
    pub long_duties: bool,
    pub required_breaks: bool,
    pub empties: bool,
    pub even_work: bool,
    pub depot_hours: bool,
    pub tips: bool,
    /// Relations that reach across routes, and events that change relations.
    pub companions: bool,
    /// Two that few plans have but those from VROOM's inputs. They need `setups` and `profiles`.
    pub setups_in_service: bool,
    pub distances_by_profile: bool,
}

impl Generator {
    /// Switches on a mix of the rules.
    pub fn draw_fleet_rules(&mut self) {
        let odds = self.one_of([0.2, 0.4, 0.9]);
        let [profiles, setups, day_limits, rides, releases, relations] = [(); 6].map(|()| self.chance(odds));
        let [categories, stacks, hours, required_breaks, empties, even_work] = [(); 6].map(|()| self.chance(odds));
        self.features.shipments |= stacks;
        self.fleet_rules = FleetRules {
            profiles,
            setups,
            day_limits,
            rides,
            releases,
            relations,
            categories,
            stacks,
            hours,
            required_breaks,
            empties,
            even_work,
            ..FleetRules::default()
        };
    }

    pub fn add_vrooms_rules(&mut self) {
        let rules = &mut self.fleet_rules;
        (rules.setups, rules.setups_in_service, rules.profiles, rules.distances_by_profile) = (true, true, true, true);
    }

    /// The working day begins at 07:00, 14:00, 20:00 or 02:00.
    pub fn add_long_duties(&mut self) {
        self.fleet_rules.hours = true;
        self.fleet_rules.long_duties = true;
        self.fleet_rules.day_limits = false;
        self.fleet_rules.releases |= self.chance(0.5);
        self.features.route_limits &= self.chance(0.3);
        self.features.dates |= self.chance(0.8);
        self.later_start = self.one_of([0.0, 7.0, 13.0, 19.0]) * 3600.0;
    }

    /// Null, or if the rule is on and with these odds, what `make` gives.
    fn under<T: Into<Value>>(&mut self, is_on: bool, odds: f64, make: impl FnOnce(&mut Self) -> T) -> Value {
        if is_on { self.maybe(odds, make) } else { Value::Null }
    }

    pub(super) fn plan_with_rules(&mut self, mut plan: Value) -> Value {
        let on = self.fleet_rules;
        plan["profiles"] = self.under(on.profiles, 1.0, |g| json!({PROFILE: g.other_travel()}));
        plan["relations"] = self.under(on.relations || on.companions, 1.0, |g| g.relations(list(&plan["orders"])));
        let pairs =
            [json!([["food", "bleach"]]), json!([["food", "bleach"], ["paper", "bleach"], ["bleach", "bleach"]])];
        plan["rules"]["incompatible"] = self.under(on.categories, 1.0, |g| g.one_of(pairs));
        for depot in plan["depots"].as_array_mut().unwrap() {
            depot["loading"] = self.under(on.releases, 0.6, |g| g.between(300.0, 1800.0));
            if on.depot_hours {
                self.give_hours(depot);
            }
        }
        plan
    }

    fn other_travel(&mut self) -> Value {
        if self.features.map != Map::Matrix {
            return json!({"type": "straight_line", "speed_kmh": self.between(20.0, 50.0), "detour": 1.15});
        }
        let (durations, distances): (Vec<_>, Vec<_>) = (0..self.places.len()).map(|from| self.roads_at(from)).unzip();
        json!({"type": "matrix", "durations": durations, "distances": distances})
    }

    /// Over runs of a shuffled list that overlap by at most one order, so that no two contradict each other.
    fn relations(&mut self, orders: &[Value]) -> Vec<Value> {
        let mut ids: Vec<&Value> = orders.iter().map(|order| &order["id"]).collect();
        self.shuffle(&mut ids);
        let (mut relations, mut first) = (Vec::new(), 0);
        while let Some(run) = ids[..ids.len() * 2 / 3].get(first..first + self.one_of([2, 2, 3])) {
            let mut kind = self.one_of(["same_vehicle", "different_vehicles", "before"]);
            if self.fleet_rules.companions {
                kind = self.one_of([kind, "together", "together", "all_or_none", "all_or_none"]);
            }
            relations.push(json!({"type": kind, "orders": run}));
            first += run.len() - self.one_of([0, 0, 1]);
        }
        relations
    }

    /// Now and then, an event that ends a relation, or ties two orders that are in none.
    pub(super) fn change_of_relations(&mut self, facts: &Facts) -> Option<Value> {
        if !self.fleet_rules.companions || self.chance(0.75) {
            return None;
        }
        if self.chance(0.4) {
            return Some(json!({"type": "remove_relation", "relation": self.pick(list(&facts.relations))?}));
        }
        let is_free = |id: &&String| {
            list(&facts.relations).iter().all(|own| list(&own["orders"]).iter().all(|other| other != *id))
        };
        let mut free: Vec<&String> = facts.orders.keys().filter(is_free).collect();
        self.shuffle(&mut free);
        let kind = self.one_of(["together", "all_or_none", "same_vehicle", "different_vehicles"]);
        Some(json!({"type": "new_relation", "relation": {"type": kind, "orders": free.get(..2)?}}))
    }

    pub(super) fn vehicle_with_rules(&mut self, mut vehicle: Value) -> Value {
        let on = self.fleet_rules;
        if on.required_breaks && self.chance(0.7) {
            vehicle["breaks"] = self.breaks().into_iter().map(|rest| self.required(rest)).collect();
        }
        if on.setups && self.features.wages {
            vehicle["costs"]["per_service_hour"] = self.maybe(0.5, |g| g.between(1.0, 20.0));
        }
        if on.distances_by_profile && self.chance(0.5) {
            vehicle["max_distance_profile"] = PROFILE.into();
            vehicle["max_distance"] = self.between(40_000.0, 150_000.0).into();
        }
        let rules = json!({
            "profile": self.under(on.profiles, 0.4, |_| PROFILE),
            "speed_factor": self.under(on.profiles, 0.4, |g| g.one_of([0.7, 1.25])),
            "type": self.under(on.setups, 0.5, |g| g.one_of(["small", "large"])),
            "max_stops": self.under(on.day_limits, 0.6, |g| g.between(2.0, 9.0)),
            "max_driving": self.under(on.day_limits, 0.6, |g| g.between(4000.0, 14_000.0)),
            "unloading": self.under(on.stacks, 0.8, |_| "last_in_first_out"),
            "hours": self.under(on.hours, 0.85, Self::hours),
        });
        let mut vehicle = with(vehicle, rules);
        if on.long_duties {
            vehicle["speed_factor"] = self.one_of([0.25, 0.4, 1.0]).into();
            vehicle["shift"]["end"] = self.maybe(0.3, |g| g.instant(1.6 * DAY));
        }
        vehicle
    }

    fn required(&mut self, rest: Value) -> Value {
        let later = crate::support::json::time(&rest["latest"]) - self.morning() + self.between(600.0, 2400.0);
        let terms = json!({
            "required": true,
            "alternatives": self.maybe(0.4, |g| json!([{"earliest": g.instant(later), "latest": g.instant(later + 1200.0)}])),
            "max_load": self.maybe(0.3, |g| g.amounts(5.0, 30.0)).as_f64().filter(|_| !self.features.interchangeable),
        });
        with(rest, terms)
    }

    fn hours(&mut self) -> Value {
        if self.fleet_rules.long_duties {
            return self.one_of(["eu", "eu", "eu_15h", "us", "us"]).into();
        }
        let stint =
            |g: &mut Self, least: f64| json!({"after": g.between(least, 3.0 * least), "rest": g.one_of([600, 1800])});
        let own =
            json!({"driving": self.maybe(0.7, |g| stint(g, 1500.0)), "working": self.maybe(0.7, |g| stint(g, 3000.0))});
        self.one_of([own.clone(), own, "eu".into(), "us".into()])
    }

    /// Now and then, the fields of a `vehicle_change` that changes one of the rules that are on.
    pub(super) fn change_of_rules(&mut self, vehicle: &Value) -> Option<Value> {
        let (on, has_joined) = (self.fleet_rules, vehicle["underway"].is_object());
        let changes = [
            self.under(on.day_limits && !has_joined, 0.4, |g| json!({"max_stops": g.between(1.0, 9.0)})),
            self.under(on.day_limits && !has_joined, 0.4, |g| json!({"max_driving": g.between(4000.0, 14_000.0)})),
            self.under(on.hours && !vehicle["hours"].is_null(), 0.4, |g| json!({"hours": g.hours()})),
            self.under(on.stacks, 0.3, |g| json!({"unloading": g.one_of(["any", "last_in_first_out"])})),
            self.under(on.profiles, 0.3, |g| json!({"speed_factor": g.one_of([0.8, 1.0])})),
        ];
        changes.into_iter().find(|change| !change.is_null())
    }

    pub(super) fn order_with_rules(&mut self, mut order: Value, now: f64) -> Value {
        let (on, is_plain) = (self.fleet_rules, order["pickup"].is_null());
        for side in ["pickup", "delivery"].into_iter().filter(|_| on.setups) {
            if order[side].is_object() {
                order[side] = self.visit_with_setup(order[side].take());
            }
        }
        for side in ["pickup", "delivery"].into_iter().filter(|_| on.long_duties) {
            if order[side].is_object() && self.chance(0.6) {
                order[side]["service"] = self.one_of([600, 1200, 3600, 7200]).into();
                order[side]["windows"] = self.maybe(0.4, |g| g.windows(now, 1.6 * DAY));
            }
        }
        if on.tips && order["delivery"].is_null() {
            order["depot"] = self.maybe(0.7, Self::some_depot);
        }
        let rules = json!({
            "max_ride": self.under(on.rides && order["delivery"].is_object(), 0.4, |g| g.between(1800.0, 12_000.0)),
            "available_from": self.under(on.releases, 0.3, |g| { let time = g.between(0.0, (now + DAY) / 2.0); g.instant(time) }),
            "category": self.under(on.categories, 0.6, |g| g.one_of(CATEGORIES)),
            "collects": self.under(on.empties && is_plain, 0.4, |g| g.amounts(1.0, 12.0)),
        });
        with(order, rules)
    }

    /// Some share the address of an earlier one.
    fn visit_with_setup(&mut self, mut visit: Value) -> Value {
        if let Some(shared) = self.last_address.clone().filter(|_| self.chance(0.3)) {
            visit["location"] = shared;
        }
        self.last_address = Some(visit["location"].clone());
        let own_times = |g: &mut Self| json!({"service": g.maybe(0.7, |g| g.between(0.0, 1200.0)), "setup": g.maybe(0.5, |g| g.between(0.0, 900.0))});
        let times = json!({
            "setup": self.maybe(0.7, |g| g.between(60.0, 600.0)),
            "setup_in_service": self.under(self.fleet_rules.setups_in_service, 0.6, |_| true),
            "by_vehicle_type": self.maybe(0.3, |g| json!({"large": own_times(g)})),
        });
        with(visit, times)
    }
}
