//! Moves whole runs of stops: changes that are too long for ruin and recreate to stumble on, and that long routes
//! depend on. Each puts one of the seed's neighbours right after the seed.

use std::ops::Range;

use rand::RngExt;
use rand::seq::IteratorRandom;

use crate::problem::{Kind, Node, Problem, VehicleId};
use crate::search::searcher::Searcher;
use crate::search::working::{RoutePrice, WorkingSolution};
use crate::travel::Place;
use crate::units::Centimetres;

const NEIGHBOURS: usize = 16;
/// A little longer than a removed string, which already covers the shorter runs.
const LONGEST_RUN: usize = 12;
/// Of the exchanges between two routes, the shares that swap their tails, and that join their heads and their tails.
const TAILS: f64 = 0.5;
const HEADS: f64 = 0.15;
/// On a route with load stops, the share of moves that shift one of those.
const LOAD_MOVES: f64 = 0.2;
/// The shortest few are priced. Long runs are dear to price, and the others hardly ever win.
const MOST_PRICED: u32 = 2;

/// Some consecutive stops of one route, by their indices.
#[derive(Clone)]
struct Run {
    vehicle: VehicleId,
    stops: Range<usize>,
    is_reversed: bool,
}

impl Run {
    fn forward(vehicle: VehicleId, stops: Range<usize>) -> Self {
        Self { vehicle, stops, is_reversed: false }
    }

    fn reversed(vehicle: VehicleId, stops: Range<usize>) -> Self {
        Self { vehicle, stops, is_reversed: true }
    }

    fn nodes<'a>(&self, working: &'a WorkingSolution) -> impl DoubleEndedIterator<Item = Node> + Clone + use<'a> {
        let (nodes, is_reversed) = (&working.route(self.vehicle).nodes()[self.stops.clone()], self.is_reversed);
        (0..nodes.len()).map(move |index| nodes[if is_reversed { nodes.len() - 1 - index } else { index }])
    }
}

/// One route's part in a move: `runs` take the place of its stops `replaced`.
#[derive(Clone)]
struct Graft {
    vehicle: VehicleId,
    replaced: Range<usize>,
    runs: [Run; 2],
}

impl Graft {
    fn new(vehicle: VehicleId, replaced: Range<usize>, run: Run) -> Self {
        Self { vehicle, replaced, runs: [run, Run::forward(vehicle, 0..0)] }
    }

    /// What the joints add to the route's distance, if a run is as long backwards as forwards.
    fn added_distance(&self, working: &WorkingSolution) -> Centimetres {
        let (problem, route) = (working.problem(), working.route(self.vehicle));
        let (mut from, mut added): (&Place, _) = (route.place(problem, self.replaced.start), Centimetres::ZERO);
        for run in &self.runs {
            let mut nodes = run.nodes(working);
            let Some(first) = nodes.next() else { continue };
            added += problem.travel(self.vehicle).leg(from, &problem.stop(first).place).distance;
            from = &problem.stop(nodes.next_back().unwrap_or(first)).place;
        }
        let cut = |gap: usize| route.legs()[gap].distance;
        let cut_at_end = if self.replaced.is_empty() { Centimetres::ZERO } else { cut(self.replaced.end) };
        // Two runs are the replaced stops in another order, and so were joined before.
        let cut_inside = if self.runs[1].stops.is_empty() { Centimetres::ZERO } else { cut(self.runs[0].stops.start) };
        added + route.leg_to(problem, from, self.replaced.end + 1).distance
            - cut(self.replaced.start)
            - cut_at_end
            - cut_inside
    }
}

/// A move within one route has one graft, and one between two has two.
type Move = (Graft, Option<Graft>);

#[derive(Clone, Copy)]
enum Exchange {
    Tails,
    Heads,
    Runs,
}

impl Searcher<'_> {
    /// Makes one of the shortest such moves, unless all lose more than `tolerance`. Says whether it did.
    pub fn rearrange_near(&mut self, seed: Node, tolerance: f64) -> bool {
        let problem = self.context.problem;
        let Some(vehicle) = self.working.vehicle_at(seed) else {
            return false;
        };
        if self.working.route(vehicle).has_loads() && self.rng.random_bool(LOAD_MOVES) {
            return self.move_a_load(vehicle, tolerance);
        }
        let next = self.working.route(vehicle).index_of(seed) + 1;
        let exchange = match self.rng.random::<f64>() {
            draw if draw < TAILS => Exchange::Tails,
            draw if draw < TAILS + HEADS => Exchange::Heads,
            _ => Exchange::Runs,
        };
        let mut moves: [Option<(Centimetres, Move)>; NEIGHBOURS] = Default::default();
        for (&neighbour, slot) in self.context.neighbours.of(problem, seed).iter().zip(&mut moves) {
            let Some(other) = self.working.vehicle_at(neighbour) else {
                continue;
            };
            let index = self.working.route(other).index_of(neighbour);
            let drawn = match other == vehicle {
                true => self.within_route(vehicle, next, index),
                false => Some(self.between_routes(exchange, (vehicle, next), (other, index))),
            };
            let is_allowed = |graft: &Graft| graft.replaced.start >= problem.vehicle(graft.vehicle).first_open_gap();
            if let Some((one, other)) = drawn.filter(|(one, other)| is_allowed(one) && other.iter().all(is_allowed)) {
                let added = [&one].into_iter().chain(&other).map(|graft| graft.added_distance(&self.working)).sum();
                *slot = Some((added, (one, other)));
            }
        }
        let mut priced = 0;
        while let Some(shortest) =
            moves.iter_mut().filter(|slot| slot.is_some()).min_by_key(|slot| slot.as_ref().map(|(added, _)| *added))
        {
            let Some((added, (one, other))) = shortest.take().filter(|_| priced < MOST_PRICED) else { break };
            let grafts = || [&one].into_iter().chain(&other);
            if self.is_promising(added, grafts(), tolerance) && grafts().all(|graft| self.may_have_time(graft)) {
                priced += 1;
                if self.try_grafts(&one, other.as_ref(), tolerance) {
                    return true;
                }
            }
        }
        false
    }

    /// Moves a load stop to another gap before the first stop that needs it: the shortest of a few.
    fn move_a_load(&mut self, vehicle: VehicleId, tolerance: f64) -> bool {
        let (problem, stops) = (self.context.problem, self.working.route(vehicle).nodes().len());
        let open = problem.vehicle(vehicle).first_open_gap();
        let loads = (open..stops).filter(|&index| problem.is_load(self.working.route(vehicle).nodes()[index]));
        let Some(load) = loads.choose(&mut self.rng) else { return false };
        let last_gap = self.working.fetched_at(vehicle, load).next().unwrap_or(stops);
        let forward = |stops| Run::forward(vehicle, stops);
        let gaps = (0..NEIGHBOURS).map(|_| self.rng.random_range(open..=last_gap));
        let grafts = gaps.filter(|&gap| gap != load && gap != load + 1).map(|gap| match gap < load {
            true => Graft { vehicle, replaced: gap..load + 1, runs: [forward(load..load + 1), forward(gap..load)] },
            false => Graft { vehicle, replaced: load..gap, runs: [forward(load + 1..gap), forward(load..load + 1)] },
        });
        let shortest = grafts.min_by_key(|graft| graft.added_distance(&self.working));
        shortest.is_some_and(|graft| self.try_grafts(&graft, None, tolerance))
    }

    /// Turns round the stops from `next` to the neighbour's `index`, or moves a run that begins with the neighbour.
    fn within_route(&mut self, vehicle: VehicleId, next: usize, index: usize) -> Option<Move> {
        let stops = self.working.route(vehicle).nodes().len();
        let (forward, length) = (|stops| Run::forward(vehicle, stops), self.rng.random_range(1..=LONGEST_RUN));
        let graft = match (index.cmp(&next), self.rng.random()) {
            (std::cmp::Ordering::Equal, _) => return None,
            (std::cmp::Ordering::Greater, true) => {
                Graft::new(vehicle, next..index + 1, Run::reversed(vehicle, next..index + 1))
            }
            (std::cmp::Ordering::Greater, false) => {
                let end = stops.min(index + length);
                Graft { vehicle, replaced: next..end, runs: [forward(index..end), forward(next..index)] }
            }
            // A neighbour that is ahead of the seed comes right before it, once the stops between are turned round.
            (std::cmp::Ordering::Less, true) if index + 2 < next => {
                Graft::new(vehicle, index + 1..next, Run::reversed(vehicle, index + 1..next))
            }
            (std::cmp::Ordering::Less, _) => {
                let end = (next - 1).min(index + length);
                Graft { vehicle, replaced: index..next, runs: [forward(end..next), forward(index..end)] }
            }
        };
        Some((graft, None))
    }

    fn between_routes(
        &mut self,
        exchange: Exchange,
        (ours, next): (VehicleId, usize),
        (theirs, index): (VehicleId, usize),
    ) -> Move {
        let [our_stops, their_stops] = [ours, theirs].map(|vehicle| self.working.route(vehicle).nodes().len());
        let (given, taken) = match exchange {
            Exchange::Tails => (Run::forward(ours, next..our_stops), Run::forward(theirs, index..their_stops)),
            Exchange::Heads => (Run::reversed(ours, next..our_stops), Run::reversed(theirs, 0..index + 1)),
            Exchange::Runs => {
                let [given, taken] = [(); 2].map(|()| self.rng.random_range(0..LONGEST_RUN));
                (
                    Run::forward(ours, next..our_stops.min(next + given)),
                    Run::forward(theirs, index..their_stops.min(index + 1 + taken)),
                )
            }
        };
        (Graft::new(ours, given.stops.clone(), taken.clone()), Some(Graft::new(theirs, taken.stops, given)))
    }

    /// Whether the longer way could be made up for by what the routes now lose on their times and their changes.
    fn is_promising<'a>(
        &mut self,
        added: Centimetres,
        grafts: impl Iterator<Item = &'a Graft>,
        tolerance: f64,
    ) -> bool {
        let (mut to_win, mut per_centimetre) = (tolerance, f64::INFINITY);
        for graft in grafts {
            let RoutePrice { slack, .. } = self.working.price_of(graft.vehicle);
            let (route, prices) =
                (self.working.route(graft.vehicle), &self.working.pricer.prices.vehicles[graft.vehicle]);
            let empties = graft.replaced.len() == route.nodes().len() && graft.runs[0].stops.is_empty();
            to_win += slack
                + prices.arc_kept() * f64::from(route.new_arcs(self.context.problem))
                + if empties { f64::INFINITY } else { 0.0 };
            per_centimetre = per_centimetre.min(prices.per_centimetre);
        }
        per_centimetre * added.as_f64() < to_win
    }

    /// Walks the route's new stops at their earliest, which is far quicker than pricing them.
    fn may_have_time(&self, graft: &Graft) -> bool {
        let (problem, route) = (self.context.problem, self.working.route(graft.vehicle));
        if !self.context.pricing.rules.time_limits {
            return true;
        }
        let (travel, mut from) = (problem.travel(graft.vehicle), route.place(problem, graft.replaced.start));
        let mut ready = route.earliest_departure(problem, graft.replaced.start);
        graft.runs.iter().flat_map(|run| run.nodes(&self.working)).take(LONGEST_RUN).all(|node| {
            let stop = problem.stop(node);
            let start = stop.opens.max(ready + travel.leg(std::mem::replace(&mut from, &stop.place), &stop.place).time);
            ready = start + stop.service;
            start <= stop.closes
        })
    }

    fn try_grafts(&mut self, one: &Graft, other: Option<&Graft>, tolerance: f64) -> bool {
        let (problem, working) = (self.context.problem, &mut self.working);
        let grafts = || [one].into_iter().chain(other);
        for (graft, edit) in grafts().zip(&mut self.edits) {
            let stops = graft.runs.iter().flat_map(|run| run.nodes(working));
            let route = working.route(graft.vehicle);
            edit.describe(problem, route, graft.replaced.start, stops.clone(), graft.replaced.end + 1);
            if !keeps_shipments_whole(problem, stops, other.is_none())
                || route.admits_all(&working.pricer, edit).is_err()
            {
                return false;
            }
        }
        let (mut prices, mut room) = ([RoutePrice::default(); 2], tolerance);
        for (index, graft) in grafts().enumerate() {
            // What the first route loses, the second may win.
            let bar = if index == 0 && other.is_some() { f64::INFINITY } else { room };
            let Ok(price) = working.routes[graft.vehicle].quote(&mut working.pricer, &self.edits[index], bar) else {
                return false;
            };
            room -= price.over(&working.price_of(graft.vehicle));
            prices[index] = price;
        }
        for ((graft, edit), price) in grafts().zip(&self.edits).zip(prices) {
            working.apply(graft.vehicle, edit, price);
        }
        self.drop_idle_loads();
        true
    }
}

/// Whether no delivery among these stops comes before its pickup, and, unless they stay on their route, none comes
/// without it.
fn keeps_shipments_whole(problem: &Problem, stops: impl Iterator<Item = Node> + Clone, stay_on_route: bool) -> bool {
    stops.clone().enumerate().all(|(index, node)| {
        let Some(task) = problem.task_at(node).filter(|task| task.is_shipment()) else { return true };
        let (is_pickup, mut others) = (problem.stop(node).kind == Kind::ShipmentPickup, stops.clone());
        match others.position(|other| other == if is_pickup { task.last } else { task.first }) {
            Some(other) => (index < other) == is_pickup,
            None => stay_on_route,
        }
    })
}
