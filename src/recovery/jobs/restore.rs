//! Undo: an earlier version's routes under today's facts and history.

use super::answer::Answer;
use crate::day::words;
use crate::model::{Restore, Search, Side, Stop, StopKind, Version};
use crate::recovery::compile::{CompileOptions, CompiledDay, look_back};
use crate::recovery::events::Draft;
use crate::recovery::report::assess;
use crate::recovery::solve::{JobBudget, PricedObjective, with_context};
use crate::recovery::{Control, Day, Recovered};
use crate::schedule::{End, JobId, NONE, Node};
use crate::search::{Routing, restored_plan};

pub fn restore(day: &Day, earlier: &Version, request: &Restore, control: &Control) -> Recovered {
    let settings = Search::default();
    let job_budget = JobBudget::new(&settings, 0.0, control);
    let mut draft = Draft::at(day, request.at);
    let (ledger, baseline) = look_back(day, &mut draft);
    // The routes are wanted as they were, so only what cannot be done at all comes off them.
    let mut compiled = CompiledDay::new(&draft, &ledger, &baseline, CompileOptions::however_late(&draft.state));
    let priced = PricedObjective::new(&compiled, &day.state.facts.objective, day.stop_cost());
    let retimed = compiled.tracks(&priced.pricing, &Routing::old(&compiled.problem), true);
    let mut answer = Answer::new(&job_budget, assess(&compiled, &retimed).measures, retimed);

    let wanted = earlier_routing(&compiled, earlier);
    let problem = &compiled.problem;
    let order_of = |job: JobId| compiled.index.visits[problem.job(job).first as usize].0;
    let listed: std::collections::HashSet<&str> =
        earlier.routes.iter().flat_map(|route| &route.stops).filter_map(|stop| stop.order.as_deref()).collect();
    let deserves_place = |job: JobId| {
        let is_tied = problem.job(job).goods.carrier != NONE || problem.job(job).only_vehicle != NONE;
        listed.contains(&*draft.state.facts.orders[order_of(job)].id)
            || (is_tied && baseline.was_assigned[order_of(job)])
    };
    let routing = with_context(problem, &priced, &[], |context| restored_plan(context, &wanted, deserves_place));
    let pairs = wanted.vehicles_of_jobs(problem).into_iter().zip(routing.vehicles_of_jobs(problem));
    let elsewhere = (0..).zip(pairs).filter(|&(job, (was, is))| (was != is || was == NONE) && deserves_place(job));
    let elsewhere: Vec<&str> = elsewhere.map(|(job, _)| &*draft.state.facts.orders[order_of(job)].id).collect();
    let warning = (!elsewhere.is_empty()).then(|| {
        format!(
            "What has happened since keeps {} from being as in version {}.",
            words::list(&elsewhere),
            earlier.version
        )
    });
    let unplanned: Vec<usize> =
        (0..problem.jobs.len() as JobId).filter(|&job| !deserves_place(job)).map(order_of).collect();

    answer.take(&mut compiled, &priced, &routing, true);
    answer.reasons.iter_mut().for_each(|reasons| reasons.retain(|order, _| !unplanned.contains(order)));
    answer.warnings.extend(warning);
    let finished = answer.finish(&compiled, priced, None);
    let mut restored = finished.into_day(day, draft, &ledger, &job_budget);
    let (_, figures) = restored.report.summary.split_once(". ").unwrap_or_default();
    restored.report.summary = format!("The routes of version {} are restored. {figures}", earlier.version);
    restored
}

fn earlier_routing(compiled: &CompiledDay, earlier: &Version) -> Routing {
    let (state, mut routing) = (compiled.state(), Routing::old(&compiled.problem));
    routing.tours.iter_mut().for_each(|tour| tour.nodes.clear());
    for route in &earlier.routes {
        let Some(index) = state.vehicle_index(&route.vehicle) else { continue };
        let id = compiled.index.vehicle_ids[index];
        let Some(tour) = routing.tours.get_mut(id as usize) else { continue };
        tour.nodes = route.stops.iter().filter_map(|stop| node_of(compiled, stop)).collect();
        if let Some(depot) = route
            .stops
            .last()
            .and_then(|end| end.depot.as_ref())
            .filter(|_| compiled.problem.vehicle(id).end == End::AnyDepot)
        {
            tour.end = compiled.index.depot_id(state.depot_index(depot));
        }
    }
    for (id, tour) in (0..).zip(&mut routing.tours) {
        compiled.make_drivable(id, &mut tour.nodes);
    }
    routing
}

fn node_of(compiled: &CompiledDay, stop: &Stop) -> Option<Node> {
    let state = compiled.state();
    let visit =
        |side: Side| Some(compiled.index.nodes[*compiled.draft.orders.get(stop.order.as_ref()?)?][side as usize]);
    let node = match (stop.kind, &stop.depot) {
        (StopKind::Pickup, _) => visit(Side::Pickup)?,
        (StopKind::Delivery, _) => visit(Side::Delivery)?,
        (StopKind::Load, Some(depot)) => compiled.problem.depot_node(compiled.index.depot_id(state.depot_index(depot))),
        (StopKind::Load, None) => compiled.wreck_node(state.vehicle_index(stop.vehicle.as_ref()?)?),
        _ => NONE,
    };
    (node != NONE).then_some(node)
}
