//! Cuts `splittable` orders into parts. A search only places whole parts, so the cuts are made before it: where a first
//! plan leaves an order out for want of room, it is cut to the room that there is.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::sync::atomic::Ordering;
use std::time::Duration;

use crate::day::{Ledger, Load, State};
use crate::model::{Amount, Id, MAX_PARTS, Objective, Relation, RelationKind, Side, Version};
use crate::problem::{Kind, Problem, Table, Task, VehicleId};
use crate::recovery::Day;
use crate::recovery::compile::{CompileOptions, CompiledDay, look_back};
use crate::recovery::events::Draft;
use crate::recovery::solve::{JobBudget, PricedObjective, with_context};
use crate::rules::{Cargo, Cause, RuleTotals, Rules};
use crate::search::{Solution, first_plan};
use crate::units::LoadAmount;

/// Parts may take the room of other orders, which are then cut in their turn.
const ROUNDS: usize = 3;
/// The most of the job's remaining time that each round's first plan may take.
const ROUND_SHARE: f64 = 0.1;
/// A smaller piece is not worth a stop, and such crumbs would use up the parts that an order may have.
const LEAST_SHARE: f64 = 1.0 / MAX_PARTS as f64;

pub fn cut_what_does_not_fit(day: &Day, draft: &mut Draft, objective: &Objective, job_budget: &JobBudget) {
    for _ in 0..if draft.state.facts.orders.iter().any(|order| order.splittable) { ROUNDS } else { 0 } {
        let (ledger, baseline) = look_back(day, draft);
        let mut compiled = CompiledDay::new(draft, &ledger, &baseline, CompileOptions::of(&draft.state));
        let priced = PricedObjective::new(&compiled, objective, day.stop_cost());
        compiled.tolerate_bound_stops(&priced.pricing);
        let (problem, budget) = (&compiled.problem, job_budget.for_search(ROUND_SHARE, Duration::ZERO));
        let first =
            with_context(problem, &priced, &[], |context| first_plan(context, &Solution::old(problem), &budget).0);
        // A rough plan is enough to tell what does not fit, and is no part of the answer.
        budget.signals.fell_short.store(false, Ordering::Relaxed);
        let cuts = cuts(&compiled, priced.pricing.rules, &first);
        if cuts.is_empty() {
            return;
        }
        for (mut part, pieces) in cuts {
            draft.concerned_orders.insert(part);
            for piece in pieces {
                part = cut(&mut draft.state, part, piece);
                draft.concerned_orders.insert(part);
            }
        }
    }
}

/// Goods on a running vehicle stay as they were loaded, and an order that meets another is served in one go.
fn may_cut(state: &State, ledger: &Ledger, order: usize) -> bool {
    let facts = &state.facts.orders[order];
    let is_at_hand = match ledger.holder[order] {
        None => !ledger.is_served(order, Side::Pickup),
        Some(holder) => {
            state.facts.vehicles[holder].broken_down
                && state.size(order).beyond(ledger.holds[holder].goods[&order]).is_zero()
        }
    };
    let meets = |relation: &Relation| relation.kind == RelationKind::Together && relation.orders.contains(&facts.id);
    facts.splittable
        && is_at_hand
        && ledger.is_open(state, order)
        && state.parts_of(order).len() < MAX_PARTS
        && !state.facts.relations.iter().any(meets)
}

/// Returns the index of the part that has the rest.
fn cut(state: &mut State, order: usize, kept: Load) -> usize {
    let is_stranded = state.stranded.contains_key(&order) || Ledger::new(state).holder[order].is_some();
    if is_stranded { state.cut_loaded(order, kept) } else { state.cut(order, kept) }
}

/// Each order to cut, with the sizes of all of its pieces but the last.
fn cuts(compiled: &CompiledDay, rules: Rules, first: &Solution) -> Vec<(usize, Vec<Load>)> {
    let (problem, state) = (&compiled.problem, compiled.state());
    let (mut rooms, mut cuts) = (rooms(problem, first), Vec::<(usize, Vec<Load>)>::new());
    for id in first.unassigned(problem) {
        let (order, task) = (compiled.order_of(id), problem.task(id));
        let parts = state.parts_of(order);
        if !may_cut(state, compiled.ledger, order) || cuts.iter().any(|(other, _)| parts.contains(other)) {
            continue;
        }
        let is_fit = |&vehicle: &VehicleId| {
            RuleTotals::of(rules, problem, vehicle, &[]).admit(rules, problem, vehicle, task.first)
                != Err(Cause::Limits)
        };
        let mut hosts: Vec<VehicleId> = problem.vehicles.keys().filter(is_fit).collect();
        let (mut rest, mut pieces) = (state.size(order), Vec::new());
        hosts.sort_by_cached_key(|&vehicle| {
            Reverse(piece_for(rest, rooms[vehicle].for_task(problem, vehicle, task)).largest())
        });
        // A vehicle that may come back for more has its room again on each trip.
        let makes_trips = problem.reloads || task.goods.wreck.is_some() || problem.tip_of(task.first).is_some();
        let turns = hosts.iter().cycle().take(if makes_trips { hosts.len() * MAX_PARTS } else { hosts.len() });
        for &vehicle in turns {
            let piece = piece_for(rest, rooms[vehicle].for_task(problem, vehicle, task));
            if piece == rest || parts.len() + pieces.len() == MAX_PARTS {
                break;
            }
            if piece.share_of(state.whole_size(order)) < LEAST_SHARE {
                continue;
            }
            rooms[vehicle].take(if makes_trips { Load::default() } else { piece });
            pieces.push(piece);
            rest = rest - piece;
        }
        cuts.extend((!pieces.is_empty()).then_some((order, pieces)));
    }
    cuts
}

/// What one vehicle could still take.
struct Room {
    space: Load,
    stock: Load,
}

impl Room {
    fn for_task(&self, problem: &Problem, vehicle: VehicleId, task: &Task) -> Load {
        let is_cut_off = problem.vehicle(vehicle).past.is_some() && !problem.reloads && task.goods.wreck.is_none();
        match problem.stop(task.first).kind {
            Kind::Delivery if is_cut_off && task.goods.from_stock => self.stock,
            Kind::Delivery if is_cut_off => Load::default(),
            _ => self.space,
        }
    }

    fn take(&mut self, piece: Load) {
        (self.space, self.stock) = (self.space.beyond(piece), self.stock.beyond(piece));
    }
}

fn rooms(problem: &Problem, solution: &Solution) -> Table<VehicleId, Room> {
    let mut cargo = Cargo::default();
    let room = |id: VehicleId| {
        let (route, spaces) = (&solution.routes[id], &problem.vehicle(id).spaces);
        cargo.trace(problem, route.sequence(id));
        let peaks: Vec<_> =
            cargo.loads.chunks(route.nodes.len() + 1).map(|loads| loads.iter().max().copied()).collect();
        let in_use = |each: usize| peaks[each].filter(|_| !problem.reloads).unwrap_or_default();
        let tasks = || {
            problem.tasks_on(&route.nodes).filter(|&task| problem.stop(problem.task(task).first).kind == Kind::Delivery)
        };
        let drawn =
            |each: usize| tasks().map(|task| problem.sizes_of(task)[each]).map(|size| size.whole - size.held).sum();
        let limited = |each: usize| spaces.get(each).filter(|space| space.capacity != LoadAmount::UNLIMITED);
        Room {
            space: Load::from_fn(|each| {
                limited(each).map_or(LoadAmount::UNLIMITED, |own| own.capacity.beyond(in_use(each))).0
            }),
            stock: Load::from_fn(|each| {
                limited(each).map_or(LoadAmount::UNLIMITED, |own| own.stock.beyond(drawn(each))).0
            }),
        }
    };
    problem.vehicles.keys().map(room).collect()
}

/// The largest share of `whole` that fits, alike in every dimension. What is counted in whole units stays so.
fn piece_for(whole: Load, room: Load) -> Load {
    let limits = room
        .0
        .into_iter()
        .zip(whole.0)
        .filter(|&(room, whole)| room < whole)
        .map(|(room, whole)| (i128::from(room), i128::from(whole)));
    let Some((room, of)) = limits.min_by(|one, other| (one.0 * other.1).cmp(&(other.0 * one.1))) else { return whole };
    Load::from_fn(|each| {
        let step = if whole.0[each] % Amount::PER_UNIT == 0 { Amount::PER_UNIT } else { Amount::SMALLEST.0 };
        (i128::from(whole.0[each]) * room / of) as i64 / step * step
    })
}

/// Makes the cuts that another version's routes show.
pub fn cut_as_in(draft: &mut Draft, version: &Version) {
    let stops = version.routes.iter().flat_map(|route| &route.stops);
    let mut parts: Vec<_> =
        stops.filter_map(|stop| Some((stop.part?, stop.order.as_ref()?, stop.quantity.as_ref()?))).collect();
    parts.sort_by_key(|&(number, ..)| number);
    for (number, id, quantity) in parts {
        let (state, kept) = (&mut draft.state, Load::of_amounts(quantity));
        let part = draft.orders.get(id).and_then(|&order| state.parts_of(order).get(number as usize - 1).copied());
        let is_larger = |part: usize| state.size(part) != kept && kept.beyond(state.size(part)).is_zero();
        if let Some(part) = part.filter(|&part| is_larger(part) && may_cut(state, &Ledger::new(state), part)) {
            cut(state, part, kept);
        }
    }
}

/// `state` with every order and vehicle at the index that it has in `other`, a state of the same plan that may have
/// other parts.
pub fn aligned(state: &State, other: &State) -> State {
    fn key(state: &State, order: usize) -> (&Id, u32) {
        (&state.facts.orders[order].id, state.part_number(order).unwrap_or(1))
    }
    let known: HashMap<_, usize> = (0..other.facts.orders.len()).map(|order| (key(other, order), order)).collect();
    let mut aligned = State { parts: other.parts.clone(), cancelled: (0..known.len()).collect(), ..state.clone() };
    aligned.facts.orders.clone_from(&other.facts.orders);
    other.parts.keys().for_each(|&part| aligned.resize(part, Load::default()));
    let mut places: Vec<usize> = Vec::new();
    for (order, facts) in state.facts.orders.iter().enumerate() {
        let place = known.get(&key(state, order)).copied().unwrap_or_else(|| match state.parts_of(order)[0] {
            first if first < order => aligned.add_part(places[first], Load::default()),
            _ => {
                aligned.facts.orders.push(facts.clone());
                aligned.facts.orders.len() - 1
            }
        });
        aligned.facts.orders[place] = facts.clone();
        _ = if state.cancelled.contains(&order) {
            aligned.cancelled.insert(place)
        } else {
            aligned.cancelled.remove(&place)
        };
        places.push(place);
    }
    let vehicle = |own: usize| other.vehicle_index(&state.facts.vehicles[own].id).unwrap_or(own);
    for (own, track) in state.tracks.iter().enumerate() {
        aligned.facts.vehicles[vehicle(own)] = state.facts.vehicles[own].clone();
        aligned.tracks[vehicle(own)] = track.renumbered(|order| places[order], vehicle).into();
    }
    aligned.collected_before = state.collected_before.iter().map(|&order| places[order]).collect();
    aligned.stranded = state.stranded.iter().map(|(&order, &wreck)| (places[order], vehicle(wreck))).collect();
    aligned.spent_locks = state.spent_locks.iter().map(|(&order, lock)| (places[order], lock.clone())).collect();
    let reasons = state.reasons.iter().map(|(&order, reasons)| (places[order], reasons.clone()));
    aligned.reasons = BTreeMap::from_iter(reasons).into();
    aligned
}
