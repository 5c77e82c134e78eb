//! What a request asks, and whether its events were honoured.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::facts::{STOP_FIELDS, changed_fields};
use super::observations::Observation;
use super::route::find_visit;
use super::timing::SAME_SPOT;
use super::traffic::Jam;
use super::{Audit, Checker, Facts, SLACK};
use crate::support::json::{find, instant, list, number, same_place, text};

/// A fix that is this recent says where a vehicle has broken down.
const FIX_OF_A_BREAKDOWN: f64 = 300.0;

#[derive(Default)]
pub struct Job {
    /// Empty for version 1.
    pub action: String,
    pub at: Option<f64>,
    /// The events that the report does not call `ignored`. That claim is checked too.
    pub events: Vec<Value>,
    pub orders_concerned: BTreeSet<String>,
    pub vehicles_concerned: BTreeSet<String>,
    /// The vehicles whose assumed history a report may override.
    pub reported_on: BTreeSet<String>,
    /// The batch's, whatever their outcomes.
    pub observations: Vec<Observation>,
    pub delays: BTreeMap<String, f64>,
    /// The calls to customers that the report asks for.
    pub calls: Vec<Value>,
    /// An option may change routes that could have stayed.
    pub asks_for_options: bool,
}

impl Job {
    pub fn given(plan: &Value) -> Self {
        Self { at: instant(&plan["at"]), ..Self::default() }
    }

    pub fn read(old: &Checker, action: &str, body: &Value, report: &Value) -> (Facts, Self) {
        let at = [instant(&body["at"]), old.at()].into_iter().flatten().reduce(f64::max);
        let (mut facts, mut job) = (old.facts.clone(), Self { action: action.into(), at, ..Self::default() });
        (job.calls, job.asks_for_options) = (list(&report["calls"]).to_vec(), body["options"].is_number());
        let judged = list(&body["events"]).iter().zip(list(&report["events"]));
        let mut events: Vec<&Value> =
            judged.filter(|(_, j)| j["outcome"] != "ignored").map(|(event, _)| event).collect();
        // Reports go first, oldest first, since they decide what is history.
        events.sort_by_key(|event| match text(&event["type"]) {
            "stop_arrived" | "stop_completed" | "stop_failed" => {
                (instant(&event["time"]).or(at).unwrap() * 1000.0) as i64
            }
            _ => i64::MAX,
        });
        let stated = instant(&body["at"]).or(at).unwrap_or(f64::MIN);
        let read = |(event, judgement)| Observation::read(event, judgement, stated, at?, &old.routes);
        job.observations = list(&body["events"]).iter().zip(list(&report["events"])).filter_map(read).collect();
        facts.observations.extend(job.observations.clone());
        for own in &mut job.observations {
            // A tap may overrule what another vehicle has reported of its order.
            own.vehicles.extend(facts.taps_on(text(&own.event["order"])).flat_map(|other| other.vehicles.clone()));
        }
        old.routes.values().for_each(|route| facts.put_on_duty(route, at.unwrap_or(f64::MIN)));
        for event in events {
            facts.apply(event, &old.routes, at.unwrap_or(f64::MIN));
            job.note(event, &facts);
        }
        // A break that is not on the route may still show that the one which was assumed was not taken.
        let breaks = job.observations.iter().filter(|own| own.kind() == "break_taken");
        job.reported_on.extend(breaks.flat_map(|own| own.vehicles.clone()));
        facts.drop_anchors_on_wrecks(&job.orders_concerned);
        job.calls.iter().for_each(|call| facts.customers.note_call(call));
        facts.cancelled.iter().for_each(|order| facts.customers.forget(order));
        (facts, job)
    }

    fn note(&mut self, event: &Value, facts: &Facts) {
        let (order, vehicle) = (text(&event["order"]), text(&event["vehicle"]));
        self.events.push(event.clone());
        if event["type"] == "seal" || event["type"] == "unseal" {
            return;
        }
        self.orders_concerned.insert(order.into());
        self.orders_concerned.extend(list(&event["relation"]["orders"]).iter().map(|id| text(id).into()));
        self.vehicles_concerned.insert(vehicle.into());
        if event["type"] == "vehicle_delay" {
            *self.delays.entry(vehicle.into()).or_default() += number(&event["delay"], 0.0);
        }
        // A delay, or a breakdown that has no place, says nothing of the past.
        let says_where = |own: &&Observation| match own.kind() {
            "vehicle_delay" => false,
            "vehicle_breakdown" => facts.sightings(vehicle).any(|seen| own.time - seen.time <= FIX_OF_A_BREAKDOWN),
            _ => true,
        };
        let observed = self.observations.iter().filter(|own| own.event == *event).filter(says_where);
        self.reported_on.extend(observed.flat_map(|own| own.vehicles.clone()));
    }

    pub fn is_given(&self) -> bool {
        self.action.is_empty()
    }

    pub fn plans_whole_day(&self) -> bool {
        self.at.is_none()
    }
}

impl Audit<'_> {
    pub(super) fn check_events(&self, body: &Value, report: &Value) {
        let (events, judged) = (list(&body["events"]), list(&report["events"]));
        ensure!(self, events.len() == judged.len(), "report", "{} outcomes for {} events", judged.len(), events.len());
        for (event, judgement) in events.iter().zip(judged) {
            let explained = !text(&judgement["reason"]).is_empty() && !text(&judgement["detail"]).is_empty();
            ensure!(self, explained, "report", "no reason for {event}");
            if judgement["outcome"] == "ignored" {
                let may_ignore = self.is_repeat(event) || self.is_doubted(event, judgement) || self.may_ignore(event);
                let may_ignore = may_ignore || event["type"] == "assign" && judgement["reason"] == "cannot_be_obeyed";
                ensure!(self, may_ignore, "ignored", "{event}: {}", judgement["detail"]);
                continue;
            }
            let always_disrupts = matches!(text(&event["type"]), "new_order" | "cancellation");
            ensure!(self, !always_disrupts || judgement["outcome"] == "disruptive", "report", "absorbed {event}");
            let is_last = self.job.events.iter().rfind(|other| other["order"] == event["order"]) == Some(event);
            if is_last && event["type"] == "stop_completed" {
                self.check_completion(event);
            }
        }
        for (vehicle, delay) in &self.job.delays {
            self.check_delay(vehicle, *delay);
        }
        self.job
            .events
            .iter()
            .filter(|event| event["type"] == "vehicle_breakdown")
            .for_each(|e| self.check_breakdown(e));
    }

    fn is_repeat(&self, event: &Value) -> bool {
        let own = self.job.observations.iter().find(|own| own.event == *event);
        own.is_some_and(|own| self.facts.observations.iter().filter(|other| own.is_repeat_of(other)).count() > 1)
    }

    /// A place that is not believed is said not to be. A fix that can be true never is.
    fn is_doubted(&self, event: &Value, judgement: &Value) -> bool {
        let is_warned_of = list(&self.version["warnings"]).contains(&judgement["detail"]);
        event["type"] == "vehicle_position" && is_warned_of && !self.is_within_reach(event)
    }

    /// Whether the vehicle can have come to an event's `location` from every place where it is known to have been.
    fn is_within_reach(&self, event: &Value) -> bool {
        let vehicle = text(&event["vehicle"]);
        let when = instant(&event["time"]).unwrap_or(self.at());
        let Some(route) = self.routes.get(vehicle).filter(|_| event["location"].is_object()) else { return false };
        let stops = route.places().filter(|stop| stop.is_observed()).map(|stop| (stop.departure, &stop.location));
        let fixes = self.facts.sightings(vehicle).map(|own| (own.time, &own.event["location"]));
        let outset = (route.departure().min(when), &route.stops[0].location);
        let arrivals =
            self.facts.observations.iter().filter(|own| own.kind() == "stop_arrived" && own.vehicles.contains(vehicle));
        let door =
            |tap: &Observation| &self.facts.orders[text(&tap.event["order"])][self.facts.side(&tap.event)]["location"];
        stops.chain(fixes).chain(arrivals.map(|tap| (tap.time, door(tap)))).chain([outset]).all(|(time, place)| {
            let [from, to] = if time <= when { [place, &event["location"]] } else { [&event["location"], place] };
            self.facts.leg(vehicle, from, to).seconds <= (when - time).abs()
        })
    }

    fn may_ignore(&self, event: &Value) -> bool {
        let (kind, order) = (text(&event["type"]), text(&event["order"]));
        let vehicle_is_out = self.facts.vehicles.get_key_value(text(&event["vehicle"])).is_some_and(|(id, _)| {
            let is_back = |route: &super::Route| self.frozen(route) == route.stops.len();
            self.facts.is_broken(id)
                || self.old_route(id).is_some_and(is_back)
                || self.routes.get(id).is_some_and(|route| !route.last().is_pending())
        });
        let is_free = |facts: &Facts| facts.orders.get(order).is_none_or(|order| order["lock"].is_null());
        match kind {
            "new_order" | "new_customer" | "new_vehicle" | "travel_update" => false,
            "seal" | "unseal" => self.may_ignore_seal(event),
            "assign" | "lock" if self.meets_a_seal(event) => true,
            "new_relation" | "remove_relation" => self.changes_no_relation(event),
            "traffic_update" => {
                let jam = Jam::read(event, self.at());
                // The batch's other reports may have come before it or after it.
                let known = self.old.unwrap().facts.jams.len()..=self.facts.jams.len();
                jam.until <= self.at() || known.into_iter().any(|count| jam.adds_nothing_to(&self.facts.jams[..count]))
            }
            "vehicle_position" if self.old_route(text(&event["vehicle"])).is_none() => true,
            "vehicle_position" if self.was_repaired_since(event) => true,
            "break_taken" if self.was_between_trips(event) => true,
            "vehicle_repaired" => {
                self.job.events.iter().any(|other| other == event)
                    || !self
                        .old
                        .unwrap()
                        .facts
                        .vehicles
                        .get(text(&event["vehicle"]))
                        .is_some_and(|own| own["broken_down"] == true)
            }
            // It may have been out of service until a later event of the batch.
            _ if self.job.events.iter().any(|other| other["type"] == "vehicle_repaired") => true,
            _ if order.is_empty() => self.is_out_of_service(text(&event["vehicle"]), &event["location"]),
            _ if self.facts.cancelled.contains(order) => true,
            "stop_arrived" => {
                let is_known = |(id, stop): (&str, &super::Stop)| {
                    stop.reported || stop.has_arrived || self.has_later_report(id, event)
                };
                let mut holders = self.holders(order);
                vehicle_is_out
                    || holders.any(|id| self.facts.is_broken(id) || self.has_later_report(id, event))
                    || find_visit(&self.routes, order, self.facts.side(event)).is_none_or(is_known)
                    || find_visit(&self.routes, order, "delivery").is_some_and(|(_, stop)| stop.reported)
                    || self.old.unwrap().is_unassigned(order)
            }
            "order_change" if changed_fields(event).any(|(field, _)| STOP_FIELDS.contains(&field)) => {
                self.was_served(order, self.facts.side(event))
            }
            "stop_completed" | "stop_failed" => {
                let visit = |routes| find_visit(routes, order, self.facts.side(event)).map(|(_, stop)| stop.reported);
                let was_left_out = visit(&self.old.unwrap().routes).is_none();
                visit(&self.routes) == Some(true)
                    || was_left_out
                    || self.repeats_a_report(event)
                    || vehicle_is_out
                    || kind == "stop_failed" && self.facts.orders[order]["failed"] == true
                    || kind == "stop_failed"
                        && find_visit(&self.routes, order, "delivery").is_some_and(|(_, stop)| stop.reported)
            }
            "lock" | "unlock" if self.is_unassigned(order) || self.old.unwrap().is_unassigned(order) => true,
            "lock" if self.holders(order).any(|id| self.facts.is_broken(id) || self.job.reported_on.contains(id)) => {
                true
            }
            "unlock" if is_free(self.facts) || is_free(&self.old.unwrap().facts) || !event["keep"].is_null() => true,
            "time_window_change" | "address_change" => self.was_served(order, self.facts.side(event)),
            _ => vehicle_is_out || self.facts.sides(order).iter().any(|side| self.was_served(order, side)),
        }
    }

    /// Whether a vehicle has broken down or is back. One that is only assumed to be back is not, if it is `seen` elsewhere.
    fn is_out_of_service(&self, vehicle: &str, seen: &Value) -> bool {
        let is_at = |end: &super::Stop| {
            seen.is_null()
                || same_place(&end.location, seen)
                || self.facts.leg(vehicle, &end.location, seen).metres <= SAME_SPOT
        };
        let is_back = |end: &super::Stop| !end.is_pending() && (end.reported || is_at(end));
        self.facts.is_broken(vehicle) || self.routes.get(vehicle).is_some_and(|route| is_back(route.last()))
    }

    /// Whether the vehicle was back when a break began, though it has gone out again since.
    fn was_between_trips(&self, event: &Value) -> bool {
        let mut stops = self.routes.get(text(&event["vehicle"])).into_iter().flat_map(|route| &route.stops);
        let start = instant(&event["start"]).unwrap_or(self.at());
        stops.any(|stop| stop.is_return() && (stop.start..stop.departure).contains(&start))
    }

    fn was_repaired_since(&self, event: &Value) -> bool {
        let repairs = list(&self.facts.vehicles[text(&event["vehicle"])]["repairs"]);
        instant(&event["time"]).is_some_and(|time| repairs.iter().any(|at| instant(at) > Some(time)))
    }

    fn has_later_report(&self, vehicle: &str, event: &Value) -> bool {
        let when = instant(&event["time"]).unwrap_or(self.at());
        let mut stops = self.routes.get(vehicle).into_iter().flat_map(|route| &route.stops);
        stops.any(|stop| (stop.reported || stop.has_arrived) && stop.departure >= when - SLACK)
    }

    fn holders(&self, order: &str) -> impl Iterator<Item = &String> {
        let routes = self.old.unwrap().routes.values();
        routes.filter(move |route| route.visits().any(|stop| stop.order == order)).map(|route| &route.vehicle)
    }

    /// Whether a failure was reported for that place at that time or later.
    fn repeats_a_report(&self, event: &Value) -> bool {
        let when = instant(&event["time"]).unwrap_or(self.at());
        let mut stops = self.routes.values().flat_map(|route| &route.stops);
        stops.any(|stop| stop.reported && stop.kind == "waypoint" && stop.departure >= when - SLACK)
    }

    fn was_served(&self, order: &str, side: &str) -> bool {
        let is_it = |stop: &super::Stop| stop.order == order && stop.kind == side;
        let is_before_the_plan = !self.facts.sides_to_serve(order).contains(&side);
        let assumed = is_before_the_plan
            || self.old.unwrap().routes.values().any(|old| old.stops[..self.frozen(old)].iter().any(is_it));
        assumed || find_visit(&self.routes, order, side).is_some_and(|(_, stop)| !stop.is_pending())
    }

    fn check_completion(&self, event: &Value) {
        let when = instant(&event["time"]).unwrap_or(self.at()).min(self.at());
        let found = find_visit(&self.routes, text(&event["order"]), self.facts.side(event));
        let honoured = found.is_some_and(|(vehicle, stop)| {
            let by_that_vehicle = event["vehicle"].is_null() || event["vehicle"] == vehicle;
            // Reports apply before a repair in the same batch.
            let was_broken =
                self.old.unwrap().facts.vehicles.get(vehicle).is_some_and(|own| own["broken_down"] == true);
            let wreck = match self.facts.is_broken(vehicle) {
                true => self.routes.get(vehicle),
                false => self.old_route(vehicle).filter(|_| was_broken),
            };
            let stopped = wreck.map(|route| route.places().next_back().unwrap().start);
            // A shipment that was fetched from a wreck was collected before that broke down, even if it is repaired.
            let mut stops = self.routes.values().flat_map(|route| &route.stops);
            let is_fetched = |other: &super::Stop| other.from_vehicle == vehicle && other.orders.contains(&stop.order);
            let hand_over = stops.find(|other| stop.kind == "pickup" && !other.is_pending() && is_fetched(other));
            let broke_down_then = hand_over.is_some_and(|hand_over| {
                self.routes[vehicle].stops.iter().any(|own| {
                    let is_there =
                        own.reported && own.kind == "waypoint" && same_place(&own.location, &hand_over.location);
                    is_there && own.start <= when.min(hand_over.start) && (own.start - stop.departure).abs() < SLACK
                })
            });
            // A report from the time of a breakdown is about its beginning, whatever has happened since.
            let is_since_a_breakdown =
                self.facts.broken_since(vehicle, when).is_some_and(|since| (stop.departure - since).abs() < SLACK);
            // One that is repaired at the very time of its report may have been so a moment sooner.
            let is_repaired_then = !self.facts.is_broken(vehicle) && when >= self.at();
            let when = when.min(stopped.filter(|_| !is_repaired_then).unwrap_or(when));
            // It gives way to an earlier report that it contradicts: a service under way then, or a shipment's other end.
            let contradicts = |other: &super::Stop| {
                let is_other_end = other.order == stop.order && (stop.kind == "pickup") == (other.start <= when);
                other.reported
                    && !other.is_same_task(stop)
                    && (is_other_end || (other.start..=other.departure).contains(&when))
            };
            let on_time = (stop.departure - when).abs() < SLACK
                || broke_down_then
                || is_since_a_breakdown
                || self.routes.values().flat_map(|route| &route.stops).any(contradicts);
            by_that_vehicle && stop.reported && stop.status == "done" && on_time
        });
        ensure!(self, honoured, "progress", "{event} is not in the history");
    }

    /// The vehicle stands still, or leaves later, by at least the delay.
    fn check_delay(&self, vehicle: &str, delay: f64) {
        let Some(route) = self.routes.get(vehicle).filter(|_| !self.facts.is_broken(vehicle)) else { return };
        if route.stops[0].is_pending() {
            let planned = self.old_route(vehicle).map_or(self.at(), |old| old.departure());
            let earliest = planned.max(self.at()) + delay;
            ensure!(self, route.departure() >= earliest - SLACK, "delay", "{vehicle} leaves before {earliest}");
        } else if route.last().is_pending() {
            let delays = route.stops.iter().filter(|stop| stop.kind == "delay");
            let still: f64 = delays.map(|stop| (stop.departure - stop.start.max(self.at())).max(0.0)).sum();
            // One that was back leaves that much later.
            let leaves = route.places().rfind(|stop| !stop.is_pending() && stop.kind == "waypoint");
            let still = leaves.map_or(still, |leaves| still.max(leaves.departure - self.at()));
            ensure!(self, still >= delay - SLACK, "delay", "{vehicle} stands still for {still} of {delay} s");
        }
    }

    fn check_breakdown(&self, event: &Value) {
        // One that is back stays there, and one that the same batch repairs goes on.
        let Some(route) = self.routes.get(text(&event["vehicle"])).filter(|route| route.last().kind != "end") else {
            return;
        };
        let stands = &route.places().next_back().unwrap().location;
        let is_doubted = !list(&self.version["warnings"]).is_empty() && !self.is_within_reach(event);
        let is_there = event["location"].is_null() || same_place(stands, &event["location"]) || is_doubted;
        ensure!(self, is_there, "breakdown", "{} stands at {stands}", route.vehicle);
    }
}

impl Checker {
    pub fn is_unassigned(&self, order: &str) -> bool {
        find(&self.version["unassigned"], "order", order).is_object()
    }
}
