//! How long a trip can be kept at its depot. The evaluator is asked, so the answer holds under every rule.

use super::{Evaluator, Precision, Pricing};
use crate::problem::{Goal, Node, Problem, Sequence, Stop, Tally, Terms, TripAhead};
use crate::units::Millis;

/// A trip that cannot wait as long as is wanted leaves on a whole minute.
const STEP: Millis = Millis::MINUTE;

/// Holds the trips of one route back by changing what the problem says of their stops, until it is dropped.
pub struct Postponer<'a> {
    pub problem: &'a mut Problem,
    pricing: &'a Pricing,
    route: Sequence<'a>,
    unchanged: Vec<(Node, Stop, Terms)>,
    pub evaluator: &'a mut Evaluator,
}

impl Pricing {
    /// For a [`Postponer`], to whom goods that come late are the means of holding a trip.
    pub fn for_postponing(problem: &Problem, goal: &Goal) -> Self {
        let mut pricing = Self::new(problem, goal.clone());
        pricing.rules.release = true;
        pricing
    }
}

impl<'a> Postponer<'a> {
    pub fn new(
        problem: &'a mut Problem,
        pricing: &'a Pricing,
        route: Sequence<'a>,
        evaluator: &'a mut Evaluator,
    ) -> Self {
        let saved = |&node: &Node| Some((node, problem.stop(node).clone(), problem.terms_at(node)?.clone()));
        let unchanged = route.nodes.iter().filter_map(saved).collect();
        Self { problem, pricing, route, unchanged, evaluator }
    }

    /// The route's measures as it is held now, if it keeps its limits. The evaluator has its times.
    pub fn time(&mut self, precision: Precision) -> Option<Tally> {
        let tally = self.evaluator.evaluate(self.problem, self.pricing, self.route, precision).ok()?;
        // A route with only bound stops is timed however late they are.
        let mut starts = self.route.nodes.iter().zip(&self.evaluator.timer.times[1..]);
        starts.all(|(&node, &start)| start <= self.problem.stop(node).closes).then_some(tally)
    }

    /// Holds a trip until as close to `wanted` as leaves the route's measures and times acceptable. `times` are the
    /// route's without that. Returns when the trip then begins, if that is later.
    pub fn postpone(
        &mut self,
        trip: TripAhead,
        times: &[Millis],
        wanted: Millis,
        is_acceptable: impl Fn(&Tally, &[Millis]) -> bool,
    ) -> Option<Millis> {
        let soonest = times[trip.begins];
        let closing = self.route.nodes[trip.begins..].iter().map(|&node| self.problem.stop(node).closes);
        let wanted = closing.fold(wanted.min(self.problem.vehicle(self.route.vehicle).shift_end), Millis::min);
        let brake = self.brake_for(trip, times).filter(|_| soonest < wanted && wanted < Millis::FOREVER / 2)?;
        let mut begins_if_held_until = |time: Millis| {
            brake.hold(self.problem, time);
            let tally = self.time(Precision::Quick)?;
            let times = &self.evaluator.timer.times;
            Some(times[trip.begins]).filter(|&begins| begins >= time && is_acceptable(&tally, times))
        };
        if let Some(begins) = begins_if_held_until(wanted) {
            return Some(begins);
        }
        let mut possible = soonest.0.div_euclid(STEP.0);
        let mut impossible = wanted.0.div_euclid(STEP.0) + 1;
        let mut found = None;
        while possible + 1 < impossible {
            let middle = possible.midpoint(impossible);
            match begins_if_held_until(STEP * middle) {
                Some(begins) => (possible, found) = (middle, Some(begins)),
                None => impossible = middle,
            }
        }
        brake.hold(self.problem, if found.is_some() { STEP * possible } else { -Millis::FOREVER });
        found
    }

    fn brake_for(&mut self, trip: TripAhead, times: &[Millis]) -> Option<Brake> {
        let problem = &*self.problem;
        let _ = self.evaluator.cargo.find_sources(problem, self.route);
        let mut later = trip.begins..self.route.nodes.len();
        if let Some(loaded) = later.find(|&index| self.evaluator.cargo.loaded_at(index) == Some(trip.begins)) {
            let node = self.route.nodes[loaded];
            let loading = problem.vehicle(self.route.vehicle).loading.length;
            let available = problem.terms_at(node)?.available_from;
            return Some(Brake::Goods {
                node,
                available,
                ahead: if trip.begins == 0 { loading } else { Millis::ZERO },
            });
        }
        let node = Some(trip.nodes[0]).filter(|&first| trip.begins == 0 && !problem.is_load(first))?;
        Some(Brake::FirstStop { node, opens: problem.stop(node).opens, way: times[1] - times[0] })
    }
}

impl Drop for Postponer<'_> {
    fn drop(&mut self) {
        for (node, stop, terms) in self.unchanged.drain(..) {
            stop.task.inspect(|&task| self.problem.terms[task] = terms);
            self.problem.stops[node] = stop;
        }
    }
}

/// What keeps a trip from beginning, with what the problem said of it before.
#[derive(Clone, Copy)]
enum Brake {
    /// Goods that it loads, which must be there so long `ahead`.
    Goods { node: Node, available: Option<Millis>, ahead: Millis },
    /// A vehicle that loads nothing leaves just in time for this.
    FirstStop { node: Node, opens: Millis, way: Millis },
}

impl Brake {
    fn hold(self, problem: &mut Problem, until: Millis) {
        match self {
            Self::Goods { node, available, ahead } => {
                let task = problem.stop(node).task.expect("goods are a task's");
                problem.terms[task].available_from = available.max(Some(until - ahead));
            }
            Self::FirstStop { node, opens, way } => {
                problem.stops[node].opens = if until > -Millis::FOREVER { opens.max(until + way) } else { opens };
            }
        }
    }
}
