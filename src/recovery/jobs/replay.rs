//! One past job again, on a day from which a mistake has been taken out. It does not search: the drivers were given
//! the routes that the job made, so those are followed as far as the corrected facts allow.

use std::collections::HashSet;

use super::answer::Answer;
use super::restore::node_of;
use super::split;
use crate::model::{Error, Event, Id, Instant, Search, Stop};
use crate::problem::{Node, TaskId};
use crate::recovery::compile::{CompileOptions, CompiledDay, look_back};
use crate::recovery::events::{self, Draft};
use crate::recovery::report::{Occasion, assess};
use crate::recovery::solve::{JobBudget, PricedObjective, with_context};
use crate::recovery::{Control, Day};
use crate::search::{Solution, restored_plan};

/// The vehicles whose routes a job changed, each with its stops afterwards.
pub type ChangedRoutes = Vec<(Id, Vec<Stop>)>;

/// The orders that the mistake was about. The routes that were made under it are no guide to these.
#[derive(Default)]
pub struct Misled {
    /// They stay on the vehicles that they have without the mistake.
    pub misplaced: HashSet<Id>,
    /// No driver was sent to them, so they stay off all routes, where they cannot be assumed to be served.
    pub unvisited: HashSet<Id>,
}

pub fn replay(
    day: &Day,
    (at, events): (Option<Instant>, &[Event]),
    changed: &ChangedRoutes,
    misled: &Misled,
    control: &Control,
) -> Result<Day, Error> {
    let settings = Search::default();
    let job_budget = JobBudget::new(&settings, 0.0, control);
    let mut draft = Draft::at(day, at);
    if !events.is_empty() {
        events::apply(&mut draft, events, control)?;
    }
    split::cut_as_in(&mut draft, changed.iter().flat_map(|(_, stops)| stops));
    let (ledger, baseline) = look_back(day, &mut draft);
    let mut compiled = CompiledDay::new(&draft, &ledger, &baseline, CompileOptions::however_late(&draft.state));
    let priced = PricedObjective::new(&compiled, &day.state.facts.objective, day.stop_cost());
    let (problem, wanted) = (&compiled.problem, wanted_routes(&compiled, changed, misled));
    let listed = wanted.vehicles_of_tasks(problem);
    let deserves_place = |task: TaskId| {
        let order = compiled.order_of(task);
        (listed[task].is_some() || baseline.was_assigned[order])
            && !misled.unvisited.contains(&draft.state.facts.orders[order].id)
    };
    let solution = with_context(problem, &priced, &[], |context| restored_plan(context, &wanted, deserves_place));
    let tracks = compiled.tracks(&priced.pricing, &solution, true);
    let answer = Answer::new(Occasion::Planning, &job_budget, assess(&compiled, &tracks), tracks);
    Ok(answer.finish(&compiled, &priced).into_day(day, draft, &ledger, &job_budget).day)
}

fn wanted_routes(compiled: &CompiledDay, changed: &ChangedRoutes, misled: &Misled) -> Solution {
    let (state, problem) = (compiled.state(), &compiled.problem);
    let (old, mut wanted) = (Solution::old(problem), Solution::old(problem));
    let is_among = |orders: &HashSet<Id>, node: Node| {
        !problem.is_load(node) && orders.contains(&state.facts.orders[compiled.index.visits[node].0].id)
    };
    for (vehicle, stops) in changed {
        let Some(id) = state.vehicle_index(vehicle).and_then(|index| compiled.index.vehicle_ids[index]) else {
            continue;
        };
        let may_come = |node: &Node| !is_among(&misled.misplaced, *node) || old.routes[id].nodes.contains(node);
        let ahead = stops.iter().filter(|stop| stop.order.is_some() || stop.status.is_pending());
        let mut nodes: Vec<Node> = ahead.filter_map(|stop| node_of(compiled, stop)).filter(may_come).collect();
        // Those that the mistake had taken off this route go back behind the stop that they followed.
        let mut next_place = 0;
        for &node in old.routes[id].nodes.iter().filter(|&&node| !problem.is_load(node)) {
            if let Some(place) = nodes.iter().position(|&other| other == node) {
                next_place = place + 1;
            } else if is_among(&misled.misplaced, node) {
                nodes.insert(next_place, node);
                next_place += 1;
            }
        }
        let taken: HashSet<Node> = nodes.iter().copied().filter(|&node| !problem.is_load(node)).collect();
        wanted.routes.iter_mut().for_each(|route| route.nodes.retain(|node| !taken.contains(node)));
        wanted.routes[id].nodes = nodes;
    }
    for (id, route) in wanted.routes.entries_mut() {
        route.nodes.retain(|&node| !is_among(&misled.unvisited, node));
        compiled.make_drivable(id, &mut route.nodes);
    }
    wanted
}
