//! Why an order has no vehicle: what stands in the way on each of the nearest few.

use std::collections::BTreeMap;

use crate::day::words;
use crate::model::{Amount, Code, Reason};
use crate::recovery::compile::CompiledDay;
use crate::schedule::{
    Access, Breach, Effort, Evaluator, GONE, JobId, Kind, Limits, NONE, Node, Pricing, Sequence, VehicleId,
};
use crate::search::Routing;
use crate::units::{Centimetres, Millis};

/// How many vehicles, and how many gaps on each, are looked at; fewer when many orders need a reason.
const THOROUGH: (usize, usize) = (5, usize::MAX);
const BRIEF: (usize, usize) = (2, 3);
const MANY: usize = 100;

pub fn unassigned_reasons(
    compiled: &CompiledDay,
    pricing: &Pricing,
    routing: &Routing,
) -> BTreeMap<usize, Vec<Reason>> {
    let vehicles = routing.vehicles_of_jobs(&compiled.problem);
    let left_out: Vec<JobId> =
        (0..).zip(vehicles).filter(|&(_, vehicle)| vehicle == NONE).map(|(job, _)| job).collect();
    let mut explainer = Explainer::new(compiled, pricing, routing, left_out.len());
    let order = |job: JobId| compiled.index.visits[compiled.problem.job(job).first as usize].0;
    left_out.into_iter().map(|job| (order(job), explainer.explain(job))).collect()
}

pub struct Explainer<'a> {
    compiled: &'a CompiledDay<'a>,
    pricing: &'a Pricing,
    routing: &'a Routing,
    depth: (usize, usize),
    evaluator: Evaluator,
}

impl<'a> Explainer<'a> {
    pub fn new(compiled: &'a CompiledDay<'a>, pricing: &'a Pricing, routing: &'a Routing, jobs: usize) -> Self {
        Self {
            compiled,
            pricing,
            routing,
            depth: if jobs > MANY { BRIEF } else { THOROUGH },
            evaluator: Evaluator::default(),
        }
    }

    pub fn explain(&mut self, id: JobId) -> Vec<Reason> {
        let (compiled, job) = (self.compiled, self.compiled.problem.job(id));
        let (state, order) = (compiled.state(), compiled.index.visits[job.first as usize].0);
        let mut reasons = Vec::new();
        if let Some(lock) = &state.facts.orders[order].lock {
            let can =
                if job.only_vehicle == GONE { "whose day is over" } else { "which cannot serve it as the lock asks" };
            let detail = format!("It is locked to {}, {can}. Unlock it to let others try.", lock.vehicle);
            reasons.push(Reason { code: Code::Locked, vehicle: Some(lock.vehicle.clone()), detail });
        }
        if let Some(holder) =
            compiled.ledger.holder[order].filter(|_| job.goods.carrier == GONE || job.goods.wreck != NONE)
        {
            let holder = &state.facts.vehicles[holder];
            let detail = format!(
                "Its goods are on {}, which {}.",
                holder.id,
                if holder.broken_down { "has broken down" } else { "is back" }
            );
            reasons.push(Reason { code: Code::GoodsNotOnBoard, vehicle: Some(holder.id.clone()), detail });
        }
        for vehicle in self.nearest(id) {
            let name = &state.facts.vehicles[compiled.index.vehicles[vehicle as usize]].id;
            let found = self.obstacles(id, vehicle).into_iter();
            reasons.extend(found.map(|(code, what)| Reason {
                code,
                vehicle: Some(name.clone()),
                detail: format!("{name} {what}."),
            }));
        }
        if reasons.is_empty() {
            reasons.push(Reason {
                code: Code::NoVehicle,
                vehicle: None,
                detail: "No vehicle is left in service.".into(),
            });
        }
        reasons
    }

    /// Those that could have it come first: the one that it is tied to, then those with its skills.
    fn nearest(&self, id: JobId) -> Vec<VehicleId> {
        let (problem, job) = (&self.compiled.problem, self.compiled.problem.job(id));
        if job.only_vehicle != NONE {
            return Some(job.only_vehicle).filter(|&vehicle| vehicle != GONE).into_iter().collect();
        }
        let legs = problem.network.legs_at(&problem.stop(job.first).place);
        let rank = |id: VehicleId| {
            let (vehicle, nodes) = (problem.vehicle(id), &self.routing.tours[id as usize].nodes);
            let places =
                nodes.iter().take(self.depth.1).map(|&node| &problem.stop(node).place).chain([&vehicle.origin]);
            (job.goods.carrier != id, !vehicle.has_skills(job), places.map(|place| legs.inward(place).time).min(), id)
        };
        let mut ranked: Vec<_> = (0..problem.vehicles.len() as VehicleId).map(rank).collect();
        if ranked.len() > self.depth.0 {
            ranked.select_nth_unstable(self.depth.0);
            ranked.truncate(self.depth.0);
        }
        ranked.sort_unstable();
        ranked.into_iter().map(|(.., id)| id).collect()
    }

    fn obstacles(&mut self, id: JobId, vehicle: VehicleId) -> Vec<(Code, String)> {
        let (compiled, problem, job) = (self.compiled, &self.compiled.problem, self.compiled.problem.job(id));
        let facts = &compiled.state().facts;
        let order = &facts.orders[compiled.index.visits[job.first as usize].0];
        let skills = &facts.vehicles[compiled.index.vehicles[vehicle as usize]].skills;
        let lacking: Vec<&str> =
            order.skills.iter().filter(|skill| !skills.contains(skill)).map(|skill| &**skill).collect();
        if !lacking.is_empty() {
            return vec![(Code::Skill, format!("lacks {}", words::list(&lacking)))];
        }
        let access = if problem.stop(job.first).kind == Kind::Delivery {
            job.goods.access(problem, vehicle)
        } else {
            Access::Aboard
        };
        let nearest_depot = problem.depot_node(problem.nearest_depot(&problem.stop(job.first).place));
        let own: Vec<Node> = job.nodes().collect();
        let mut found = Vec::new();
        let stops = match access {
            Access::Impossible if job.goods.carrier != NONE => {
                return vec![(Code::GoodsNotOnBoard, "does not have its goods, which are on another vehicle".into())];
            }
            Access::Impossible => {
                return vec![(Code::GoodsNotOnBoard, "does not have its goods, and may not reload".into())];
            }
            Access::Fetch(source) => {
                found.push((Code::GoodsNotOnBoard, "would have to fetch its goods first".into()));
                vec![if source == NONE { nearest_depot } else { source }, job.first]
            }
            _ => own,
        };
        let (cargo, times, is_possible) = self.try_gaps(vehicle, &stops);
        if is_possible {
            return vec![(Code::Objective, "could serve it, but the plan would be worse for the objective".into())];
        }
        // A limit that fails in every gap is the cause. Where each can be kept, but never both, both are.
        let always = [cargo, times].map(|(breach, passes)| breach.filter(|_| !passes));
        let causes = if always == [None, None] { [cargo.0, times.0] } else { always };
        found.extend(causes.into_iter().flatten().map(|(breach, node)| (breach.code, self.describe(breach, node, id))));
        found
    }

    /// For goods and for times: the smallest breach with its node, and whether any gap passes. Then whether one gap
    /// passes both.
    fn try_gaps(&mut self, vehicle: VehicleId, stops: &[Node]) -> (Finding, Finding, bool) {
        let (problem, tour) = (&self.compiled.problem, &self.routing.tours[vehicle as usize]);
        let (first, last) = (usize::from(problem.vehicle(vehicle).pinned != NONE), tour.nodes.len());
        let step = ((last - first) / self.depth.1).max(1);
        let (mut cargo, mut times, mut both): (Finding, Finding, _) = ((None, false), (None, false), false);
        for gap in (first..last).step_by(step).chain([last]) {
            let nodes = [&tour.nodes[..gap], stops, &tour.nodes[gap..]].concat();
            let route = Sequence { vehicle, nodes: &nodes, end: tour.end };
            let outcomes = [
                self.evaluator.cargo.trace(problem, route),
                self.evaluator.time(problem, self.pricing, route, Limits::Enforced, Effort::Quick),
            ];
            both |=
                outcomes == [Ok(()); 2] && self.evaluator.evaluate(problem, self.pricing, route, Effort::Quick).is_ok();
            for ((least, passes), outcome) in [&mut cargo, &mut times].into_iter().zip(outcomes) {
                // A gap that keeps every window and fails only at the end has come closest.
                let size = |breach: &Breach| {
                    (breach.code == Code::Unreachable, breach.code == Code::TimeWindow, breach.amount)
                };
                match outcome {
                    Ok(()) => *passes = true,
                    Err(breach) if least.is_none_or(|(known, _)| size(&breach) < size(&known)) => {
                        *least = Some((breach, nodes.get(breach.index).copied().unwrap_or(NONE)));
                    }
                    Err(_) => {}
                }
            }
        }
        (cargo, times, both)
    }

    fn describe(&self, breach: Breach, node: Node, job: JobId) -> String {
        let compiled = self.compiled;
        let by =
            if breach.amount > 0 { format!(" by {}", words::duration(Millis(breach.amount))) } else { String::new() };
        let other = compiled.index.visits.get(node as usize).filter(|_| compiled.problem.stop(node).job != job);
        match (breach.code, other) {
            (Code::TimeWindow, Some(&(order, _))) => {
                format!("would then miss the window of {}{by}", compiled.state().facts.orders[order].id)
            }
            (Code::TimeWindow, None) => format!("would miss its window{by}"),
            (Code::Shift, _) => format!("would pass the end of its shift{by}"),
            (Code::MaxDuration, _) => format!("would pass its longest duration{by}"),
            (Code::MaxDistance, _) => {
                format!("would drive {} too far", words::distance(Centimetres(breach.amount).metres()))
            }
            (Code::Capacity, _) => format!("is short of room or stock by {}", words::amount(Amount(breach.amount))),
            (Code::Unreachable, _) => "has no road there and on".into(),
            _ => "cannot get all of its goods".into(),
        }
    }
}

type Finding = (Option<(Breach, Node)>, bool);
