//! A driver rests as the vehicle's `hours` ask.

use serde_json::Value;

use super::{Audit, Route, SLACK};
use crate::support::json::{list, number, same_place, text};

const MINUTE: f64 = 60.0;
const HOUR: f64 = 3600.0;

/// Each with its seconds.
#[derive(Clone, Copy, Debug)]
pub enum Activity {
    Drive(f64),
    /// Loading, setup or service.
    Work(f64),
    Rest(f64),
    Wait(f64),
    HeldUp(f64),
}

#[derive(Clone, Debug)]
pub struct Tachograph<'a> {
    hours: &'a Value,
    driven: f64,
    worked: f64,
    all_work: f64,
    all_rest: f64,
    has_first_part: bool,
    /// Since it last drove. Only `us` hours keep count.
    stood: f64,
}

impl<'a> Tachograph<'a> {
    pub fn new(hours: &'a Value, underway: &Value) -> Self {
        let [driven, worked, all_work, all_rest, stood] =
            ["driven_since_rest", "worked_since_rest", "worked", "rested", "stood"]
                .map(|name| number(&underway[name], 0.0));
        Self { hours, driven, worked, all_work, all_rest, stood, has_first_part: underway["partly_rested"] == true }
    }

    /// For driving and for work: the most at a stretch, and the rest that ends one.
    fn limits(&self) -> [(f64, f64); 2] {
        let own = |name: &str| ["after", "rest"].map(|field| number(&self.hours[name][field], f64::INFINITY)).into();
        match self.hours.as_str() {
            Some("eu" | "eu_15h") => {
                [(4.5 * HOUR, if self.has_first_part { 30.0 } else { 45.0 } * MINUTE), (6.0 * HOUR, 15.0 * MINUTE)]
            }
            Some(_) => [(8.0 * HOUR, 30.0 * MINUTE), (f64::INFINITY, f64::INFINITY)],
            None => [own("driving"), own("working")],
        }
    }

    /// Returns how far past a limit it goes.
    pub fn record(&mut self, activity: Activity) -> f64 {
        use Activity::*;
        let [(most_driving, driving_rest), (most_work, working_rest)] = self.limits();
        let (Drive(seconds) | Work(seconds) | Rest(seconds) | Wait(seconds) | HeldUp(seconds)) = activity;
        let is_enough = |length: f64, rest: f64| length > rest - 1e-4;
        if matches!(activity, Drive(_)) {
            self.driven += seconds;
            self.stood = if seconds > SLACK { 0.0 } else { self.stood };
        } else if *self.hours == "us" {
            self.stood += seconds;
            if is_enough(self.stood, driving_rest) || self.driven == 0.0 {
                (self.driven, self.stood) = (0.0, 0.0);
            }
        }
        if matches!(activity, Drive(_) | Work(_)) || matches!(activity, HeldUp(_)) && is_eu(self.hours) {
            (self.worked, self.all_work) = (self.worked + seconds, self.all_work + seconds);
        }
        match activity {
            Rest(_) => {
                let is_whole = is_enough(seconds, driving_rest);
                self.has_first_part = !is_whole && (self.has_first_part || is_enough(seconds, 15.0 * MINUTE));
                self.driven = if is_whole { 0.0 } else { self.driven };
                if is_enough(seconds, working_rest) {
                    (self.worked, self.all_rest) = (0.0, self.all_rest + seconds);
                }
                0.0
            }
            Drive(_) if seconds > SLACK => (self.worked - most_work).max(self.driven - most_driving).max(0.0),
            Work(_) if seconds > SLACK => (self.worked - most_work).max(0.0),
            _ => 0.0,
        }
    }

    /// At the end of a duty of this length: how far it is past a limit on the whole day.
    pub fn excess_of_the_day(&self, duration: f64, is_at_night: bool) -> f64 {
        let longest = match text(self.hours) {
            "eu" => 13.0 * HOUR,
            "eu_15h" => 15.0 * HOUR,
            "us" => 14.0 * HOUR,
            _ => f64::INFINITY,
        };
        let mut excess = (duration - longest).max(0.0);
        if is_eu(self.hours) && self.all_work > 6.0 * HOUR + SLACK {
            let owed = if self.all_work > 9.0 * HOUR + SLACK { 45.0 } else { 30.0 } * MINUTE;
            excess = excess.max(owed - self.all_rest);
        }
        if is_eu(self.hours) && is_at_night {
            excess = excess.max(self.all_work - 10.0 * HOUR);
        }
        excess
    }
}

pub fn is_eu(hours: &Value) -> bool {
    *hours == "eu" || *hours == "eu_15h"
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
        if underway.is_null() {
            let other_work = number(&vehicle["on_duty"]["other_work"], 0.0);
            tachograph.record(Activity::Work(other_work + self.facts.first_loading(route)));
        }
        for (index, stop) in route.stops.iter().enumerate().skip(from + 1).filter(|(_, stop)| !stop.is_pause()) {
            let activities = self.activities(route, from, index).into_iter();
            let excess = activities.map(|activity| tachograph.record(activity)).fold(0.0, f64::max);
            // The way that it is on cannot be changed any more, and a bound stop is served however long it takes.
            let is_chosen =
                route.stops[from].departure >= self.at() && !(stop.is_visit() && self.is_bound(route, stop));
            worst = worst.max(if stop.is_pending() { excess } else { 0.0 });
            worst_chosen = worst_chosen.max(if stop.is_pending() && is_chosen { excess } else { 0.0 });
            from = index;
        }
        let (begins, ends) = (self.facts.duty_begins(route), route.last().departure);
        let of_the_day = tachograph.excess_of_the_day(ends - begins, self.facts.has_night(id, begins, ends));
        self.check_listed(id, &["hours"], "", worst.max(of_the_day));
        let excess = worst_chosen.max(of_the_day);
        ensure!(self, excess < SLACK || !self.could_do_less(route), "hours", "{id} passes its hours by {excess} s");
    }

    /// What the driver does from leaving one place of the route to leaving the next.
    fn activities(&self, route: &Route, from: usize, to: usize) -> Vec<Activity> {
        let stop = &route.stops[to];
        let (mut free, mut to_drive, mut activities) = (route.stops[from].departure, stop.leg.seconds, Vec::new());
        for pause in &route.stops[from + 1..to] {
            // It may have been seen to be quicker than its leg, all of which is behind it once it has arrived.
            let has_arrived = pause.start >= stop.arrival - SLACK;
            let driving = if has_arrived { to_drive } else { (pause.start - free).clamp(0.0, to_drive) };
            let length = pause.departure - pause.start;
            activities.push(Activity::Drive(driving));
            activities.push(Activity::Wait((pause.start - free - driving).max(0.0)));
            activities.push(if pause.kind == "break" { Activity::Rest(length) } else { Activity::HeldUp(length) });
            (free, to_drive) = (free.max(pause.departure), to_drive - driving);
        }
        let halted = if stop.leg.seconds > SLACK { stop.arrival.max(free) } else { free };
        let standing = (stop.departure - halted).max(0.0);
        let work = if stop.is_work() { stop.setup + stop.departure - stop.start } else { 0.0 };
        let repairs = list(&self.facts.vehicles[&route.vehicle]["repairs"]);
        let is_repaired = repairs.iter().any(|time| (number(time, f64::NAN) - stop.start).abs() < SLACK);
        let broken = if stop.kind == "waypoint" && is_repaired { (stop.start - halted).max(0.0) } else { 0.0 };
        activities.push(Activity::Drive(to_drive));
        activities.push(Activity::HeldUp(broken));
        activities.push(Activity::Wait((standing - work - broken).max(0.0)));
        activities.push(Activity::Work(work));
        activities
    }
}
