//! How far each stop's start will be off, before its place on a route is known.

use super::CompiledDay;
use crate::day::UncertainTime;
use crate::search::Solution;
use crate::units::Millis;

/// Waits and breaks absorb delays, so a start is seldom off by more than this many stops add up to.
const MOST_STOPS_ADDING_UP: f64 = 8.0;
/// A smaller spread would only make cost curves steep.
const LEAST_SPREAD: Millis = Millis(10_000);

impl CompiledDay<'_> {
    /// Takes the variance that a leg and a service add from these routes, and counts how many of them fit between the
    /// morning and the end of each stop's window. Counting from now would use up a plan's buffers as they draw near.
    pub fn estimate_spreads(&mut self, solution: &Solution) {
        let problem = &self.problem;
        let Some(variability) = problem.variability else { return };
        let routes = solution.routes.entries().map(|(id, route)| route.sequence(id));
        let legs = routes.flat_map(|route| problem.legs(route).take(route.nodes.len())).filter(|leg| leg.is_road());
        let (driving, of_driving) = mean_and_variance(legs.map(|leg| leg.time), variability.travel);
        let (service, of_service) =
            mean_and_variance(problem.visits().iter().map(|stop| stop.service), variability.service);
        let morning = self.state().facts.vehicles.iter().map(|vehicle| vehicle.shift.start.millis).min();
        for stop in self.problem.stops.iter_mut() {
            let Some(window) = self.problem.windows[stop.windows.clone()].last() else { continue };
            let stops_before = ((window.end - morning.unwrap_or_default()).as_f64() / (driving + service).max(1.0))
                .clamp(0.0, MOST_STOPS_ADDING_UP);
            let variance = of_driving.max(stops_before * (of_driving + of_service));
            stop.spread = if variance > 0.0 { Millis(variance.sqrt() as i64).max(LEAST_SPREAD) } else { Millis::ZERO };
        }
    }
}

/// The mean of some lengths of time, and the mean variance of one.
fn mean_and_variance(lengths: impl Iterator<Item = Millis>, share: f64) -> (f64, f64) {
    let (mut count, mut sum, mut variance) = (0.0_f64, 0.0, 0.0);
    for length in lengths {
        (count, sum, variance) =
            (count + 1.0, sum + length.as_f64(), variance + UncertainTime::variance_of(length, share));
    }
    (sum / count.max(1.0), variance / count.max(1.0))
}
