//! Every order is served once, or listed with a reason, and the dispatcher's locks hold.

use std::collections::BTreeMap;

use serde_json::Value;

use super::route::find_visit;
use super::{Audit, Route, SLACK, Stop};
use crate::support::json::{find, list, text};

impl Audit<'_> {
    pub(super) fn check_orders(&self) {
        let mut visits = BTreeMap::<&str, Vec<(&str, &Stop)>>::new();
        for route in self.routes.values() {
            route.visits().for_each(|stop| visits.entry(&stop.order).or_default().push((&route.vehicle, stop)));
        }
        for (id, order) in &self.facts.orders {
            let mut seen = visits.remove(id.as_str()).unwrap_or_default();
            let entries: Vec<&Value> = list(&self.version["unassigned"]).iter().filter(|u| u["order"] == *id).collect();
            let is_pending = seen.iter().any(|(_, stop)| stop.is_pending());
            if self.facts.cancelled.contains(id) {
                let is_gone = !is_pending && entries.is_empty() && seen.len() < self.facts.sides_to_serve(id).len();
                ensure!(self, is_gone, "cancelled", "{id} is cancelled, and still in the plan");
                continue;
            }
            if seen.len() == 2 && seen[0].0 != seen[1].0 {
                seen.sort_by_key(|(_, stop)| stop.kind == "delivery");
                let in_order = seen[0].1.departure <= seen[1].1.start + SLACK;
                ensure!(self, in_order, "served", "{id} is delivered before it is collected");
            }
            let sides: Vec<&str> = seen.iter().map(|(_, stop)| stop.kind.as_str()).collect();
            if let [entry] = entries[..] {
                let is_stranded = sides == ["pickup"] && !is_pending && self.facts.is_shipment(id);
                ensure!(
                    self,
                    sides.is_empty() || is_stranded,
                    "served",
                    "{id} is unassigned, and visited as {sides:?}"
                );
                self.check_reasons(order, entry);
            } else {
                let is_served = entries.is_empty() && sides == self.facts.sides_to_serve(id);
                ensure!(self, is_served, "served", "{id} is visited as {sides:?}, and listed {} times", entries.len());
                ensure!(self, order["failed"] != true, "failed", "{id} has failed, and is on a route");
            }
        }
        for entry in list(&self.version["unassigned"]) {
            ensure!(self, self.facts.orders.contains_key(text(&entry["order"])), "served", "{entry} is no order");
        }
    }

    fn check_reasons(&self, order: &Value, entry: &Value) {
        let (id, reasons) = (text(&order["id"]), &entry["reasons"]);
        let gives = |code| find(reasons, "code", code).is_object();
        let is_explained = !list(reasons).is_empty() && list(reasons).iter().all(|r| !text(&r["detail"]).is_empty());
        ensure!(self, is_explained, "reasons", "{id} is unassigned without a reason");
        ensure!(self, gives("failed") == (order["failed"] == true), "reasons", "{id}: {reasons}");
        if order["failed"] != true && !gives("not_planned") {
            // An order that another is locked behind is held by that lock too.
            let leads = self.facts.orders.values().any(|other| other["lock"]["after"] == id);
            // So is one that would have to go before an order which is locked as next.
            let keeps_out = |other: &Value| {
                other["lock"]["keep"] == "next"
                    && find(reasons, "code", "locked")["vehicle"] == other["lock"]["vehicle"]
            };
            let leads = leads || self.facts.orders.values().any(keeps_out);
            ensure!(
                self,
                gives("locked") == order["lock"].is_object() || gives("locked") && leads,
                "reasons",
                "{id}, lock {}: {reasons}",
                order["lock"]
            );
        }
        let was_searched_for = self.job.action == "optimize";
        ensure!(self, !(was_searched_for && gives("not_planned")), "reasons", "{id} is still not planned");
        for reason in list(reasons).iter().filter(|reason| reason["code"] == "skill" && reason["vehicle"].is_string()) {
            let skills = list(&self.facts.vehicles[text(&reason["vehicle"])]["skills"]);
            let lacks_one = list(&order["skills"]).iter().any(|skill| !skills.contains(skill));
            ensure!(self, lacks_one, "reasons", "{id}: {reason} is untrue");
        }
    }

    pub(super) fn check_locks(&self, route: &Route) {
        let id = &route.vehicle;
        let lock = |stop: &Stop| &self.facts.orders[&stop.order]["lock"];
        let pending: Vec<&Stop> = route.pending_visits().collect();
        for (index, stop) in pending.iter().enumerate().filter(|_| !self.job.is_given()) {
            let (held, name) = (lock(stop), stop.name());
            let is_excused = self.is_bound(route, stop) && self.lists(id, "locked");
            if held.is_null() || is_excused {
                continue;
            }
            ensure!(self, held["vehicle"] == *id, "lock", "{name} is on {id}, against {held}");
            // A shipment's place in the route is that of its pickup.
            if stop.kind == "delivery" && self.facts.is_shipment(&stop.order) || stop.status == "committed" {
                continue;
            }
            let may_go_first = |other: &&Stop| other.status == "committed" || lock(other)["keep"] == "next";
            let is_next = pending[..index].iter().all(may_go_first);
            ensure!(self, is_next || held["keep"] != "next", "lock", "{id}: {name} is not next");
            let leader = |other: &&Stop| held["after"] == other.order;
            let follows = !pending.iter().any(leader) || pending[..index].last().is_some_and(leader);
            ensure!(self, follows, "lock", "{id}: {name} does not follow {}", held["after"]);
        }
        let Some(old) = self.old else { return };
        let in_sequence = pending.iter().filter(|stop| lock(stop)["keep"] == "sequence");
        let before = in_sequence.filter_map(|stop| find_visit(&old.routes, &stop.order, &stop.kind));
        // A stop that was taken to be done has lost its place if a report shows that it is not.
        let starts = before.filter(|(vehicle, stop)| vehicle == id && stop.is_pending()).map(|(_, stop)| stop.start);
        ensure!(self, starts.is_sorted(), "lock", "{id}: stops that are locked in sequence changed places");
    }
}
