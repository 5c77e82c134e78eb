//! What has been reported of each vehicle, and whether a version's evidence has that behind it.

use std::collections::BTreeSet;

use serde_json::Value;

use super::{Audit, Facts, Route, Routes, SLACK, Stop};
use crate::support::json::{instant, text};

/// A driver parks no farther from the door than this. A detour stretches that by a third.
const FARTHEST_PARKING: f64 = 400.0 * 1.5;
/// Under `reported` progress, a route that no event is about is left as it is until a report is this late.
const REPORT_GRACE: f64 = 300.0;

/// An event that says what happened, whatever its outcome was.
#[derive(Clone)]
pub struct Observation {
    pub event: Value,
    pub time: f64,
    /// The report did not call it `ignored`.
    pub counts: bool,
    /// Those that it may be about.
    pub vehicles: BTreeSet<String>,
}

impl Observation {
    /// `stated` is its batch's own `at`, and `now` the version's.
    pub fn read(event: &Value, judgement: &Value, stated: f64, now: f64, routes: &Routes) -> Option<Self> {
        let time = match text(&event["type"]) {
            "stop_arrived" | "stop_completed" | "stop_failed" | "vehicle_position" => instant(&event["time"]),
            "break_taken" => instant(&event["start"]),
            "vehicle_delay" | "vehicle_breakdown" | "vehicle_repaired" => None,
            _ => return None,
        };
        let is_its_order = |order: &String| event["order"] == *order;
        let handles = |stop: &Stop| is_its_order(&stop.order) || stop.aboard.iter().any(is_its_order);
        let holders = routes.values().filter(|route| route.stops.iter().any(handles));
        let vehicles = holders.map(|route| route.vehicle.clone()).chain(event["vehicle"].as_str().map(Into::into));
        Some(Self {
            event: event.clone(),
            time: time.unwrap_or(stated).min(now),
            counts: judgement["outcome"] != "ignored",
            vehicles: vehicles.collect(),
        })
    }

    pub fn kind(&self) -> &str {
        text(&self.event["type"])
    }

    pub fn is_tap(&self) -> bool {
        self.kind().starts_with("stop_")
    }

    pub fn is_repeat_of(&self, other: &Self) -> bool {
        let fields = ["type", "order", "stop", "location", "delay"];
        let is_same_vehicle = self.is_tap() || self.event["vehicle"] == other.event["vehicle"];
        self.time == other.time && is_same_vehicle && fields.iter().all(|field| self.event[field] == other.event[field])
    }
}

impl Facts {
    /// The observations that say where a vehicle was, other than at a stop.
    pub fn sightings(&self, vehicle: &str) -> impl Iterator<Item = &Observation> {
        self.observations.iter().filter(move |own| own.event["vehicle"] == vehicle && own.event["location"].is_object())
    }

    /// The last time at which it is known to have been somewhere that its history need not show.
    pub fn sighted_until(&self, vehicle: &str) -> f64 {
        let arrivals =
            self.observations.iter().filter(|own| own.kind() == "stop_arrived" && own.vehicles.contains(vehicle));
        self.sightings(vehicle).chain(arrivals).map(|own| own.time).fold(f64::MIN, f64::max)
    }

    /// Whether no later tap ends a stop of its order. Of two at one instant, the completion counts.
    pub fn is_last_word(&self, event: &Value) -> bool {
        let rank = |tap: &Observation| (tap.time, self.side(&tap.event) == "delivery", tap.kind() == "stop_completed");
        let taps = || self.taps_on(text(&event["order"])).filter(|tap| tap.kind() != "stop_arrived");
        let own = taps().filter(|tap| tap.event == *event).last();
        own.is_none_or(|own| taps().all(|other| !other.counts || rank(other) <= rank(own)))
    }

    /// When the breakdown began that a vehicle had at `time`.
    pub fn broken_since(&self, vehicle: &str, time: f64) -> Option<f64> {
        let own =
            self.observations.iter().filter(|own| own.event["vehicle"] == vehicle && own.counts && own.time <= time);
        own.fold(None, |since, own| match own.kind() {
            "vehicle_breakdown" => since.or(Some(own.time)),
            "vehicle_repaired" => None,
            _ => since,
        })
    }

    pub fn taps_on(&self, order: &str) -> impl Iterator<Item = &Observation> {
        self.observations.iter().filter(move |own| own.is_tap() && own.event["order"] == order)
    }
}

impl Audit<'_> {
    pub(super) fn check_evidence(&self, route: &Route) {
        let id = &route.vehicle;
        for stop in &route.stops {
            let name = stop.name();
            let is_borne_out = match stop.evidence.as_str() {
                "" => stop.is_pending(),
                _ if stop.is_pending() => false,
                "reported" => !stop.is_visit() || self.facts.taps_on(&stop.order).next().is_some(),
                "tracked" => self.was_seen_at(route, stop),
                _ => {
                    !stop.reported && (!stop.is_visit() || !self.facts.needs_reports() || self.is_implied(route, stop))
                }
            };
            ensure!(self, is_borne_out, "evidence", "{id}: nothing shows that {name} is {:?}", stop.evidence);
        }
        let fixes = self.facts.sightings(id).filter(|own| own.kind() == "vehicle_position");
        let latest = fixes.map(|fix| fix.time).reduce(f64::max);
        let is_up_to_date = latest.is_none_or(|latest| route.last_seen.is_some_and(|seen| seen >= latest - SLACK));
        ensure!(self, is_up_to_date, "evidence", "{id} was last seen at {latest:?}, not {:?}", route.last_seen);
    }

    fn was_seen_at(&self, route: &Route, stop: &Stop) -> bool {
        let is_near = |own: &Observation| {
            let metres = || self.facts.leg(&route.vehicle, &own.event["location"], &stop.location).metres;
            stop.is_pause() || metres() <= FARTHEST_PARKING
        };
        self.facts.sightings(&route.vehicle).any(is_near)
    }

    /// A shipment that is known to have been brought to its door was collected.
    pub(super) fn is_implied(&self, route: &Route, stop: &Stop) -> bool {
        let is_known = |other: &Stop| other.order == stop.order && other.kind == "delivery" && other.is_observed();
        let is_tapped = || self.facts.taps_on(&stop.order).any(|tap| tap.event["stop"] != "pickup");
        stop.kind == "pickup"
            && self.facts.is_shipment(&stop.order)
            && (route.stops.iter().any(is_known) || is_tapped())
    }

    /// Whether it is as it was, after a batch that only told how other vehicles are getting on.
    pub(super) fn is_left_alone(&self, route: &Route) -> bool {
        let is_same = |(old, new): (&Stop, &Stop)| (&old.status, old.departure) == (&new.status, new.departure);
        let is_unchanged =
            self.old_route(&route.vehicle).is_some_and(|old| old.stops.iter().zip(&route.stops).all(is_same));
        // Until another vehicle has ended a stop, its being there changes nothing for this one.
        let is_anothers_arrival = |own: &Observation| {
            own.kind() == "stop_arrived" && own.event["vehicle"].as_str().is_some_and(|id| id != route.vehicle)
        };
        let is_about_it = |own: &Observation| own.vehicles.contains(&route.vehicle) && !is_anothers_arrival(own);
        let is_about_others = self.job.observations.iter().all(|own| !own.counts || !is_about_it(own));
        is_unchanged && is_about_others && self.job.observations.len() >= self.job.events.len().max(1)
    }

    /// Whether it still shows the times of the version before, since the report that it awaits is hardly late.
    pub(super) fn is_within_grace(&self, route: &Route) -> bool {
        let awaited = route.visits().find(|stop| stop.status != "done");
        self.facts.needs_reports()
            && self.is_left_alone(route)
            && awaited.is_some_and(|stop| self.at() < stop.departure + REPORT_GRACE)
    }
}
