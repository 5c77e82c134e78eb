//! Each break that is due is taken once, in its range, and no other.

use serde_json::Value;

use super::{Audit, Route, SLACK, Stop};
use crate::support::json::{amount, instant, list, number, time};

struct Rest {
    earliest: f64,
    latest: f64,
    duration: f64,
    is_shortened: bool,
}

impl Rest {
    /// Wherever in its range the break starts, it lasts from its `latest` until then.
    fn covered_until(&self) -> f64 {
        self.earliest + self.duration
    }

    /// A vehicle that leaves once the range has begun owes only the time that the break must cover.
    fn shorten_for(&mut self, departure: f64) {
        let from = self.latest.max(departure + 0.001);
        if departure >= self.earliest && from < self.covered_until() {
            *self = Self { earliest: from, latest: from, duration: self.covered_until() - from, is_shortened: true };
        }
    }
}

impl Audit<'_> {
    pub(super) fn check_breaks(&self, route: &Route) {
        let (id, has_hours) = (&route.vehicle, !self.facts.vehicles[&route.vehicle]["hours"].is_null());
        if self.facts.vehicles[id]["breaks"][0]["required"] == true {
            return self.check_required_breaks(route, has_hours);
        }
        let mut rests: Vec<Rest> = list(&self.facts.vehicles[id]["breaks"])
            .iter()
            .map(|b| Rest {
                earliest: time(&b["earliest"]),
                latest: time(&b["latest"]),
                duration: number(&b["duration"], 0.0),
                is_shortened: false,
            })
            .collect();
        rests.sort_by(|a, b| a.earliest.total_cmp(&b.earliest));
        rests.drain(..number(&self.facts.vehicles[id]["underway"]["breaks_taken"], 0.0) as usize);
        for rest in &mut rests {
            self.check_cover(route, rest);
            self.check_not_dodged(route, rest);
            rest.shorten_for(route.departure());
        }
        // A report that moves the departure into a break's range leaves only its cover owed, and that may be past. So it
        // may be while a report is awaited.
        let is_past = |rest: &Rest| {
            let is_taken = route.stops.iter().any(|stop| stop.kind == "break" && stop.start <= rest.covered_until());
            let was_put_off = route.is_squeezed(&route.stops[0]) || self.facts.needs_reports();
            rest.is_shortened && rest.covered_until() <= self.at() && !is_taken && was_put_off
        };
        rests.retain(|rest| !is_past(rest));
        if has_hours {
            return rests.iter().for_each(|rest| self.check_break_among_rests(route, rest));
        }
        for stop in route.stops.iter().filter(|stop| stop.kind == "break") {
            let fits = |rest: &Rest| {
                (stop.departure - stop.start - rest.duration).abs() < SLACK && stop.start >= rest.earliest - SLACK
            };
            let is_owed = |rest: &Rest| route.departure() < rest.earliest;
            let found = (rests.iter().position(|rest| fits(rest) && is_owed(rest)))
                .or_else(|| rests.iter().position(fits))
                .or_else(|| rests.iter().position(|rest| is_owed(rest) && route.is_squeezed(stop)));
            // A driver's own word needs no plan.
            ensure!(
                self,
                found.is_some() || stop.reported,
                "break",
                "{id}: the break at {} is one too many, or too early",
                stop.start
            );
            if let Some(rest) = found.map(|index| rests.remove(index)).filter(|_| stop.is_pending()) {
                self.check_pending_break(route, stop, &rest);
            }
        }
        let is_over = !route.last().is_pending();
        let was_cut_short = self.facts.is_broken(id) || is_over && route.stops.iter().any(Stop::is_observed);
        for rest in rests.iter().filter(|_| !was_cut_short) {
            let is_due = route.departure() < rest.earliest - SLACK && route.last().start > rest.latest + SLACK;
            ensure!(self, !is_due, "break", "{id} misses its break of {} to {}", rest.earliest, rest.latest);
        }
    }

    /// Where `hours` call for rests too, a break is any pause in its range that is long enough.
    fn check_break_among_rests(&self, route: &Route, rest: &Rest) {
        let is_it = |stop: &&Stop| {
            let is_whole = stop.departure - stop.start > rest.duration - SLACK && stop.start >= rest.earliest - SLACK;
            stop.kind == "break" && (is_whole || route.is_squeezed(stop))
        };
        let is_due = route.departure() < rest.earliest - SLACK && route.last().start > rest.latest + SLACK;
        let is_open = route.last().is_pending() && !self.facts.is_broken(&route.vehicle);
        match route.stops.iter().find(is_it) {
            Some(stop) if is_due && stop.is_pending() => self.check_pending_break(route, stop, rest),
            Some(_) => {}
            None => {
                ensure!(self, !is_due || !is_open, "break", "{} misses its break of {}", route.vehicle, rest.earliest);
            }
        }
    }

    /// Each is taken, in turn, in one of its ranges and light enough; or else the version says that one is not.
    fn check_required_breaks(&self, route: &Route, has_hours: bool) {
        let (id, vehicle) = (&route.vehicle, &self.facts.vehicles[&route.vehicle]);
        let mut pauses = route.stops.iter().filter(|stop| stop.kind == "break");
        let owed = &list(&vehicle["breaks"])[number(&vehicle["underway"]["breaks_taken"], 0.0) as usize..];
        for rest in owed.iter().filter(|_| route.last().is_pending() && !self.facts.is_broken(id)) {
            let lasts = |stop: &Stop| stop.departure - stop.start > number(&rest["duration"], 0.0) - SLACK;
            let has_begun = |stop: &Stop| stop.start >= time(&rest["earliest"]) - SLACK;
            let is_in_range = |stop: &Stop| {
                let is_in = |range: &Value| {
                    (time(&range["earliest"]) - SLACK..time(&range["latest"]) + SLACK).contains(&stop.start)
                };
                [rest].into_iter().chain(list(&rest["alternatives"])).any(is_in)
            };
            let is_light = |stop: &Stop| {
                let mut loads = stop.load.iter().enumerate();
                loads.all(|(d, &load)| amount(&rest["max_load"], d).is_none_or(|most| load <= most + 1e-5))
            };
            let keeps_terms = |stop: &Stop| is_in_range(stop) && is_light(stop);
            let is_excused = |stop: &Stop| !stop.is_pending() || self.lists(id, "break");
            let is_it = |stop: &&Stop| {
                (lasts(stop) && has_begun(stop) || route.is_squeezed(stop)) && (keeps_terms(stop) || is_excused(stop))
            };
            let found = if has_hours { pauses.find(is_it) } else { pauses.next().filter(is_it) };
            ensure!(self, found.is_some(), "break", "{id} does not take its required break of {}", rest["earliest"]);
            // One that has run out is taken at once, whatever comes after.
            let last_chance = time(&list(&rest["alternatives"]).last().unwrap_or(rest)["latest"]);
            let takes_time = |stop: &Stop| {
                stop.leg.seconds > 0.0 && stop.arrival > self.at() || stop.departure > stop.arrival.max(self.at())
            };
            let next_work = route.stops.iter().find(|stop| stop.is_pending() && stop.is_work() && takes_time(stop));
            let is_prompt =
                |stop: &Stop| stop.start > last_chance && next_work.is_none_or(|work| stop.start <= work.start);
            // Before its first work, a vehicle that is out is as heavy as it would be with no work at all. That is no
            // excuse if it becomes light enough in time.
            let is_light_in_time = |work: &Stop| work.is_pending() && is_light(work) && work.departure <= last_chance;
            let is_heavy_anyway = |stop: &Stop| {
                let is_out = !route.stops[0].is_pending();
                let is_first = next_work.is_some_and(|work| stop.start < work.arrival);
                is_out && is_in_range(stop) && is_first && !route.visits().any(is_light_in_time)
            };
            let is_blameless = |stop: &Stop| is_prompt(stop) || is_heavy_anyway(stop);
            let is_forced = found.is_none_or(|stop| !stop.is_pending() || keeps_terms(stop) || is_blameless(stop));
            ensure!(self, is_forced || !self.could_do_less(route), "break", "{id} breaks the terms of a break");
        }
    }

    fn check_cover(&self, route: &Route, rest: &Rest) {
        let was_cut_short = route.stops.iter().any(|stop| stop.kind == "break" && route.is_squeezed(stop));
        for stop in route.stops.iter().filter(|stop| stop.is_work() && stop.is_pending() && !was_cut_short) {
            let is_covered = (rest.latest + SLACK..rest.covered_until() - SLACK).contains(&stop.start);
            ensure!(self, !is_covered, "break", "{}: {} begins in a break's time", route.vehicle, stop.name());
        }
    }

    /// A departure that is chosen falls after a break's `earliest` only if leaving before that would mean waiting.
    fn check_not_dodged(&self, route: &Route, rest: &Rest) {
        let (id, vehicle) = (&route.vehicle, &self.facts.vehicles[&route.vehicle]);
        let is_chosen = route.stops[0].is_pending() && matches!(self.job.action.as_str(), "optimize" | "disruptions");
        let waits_for_goods = route.stops.iter().any(|stop| !stop.from_vehicle.is_empty())
            || self.loaded_by(route) >= rest.earliest.min(rest.latest) - SLACK;
        if !is_chosen
            || !route.stops[0].wait.is_null()
            || waits_for_goods
            || vehicle["was_delayed"] == true
            || route.departure() < rest.earliest
        {
            return;
        }
        // A driver who is called out loads once the notice is over.
        let called_out = self.at() + number(&self.facts.rules["notice"], 0.0) + self.facts.first_loading(route);
        let planned = self.old_route(id).map_or(called_out, Route::departure);
        let mut unhurried = time(&vehicle["shift"]["start"]).max(self.at()).max(planned);
        let mut busy: f64 = 0.0;
        for (from, stop) in route.places().zip(route.places().skip(1)) {
            // In the traffic that it would meet if it left just in time for the break.
            let way = self.facts.way(id, &from.location, &stop.location);
            busy += stop.setup + if busy.is_finite() { way.seconds(rest.earliest + busy, &[]) } else { 0.0 };
            if stop.is_visit() {
                let visit = &self.facts.orders[&stop.order][&stop.kind];
                let wanted = list(&visit["windows"]).iter().map(|window| time(&window["start"]));
                let goods =
                    instant(&self.facts.orders[&stop.order]["available_from"]).filter(|_| stop.kind == "pickup");
                unhurried = wanted
                    .chain(instant(&visit["not_before"]))
                    .chain(goods)
                    .map(|from| from - busy)
                    .fold(unhurried, f64::max);
            }
            busy += stop.departure - stop.start;
        }
        let called_out_in_a_break = list(&vehicle["breaks"]).iter().any(|other| {
            let covered = time(&other["latest"])..time(&other["earliest"]) + number(&other["duration"], 0.0);
            self.old_route(id).is_none() && covered.contains(&(called_out - self.facts.first_loading(route)))
        });
        let unhurried = self.next_departure(&route.stops[0].depot, unhurried.max(self.loaded_by(route)));
        let follows_a_break = called_out_in_a_break
            || list(&vehicle["breaks"]).iter().any(|other| {
                (time(&other["latest"])..time(&other["earliest"]) + number(&other["duration"], 0.0))
                    .contains(&unhurried)
            });
        let has_cause = unhurried >= rest.earliest - SLACK || follows_a_break || busy.is_infinite();
        ensure!(self, has_cause, "dodge", "{id} leaves at {}, and so loses a break", route.departure());
    }

    fn check_pending_break(&self, route: &Route, stop: &Stop, rest: &Rest) {
        let id = &route.vehicle;
        let mut free = rest.latest.max(self.at());
        for busy in route.stops.iter().take_while(|other| !std::ptr::eq(*other, stop)) {
            if busy.start <= free + SLACK {
                free = free.max(busy.departure);
            }
        }
        ensure!(self, stop.start <= free + SLACK, "break", "{id}: the break at {} is after {free}", stop.start);
        let spans = route.departure() <= rest.earliest + SLACK && route.last().start >= rest.latest - SLACK;
        ensure!(self, spans, "break", "{id}: the break at {} is needless", stop.start);
    }
}
