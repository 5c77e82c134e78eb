//! Each pending stop has a range that can be true, and a vehicle's pace comes only from its observations.

use std::collections::BTreeMap;

use serde_json::Value;

use super::{Audit, Facts, Route, SLACK};
use crate::support::json::{find, instant, list, number, text, time};

/// How many times as long as stated a vehicle's legs and services take from now on.
#[derive(Clone, Copy, PartialEq)]
pub struct Pace {
    pub travel: f64,
    pub service: f64,
}

impl Pace {
    const AS_STATED: Self = Self { travel: 1.0, service: 1.0 };

    fn of(route: &Value) -> Self {
        Self { travel: number(&route["pace"]["travel"], 1.0), service: number(&route["pace"]["service"], 1.0) }
    }
}

/// It has each vehicle that has ever had a pace of its own.
pub type Paces = BTreeMap<String, Pace>;

impl Facts {
    pub fn times_vary(&self) -> bool {
        self.rules["variability"].is_object()
    }

    pub fn pace(&self, vehicle: &str) -> Pace {
        self.paces.get(vehicle).copied().unwrap_or(Pace::AS_STATED)
    }

    /// The paces are the product's own estimates. The times that follow from them are checked.
    pub(super) fn take_paces(&mut self, version: &Value) {
        self.paces.values_mut().for_each(|pace| *pace = Pace::AS_STATED);
        let paced = list(&version["routes"]).iter().filter(|route| route["pace"].is_object());
        self.paces.extend(paced.map(|route| (text(&route["vehicle"]).into(), Pace::of(route))));
    }
}

impl Audit<'_> {
    pub(super) fn check_forecasts(&self, route: &Route) {
        let id = &route.vehicle;
        let pace = self.facts.pace(id);
        let is_observed = route.last_seen.is_some() || self.facts.vehicles[id]["underway"]["pace"].is_object();
        let is_believable = [pace.travel, pace.service].iter().all(|factor| (0.5..=3.0).contains(factor));
        let may_have_it = pace == Pace::AS_STATED || self.facts.times_vary() && is_observed && is_believable;
        ensure!(self, may_have_it, "pace", "{id} has a pace of {} and {}", pace.travel, pace.service);
        let stated = list(&find(&self.version["routes"], "vehicle", id)["stops"]);
        // A route that a batch leaves as it is keeps the forecasts of its last timing, until they are five minutes past.
        let old = self.old.map(|old| list(&find(&old.version["routes"], "vehicle", id)["stops"]));
        let next = stated.iter().find(|stop| stop["eta"].is_object());
        let is_stale = next
            .is_some_and(|next| time(&next["eta"]["likely"]) < self.at() - 300.0 && self.at() < time(&next["start"]));
        let is_carried_over = self.job.action == "disruptions" && old == Some(stated) && !is_stale;
        for (stop, stated) in route.stops.iter().zip(stated) {
            let range = ["low", "likely", "high"].map(|end| instant(&stated["eta"][end]));
            let needs_one = stop.is_pending() && (stop.is_work() || stop.kind == "end");
            let is_right = range.iter().all(|time| time.is_some() == needs_one)
                && range.is_sorted()
                && range[0].is_none_or(|low| is_carried_over || low >= self.at().min(stop.start) - SLACK);
            ensure!(self, is_right, "eta", "{id}: {} has the eta {}", stop.name(), stated["eta"]);
        }
    }
}
