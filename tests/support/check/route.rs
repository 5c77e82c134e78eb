//! A version's routes, as the checker holds them.

use std::collections::BTreeMap;
use std::fmt;

use serde_json::Value;

use super::SLACK;
use super::goods::Handling;
use super::travel::Leg;
use crate::support::json::{instant, list, number, text, time};

/// For this many seconds, a vehicle is taken to be where a fix has it.
const FRESH_FIX: f64 = 180.0;

pub type Routes = BTreeMap<String, Route>;

#[derive(Clone, Debug)]
pub struct Route {
    pub vehicle: String,
    pub stops: Vec<Stop>,
    pub last_seen: Option<f64>,
    /// The last time for which its place was reported, other than at a stop.
    pub sighted_until: f64,
    /// Its history was timed at paces that the version no longer shows.
    pub has_had_a_pace: bool,
}

#[derive(Clone, Debug)]
pub struct Stop {
    pub kind: String,
    /// These three are empty where the stop has none.
    pub order: String,
    pub depot: String,
    pub from_vehicle: String,
    pub orders: Vec<String>,
    pub location: Value,
    pub arrival: f64,
    pub setup: f64,
    pub start: f64,
    pub departure: f64,
    pub status: String,
    pub reported: bool,
    /// Empty while it is pending.
    pub evidence: String,
    pub load: Vec<f64>,
    pub satisfaction: Option<f64>,
    pub promised: Option<f64>,
    pub on_time: Option<f64>,
    pub sealed: bool,
    /// Null unless its trip waits here for more orders.
    pub wait: Value,
    /// The checker's own working, remembered because later events do not change what was driven and loaded.
    pub leg: Leg,
    /// The start and the end of each break and delay on that leg.
    pub pauses: Vec<[f64; 2]>,
    pub handling: Handling,
    /// The orders whose goods are aboard after it.
    pub aboard: Vec<String>,
    /// The vehicle is known to have got there, and its driver has not reported it done.
    pub has_arrived: bool,
}

impl Stop {
    fn read(stop: &Value) -> Self {
        Self {
            kind: text(&stop["kind"]).into(),
            order: text(&stop["order"]).into(),
            depot: text(&stop["depot"]).into(),
            from_vehicle: text(&stop["vehicle"]).into(),
            orders: list(&stop["orders"]).iter().map(|order| text(order).into()).collect(),
            location: stop["location"].clone(),
            arrival: time(&stop["arrival"]),
            setup: number(&stop["setup"], 0.0),
            start: time(&stop["start"]),
            departure: time(&stop["departure"]),
            status: text(&stop["status"]).into(),
            reported: stop["reported"] == true,
            load: list(&stop["load"]).iter().map(|amount| number(amount, f64::NAN)).collect(),
            satisfaction: stop["satisfaction"].as_f64(),
            promised: instant(&stop["promised"]),
            on_time: stop["on_time"].as_f64(),
            sealed: stop["sealed"] == true,
            wait: stop["wait"].clone(),
            evidence: text(&stop["evidence"]).into(),
            has_arrived: stop["order"].is_string()
                && stop["reported"] != true
                && matches!(text(&stop["evidence"]), "reported" | "tracked"),
            leg: Leg::default(),
            pauses: Vec::new(),
            handling: Handling::default(),
            aboard: Vec::new(),
        }
    }

    pub fn is_visit(&self) -> bool {
        self.kind == "pickup" || self.kind == "delivery"
    }

    /// A visit or a load.
    pub fn is_work(&self) -> bool {
        self.is_visit() || self.kind == "load"
    }

    pub fn is_pause(&self) -> bool {
        self.kind == "break" || self.kind == "delay"
    }

    pub fn is_pending(&self) -> bool {
        self.status == "planned" || self.status == "committed"
    }

    pub fn is_observed(&self) -> bool {
        self.reported || self.has_arrived || self.evidence == "tracked"
    }

    pub fn is_same_task(&self, other: &Self) -> bool {
        self.kind == other.kind && self.order == other.order
    }

    /// Whether it is where a trip ended at a depot, whether or not another followed.
    pub fn is_return(&self) -> bool {
        (self.kind == "end" || self.kind == "waypoint") && !self.depot.is_empty()
    }

    pub fn name(&self) -> String {
        format!("{} {}", self.kind, self.order).trim_end().into()
    }
}

impl Route {
    pub fn read(route: &Value) -> Self {
        let (mut stops, mut pauses): (Vec<Stop>, _) =
            (list(&route["stops"]).iter().map(Stop::read).collect(), Vec::new());
        for stop in &mut stops {
            match stop.is_pause() {
                true => pauses.push([stop.start, stop.departure]),
                false => stop.pauses = pauses.drain(..).filter(|&[start, _]| start < stop.arrival).collect(),
            }
        }
        let last_seen = instant(&route["last_seen"]["time"]);
        Self {
            vehicle: text(&route["vehicle"]).into(),
            stops,
            last_seen,
            sighted_until: f64::MIN,
            has_had_a_pace: false,
        }
    }

    pub fn places(&self) -> impl DoubleEndedIterator<Item = &Stop> + Clone {
        self.stops.iter().filter(|stop| !stop.is_pause())
    }

    pub fn visits(&self) -> impl DoubleEndedIterator<Item = &Stop> {
        self.stops.iter().filter(|stop| stop.is_visit())
    }

    pub fn pending_visits(&self) -> impl DoubleEndedIterator<Item = &Stop> {
        self.visits().filter(|stop| stop.is_pending())
    }

    pub fn driving(&self) -> f64 {
        self.stops.iter().map(|stop| stop.leg.seconds).sum()
    }

    /// With setup and reloading.
    pub fn service(&self) -> f64 {
        self.stops.iter().filter(|stop| stop.is_work()).map(|stop| stop.setup + stop.departure - stop.start).sum()
    }

    pub fn departure(&self) -> f64 {
        self.stops[0].departure
    }

    pub fn last(&self) -> &Stop {
        self.stops.last().unwrap()
    }

    /// The seconds of breaks and delays between two moments.
    pub fn paused(&self, since: f64, until: f64) -> f64 {
        let pauses = self.stops.iter().filter(|stop| stop.is_pause());
        pauses.map(|pause| (pause.departure.min(until) - pause.start.max(since)).max(0.0)).sum()
    }

    /// Whether the work that it was last known to be at goes on, since its end is to be reported or a fresh fix has it there.
    pub fn goes_on_serving(&self, at: f64, needs_reports: bool) -> bool {
        let is_watched = self.last_seen.is_some_and(|seen| at - seen < FRESH_FIX);
        let last = self.stops.iter().rfind(|stop| !stop.is_pending());
        last.filter(|stop| stop.is_work() && stop.status != "done")
            .is_some_and(|stop| stop.has_arrived && needs_reports || stop.evidence == "tracked" && is_watched)
    }

    /// How many stops are history at a later moment, going by this schedule.
    pub fn frozen_at(&self, at: f64, only_reported_visits: bool) -> usize {
        let known = self.stops.iter().rposition(|stop| !stop.is_pending()).map_or(0, |index| index + 1);
        if known == 0 && self.departure() >= at {
            return 0;
        }
        if self.goes_on_serving(at, only_reported_visits) {
            return known;
        }
        let happens = |stop: &&Stop| stop.start <= at + 1e-4 && !(only_reported_visits && stop.is_visit());
        known + self.stops[known..].iter().take_while(happens).count()
    }

    /// Whether an observation came after this stop began, so that its times may have had to give way.
    pub fn is_squeezed(&self, stop: &Stop) -> bool {
        let is_later = |other: &Stop| other.is_observed() && other.departure >= stop.start - SLACK;
        !stop.is_pending() && (self.sighted_until >= stop.start - SLACK || self.stops.iter().any(is_later))
    }

    /// Whether it was sighted after it had come to a stop, so that its next leg need not have gone as planned.
    pub fn was_sighted_since(&self, stop: &Stop) -> bool {
        !stop.is_pending() && self.sighted_until >= stop.start - SLACK
    }
}

impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:", self.vehicle)?;
        for stop in &self.stops {
            let Stop { arrival, start, departure, status, load, orders, .. } = stop;
            let status = if stop.reported { "completed" } else { &format!("{status} {}", stop.evidence) };
            write!(f, " | {} {} {arrival}/{start}/{departure} {status} {load:?}", stop.name(), orders.join(","))?;
        }
        Ok(())
    }
}

/// The vehicle and the stop of one side of an order.
pub fn find_visit<'a>(routes: &'a Routes, order: &str, side: &str) -> Option<(&'a str, &'a Stop)> {
    routes.values().find_map(|route| {
        let stop = route.stops.iter().find(|stop| stop.order == order && stop.kind == side)?;
        Some((route.vehicle.as_str(), stop))
    })
}
