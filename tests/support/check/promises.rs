//! Every customer whose promise no longer holds is called, and nobody else.

use std::collections::BTreeSet;

use serde_json::Value;

use super::route::find_visit;
use super::{Audit, Checker, Facts, Route, SLACK, Stop};
use crate::support::json::{instant, list, number, text};

/// Where times vary, a call for a drift may wait until it matters within this many seconds.
const LAST_NOTICE: f64 = 1200.0;

/// What earlier versions have left of the dealings with customers. A stop is named by its order and its side.
#[derive(Clone, Default)]
pub struct Customers {
    given_a_time: BTreeSet<(String, String)>,
    /// The last call said that the stop has no vehicle.
    dropped: BTreeSet<(String, String)>,
}

impl Customers {
    pub fn of(plan: &Value) -> Self {
        let timed = list(&plan["routes"]).iter().filter(|route| !list(&route["starts"]).is_empty());
        let orders =
            timed.flat_map(|route| list(&route["stops"])).map(|stop| stop.as_str().unwrap_or(text(&stop["order"])));
        let stops = orders.flat_map(|order| ["pickup", "delivery"].map(|side| (order.into(), side.into())));
        Self { given_a_time: stops.collect(), dropped: BTreeSet::new() }
    }

    pub fn note_call(&mut self, call: &Value) {
        let stop = (text(&call["order"]).into(), text(&call["stop"]).into());
        _ = if call["why"] == "unassigned" { self.dropped.insert(stop) } else { self.dropped.remove(&stop) };
    }

    pub fn note_time(&mut self, order: &str, side: &str) {
        self.given_a_time.insert((order.into(), side.into()));
    }

    pub fn forget(&mut self, order: &str) {
        self.given_a_time.retain(|(own, _)| own != order);
        self.dropped.retain(|(own, _)| own != order);
    }
}

/// What a customer expects as a job begins.
#[derive(Clone, Copy)]
pub(super) struct Promise {
    start: Option<f64>,
    /// Whether that start is expected, and not only the window.
    is_timed: bool,
    is_late: bool,
    /// Its customer has asked for another window since.
    is_void: bool,
}

impl Facts {
    fn expects_a_time(&self, stop: &Stop) -> bool {
        let visit = &self.orders[&stop.order][&stop.kind];
        match visit["promise"].as_str().or(self.rules["promise"].as_str()) {
            Some("time") => true,
            Some("window") => false,
            _ => {
                list(&visit["windows"]).is_empty()
                    || !visit["promised"].is_null()
                    || self.customers.given_a_time.contains(&(stop.order.clone(), stop.kind.clone()))
            }
        }
    }

    fn lateness(&self, stop: &Stop, start: f64) -> f64 {
        self.wishes(&stop.order, &stop.kind).judge(start).map_or(0.0, |verdict| verdict.lateness)
    }

    fn promise_of(&self, stop: &Stop, start: f64) -> Promise {
        let is_late = self.lateness(stop, start) > 1e-4;
        Promise { start: Some(start), is_timed: is_late || self.expects_a_time(stop), is_late, is_void: false }
    }

    fn promise_slack(&self) -> f64 {
        number(&self.rules["promise_slack"], 900.0)
    }
}

impl Audit<'_> {
    pub(super) fn check_promises(&self) {
        let Some(old) = self.old.filter(|_| !self.job.plans_whole_day()) else {
            ensure!(self, self.job.calls.is_empty(), "promise", "a day that is planned whole needs no calls");
            for stop in self.routes.values().flat_map(Route::pending_visits) {
                let given = instant(&self.facts.orders[&stop.order][&stop.kind]["promised"]);
                self.check_promised(stop, given.filter(|_| self.job.is_given()).unwrap_or(stop.start));
            }
            return;
        };
        let mut accounted = 0;
        for route in self.routes.values() {
            accounted += route.pending_visits().filter(|stop| self.check_call(old, route, stop)).count();
        }
        for stop in old.routes.values().flat_map(Route::visits) {
            let is_gone = find_visit(&self.routes, &stop.order, &stop.kind).is_none();
            if is_gone && !self.facts.cancelled.contains(&stop.order) {
                let is_told = self.call(stop).is_some_and(|call| call["why"] == "unassigned");
                ensure!(self, is_told, "promise", "{} has lost its vehicle without a call", stop.name());
                accounted += 1;
            }
        }
        ensure!(self, accounted == self.job.calls.len(), "promise", "a call is to nobody: {:?}", self.job.calls);
    }

    /// The seconds by which a stop starts later than it was promised, beyond the slack. A new window voids that.
    pub(super) fn postponement(&self, old: &Checker, stop: &Stop) -> f64 {
        let due = self.promise(old, stop).filter(|promise| !promise.is_void).and_then(|promise| promise.start);
        due.map_or(0.0, |due| (stop.start - due - self.facts.promise_slack()).max(0.0))
    }

    /// There is none for a customer who expects no vehicle.
    fn promise(&self, old: &Checker, stop: &Stop) -> Option<Promise> {
        let before = find_visit(&old.routes, &stop.order, &stop.kind).map(|(_, before)| before);
        if let Some(start) = self.told_in_this_job(before, stop) {
            return Some(self.facts.promise_of(stop, start));
        }
        let window = Promise {
            start: before.and_then(|before| before.promised),
            is_timed: false,
            is_late: false,
            is_void: true,
        };
        let Some(start) = window.start else {
            let was_dropped = old.facts.customers.dropped.contains(&(stop.order.clone(), stop.kind.clone()));
            return (!self.facts.expects_a_time(stop) && !was_dropped).then_some(window);
        };
        Some(if self.has_only_a_new_window(old, stop) { window } else { old.facts.promise_of(stop, start) })
    }

    fn told_in_this_job(&self, before: Option<&Stop>, stop: &Stop) -> Option<f64> {
        self.job.events.iter().rev().find_map(|event| {
            let is_about_it = event["order"] == stop.order && (event["stop"].is_null() || event["stop"] == stop.kind);
            match text(&event["type"]) {
                "customer_told" if is_about_it => before.map(|before| instant(&event["start"]).unwrap_or(before.start)),
                "order_change" if is_about_it => instant(&event["promised"]),
                "new_order" if event["order"]["id"] == stop.order => instant(&event["order"][&stop.kind]["promised"]),
                _ => None,
            }
        })
    }

    fn has_only_a_new_window(&self, old: &Checker, stop: &Stop) -> bool {
        let windows = |facts: &Facts| Some(list(&facts.orders.get(&stop.order)?[&stop.kind]["windows"]).to_vec());
        windows(&old.facts) != windows(self.facts) && !self.facts.expects_a_time(stop)
    }

    /// Whether its customer knew only a window, has none now, and has still been told no time.
    fn has_given_up_its_window(&self, old: &Checker, stop: &Stop) -> bool {
        let has_windows = |order: &Value| !list(&order[&stop.kind]["windows"]).is_empty();
        let order = &self.facts.orders[&stop.order];
        old.facts.orders.get(&stop.order).is_some_and(has_windows)
            && !has_windows(order)
            && !old.facts.expects_a_time(stop)
            && order[&stop.kind]["promised"].is_null()
            && !self.facts.customers.given_a_time.contains(&(stop.order.clone(), stop.kind.clone()))
    }

    /// Returns whether its customer is called.
    fn check_call(&self, old: &Checker, route: &Route, stop: &Stop) -> bool {
        let promise = self.promise(old, stop);
        let promised = promise.and_then(|promise| promise.start);
        let (due, broken_by) = promise.map_or(("assigned", 0.0), |promise| self.breach(promise, stop));
        let Some(call) = self.call(stop) else {
            // A stop may only seem late, because the report of one before it is still to come.
            let may_wait =
                self.facts.needs_reports() || promise.is_some_and(|own| self.is_drift(route, stop, own, broken_by));
            let may_wait = may_wait && promise.is_some();
            ensure!(self, due.is_empty() || may_wait, "promise", "{} is {due} without a call", stop.name());
            let is_renewed = self.has_only_a_new_window(old, stop) || self.has_given_up_its_window(old, stop);
            self.check_promised(stop, promised.filter(|_| !is_renewed).unwrap_or(stop.start));
            return false;
        };
        let is_right = !due.is_empty() && call["why"] == due;
        ensure!(self, is_right, "promise", "{} is called as {}, not as {due:?}", stop.name(), call["why"]);
        let times = [instant(&call["promised"]), instant(&call["start"])];
        ensure!(self, times == [promised, Some(stop.start)], "promise", "{call} gives the wrong times");
        self.check_promised(stop, stop.start);
        true
    }

    /// Why a call is due, if one is, and by how many seconds the promise is broken.
    fn breach(&self, promise: Promise, stop: &Stop) -> (&'static str, f64) {
        let missed = if promise.is_late { 0.0 } else { self.facts.lateness(stop, stop.start) };
        let timed = promise.start.filter(|_| promise.is_timed);
        let moved = timed.map_or(0.0, |start| (stop.start - start).abs() - self.facts.promise_slack());
        let why = match () {
            () if missed > 1e-4 => "window_missed",
            () if moved > 1e-4 => "moved",
            () => "",
        };
        (why, missed.max(moved))
    }

    /// Whether times vary, no event is to blame, and the broken promise does not matter yet.
    fn is_drift(&self, route: &Route, stop: &Stop, promise: Promise, broken_by: f64) -> bool {
        let window_ends = stop.start - self.facts.lateness(stop, stop.start);
        let expected = promise.start.filter(|_| promise.is_timed).unwrap_or(window_ends);
        self.facts.times_vary()
            && !self.job.delays.contains_key(&route.vehicle)
            && expected.min(stop.start) - broken_by > self.at() + LAST_NOTICE - SLACK
    }

    fn call(&self, stop: &Stop) -> Option<&Value> {
        self.job.calls.iter().find(|call| text(&call["order"]) == stop.order && text(&call["stop"]) == stop.kind)
    }

    fn check_promised(&self, stop: &Stop, expected: f64) {
        let agrees = stop.promised.is_some_and(|promised| (promised - expected).abs() < SLACK);
        ensure!(self, agrees, "promise", "{} is promised for {:?}, not {expected}", stop.name(), stop.promised);
    }
}
