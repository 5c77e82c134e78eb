//! The routes with which the day began, as far as its outcome is held against them.

use super::{Call, Forecast, State, Totals, late_cost};
use super::{PlannedRoute, PlannedStop};
use crate::model::Measures;
use crate::model::{Metres, Seconds, Work};
use crate::units::Millis;

impl State {
    /// The plan is the last version before the day began. If that had no routes, it is the first one that has.
    pub fn note_as_planned(&mut self, measures: &Measures, previous: Option<&Measures>) {
        let has_routes = |measures: &Measures| measures.vehicles > 0;
        if self.at.is_none() || self.as_planned.cost.is_none() && !previous.is_some_and(has_routes) {
            self.as_planned.cost = has_routes(measures).then_some(measures.cost);
            self.as_planned.routes = self.routes_as_planned().into();
        }
    }

    pub fn routes_as_planned(&self) -> Vec<PlannedRoute> {
        let stop = |(call, forecast): (&Call, Option<Forecast>)| {
            let (order, side) = call.visit()?;
            let late = self.verdict(order, side, call.start).late;
            Some(PlannedStop { order, side, start: call.start, service: call.length(), late, forecast: forecast? })
        };
        let route = |vehicle: usize| {
            let stops = self.tracks[vehicle].pending().iter().zip(self.forecasts(vehicle)).filter_map(stop).collect();
            PlannedRoute { vehicle, work: self.work_of(vehicle), stops }
        };
        (0..self.tracks.len()).filter(|&vehicle| !self.tracks[vehicle].calls.is_empty()).map(route).collect()
    }

    /// What a vehicle's whole day adds up to, as it now stands.
    pub fn work_of(&self, vehicle: usize) -> Work {
        let calls = &self.tracks[vehicle].calls;
        if calls.is_empty() {
            return Work::default();
        }
        let totals = Totals::of(calls);
        let late = |call: &Call| call.visit().map(|(order, side)| self.verdict(order, side, call.start).late);
        let lateness: Vec<Millis> = calls.iter().filter_map(late).collect();
        Work {
            stops: lateness.len() as u32,
            late_stops: lateness.iter().filter(|&&late| late > Millis::ZERO).count() as u32,
            lateness: Seconds(lateness.into_iter().sum()),
            distance: Metres(totals.distance),
            duration: Seconds(totals.duration),
            cost: totals.cost(&self.facts.vehicles[vehicle]) + late_cost(self, calls),
        }
    }
}
