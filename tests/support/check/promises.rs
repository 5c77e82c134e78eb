//! Every customer whose promise no longer holds is called, and nobody else.

use serde_json::Value;

use super::route::find_visit;
use super::{Audit, Checker, Facts, Route, SLACK, Stop};
use crate::support::json::{instant, number, text};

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
        for stop in self.routes.values().flat_map(Route::pending_visits) {
            accounted += usize::from(self.check_call(old, stop));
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

    /// Returns whether its customer is called.
    fn check_call(&self, old: &Checker, stop: &Stop) -> bool {
        let promised = find_visit(&old.routes, &stop.order, &stop.kind).and_then(|(_, before)| before.promised);
        let is_late = |facts: &Facts, start: f64| {
            facts.wishes(&stop.order, &stop.kind).judge(start).is_some_and(|verdict| verdict.lateness > 1e-4)
        };
        let slack = number(&self.facts.rules["promise_slack"], 900.0);
        let due = match promised {
            None => "assigned",
            Some(promised) if is_late(self.facts, stop.start) && !is_late(&old.facts, promised) => "window_missed",
            Some(promised) if (stop.start - promised).abs() > slack + 1e-4 => "moved",
            Some(_) => "",
        };
        let Some(call) = self.call(stop) else {
            // A stop may only seem late, because the report of one before it is still to come.
            let may_wait = self.facts.needs_reports() && promised.is_some();
            ensure!(self, due.is_empty() || may_wait, "promise", "{} is {due} without a call", stop.name());
            promised.inspect(|&promised| self.check_promised(stop, promised));
            return false;
        };
        let is_right = !due.is_empty() && call["why"] == due;
        ensure!(self, is_right, "promise", "{} is called as {}, not as {due:?}", stop.name(), call["why"]);
        let times = [instant(&call["promised"]), instant(&call["start"])];
        ensure!(self, times == [promised, Some(stop.start)], "promise", "{call} gives the wrong times");
        self.check_promised(stop, stop.start);
        true
    }

    fn call(&self, stop: &Stop) -> Option<&Value> {
        self.job.calls.iter().find(|call| text(&call["order"]) == stop.order && text(&call["stop"]) == stop.kind)
    }

    fn check_promised(&self, stop: &Stop, expected: f64) {
        let agrees = stop.promised.is_some_and(|promised| (promised - expected).abs() < SLACK);
        ensure!(self, agrees, "promise", "{} is promised for {:?}, not {expected}", stop.name(), stop.promised);
    }
}
