//! A sealed trip stays as it is, and a trip that waits says so and makes nobody late.

use serde_json::Value;

use super::route::find_visit;
use super::{Audit, Route, SLACK, Stop};
use crate::support::json::{find, instant, list, text};

fn is_at_a_depot(stop: &Stop) -> bool {
    !stop.depot.is_empty()
}

/// The pickups and deliveries up to the first call at a depot that follows one.
fn first_trip<'a>(stops: impl Iterator<Item = &'a Stop>) -> impl Iterator<Item = &'a Stop> {
    stops.skip_while(|stop| !stop.is_visit()).take_while(|stop| !is_at_a_depot(stop)).filter(|stop| stop.is_visit())
}

fn names<'a>(stops: impl Iterator<Item = &'a Stop>) -> Vec<String> {
    stops.map(Stop::name).collect()
}

impl Audit<'_> {
    fn has_event(&self, kind: &str, vehicle: &str) -> bool {
        self.job.events.iter().any(|event| event["type"] == kind && event["vehicle"] == vehicle)
    }

    fn says_sealed(version: &Value, vehicle: &str) -> bool {
        find(&version["routes"], "vehicle", vehicle)["sealed"] == true
    }

    pub(super) fn check_seals(&self) {
        for route in self.routes.values() {
            let id = &route.vehicle;
            let sealed = names(route.visits().filter(|stop| stop.sealed));
            let is_sealed = Self::says_sealed(self.version, id);
            ensure!(self, is_sealed || sealed.is_empty(), "seal", "{id} has sealed stops, and no seal");
            ensure!(self, names(route.pending_visits()).starts_with(&sealed), "seal", "{id} serves another stop first");
            let mut after = route.stops.iter().filter(|stop| stop.is_pending()).rev().take_while(|stop| !stop.sealed);
            let goes_on =
                after.by_ref().filter(|stop| stop.is_visit() || is_at_a_depot(stop)).last().is_some_and(Stop::is_visit);
            ensure!(self, !is_sealed || !goes_on, "seal", "{id} takes a stop on its sealed trip");
            let was_sealed = self.old.is_none_or(|old| Self::says_sealed(&old.version, id));
            let has_cause = was_sealed || self.has_event("seal", id) || self.job.reported_on.contains(id);
            ensure!(self, has_cause || !is_sealed, "seal", "nobody has sealed {id}");
        }
        self.old.iter().flat_map(|old| old.routes.values()).for_each(|old| self.check_sealed_stops_stay(old));
    }

    fn check_sealed_stops_stay(&self, old: &Route) {
        let id = &old.vehicle;
        let is_broken = self.facts.is_broken(id) || self.has_event("vehicle_breakdown", id);
        if is_broken || self.has_event("unseal", id) || self.job.reported_on.contains(id) {
            return;
        }
        let is_still_wanted = |stop: &&Stop| {
            let is_tapped = self.job.observations.iter().any(|own| own.event["order"] == stop.order);
            // One that has begun may be broken off, and so be still to come.
            let has_begun = old.stops[..self.frozen(old)].iter().any(|own| own.is_same_task(stop))
                || find_visit(&self.routes, &stop.order, &stop.kind).is_some_and(|(_, own)| !own.is_pending());
            !has_begun
                && !self.facts.cancelled.contains(&stop.order)
                && self.facts.orders[&stop.order]["failed"] != true
                && !is_tapped
        };
        let ahead = || old.stops[self.frozen(old)..].iter();
        let now = names(
            self.routes.get(id).into_iter().flat_map(Route::visits).filter(|stop| stop.sealed).filter(is_still_wanted),
        );
        if self.has_event("seal", id) {
            let trip = names(first_trip(ahead()).filter(is_still_wanted));
            ensure!(self, now.starts_with(&trip), "seal", "{id} was sealed with {trip:?}, and has {now:?}");
        } else {
            let before = names(ahead().filter(|stop| stop.sealed).filter(is_still_wanted));
            let is_kept = now == before || (before.starts_with(&now) && self.has_lost_a_shipment(old));
            ensure!(self, is_kept, "seal", "the sealed trip of {id} was {before:?}, and is {now:?}");
        }
    }

    /// One that stayed aboard at a depot made two trips one.
    fn has_lost_a_shipment(&self, old: &Route) -> bool {
        let mut sealed = old.visits().filter(|stop| stop.sealed);
        sealed.any(|stop| self.facts.is_shipment(&stop.order) && self.job.orders_concerned.contains(&stop.order))
    }

    pub(super) fn may_ignore_seal(&self, event: &Value) -> bool {
        let id = text(&event["vehicle"]);
        let is_sealed = Self::says_sealed(self.version, id);
        let has_work = self.old_route(id).is_some_and(|old| old.stops[self.frozen(old)..].iter().any(Stop::is_visit));
        let is_in_doubt =
            self.facts.is_broken(id) || self.job.vehicles_concerned.contains(id) || self.job.reported_on.contains(id);
        let was_sealed = Self::says_sealed(&self.old.unwrap().version, id);
        is_in_doubt
            || if event["type"] == "seal" {
                was_sealed || is_sealed || !has_work
            } else {
                !is_sealed || self.has_event("seal", id)
            }
    }

    /// Whether an `assign` or a `lock` is about an order of a vehicle that was sealed.
    pub(super) fn meets_a_seal(&self, event: &Value) -> bool {
        let is_named = |stop: &Stop| event["order"] == stop.order || event["after"] == stop.order;
        let old = self.old.unwrap();
        let is_sealed = |id: &str| Self::says_sealed(&old.version, id) || self.has_event("seal", id);
        old.routes.values().any(|route| is_sealed(&route.vehicle) && route.visits().any(is_named))
    }

    pub(super) fn check_waits(&self, route: &Route) {
        let id = &route.vehicle;
        for (index, stop) in route.stops.iter().enumerate().filter(|(_, stop)| !stop.wait.is_null()) {
            let wait = &stop.wait;
            let has_reason = match text(&wait["reason"]) {
                "depart_late" => self.facts.rules["depart"] == "late",
                reason => reason == "forecast" && self.facts.has_forecast,
            };
            ensure!(self, has_reason && text(&wait["detail"]).contains(id), "wait", "{id} waits for no reason: {wait}");
            let is_there =
                stop.is_pending() && wait["depot"] == stop.depot && instant(&wait["until"]) == Some(stop.start);
            ensure!(self, is_there, "wait", "{id} does not wait as {wait} says");
            ensure!(
                self,
                first_trip(route.stops[index..].iter()).all(|own| !own.sealed),
                "wait",
                "{id} is sealed, and waits"
            );
            // Up to the first stop that it would wait for anyway, every stop is later for the wait.
            let is_delayed = |stop: &&Stop| stop.kind != "break" && stop.start <= stop.arrival + stop.setup + SLACK;
            for later in route.stops[index + 1..].iter().take_while(is_delayed).filter(|stop| stop.is_visit()) {
                let windows = list(&self.facts.orders[&later.order][&later.kind]["windows"]);
                let is_late = |window: &Value| Some(later.start - SLACK) > instant(&window["end"]);
                let opens_now =
                    |window: &Value| instant(&window["start"]).is_some_and(|start| (start - later.start).abs() < SLACK);
                if windows.iter().any(opens_now) {
                    break;
                }
                ensure!(
                    self,
                    windows.is_empty() || !windows.iter().all(is_late),
                    "wait",
                    "{id} waits, and is late for {}",
                    later.name()
                );
            }
        }
    }

    pub(super) fn check_reported_waits(&self, report: &Value) {
        let next = |route: &Route| route.stops.iter().map(|stop| stop.wait.clone()).find(|wait| !wait.is_null());
        let shown: Vec<Value> = self.routes.values().filter_map(next).collect();
        let listed = list(&report["waits"]);
        ensure!(
            self,
            listed.iter().all(|wait| shown.contains(wait)),
            "wait",
            "the report has a wait that no route has"
        );
        let has_searched = report["search"]["iterations"].as_u64() > Some(0);
        ensure!(self, listed.len() == shown.len() || !has_searched, "wait", "the report leaves out a wait");
    }
}
