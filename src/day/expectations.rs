//! How long things are expected to take: as stated, then as learned, and then at today's pace.

use super::State;
use super::zone::DAY;
use crate::learning::{Learned, PaceEstimate, USUAL_DAY_SPREAD, USUAL_VARIABILITY};
use crate::model::{Jam, Pace, Side, Variability, Visit};
use crate::travel::Profile;
use crate::units::Millis;

/// The learned hours are laid out for no longer than this.
const LONGEST_PLAN: Millis = Millis(14 * DAY.0);

impl State {
    /// Whether the plan has its times corrected by observations.
    pub fn follows_pace(&self) -> bool {
        self.facts.learn.is_some() || self.facts.rules.variability.is_some()
    }

    /// As it was learned, or else as it was stated.
    pub fn variability(&self) -> Option<Variability> {
        self.habits.as_ref().map(|habits| habits.variability).or(self.facts.rules.variability)
    }

    pub fn variability_or_usual(&self) -> Variability {
        self.variability().unwrap_or(USUAL_VARIABILITY)
    }

    /// A vehicle's pace before any of its observations.
    pub fn first_pace(&self, vehicle: usize) -> PaceEstimate {
        let learned = self.habits.as_ref().map(|habits| habits.driver(&self.facts.vehicles[vehicle]).spread);
        // Times that are said hardly to vary do not vary much from day to day either.
        let stated = self.variability_or_usual();
        let usual = USUAL_DAY_SPREAD.min(stated.travel.max(stated.service)).max(0.01);
        let pace = self.tracks[vehicle].before_plan.map(|before| before.pace).unwrap_or_default();
        PaceEstimate { pace, spread: learned.unwrap_or(usual) }
    }

    pub fn pace(&self, vehicle: usize) -> PaceEstimate {
        self.tracks[vehicle].pace.unwrap_or_else(|| self.first_pace(vehicle))
    }

    pub fn todays_pace(&self, vehicle: usize) -> Pace {
        if self.follows_pace() { self.pace(vehicle).pace } else { Pace::default() }
    }

    /// How a vehicle travels by what was known before the day. History goes by this, since today's pace follows from it.
    pub fn usual_profile(&self, vehicle: usize) -> Profile {
        let facts = &self.facts.vehicles[vehicle];
        let stated = Profile::of(&self.facts, facts);
        let learned = self.habits.as_ref().map_or(1.0, |habits| habits.driver(facts).travel);
        Profile { slowness: stated.slowness * learned, ..stated }
    }

    /// How it travels from now on.
    pub fn profile(&self, vehicle: usize) -> Profile {
        let usual = self.usual_profile(vehicle);
        Profile { slowness: usual.slowness * self.todays_pace(vehicle).travel, ..usual }
    }

    /// How many times as long as its schedule says a leg of this length was learned to take.
    pub fn leg_factor(&self, drive: Millis) -> f64 {
        self.habits.as_ref().map_or(1.0, |habits| habits.leg_factor(drive))
    }

    /// What a `stated` service at a visit takes a usual driver.
    pub fn learned_service(&self, visit: &Visit, stated: Millis) -> Millis {
        self.habits.as_ref().map_or(stated, |habits| habits.service(visit, stated))
    }

    fn drivers_service_factor(&self, vehicle: usize) -> f64 {
        self.habits.as_ref().map_or(1.0, |habits| habits.driver(&self.facts.vehicles[vehicle]).service)
    }

    /// How many times as long as a usual driver this one takes over a service from now on.
    pub fn service_pace(&self, vehicle: usize) -> f64 {
        self.drivers_service_factor(vehicle) * self.todays_pace(vehicle).service
    }

    /// A service by what was known before the day.
    pub fn usual_service(&self, order: usize, side: Side, vehicle: usize) -> Millis {
        self.service_at(order, side, vehicle, self.drivers_service_factor(vehicle))
    }

    /// A service from now on.
    pub fn service(&self, order: usize, side: Side, vehicle: usize) -> Millis {
        self.service_at(order, side, vehicle, self.service_pace(vehicle))
    }

    fn service_at(&self, order: usize, side: Side, vehicle: usize, pace: f64) -> Millis {
        let visit = self.visit(order, side);
        self.learned_service(visit, visit.service_by(&self.facts.vehicles[vehicle])).scaled(pace)
    }

    /// Has the plan keep what it needs of all that was learned.
    pub fn start_from(&mut self, learned: &Learned) {
        let Some(mut habits) = learned.habits_for(&self.facts) else { return };
        habits.hours = learned.hours().map(|factors| self.lay_out(&factors)).unwrap_or_default();
        self.habits = Some(habits.into());
    }

    /// The slow and the quick hours that were learned.
    pub fn learned_hours(&self) -> &[Jam] {
        self.habits.as_ref().map_or(&[], |habits| &habits.hours)
    }

    /// The factors of the hours of a day, as jams from a little before the first shift until well after the last.
    fn lay_out(&self, factors: &[f64; 24]) -> Vec<Jam> {
        let shifts = self.facts.vehicles.iter().map(|vehicle| vehicle.shift);
        let first = self.at.into_iter().chain(shifts.clone().map(|shift| shift.start.millis).min()).max();
        let first = first.unwrap_or_default() - DAY / 4;
        let last = shifts.map(|shift| shift.end.map_or(shift.start.millis + DAY, |end| end.millis)).max();
        let last = (last.max(self.at).unwrap_or(first) + DAY / 4).min(first + LONGEST_PLAN);
        let zone = self.zone();
        let mut jams: Vec<Jam> = Vec::new();
        let mut from = first;
        while from < last {
            let time_of_day = zone.time_of_day(self.clock.instant(from));
            let until = from + Millis::HOUR - Millis(time_of_day.0 % Millis::HOUR.0);
            let factor = factors[(time_of_day.0 / Millis::HOUR.0) as usize];
            let [start, end] = [from, until].map(|time| self.clock.instant(time));
            match jams.last_mut() {
                Some(last) if last.factor == factor => last.until = Some(end),
                _ => jams.push(Jam { factor, from: start, until: Some(end), area: None }),
            }
            from = until;
        }
        jams.retain(|jam| jam.factor != 1.0);
        jams
    }
}
