//! Adds a depot call to a pair of stops that cannot do without one: a shipment on a vehicle that must unload first,
//! or a hand-over whose order has more goods at a depot.

use super::{Inserter, Insertion};
use crate::schedule::{JobId, Kind, Node, Problem};
use crate::search::solution::Solution;

impl Inserter {
    /// Tries the call where it is the least detour, and where it is last, which frees the most room.
    pub(super) fn with_depot_call(
        &mut self,
        solution: &mut Solution,
        job: JobId,
        pair: Insertion,
    ) -> Option<Insertion> {
        let (problem, (second_gap, _)) = (solution.context.problem, pair.second?);
        let last_gap = match problem.stop(pair.first.1).kind {
            _ if !problem.reloads || pair.depot_call.is_some() => return None,
            Kind::ShipmentPickup => pair.first.0,
            Kind::WreckLoad => second_gap + 1,
            _ => return None,
        };
        let (route, vehicle) = (solution.route(pair.vehicle), problem.vehicle(pair.vehicle));
        pair.apply(route.nodes(), &mut self.nodes);
        let calls = (route.first_gap(vehicle) as u32..=last_gap).filter_map(|gap| {
            let (detour, depot) = nearest_call(problem, job, pair, &self.nodes, gap as usize)?;
            Some((detour, (gap, depot)))
        });
        let (_, last) = calls.clone().next_back()?;
        let (_, shortest) = calls.rev().min_by_key(|&(detour, _)| detour)?;
        let mut evaluate = |call| self.evaluate(solution, Insertion { depot_call: Some(call), ..pair }).ok();
        evaluate(shortest).or_else(|| (last != shortest).then(|| evaluate(last)).flatten())
    }
}

/// The depot that is the least detour in one gap of `nodes`, of those that have what the job needs.
fn nearest_call(problem: &Problem, job: JobId, pair: Insertion, nodes: &[Node], gap: usize) -> Option<(i64, Node)> {
    let (goods, origin) = (&problem.job(job).goods, &problem.vehicle(pair.vehicle).origin);
    let from = gap.checked_sub(1).map_or(origin, |before| &problem.stop(nodes[before]).place);
    let (to, distance) = (&problem.stop(nodes[gap]).place, |from, to| problem.network.leg(from, to).distance.0);
    let detour = |depot: Node| {
        let via = &problem.stop(depot).place;
        (distance(from, via) + distance(via, to) - distance(from, to), depot)
    };
    let depots = (0..problem.depots).map(|depot| problem.depot_node(depot));
    depots.filter(|&depot| !goods.at_depot || goods.supplied_at(problem, depot)).map(detour).min()
}
