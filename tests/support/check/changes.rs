//! What changed since the version before, and whether the report says so.

use std::collections::BTreeSet;

use serde_json::Value;

use super::measures::Totals;
use super::route::find_visit;
use super::{Audit, Checker, Route, SLACK, Stop};
use crate::support::json::{find, instant, list, number, same_place, text, time};

type Arcs = BTreeSet<(String, String)>;

impl Audit<'_> {
    pub(super) fn add_changes(&self, old: &Checker, totals: &mut Totals) {
        for vehicle in self.facts.vehicles.keys() {
            let (added, removed) = self.changed_arcs(vehicle);
            totals.add("arcs_added", added as f64);
            totals.add("arcs_removed", removed as f64);
            totals.add("new_vehicle_arcs", if old.routes.contains_key(vehicle) { 0.0 } else { added as f64 });
            totals.add("vehicles_changed", f64::from(added + removed > 0));
        }
        for stop in self.routes.values().flat_map(Route::pending_visits) {
            let before = find_visit(&old.routes, &stop.order, &stop.kind);
            totals.add("eta_shift", before.map_or(0.0, |(_, before)| (stop.start - before.start).abs()));
            totals.add("postponement", self.postponement(old, stop));
        }
        for (id, _) in self.facts.live_orders() {
            let vehicle =
                |routes| find_visit(routes, id, "delivery").or(find_visit(routes, id, "pickup")).map(|found| found.0);
            totals.add(
                "reassigned",
                f64::from(vehicle(&old.routes).zip(vehicle(&self.routes)).is_some_and(|(a, b)| a != b)),
            );
        }
        let had_a_vehicle = |id: &String| {
            old.facts.orders.contains_key(id) && !old.facts.cancelled.contains(id) && !old.is_unassigned(id)
        };
        for (id, _) in self.facts.live_orders().filter(|(id, _)| self.is_unassigned(id) && had_a_vehicle(id)) {
            totals.add("dropped", self.facts.priority(id));
        }
        let extra = totals.get("cost") - number(&old.version["measures"]["cost"], f64::NAN);
        totals.add("extra_cost", if extra < 0.0 { 0.0 } else { extra });
    }

    /// How many arcs a vehicle gained and lost.
    fn changed_arcs(&self, vehicle: &str) -> (usize, usize) {
        let route = self.routes.get(vehicle);
        let after = route.filter(|route| route.last().kind == "end" && route.last().is_pending());
        let after = after.map(|route| arcs(route.stops.iter().filter(|stop| stop.is_pending()))).unwrap_or_default();
        let before = self.old_route(vehicle).map(|old| self.old_arcs(old, route)).unwrap_or_default();
        (after.difference(&before).count(), before.difference(&after).count())
    }

    /// The old route's arcs along what is still to do, now that this batch's reports are known.
    fn old_arcs(&self, old: &Route, new: Option<&Route>) -> Arcs {
        let is_back = new.is_some_and(|new| new.last().kind == "end" && !new.last().is_pending());
        let goes_out_again = new.is_some_and(|new| self.has_just_gone_out_again(old, new));
        let was_broken = self.old.is_some_and(|day| day.facts.is_broken(&old.vehicle));
        if old.last().kind != "end" || was_broken || is_back || goes_out_again {
            return Arcs::new();
        }
        let done = |stop: &&Stop| stop.kind == "load" && !stop.is_pending();
        let mut loads_done = new.map_or(0, |new| new.stops.iter().filter(done).count());
        arcs(old.stops.iter().filter(|stop| {
            match stop.kind.as_str() {
                "load" if loads_done > 0 => {
                    loads_done -= 1;
                    false
                }
                _ => find_visit(&self.routes, &stop.order, &stop.kind)
                    .is_none_or(|(_, now)| !now.is_visit() || now.is_pending()),
            }
        }))
    }

    /// Whether its route had ended, and this version sends it on another trip. An open route ends at its last stop.
    fn has_just_gone_out_again(&self, old: &Route, new: &Route) -> bool {
        let trips_ended =
            |route: &Route| route.stops.iter().filter(|stop| stop.kind == "waypoint" && stop.is_return()).count();
        // A stop that has failed is behind it too, though it may be tried again.
        let has_failed = |stop: &Stop| {
            let mut failures = self.job.events.iter().filter(|event| event["type"] == "stop_failed");
            failures.any(|event| event["order"] == stop.order)
        };
        // One that is on no route now may have been cancelled while the vehicle still waited for it.
        let is_done = |stop: &Stop| {
            let now = find_visit(&self.routes, &stop.order, &stop.kind);
            has_failed(stop)
                || now.map_or(stop.start <= self.at() && !self.facts.needs_reports(), |(_, now)| !now.is_pending())
        };
        let mut history = new.places().rev().skip_while(|stop| stop.is_pending());
        // A report drops the unreported waypoints that follow it, so one that is there now is new.
        let ended_open = history.next().zip(history.next()).is_some_and(|(last, before)| {
            let alike = |route: &Route| {
                route.stops.iter().filter(|own| own.kind == "waypoint" && own.start == last.start).count()
            };
            // A report can also move the beginning of a wait that is over.
            let has_moved = |own: &Stop| {
                own.kind == "waypoint"
                    && !own.is_pending()
                    && own.departure == last.departure
                    && own.start != last.start
            };
            let is_new = (alike(new) > alike(old) || self.job.reported_on.contains(&old.vehicle))
                && !old.stops.iter().any(has_moved);
            last.kind == "waypoint" && !last.reported && is_new && same_place(&last.location, &before.location)
        });
        // Once its required breaks are over, a pause that is still ahead is a rest, which keeps no route open.
        let vehicle = &self.facts.vehicles[&old.vehicle];
        let mut over = old.stops.iter().filter(|stop| stop.kind == "break" && stop.departure <= self.at());
        let is_over = |rest: &Value| {
            let (earliest, duration) = (time(&rest["earliest"]), number(&rest["duration"], 0.0));
            over.any(|stop| stop.start >= earliest - SLACK && stop.departure - stop.start >= duration - SLACK)
        };
        let owed_a_break = vehicle["breaks"][0]["required"] == true
            && !list(&vehicle["breaks"]).iter().all(is_over)
            && old.stops.iter().any(|stop| stop.kind == "break" && stop.departure > self.at());
        let had_ended_open = old.last().depot.is_empty() && ended_open && old.visits().all(is_done) && !owed_a_break;
        trips_ended(new) > trips_ended(old) || had_ended_open
    }

    pub(super) fn check_report(&self, report: &Value) {
        ensure!(self, report["after"] == self.version["measures"], "report", "`after` is not the version's measures");
        ensure!(self, !text(&report["summary"]).is_empty(), "report", "there is no summary");
        let Some(old) = self.old.filter(|_| !self.job.plans_whole_day()) else { return };
        let was_sound = list(&old.version["violations"]).is_empty() && list(&old.version["unassigned"]).is_empty();
        let is_on_time = report["before"]["overdue"] == 0.0 && report["before"]["overrun"] == 0.0;
        // A route may also become worse by the passing of time, and then a warning says so.
        let is_harmless = list(&report["events"]).iter().all(|event| event["outcome"] != "disruptive")
            && !list(&report["warnings"]).iter().any(|warning| text(warning).contains("markedly worse"));
        // A stop that is locked as next overtakes a committed one once an event releases that.
        let is_next = |stop: &Stop| self.facts.orders[&stop.order]["lock"]["keep"] == "next";
        let may_overtake =
            !self.job.events.is_empty() && old.routes.values().any(|r| r.pending_visits().skip(1).any(is_next));
        if self.job.action == "disruptions"
            && !self.job.asks_for_options
            && !self.facts.has_forecast
            && was_sound
            && is_on_time
            && is_harmless
            && !may_overtake
        {
            let stays = report["after"]["vehicles_changed"] == 0;
            ensure!(self, stays, "absorbed", "nothing was disrupted, yet routes changed");
        }
        for vehicle in self.facts.vehicles.keys() {
            let entry = find(&report["changes"]["vehicles"], "vehicle", vehicle);
            let (stated, found) =
                ((list(&entry["arcs_added"]).len(), list(&entry["arcs_removed"]).len()), self.changed_arcs(vehicle));
            ensure!(self, stated == found, "calls", "{vehicle}'s arcs changed by {found:?}, not {stated:?}");
        }
        for route in self.routes.values() {
            for stop in route.pending_visits() {
                let before = find_visit(&old.routes, &stop.order, &stop.kind);
                let stays =
                    before.is_some_and(|(v, before)| v == route.vehicle && (before.start - stop.start).abs() < 1.01);
                let is_it = |change: &&Value| change["order"] == stop.order && change["stop"] == stop.kind;
                let is_told = list(&report["changes"]["orders"]).iter().find(is_it).is_some_and(|change| {
                    change["new_vehicle"] == route.vehicle
                        && change["old_vehicle"].as_str() == before.map(|(vehicle, _)| vehicle)
                        && instant(&change["new_start"]) == Some(stop.start)
                });
                ensure!(self, stays || is_told, "calls", "the report does not tell how {} changed", stop.name());
            }
        }
    }
}

fn arcs<'a>(pending: impl Iterator<Item = &'a Stop>) -> Arcs {
    let work = pending.filter(|stop| stop.is_work()).map(Stop::name);
    let path: Vec<String> = ["here".into()].into_iter().chain(work).chain(["end".into()]).collect();
    path.windows(2).map(|pair| (pair[0].clone(), pair[1].clone())).collect()
}
