//! Settles the ties within each route of the best plan. The search steers by price, so it leaves them to chance: which
//! way round a route goes, or whether a stop is served on the way out or on the way back.

use std::cmp::Ordering;

use super::budget::Budget;
use super::context::Context;
use super::incumbent::compare;
use super::rearrange::put_pickups_first;
use super::solution::{Solution, SolutionRoute};
use crate::day::{Totals, route_cost};
use crate::model::Costs;
use crate::problem::{Node, Problem, Sequence, Tally, Term, VehicleId};
use crate::schedule::{Evaluator, Precision, TieBreakers};
use crate::units::{Centimetres, Millis};

/// Each leg is rounded, and a change replaces up to three. Routes that differ by no more than that are as long.
const ROUNDED_DISTANCE: Centimetres = Centimetres(3);
const ROUNDED_TIME: Millis = Millis(3);
/// A route of many stops along one road has very many ties. For each of its stops, only so many are timed.
const TRIALS_FOR_EACH_STOP: usize = 40;

/// A recovery changes nothing for a tie alone, so it tidies only the routes that it has changed anyway.
pub fn tidy(context: &Context, solution: &mut Solution, budget: &Budget) {
    let (problem, mut evaluator) = (context.problem, Evaluator::default());
    for vehicle in problem.vehicles.keys() {
        let (route, total) = (&mut solution.routes[vehicle], solution.total);
        if route.nodes.len() < 2 || (problem.counts_changes && route.nodes == problem.vehicle(vehicle).old_route) {
            continue;
        }
        // Its times are not its own.
        if problem.has_meeting(&route.nodes) {
            continue;
        }
        let mut others = total;
        others -= &route.tally;
        let mut tidier = Tidier { context, vehicle, others, evaluator: &mut evaluator, budget };
        if let Some(tidied) = tidier.tidy(route) {
            solution.total = others;
            solution.total += &tidied.tally;
            *route = tidied;
        }
    }
}

struct Tidier<'a> {
    context: &'a Context<'a>,
    vehicle: VehicleId,
    /// The plan's total without this route.
    others: Tally,
    evaluator: &'a mut Evaluator,
    budget: &'a Budget<'a>,
}

/// The plan's total with one order of the route's stops, and what breaks ties.
type Standing = (Tally, TieBreakers);

impl Tidier<'_> {
    /// The route in a better order, if there is one that is no longer.
    fn tidy(&mut self, route: &SolutionRoute) -> Option<SolutionRoute> {
        let problem = self.context.problem;
        let (mut best, mut trials_left) = (route.clone(), TRIALS_FOR_EACH_STOP * route.nodes.len());
        let mut standing = self.measure(best.sequence(self.vehicle))?;
        let (mut index, mut fruitless) = (0, 0);
        while fruitless < route.nodes.len() && trials_left > 0 && !self.budget.is_out_of_time() {
            fruitless += 1;
            let (candidates, budget) = (equally_long(problem, best.sequence(self.vehicle), index), self.budget);
            for mut nodes in candidates.into_iter().take(trials_left).take_while(|_| !budget.is_out_of_time()) {
                trials_left -= 1;
                put_pickups_first(problem, &mut nodes);
                let end = problem.end_after(self.vehicle, &problem.stop(nodes[nodes.len() - 1]).place, best.end);
                let measured = self.measure(Sequence { vehicle: self.vehicle, nodes: &nodes, end });
                if let Some(better) = measured.filter(|other| self.rank(other, &standing) == Ordering::Less) {
                    (best.nodes, best.end, standing, fruitless) = (nodes, end, better, 0);
                }
            }
            index = (index + 1) % route.nodes.len();
        }
        let sequence = Some(best.sequence(self.vehicle)).filter(|_| !best.is_same(route))?;
        best.tally = self.evaluator.evaluate(problem, self.context.pricing, sequence, Precision::Quick).ok()?;
        Some(best)
    }

    fn measure(&mut self, route: Sequence) -> Option<Standing> {
        let (problem, mut total) = (self.context.problem, self.others);
        let tally = self.evaluator.evaluate(problem, self.context.whole_pricing, route, Precision::Quick).ok()?;
        total += &tally;
        Some((total, TieBreakers::of(problem, route, self.evaluator, &tally)))
    }

    fn rank(&self, (new, new_ties): &Standing, (old, old_ties): &Standing) -> Ordering {
        let costs = Costs { fixed: 0.0, ..self.context.problem.vehicle(self.vehicle).costs };
        let [driving, duration, waiting] = [ROUNDED_TIME; 3];
        let rounded_cost =
            route_cost(&costs, &Totals { distance: ROUNDED_DISTANCE, driving, duration, waiting, ..Totals::default() });
        let mut new = *new;
        for (term, rounding) in [(Term::Distance, ROUNDED_DISTANCE.as_f64()), (Term::Cost, rounded_cost)] {
            new[term] = if (new[term] - old[term]).abs() <= rounding { old[term] } else { new[term] };
        }
        let levels = self.context.whole_pricing.goal.levels.iter();
        let by_levels = levels.map(|level| compare(level, level.value(&new), level.value(old)));
        by_levels.fold(Ordering::Equal, Ordering::then).then(new_ties.cmp(old_ties))
    }
}

/// The orders of a route's stops that are about as long as the present one, and that either move the stop at `index`,
/// or turn round a run that begins with it.
fn equally_long(problem: &Problem, route: Sequence, index: usize) -> Vec<Vec<Node>> {
    let (nodes, vehicle, travel) = (route.nodes, problem.vehicle(route.vehicle), problem.travel(route.vehicle));
    if index < vehicle.first_open_gap() {
        return Vec::new();
    }
    // Between two positions, where 0 is the origin and the one after the last stop is the end.
    let way = |from: usize, to: usize| {
        let from = from.checked_sub(1).map_or(&vehicle.origin, |from| &problem.stop(nodes[from]).place);
        let to_stop = nodes.get(to - 1).map(|&to| travel.leg(from, &problem.stop(to).place));
        to_stop.unwrap_or_else(|| problem.leg_to_end(route.vehicle, from, route.end)).distance
    };
    let (own, mut found) = (index + 1, Vec::new());
    let detour = |after: usize, before: usize| way(after, own) + way(own, before) - way(after, before);
    let saved = detour(own - 1, own + 1);
    for gap in (vehicle.first_open_gap()..=nodes.len()).filter(|&gap| gap != own - 1 && gap != own) {
        if is_rounding(detour(gap, gap + 1) - saved) {
            let mut moved = nodes.to_vec();
            moved.remove(index);
            moved.insert(if gap < own { gap } else { gap - 1 }, nodes[index]);
            found.push(moved);
        }
    }
    let mut added_inside = Centimetres::ZERO;
    for last in own + 1..=nodes.len() {
        added_inside += way(last, last - 1) - way(last - 1, last);
        let added_at_ends = way(own - 1, last) + way(own, last + 1) - way(own - 1, own) - way(last, last + 1);
        if last > own + 1 && is_rounding(added_inside + added_at_ends) {
            let mut turned = nodes.to_vec();
            turned[index..last].reverse();
            found.push(turned);
        }
    }
    found
}

fn is_rounding(difference: Centimetres) -> bool {
    (-ROUNDED_DISTANCE..=ROUNDED_DISTANCE).contains(&difference)
}
