//! How far each stop's start will be off, before its place on a route is known.

use super::CompiledDay;
use crate::day::{TypicalStop, UncertainTime};
use crate::search::Solution;
use crate::units::Millis;

impl CompiledDay<'_> {
    /// Unless the plan has a typical stop already, it is taken from these routes.
    pub fn estimate_spreads(&mut self, solution: &Solution) {
        self.problem.typical_stop = self.state().typical_stop.or_else(|| self.typical_stop(solution));
        let Some(typical) = self.problem.typical_stop else { return };
        for stop in self.problem.stops.iter_mut().filter(|stop| stop.task.is_some()) {
            let last = self.problem.windows[stop.windows.clone()].last();
            stop.spread = last.map_or(Millis::ZERO, |window| typical.spread_at(window.end));
        }
    }

    fn typical_stop(&self, solution: &Solution) -> Option<TypicalStop> {
        let (problem, variability) = (&self.problem, self.problem.variability?);
        solution.routes.iter().find(|route| !route.nodes.is_empty())?;
        let routes = solution.routes.entries().map(|(id, route)| route.sequence(id));
        let legs = routes.flat_map(|route| problem.legs(route).take(route.nodes.len())).filter(|leg| leg.is_road());
        let (driving, leg_variance) = mean_and_variance(legs.map(|leg| leg.time), variability.travel);
        let served = solution.routes.entries().flat_map(|(id, route)| route.nodes.iter().map(move |&node| (id, node)));
        let services = served.filter(|&(_, node)| !problem.is_load(node)).map(|(id, node)| problem.service(id, node));
        let (service, service_variance) = mean_and_variance(services, variability.service);
        let morning = self.state().facts.vehicles.iter().map(|vehicle| vehicle.shift.start.millis).min()?;
        let pace_spread =
            problem.vehicles.iter().map(|own| own.pace_spread).sum::<f64>() / problem.vehicles.len() as f64;
        Some(TypicalStop { morning, length: driving + service, leg_variance, service_variance, pace_spread })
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
