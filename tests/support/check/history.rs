//! History stays as it was, nothing new is in the past, and a vehicle goes on from where it is.

use super::observations::Observation;
use super::{Audit, Route, SLACK, Stop};
use crate::support::json::{instant, list, same_place, time};

impl Audit<'_> {
    pub(super) fn check_history(&self) {
        let stated = instant(&self.version["at"]);
        ensure!(self, stated == self.job.at, "at", "the version is at {stated:?}, not {:?}", self.job.at);
        for route in self.routes.values() {
            self.check_statuses(route);
            let is_new = self.old.is_some() && self.old_route(&route.vehicle).is_none();
            let came_underway = self.facts.vehicles[&route.vehicle]["underway"].is_object();
            if is_new && !came_underway && !self.job.reported_on.contains(&route.vehicle) {
                ensure!(self, route.stops[0].is_pending(), "past", "{} has a past that it never drove", route.vehicle);
            }
        }
        for old in self.old.iter().flat_map(|old| old.routes.values()) {
            let (vehicle, frozen) = (&old.vehicle, self.frozen(old));
            match self.routes.get(vehicle) {
                Some(route) if self.job.reported_on.contains(vehicle) => self.check_reports_kept(old, route),
                Some(route) => {
                    self.check_frozen_kept(&old.stops[..frozen], route);
                    self.check_heading(old, frozen, route);
                }
                None => {
                    let is_in_its_yard = |own: &Observation| same_place(&own.event["location"], &old.stops[0].location);
                    let was_seen = self.facts.sightings(vehicle).any(is_in_its_yard)
                        && old.stops.iter().all(|stop| !stop.reported);
                    ensure!(self, frozen == 0 || was_seen, "history", "{vehicle} had left, and has no route");
                }
            }
        }
    }

    fn check_statuses(&self, route: &Route) {
        let (vehicle, at) = (&route.vehicle, self.at());
        for stop in route.stops.iter().filter(|_| !self.is_within_grace(route)) {
            let name = stop.name();
            if stop.is_pending() {
                let begins = if stop.kind == "waypoint" { stop.departure } else { stop.start };
                ensure!(self, begins >= at - SLACK, "past", "{vehicle}: {name} is planned for {begins}, before {at}");
                ensure!(self, !stop.reported, "status", "{vehicle}: {name} is reported, yet pending");
            } else {
                ensure!(
                    self,
                    stop.start <= at + SLACK,
                    "status",
                    "{vehicle}: {name} is {} before it starts",
                    stop.status
                );
                let is_right = !stop.is_work() || (stop.status == "done") == (stop.departure <= at + 1e-4);
                ensure!(
                    self,
                    is_right,
                    "status",
                    "{vehicle}: {name} ends at {} and is {}",
                    stop.departure,
                    stop.status
                );
            }
        }
        let in_order = route.places().is_sorted_by_key(Stop::is_pending);
        ensure!(self, in_order, "status", "{vehicle} has history after a pending stop");
    }

    fn check_frozen_kept(&self, frozen: &[Stop], route: &Route) {
        let vehicle = &route.vehicle;
        let mut expected = frozen.iter().peekable();
        for stop in route.stops.iter().filter(|stop| !stop.is_pending()) {
            if expected.next_if(|old| self.is_changed_in_service(old, stop)).is_some() {
                continue;
            }
            if let Some(old) = expected.next_if(|old| is_unchanged(old, stop)) {
                let same_load = old.load.iter().zip(&stop.load).all(|(a, b)| (a - b).abs() < 1e-5);
                let is_unloaded = old.kind == "end" && stop.kind == "waypoint";
                ensure!(
                    self,
                    same_load || is_unloaded || self.follows_a_lost_hand_over(vehicle, stop),
                    "history",
                    "{vehicle}: the load after {} was {:?}",
                    stop.name(),
                    old.load
                );
            } else {
                let marks_the_present = stop.kind == "waypoint" || stop.start >= self.at() - SLACK && !stop.is_work();
                let waited_there = stop.has_arrived && route.sighted_until >= stop.arrival - SLACK;
                let rested_between_trips = stop.kind == "break"
                    && frozen.last().is_some_and(|end| end.kind == "end" && end.start <= stop.start);
                ensure!(
                    self,
                    marks_the_present || rested_between_trips || waited_there,
                    "history",
                    "{vehicle}: {} is new in the history",
                    stop.name()
                );
            }
        }
        let lost = expected.next();
        ensure!(self, lost.is_none(), "history", "{vehicle}: frozen {} changed", lost.unwrap().name());
    }

    /// An event may make a service that is under way longer or shorter, or break it off.
    fn is_changed_in_service(&self, old: &Stop, new: &Stop) -> bool {
        let is_in_service = old.is_visit() && (old.departure > self.at() || old.has_arrived);
        let is_broken_off = new.kind == "waypoint" && same_place(&old.location, &new.location);
        is_in_service
            && self.job.orders_concerned.contains(&old.order)
            && (is_broken_off || old.is_same_task(new) && old.start == new.start)
    }

    /// Whether a report has shown that a rescuer never came, so that a vehicle which has gone on still has the goods at this stop.
    fn follows_a_lost_hand_over(&self, wreck: &str, stop: &Stop) -> bool {
        let is_repaired =
            list(&self.facts.vehicles[wreck]["repairs"]).iter().any(|at| time(at) <= stop.departure + SLACK);
        let count =
            |stops: &[Stop]| stops.iter().filter(|stop| stop.from_vehicle == wreck && !stop.is_pending()).count();
        is_repaired
            && self.job.reported_on.iter().any(|rescuer| {
                let routes = self.old_route(rescuer).zip(self.routes.get(rescuer));
                routes.is_some_and(|(old, new)| count(&new.stops) < count(&old.stops))
            })
    }

    /// A new observation can change the past only from the last reported stop before it, and at the stop that it is about.
    fn check_reports_kept(&self, old: &Route, route: &Route) {
        let is_tapped = |stop: &Stop| self.job.observations.iter().any(|own| own.event["order"] == stop.order);
        for stop in old.stops.iter().filter(|stop| stop.reported && stop.is_visit() && !is_tapped(stop)) {
            let is_kept = |new: &Stop| new.reported && new.is_same_task(stop) && new.departure == stop.departure;
            ensure!(
                self,
                route.stops.iter().any(is_kept),
                "history",
                "{}: reported {} changed",
                route.vehicle,
                stop.name()
            );
        }
        let earliest = self.job.observations.iter().map(|own| own.time).fold(f64::MAX, f64::min);
        let is_beyond_news = |stop: &&Stop| {
            !stop.is_pending() && stop.departure < earliest && !is_tapped(stop) && stop.evidence != "tracked"
        };
        let untouched: Vec<&Stop> = old.stops.iter().take_while(is_beyond_news).collect();
        let settled = untouched.iter().rposition(|stop| stop.reported && stop.is_visit()).map_or(0, |last| last + 1);
        for stop in untouched[..settled].iter().filter(|stop| stop.is_visit()) {
            let is_kept = route.stops.iter().any(|new| !new.is_pending() && new.is_same_task(stop));
            ensure!(self, is_kept, "history", "{}: {} is no longer history", route.vehicle, stop.name());
        }
    }

    fn check_heading(&self, old: &Route, frozen: usize, route: &Route) {
        let (vehicle, at) = (&route.vehicle, self.at());
        let Some(last) = old.stops[..frozen].iter().rfind(|stop| !stop.is_pause()) else { return };
        let Some(heading) = old.stops[frozen..].iter().find(|stop| !stop.is_pause()) else {
            let shift_end = instant(&self.facts.vehicles[vehicle]["shift"]["end"]).unwrap_or(f64::INFINITY);
            let goes_out_again = last.kind == "end" && at < shift_end && route.pending_visits().next().is_some();
            ensure!(
                self,
                goes_out_again || route.stops.len() == old.stops.len(),
                "finished",
                "{vehicle} is used again"
            );
            return;
        };
        if last.has_arrived && self.facts.needs_reports() || old.goes_on_serving(at, false) {
            return;
        }
        let passed = old.stops[..frozen].iter().filter(|stop| !stop.is_pause()).count();
        let driven = at - last.departure - old.paused(last.departure, at);
        let Some(first) = route.places().nth(passed).filter(|_| driven > SLACK) else { return };
        if self.facts.is_broken(vehicle)
            && self.facts.travel["type"] == "matrix"
            && same_place(&first.location, &last.location)
        {
            return;
        }
        if old.was_sighted_since(last) {
            // It may be off its course, and then turns where it is.
            let goes_on = first.kind == "waypoint" || same_place(&first.location, &heading.location);
            ensure!(self, goes_on, "heading", "{vehicle} never reaches {}", heading.name());
            return;
        }
        let is_driving = driven < heading.leg.seconds - SLACK;
        let may_turn = self.facts.rules["divert"] == true && self.facts.travel["type"] != "matrix";
        if is_driving && (may_turn || self.facts.is_broken(vehicle)) && !same_place(&first.location, &heading.location)
        {
            // The leg keeps the pace at which it was begun, which only traffic makes uneven.
            let pace = heading.leg.seconds / self.facts.leg(vehicle, &last.location, &heading.location).seconds;
            let [behind, ahead] =
                [last, heading].map(|end| pace * self.facts.leg(vehicle, &end.location, &first.location).seconds);
            let way = self.old.unwrap().facts.way(vehicle, &last.location, &heading.location);
            let [least, most] = way.extremes();
            let passed = if least < most {
                way.share(last.departure, at, &heading.pauses) * heading.leg.seconds
            } else {
                driven
            };
            let on_course = (behind - passed).abs() < 1.0 && (behind + ahead - heading.leg.seconds).abs() < 1.0;
            ensure!(self, on_course, "heading", "{vehicle} turns where it is not");
            return;
        }
        ensure!(
            self,
            same_place(&first.location, &heading.location),
            "heading",
            "{vehicle} never reaches {}",
            heading.name()
        );
        let released = self.job.orders_concerned.contains(&heading.order)
            || self.job.vehicles_concerned.contains(vehicle)
            || self.has_news_of_a_companion(&heading.order);
        if is_driving && heading.is_visit() && !may_turn && !released && heading.leg.seconds.is_finite() {
            let kept = first.is_same_task(heading) && first.status == "committed";
            ensure!(self, kept || self.is_cut_off(heading), "committed", "{vehicle} skips {}", heading.name());
        }
    }

    /// Whether a change to the roads may have left no way on from the stop.
    fn is_cut_off(&self, stop: &Stop) -> bool {
        self.job.events.iter().any(|event| event["type"] == "travel_update") && self.is_unassigned(&stop.order)
    }
}

/// A vehicle may leave a waypoint later than was thought, or a stop that it is only known to have reached. The end of its
/// route becomes a waypoint if it goes out again.
fn is_unchanged(old: &Stop, new: &Stop) -> bool {
    let same = |a: f64, b: f64| (a - b).abs() < 1e-4;
    let may_stay_on = new.kind == "waypoint" || old.has_arrived || old.is_work() && old.evidence == "tracked";
    let same_times = same(old.start, new.start) && (may_stay_on || same(old.departure, new.departure));
    let same_task = old.is_same_task(new) || old.kind == "end" && new.kind == "waypoint";
    same_task && same_times && (old.is_pause() || same_place(&old.location, &new.location))
}
