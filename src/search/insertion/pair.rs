//! Places two stops, the second after the first: a shipment, or a stop with a load stop.
//!
//! Each stop alone bounds the pair. The first stop's gaps are taken up lowest bound first; each is followed down the
//! route on the sieve's clock, which gives a closer bound for each gap of the second.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::bounds::{Gaps, arc_refund, base_price};
use super::{Diligence, Inserter, Placement, Request};
use crate::problem::{Kind, Node, Problem, VehicleId};
use crate::rules::Cause;
use crate::search::sieve::{CLOSED, Gauge, Vector};
use crate::search::steering::VehiclePrices;
use crate::search::working::{Refusal, WorkingRoute, WorkingSolution};
use crate::travel::{Leg, TravelView};
use crate::units::Millis;

/// Two stops in two gaps have four arcs, and each could be an old one.
const MOST_ARCS_WON_BACK: f64 = 4.0;

#[derive(Default)]
pub struct Pairs {
    /// The pairs to look for, each on one route.
    pub wanted: Vec<(VehicleId, [Node; 2])>,
    /// One for each row of the bounds, which are the first stop's.
    rows: Vec<PairRow>,
    candidates: BinaryHeap<Candidate>,
    /// Those that had no room. Where the goods ride from the one stop to the other, nor has a pair over the same gaps and more.
    crowded: Vec<Candidate>,
}

struct PairRow {
    stops: [Node; 2],
    second_gaps: Gaps,
    /// What the row's base allows for old arcs being won back.
    refund: f64,
    /// Whether both must go into one gap. A load stop that begins or ends a trip with its stop can be shifted later.
    are_adjacent: bool,
}

#[derive(Clone, Copy)]
struct Candidate {
    bound: f64,
    row: usize,
    gaps: [usize; 2],
}

/// The lowest bound is the greatest, so that a heap gives it first.
impl Ord for Candidate {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound)
    }
}

impl PartialOrd for Candidate {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Candidate {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Candidate {}

impl Inserter {
    #[inline(always)]
    pub(super) fn place_pairs<V: Vector>(&mut self, working: &mut WorkingSolution, request: Request) {
        self.bounds.clear();
        self.pairs.rows.clear();
        self.pairs.candidates.clear();
        self.pairs.crowded.clear();
        for index in 0..self.pairs.wanted.len() {
            let (vehicle, stops) = self.pairs.wanted[index];
            self.bound_pair::<V>(working, request, vehicle, stops);
        }
        while self.may_go_on(working, request) {
            let next = self.pairs.candidates.peek().copied().filter(|candidate| candidate.bound < self.bar);
            if let Some((row, gap)) = self.bounds.take_lowest::<V>(next.map_or(self.bar, |candidate| candidate.bound)) {
                match working.pricer.prices.clocks.states {
                    0 => self.follow::<0>(working, row, gap),
                    1 => self.follow::<1>(working, row, gap),
                    _ => self.follow::<2>(working, row, gap),
                }
            } else if let Some(candidate) = next {
                self.pairs.candidates.pop();
                self.price_pair(working, request, candidate);
            } else {
                return;
            }
        }
    }

    #[inline(always)]
    fn bound_pair<V: Vector>(
        &mut self,
        working: &mut WorkingSolution,
        request: Request,
        vehicle: VehicleId,
        stops: [Node; 2],
    ) {
        let (problem, rules, task) =
            (working.problem(), working.context.pricing.rules, working.problem().task(request.task));
        let mut totals = *working.route(vehicle).rule_totals();
        stops
            .into_iter()
            .filter(|&node| problem.is_load(node))
            .for_each(|load| totals.add(rules, problem, vehicle, load));
        for node in task.nodes() {
            if totals.admit(rules, problem, vehicle, node).is_err() {
                return;
            }
            totals.add(rules, problem, vehicle, node);
        }
        let had_loads = || problem.vehicle(vehicle).old_route.iter().any(|&node| problem.is_load(node));
        let may_win_arcs_back =
            task.old_vehicle.is(vehicle) || (problem.counts_changes && !task.is_shipment() && had_loads());
        let refund = if may_win_arcs_back { MOST_ARCS_WON_BACK * arc_refund(working, vehicle) } else { 0.0 };
        let base = base_price(working, vehicle, task, 2) - refund;
        let (is_exhaustive, is_routine) =
            (request.diligence == Diligence::Exhaustive, request.is_routine(working.context));
        let tries_all = is_exhaustive && !is_routine && matches!(problem.travel(vehicle), TravelView::Matrix(..));
        let are_adjacent =
            is_routine && !is_exhaustive && !task.is_shipment() && problem.vehicle(vehicle).past.is_none();
        let open = problem.vehicle(vehicle).first_open_gap()..working.route(vehicle).legs().len();
        let mut found = [None, None];
        for (side, gaps) in found.iter_mut().enumerate() {
            let gaps =
                gaps.insert(self.bounds.sift::<V>(working, vehicle, stops[side], Some(stops[1 - side]), open.start));
            if tries_all {
                self.bounds.revise::<V>(gaps, |bounds| bounds[open.clone()].fill(f32::MIN));
            }
            if base + f64::from(gaps.least) >= self.bar {
                return;
            }
        }
        let [Some(mut first_gaps), Some(second_gaps)] = found else { return };
        self.bounds.allow_for_later::<V>(&mut first_gaps, &second_gaps);
        if self.bounds.enter(vehicle, first_gaps, base, self.bar) {
            self.pairs.rows.push(PairRow { stops, second_gaps, refund, are_adjacent });
        }
    }

    fn price_pair(&mut self, working: &mut WorkingSolution, request: Request, candidate: Candidate) {
        let Candidate { row, gaps: [first, second], .. } = candidate;
        let spans = |crowded: &Candidate| crowded.row == row && first <= crowded.gaps[0] && crowded.gaps[1] <= second;
        if self.bounds.rows[row].failures >= request.patience() || self.blinks() || self.pairs.crowded.iter().any(spans)
        {
            return;
        }
        let (vehicle, stops, task) =
            (self.bounds.rows[row].vehicle, self.pairs.rows[row].stops, working.problem().task(request.task));
        let rides_between =
            task.is_shipment() || (task.goods.wreck == Some(stops[0]) && !working.route(vehicle).has_loads());
        let placement = Placement { first: (first, stops[0]), second: Some((second, stops[1])), depot_call: None };
        match self.consider_several(working, vehicle, placement) {
            Err(Refusal::TooDear | Refusal::Exceeds(Cause::Times | Cause::Loading)) if self.bar.is_finite() => {
                self.bounds.note_failure(row, request.patience())
            }
            Err(Refusal::Exceeds(Cause::Goods))
                if !self.add_depot_call(working, request, vehicle, placement) && rides_between =>
            {
                self.pairs.crowded.push(candidate);
            }
            _ => {}
        }
    }

    /// Makes a candidate of the first stop in this gap with the second in each gap that could still win.
    fn follow<const STATES: usize>(&mut self, working: &mut WorkingSolution, row: usize, gap: usize) {
        let (vehicle, base) = (self.bounds.rows[row].vehicle, self.bounds.rows[row].base);
        let price = working.price_of(vehicle);
        let (problem, route, prices) = (working.problem(), working.route(vehicle), &working.pricer.prices);
        let PairRow { stops: [first, second], ref second_gaps, refund, are_adjacent } = self.pairs.rows[row];
        let (clocks, lanes, detours) = (
            &prices.clocks,
            route.lanes(),
            Detours {
                problem,
                route,
                prices: &prices.vehicles[vehicle],
                refund: arc_refund(working, vehicle),
                may_win_arcs_back: refund > 0.0,
            },
        );
        let (clock, gauge) =
            (&clocks.vehicles[vehicle], Gauge::new(prices, vehicle, &price, lanes, self.bounds.may_estimate));
        let (first_clock, second_clock) = (&clocks.stops[first], &clocks.stops[second]);
        let (first_place, second_place, travel) =
            (&problem.stop(first).place, &problem.stop(second).place, problem.travel(vehicle));
        let (second_bounds, under_bar) = (&self.bounds.of(second_gaps)[..lanes.gaps()], (self.bar - base) as f32);
        let Some(last_gap) = second_bounds.iter().rposition(|&bound| bound <= under_bar && bound < CLOSED) else {
            return;
        };

        let may_estimate = self.bounds.may_estimate;
        let pace = |gap: usize| if may_estimate { lanes.pace(gap) } else { 1.0 };
        let time = |leg: Leg, gap: usize| leg.time.0 as f32 * pace(gap);
        let longest_ride = problem.delivery_terms(second).and_then(|terms| terms.max_ride);
        // A second to spare covers the clock's rounding.
        let longest_ride = longest_ride.map_or(f32::INFINITY, |most| (most + Millis::SECOND).0 as f32);
        // By how much a stop that starts then misses its range, or makes the rest of the route from a position miss.
        let miss = |start, stop, onward: Leg, position| match STATES {
            0 => 0.0,
            _ => clock.miss::<f32, STATES>(start, stop, time(onward, position - 1), lanes.due::<STATES>(position)),
        };
        let service = first_clock.service + second_clock.service;
        let mut offer = |second_gap: usize, way: Detour, work: f32, miss: f32| {
            let bound =
                base + refund + way.price + if STATES == 0 { 0.0 } else { f64::from(gauge.time_bound(work, miss)) };
            if bound < self.bar {
                self.pairs.candidates.push(Candidate { bound, row, gaps: [gap, second_gap] });
            }
        };
        let inward = travel.leg(route.place(problem, gap), first_place);
        let first_start = clock.start::<f32, STATES>(
            if STATES == 0 { [0.0; 2] } else { lanes.ready::<STATES>(gap) },
            time(inward, gap),
            first_clock,
        );
        let mut ready = clock.ready_after::<STATES>(first_start, first_clock);
        if second_bounds[gap] <= under_bar {
            let (direct, onward) =
                (travel.leg(first_place, second_place), route.leg_to(problem, second_place, gap + 1));
            let start = clock.start::<f32, STATES>(ready, time(direct, gap), second_clock);
            let way = detours.through(gap, &[first, second], &[inward, direct, onward]);
            offer(gap, way, way.driving * pace(gap) + service, miss(start, second_clock, onward, gap + 1));
        }
        if last_gap <= gap || are_adjacent {
            return;
        }
        let mut leg = route.leg_to(problem, first_place, gap + 1);
        let (first_way, first_miss) =
            (detours.through(gap, &[first], &[inward, leg]), miss(first_start, first_clock, leg, gap + 1));
        // How many shipments lie on top of this one, where that matters.
        let is_stacked =
            problem.vehicle(vehicle).unloads_from_the_top && problem.stop(first).kind == Kind::ShipmentPickup;
        let mut on_top = 0;
        let mut ride = 0.0;
        for (second_gap, &second_bound) in second_bounds.iter().enumerate().take(last_gap + 1).skip(gap + 1) {
            let passed = &clocks.stops[route.nodes()[second_gap - 1]];
            ready = clock
                .ready_after::<STATES>(clock.start::<f32, STATES>(ready, time(leg, second_gap - 1), passed), passed);
            ride += time(leg, second_gap - 1) + passed.service;
            if ride > longest_ride {
                return;
            }
            leg = route.legs()[second_gap];
            if is_stacked {
                let kind = problem.stop(route.nodes()[second_gap - 1]).kind;
                on_top += i32::from(kind == Kind::ShipmentPickup) - i32::from(kind == Kind::ShipmentDelivery);
            }
            if on_top == 0 && second_bound <= under_bar && second_bound < CLOSED {
                let inward = travel.leg(route.place(problem, second_gap), second_place);
                if ride + time(inward, second_gap) > longest_ride {
                    continue;
                }
                let onward = route.leg_to(problem, second_place, second_gap + 1);
                let (start, way) = (
                    clock.start::<f32, STATES>(ready, time(inward, second_gap), second_clock),
                    detours.through(second_gap, &[second], &[inward, onward]),
                );
                let both = Detour {
                    price: first_way.price + way.price,
                    driving: first_way.driving * pace(gap) + way.driving * pace(second_gap),
                };
                let works = [first_way.driving + first_clock.service, way.driving + second_clock.service];
                if works.iter().all(|&work| work >= 0.0) {
                    let miss = first_miss.max(miss(start, second_clock, onward, second_gap + 1));
                    offer(second_gap, both, both.driving + service, miss);
                } else {
                    // On a matrix one of the two may be a short cut, which can win back time that the route misses by.
                    offer(second_gap, both, works.iter().map(|work| work.min(0.0)).sum(), 0.0);
                }
            }
        }
    }
}

/// What going through new stops adds to a route's way.
#[derive(Clone, Copy)]
struct Detour {
    price: f64,
    driving: f32,
}

struct Detours<'a> {
    problem: &'a Problem,
    route: &'a WorkingRoute,
    prices: &'a VehiclePrices,
    refund: f64,
    may_win_arcs_back: bool,
}

impl Detours<'_> {
    #[inline(always)]
    fn through(&self, gap: usize, stops: &[Node], legs: &[Leg]) -> Detour {
        let (problem, route) = (self.problem, self.route);
        let is_driven = problem.vehicle(route.vehicle).is_used_with(route.nodes().len());
        let replaced = if is_driven { route.legs()[gap] } else { Leg::default() };
        if !replaced.is_road() {
            return Detour { price: f64::from(f32::MIN), driving: 0.0 };
        }
        let distance = legs.iter().fold(-replaced.distance, |sum, leg| sum + leg.distance);
        let driving = legs.iter().fold(-replaced.time, |sum, leg| sum + leg.time);
        let mut price = self.prices.per_centimetre * distance.as_f64() + self.prices.per_driving * driving.as_f64();
        price += if is_driven && route.keeps_arc(problem, gap) { self.prices.arc_kept() } else { 0.0 };
        if self.may_win_arcs_back {
            let mut from = problem.arc_node_at(route.nodes(), gap);
            for to in
                stops.iter().map(|&node| problem.arc_node(node)).chain([problem.arc_node_at(route.nodes(), gap + 1)])
            {
                price -= if problem.is_old_arc(route.vehicle, std::mem::replace(&mut from, to), to) {
                    self.refund
                } else {
                    0.0
                };
            }
        }
        Detour { price, driving: driving.0 as f32 }
    }
}
