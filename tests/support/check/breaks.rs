//! Each break that is due is taken once, in its range, and no other.

use super::{Audit, Route, SLACK, Stop};
use crate::support::json::{list, number, time};

struct Rest {
    earliest: f64,
    latest: f64,
    duration: f64,
}

impl Audit<'_> {
    pub(super) fn check_breaks(&self, route: &Route) {
        let id = &route.vehicle;
        let mut rests: Vec<Rest> = list(&self.facts.vehicles[id]["breaks"])
            .iter()
            .map(|b| Rest {
                earliest: time(&b["earliest"]),
                latest: time(&b["latest"]),
                duration: number(&b["duration"], 0.0),
            })
            .collect();
        rests.sort_by(|a, b| a.earliest.total_cmp(&b.earliest));
        rests.drain(..number(&self.facts.vehicles[id]["underway"]["breaks_taken"], 0.0) as usize);
        for stop in route.stops.iter().filter(|stop| stop.kind == "break") {
            let fits = |rest: &Rest| {
                (stop.departure - stop.start - rest.duration).abs() < SLACK && stop.start >= rest.earliest - SLACK
            };
            let is_owed = |rest: &Rest| route.departure() < rest.earliest;
            let found = (rests.iter().position(|rest| fits(rest) && is_owed(rest)))
                .or_else(|| rests.iter().position(fits))
                .or_else(|| rests.iter().position(|rest| is_owed(rest) && route.is_squeezed(stop)));
            ensure!(self, found.is_some(), "break", "{id}: the break at {} is one too many, or too early", stop.start);
            if let Some(rest) = found.map(|index| rests.remove(index)).filter(|_| stop.is_pending()) {
                self.check_pending_break(route, stop, &rest);
            }
        }
        let is_over = !route.last().is_pending();
        let was_cut_short = self.facts.is_broken(id) || is_over && route.stops.iter().any(|stop| stop.reported);
        for rest in rests.iter().filter(|_| !was_cut_short) {
            let is_due = route.departure() < rest.earliest - SLACK && route.last().start > rest.latest + SLACK;
            ensure!(self, !is_due, "break", "{id} misses its break of {} to {}", rest.earliest, rest.latest);
        }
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
