//! Holds a day's versions against the API's rules. It reads only JSON, and shares no code with the product.

/// Records a fault against `rule` unless the condition holds.
macro_rules! ensure {
    ($audit:expr, $holds:expr, $rule:literal, $($detail:tt)*) => {
        let holds: bool = $holds;
        if !holds {
            $audit.faults.borrow_mut().push(super::Fault { rule: $rule, detail: format!($($detail)*) });
        }
    };
}

mod breaks;
mod changes;
mod depots;
mod duty;
mod events;
mod facts;
mod fleet_rules;
mod forecasts;
mod goods;
mod history;
mod hours;
mod limits;
mod measures;
mod observations;
mod orders;
mod parts;
mod promises;
mod relations;
mod route;
mod timing;
mod traffic;
mod travel;
mod trips;
mod windows;

use std::cell::RefCell;

use serde_json::Value;

use super::json::{find, instant, list};
use events::Job;
pub use facts::Facts;
pub use hours::{Activity, Tachograph};
pub use measures::running_cost;
pub use parts::with_parts_as_orders;
pub use route::{Route, Routes, Stop};
pub use traffic::Way;
pub use windows::Wishes;

/// Seconds of room for travel times that are rounded to a millisecond a leg.
const SLACK: f64 = 0.02;

#[derive(Debug)]
pub struct Fault {
    pub rule: &'static str,
    pub detail: String,
}

/// A day that has passed every check so far.
#[derive(Clone)]
pub struct Checker {
    pub facts: Facts,
    pub version: Value,
    pub routes: Routes,
}

/// One version under examination.
struct Audit<'a> {
    facts: &'a Facts,
    job: &'a Job,
    old: Option<&'a Checker>,
    version: &'a Value,
    routes: Routes,
    faults: RefCell<Vec<Fault>>,
}

impl Checker {
    /// Checks version 1, whose routes may break limits as long as it says so.
    pub fn new(plan: &Value, version: &Value) -> Result<Self, Vec<Fault>> {
        let (mut facts, job) = (Facts::new(plan), Job::given(plan));
        facts.take_paces(version);
        let audit = Audit::run(&facts, &job, None, version);
        audit.check_given_routes(plan);
        let routes = audit.finish()?;
        Ok(Self { facts, version: version.clone(), routes })
    }

    /// Checks the `{plan, report}` that answered a post to `disruptions`, `optimize` or `restore`.
    pub fn after(&self, action: &str, body: &Value, result: &Value) -> Result<Self, Vec<Fault>> {
        let (version, report) = (&result["plan"], &result["report"]);
        let (mut facts, job) = Job::read(self, action, body, report);
        facts.take_paces(version);
        let audit = Audit::run(&facts, &job, Some(self), version);
        audit.check_events(body, report);
        audit.check_report(report);
        audit.check_reported_waits(report);
        let routes = audit.finish()?;
        Ok(Self { facts, version: version.clone(), routes })
    }

    /// A version that is taken as it is. The checker cannot follow a day whose past has been rewritten.
    pub fn trusting(&self, version: &Value) -> Self {
        let routes = list(&version["routes"]).iter().map(Route::read).map(|route| (route.vehicle.clone(), route));
        Self { facts: self.facts.clone(), version: version.clone(), routes: routes.collect() }
    }

    /// Of a job that it does not check. A call cannot be taken back.
    pub fn note_calls(&mut self, report: &Value) {
        list(&report["calls"]).iter().for_each(|call| self.facts.customers.note_call(call));
    }

    /// The same day in the version that took a mistake back. Its customers may have been called in between.
    pub fn set_right(&mut self, version: &Value) {
        for told in list(&version["routes"]).iter().map(Route::read) {
            let stops = self.routes.get_mut(&told.vehicle).into_iter().flat_map(|route| &mut route.stops);
            stops.zip(told.stops).for_each(|(stop, told)| stop.promised = told.promised);
        }
        self.version = version.clone();
    }

    /// Whether a route still shows a stop at a time that has just passed, since its report may be on its way.
    pub fn lags_behind(&self) -> bool {
        let lags = |stop: &Stop| match stop.status.as_str() {
            "in_service" => Some(stop.departure) < self.at(),
            _ => stop.is_pending() && Some(stop.start) < self.at(),
        };
        self.routes.values().flat_map(Route::visits).any(lags)
    }

    pub fn at(&self) -> Option<f64> {
        instant(&self.version["at"])
    }
}

impl<'a> Audit<'a> {
    fn run(facts: &'a Facts, job: &'a Job, old: Option<&'a Checker>, version: &'a Value) -> Self {
        let routes = list(&version["routes"]).iter().map(Route::read).map(|route| (route.vehicle.clone(), route));
        let mut audit = Self { facts, job, old, version, routes: routes.collect(), faults: RefCell::default() };
        audit.check_names();
        if !audit.faults.get_mut().is_empty() {
            audit.routes.clear();
            return audit;
        }
        for route in audit.routes.values_mut() {
            route.sighted_until = facts.sighted_until(&route.vehicle);
            route.has_had_a_pace = facts.paces.contains_key(&route.vehicle);
        }
        audit.measure_legs();
        audit.follow_goods();
        audit.check_history();
        for route in audit.routes.values() {
            audit.check_evidence(route);
            audit.check_timing(route);
            audit.check_breaks(route);
            audit.check_limits(route);
            audit.check_locks(route);
            audit.check_fleet_rules(route);
            audit.check_depot_hours(route);
            audit.check_hours(route);
            audit.check_forecasts(route);
            audit.check_waits(route);
        }
        audit.check_seals();
        audit.check_orders();
        audit.check_relations();
        audit.check_balance();
        audit.check_promises();
        audit.check_measures();
        audit
    }

    fn finish(self) -> Result<Routes, Vec<Fault>> {
        let faults = self.faults.into_inner();
        if faults.is_empty() { Ok(self.routes) } else { Err(faults) }
    }

    /// Before the day has begun, nothing is in the past.
    fn at(&self) -> f64 {
        self.job.at.unwrap_or(f64::NEG_INFINITY)
    }

    fn old_route(&self, vehicle: &str) -> Option<&'a Route> {
        self.old?.routes.get(vehicle)
    }

    /// How many stops of the previous version's route were history by now.
    fn frozen(&self, old: &Route) -> usize {
        old.frozen_at(self.at(), self.facts.needs_reports())
    }

    fn is_unassigned(&self, order: &str) -> bool {
        find(&self.version["unassigned"], "order", order).is_object()
    }
}
