//! A driver rests as the vehicle's `hours` ask.

use serde_json::Value;

use super::{Audit, Route, SLACK};
use crate::support::json::{number, same_place};

const MINUTE: f64 = 60.0;
const HOUR: f64 = 3600.0;

/// Each with its seconds.
#[derive(Clone, Copy, Debug)]
pub enum Activity {
    Drive(f64),
    Setup(f64),
    Serve(f64),
    Rest(f64),
}

#[derive(Clone, Debug)]
pub struct Tachograph<'a> {
    hours: &'a Value,
    driven: f64,
    worked: f64,
    all_work: f64,
    all_rest: f64,
    has_first_part: bool,
}

impl<'a> Tachograph<'a> {
    pub fn new(hours: &'a Value, underway: &Value) -> Self {
        let [driven, worked, all_work, all_rest] =
            ["driven_since_rest", "worked_since_rest", "worked", "rested"].map(|name| number(&underway[name], 0.0));
        Self { hours, driven, worked, all_work, all_rest, has_first_part: underway["partly_rested"] == true }
    }

    /// For driving and for work: the most at a stretch, and the rest that ends one.
    fn limits(&self) -> [(f64, f64); 2] {
        let own = |name: &str| ["after", "rest"].map(|field| number(&self.hours[name][field], f64::INFINITY)).into();
        match self.hours.as_str() {
            Some("eu") => {
                [(4.5 * HOUR, if self.has_first_part { 30.0 } else { 45.0 } * MINUTE), (6.0 * HOUR, 15.0 * MINUTE)]
            }
            Some(_) => [(8.0 * HOUR, 30.0 * MINUTE), (f64::INFINITY, f64::INFINITY)],
            None => [own("driving"), own("working")],
        }
    }

    /// Returns how far past a limit it goes.
    pub fn record(&mut self, activity: Activity) -> f64 {
        let [(most_driving, driving_rest), (most_work, working_rest)] = self.limits();
        let (Activity::Drive(seconds) | Activity::Setup(seconds) | Activity::Serve(seconds) | Activity::Rest(seconds)) =
            activity;
        let is_enough = |rest: f64| seconds > rest - 1e-4;
        if let Activity::Rest(_) = activity {
            self.has_first_part = !is_enough(driving_rest) && (self.has_first_part || is_enough(15.0 * MINUTE));
            self.driven = if is_enough(driving_rest) { 0.0 } else { self.driven };
            if is_enough(working_rest) {
                (self.worked, self.all_rest) = (0.0, self.all_rest + seconds);
            }
            return 0.0;
        }
        (self.worked, self.all_work) = (self.worked + seconds, self.all_work + seconds);
        let mut excess = self.worked - most_work;
        match activity {
            Activity::Drive(_) => {
                self.driven += seconds;
                excess = excess.max(self.driven - most_driving);
            }
            Activity::Serve(_) if *self.hours == "us" && is_enough(driving_rest) => self.driven = 0.0,
            _ => {}
        }
        if seconds > SLACK { excess.max(0.0) } else { 0.0 }
    }

    /// At the end of a day of this length: how far it is past a limit on the whole day.
    pub fn excess_of_the_day(&self, duration: f64) -> f64 {
        let owed = if self.all_work > 9.0 * HOUR + SLACK { 45.0 } else { 30.0 } * MINUTE;
        match self.hours.as_str() {
            Some("eu") if self.all_work > 6.0 * HOUR + SLACK => (owed - self.all_rest).max(0.0),
            Some("us") => (duration - 14.0 * HOUR).max(0.0),
            _ => 0.0,
        }
    }
}

impl Audit<'_> {
    pub(super) fn check_hours(&self, route: &Route) {
        let (id, vehicle) = (&route.vehicle, &self.facts.vehicles[&route.vehicle]);
        let (hours, underway) = (&vehicle["hours"], &vehicle["underway"]);
        let is_guessed =
            ["driven_since_rest", "worked_since_rest", "worked", "rested"].iter().any(|&name| underway[name].is_null());
        let is_unknown = !route.driving().is_finite() || underway.is_object() && is_guessed;
        if hours.is_null() || !route.last().is_pending() || self.facts.is_broken(id) || is_unknown {
            return;
        }
        let is_joining = |stop: &super::Stop| {
            underway.is_object() && stop.kind == "waypoint" && same_place(&stop.location, &underway["location"])
        };
        let mut from = route.stops.iter().position(is_joining).unwrap_or(0);
        let (mut tachograph, mut worst, mut worst_chosen) = (Tachograph::new(hours, underway), 0.0_f64, 0.0_f64);
        for (index, stop) in route.stops.iter().enumerate().skip(from + 1).filter(|(_, stop)| !stop.is_pause()) {
            let (mut free, mut to_drive, mut excess) = (route.stops[from].departure, stop.leg.seconds, 0.0_f64);
            for pause in &route.stops[from + 1..index] {
                let driving = (pause.start - free).clamp(0.0, to_drive);
                excess = excess.max(tachograph.record(Activity::Drive(driving)));
                tachograph.record(Activity::Rest(if pause.kind == "break" {
                    pause.departure - pause.start
                } else {
                    0.0
                }));
                (free, to_drive) = (free.max(pause.departure), to_drive - driving);
            }
            let service = if stop.is_work() { stop.departure - stop.start } else { 0.0 };
            let rest = [Activity::Drive(to_drive), Activity::Setup(stop.setup), Activity::Serve(service)];
            excess = rest.into_iter().fold(excess, |excess, activity| excess.max(tachograph.record(activity)));
            // The way that it is on cannot be changed any more, and a bound stop is served however long it takes.
            let is_chosen =
                route.stops[from].departure >= self.at() && !(stop.is_visit() && self.is_bound(route, stop));
            worst = worst.max(if stop.is_pending() { excess } else { 0.0 });
            worst_chosen = worst_chosen.max(if stop.is_pending() && is_chosen { excess } else { 0.0 });
            from = index;
        }
        let of_the_day = tachograph.excess_of_the_day(route.last().departure - route.departure());
        self.check_listed(id, &["hours"], "", worst.max(of_the_day));
        let excess = worst_chosen.max(of_the_day);
        ensure!(self, excess < SLACK || !self.could_do_less(route), "hours", "{id} passes its hours by {excess} s");
    }
}
