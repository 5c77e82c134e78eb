//! Undo: an earlier version's routes under today's facts and history.

use super::answer::Answer;
use super::compile::{Scene, Terms};
use super::draft::Draft;
use super::job::look_back;
use super::report::assess;
use super::solve::{Aim, Effort, with_context};
use super::{Control, Day, Recovered, words};
use crate::model::{Restore, Search, Side, Stop, StopKind, Version};
use crate::schedule::{End, JobId, NONE, Node};
use crate::search::{Routing, restored_plan};

pub fn restore(day: &Day, earlier: &Version, request: &Restore, control: &Control) -> Recovered {
    let settings = Search::default();
    let effort = Effort::new(&settings, 0.0, control);
    let mut draft = Draft::at(day, request.at);
    let (ledger, baseline) = look_back(day, &mut draft);
    // The routes are wanted as they were, so only what cannot be done at all comes off them.
    let mut scene = Scene::new(&draft, &ledger, &baseline, Terms::however_late(&draft.state));
    let aim = Aim::new(&scene, &day.state.facts.objective, day.stop_cost());
    let retimed = scene.tracks(&aim.pricing, &Routing::old(&scene.problem), true);
    let mut answer = Answer::new(&effort, assess(&scene, &retimed).measures, retimed);

    let wanted = earlier_routing(&scene, earlier);
    let problem = &scene.problem;
    let order_of = |job: JobId| scene.index.visits[problem.job(job).first as usize].0;
    let listed: std::collections::HashSet<&str> =
        earlier.routes.iter().flat_map(|route| &route.stops).filter_map(|stop| stop.order.as_deref()).collect();
    let deserves_place = |job: JobId| {
        let is_tied = problem.job(job).goods.carrier != NONE || problem.job(job).only_vehicle != NONE;
        listed.contains(&*draft.state.facts.orders[order_of(job)].id)
            || (is_tied && baseline.was_assigned[order_of(job)])
    };
    let routing = with_context(problem, &aim, &[], |context| restored_plan(context, &wanted, deserves_place));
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

    answer.take(&mut scene, &aim, &routing, true);
    answer.reasons.iter_mut().for_each(|reasons| reasons.retain(|order, _| !unplanned.contains(order)));
    answer.warnings.extend(warning);
    let finished = answer.finish(&scene, aim, None);
    let mut restored = finished.into_day(day, draft, &ledger, &effort);
    let (_, figures) = restored.report.summary.split_once(". ").unwrap_or_default();
    restored.report.summary = format!("The routes of version {} are restored. {figures}", earlier.version);
    restored
}

fn earlier_routing(scene: &Scene, earlier: &Version) -> Routing {
    let (state, mut routing) = (scene.state(), Routing::old(&scene.problem));
    routing.tours.iter_mut().for_each(|tour| tour.nodes.clear());
    for route in &earlier.routes {
        let Some(index) = state.vehicle_index(&route.vehicle) else { continue };
        let id = scene.index.vehicle_ids[index];
        let Some(tour) = routing.tours.get_mut(id as usize) else { continue };
        tour.nodes = route.stops.iter().filter_map(|stop| node_of(scene, stop)).collect();
        if let Some(depot) = route
            .stops
            .last()
            .and_then(|end| end.depot.as_ref())
            .filter(|_| scene.problem.vehicle(id).end == End::AnyDepot)
        {
            tour.end = scene.index.depot_id(state.depot_index(depot));
        }
    }
    for (id, tour) in (0..).zip(&mut routing.tours) {
        scene.make_drivable(id, &mut tour.nodes);
    }
    routing
}

fn node_of(scene: &Scene, stop: &Stop) -> Option<Node> {
    let state = scene.state();
    let visit = |side: Side| Some(scene.index.nodes[*scene.draft.orders.get(stop.order.as_ref()?)?][side as usize]);
    let node = match (stop.kind, &stop.depot) {
        (StopKind::Pickup, _) => visit(Side::Pickup)?,
        (StopKind::Delivery, _) => visit(Side::Delivery)?,
        (StopKind::Load, Some(depot)) => scene.problem.depot_node(scene.index.depot_id(state.depot_index(depot))),
        (StopKind::Load, None) => scene.wreck_node(state.vehicle_index(stop.vehicle.as_ref()?)?),
        _ => NONE,
    };
    (node != NONE).then_some(node)
}
