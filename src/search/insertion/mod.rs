//! Finds the cheapest place for a task. The sieve bounds every gap of the routes in reach, and the gaps are then priced
//! in the order of their bounds, until none is left that could win. A search that is not exhaustive gives a route
//! up sooner.

mod bounds;
mod hosts;
mod loads;
mod pair;
mod single;
#[cfg(test)]
mod tests;

use rand::{Rng as _, RngExt, SeedableRng};

use self::bounds::Bounds;
use self::hosts::Hosts;
pub use self::hosts::Reach;
use self::pair::Pairs;
use super::Rng;
use super::context::Context;
use super::sieve::{Kernel, Vector, run_widest};
use super::working::{Edit, Refusal, WorkingSolution};
pub use super::working::{Insertion, Placement};
use crate::problem::{Node, TaskId, VehicleId};
use crate::rules::Cause;

/// A place that costs more than this many typical stops sends the search to the far routes too.
const POOR: f64 = 8.0;

/// Of places whose prices are this close, the one on the first vehicle and in the soonest gap wins.
const TIE: f64 = 1e-12;
/// A route is given up after this many of its gaps were priced in vain: the later ones hardly ever win.
const PATIENCE: u32 = 2;

/// A draft times a whole route, so one search drafts only so many stops in all: once it has a place, while it has a price
/// to beat, and while any place would do.
const DRAFTED_WITH_A_PLACE: usize = 300;
const DRAFTED_WITH_A_BAR: usize = 800;
const DRAFTED_AT_MOST: usize = 8000;
/// An exhaustive search drafts so many times as much, within a move and outside one.
const EXHAUSTIVE_DRAFTS: usize = 6;
const FINAL_DRAFTS: usize = 30;

/// Up to this many stops, a day is small enough to try every pair of gaps.
const FEW_STOPS: usize = 30;

/// What the search for one task's place takes for granted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Diligence {
    /// That two stops cost at least as much as either alone, and that one call at a load stop is enough where there is
    /// room, and that a route whose best-looking gaps have lost has no winner. Each can be untrue now and then.
    Usual,
    Exhaustive,
}

/// What is asked of one search for a place.
#[derive(Clone, Copy)]
pub struct Request {
    pub task: TaskId,
    pub reach: Reach,
    pub diligence: Diligence,
    /// Only a place that is cheaper than this is wanted.
    pub bar: f64,
}

impl Request {
    pub fn new(task: TaskId, reach: Reach) -> Self {
        Self { task, reach, diligence: Diligence::Usual, bar: f64::INFINITY }
    }

    /// How many gaps of one route may be priced in vain.
    #[inline(always)]
    fn patience(&self) -> u32 {
        if self.diligence == Diligence::Exhaustive { u32::MAX } else { PATIENCE }
    }

    /// Whether it is one of the very many for a large day that is planned whole, and so may skip what seldom wins.
    #[inline(always)]
    fn is_routine(&self, context: &Context) -> bool {
        self.reach == Reach::Near && !context.is_focused() && context.problem.visit_count() > FEW_STOPS
    }

    pub fn exhaustive(self) -> Self {
        Self { diligence: Diligence::Exhaustive, ..self }
    }
}

pub struct Inserter {
    hosts: Hosts,
    bounds: Bounds,
    pairs: Pairs,
    /// Routes that lack the task's goods or room for them, where a load stop might let it in.
    blocked: Vec<VehicleId>,
    best: Option<Insertion>,
    /// The price to beat.
    bar: f64,
    edit: Edit,
    nodes: Vec<Node>,
    blink_below: u32,
    rng: Rng,
}

impl Inserter {
    pub fn new(vehicles: usize) -> Self {
        Self {
            hosts: Hosts::new(vehicles),
            bounds: Bounds::default(),
            pairs: Pairs::default(),
            blocked: Vec::new(),
            best: None,
            bar: f64::INFINITY,
            edit: Edit::default(),
            nodes: Vec::new(),
            blink_below: 0,
            rng: Rng::seed_from_u64(0),
        }
    }

    /// From now on, overlooks this share of the places, so that greedy insertion can find other plans.
    pub fn blink(&mut self, share: f64, rng: &mut Rng) {
        (self.blink_below, self.rng) = ((share * f64::from(u32::MAX)) as u32, Rng::seed_from_u64(rng.random()));
    }

    #[inline(always)]
    fn blinks(&mut self) -> bool {
        self.rng.next_u32() < self.blink_below
    }

    pub fn best(&mut self, working: &mut WorkingSolution, request: Request) -> Option<Insertion> {
        (self.best, self.bar) = (None, request.bar);
        let is_usual = request.diligence == Diligence::Usual;
        self.bounds.may_estimate = is_usual || request.is_routine(working.context);
        working.pricer.drafted_stops = 0;
        working.pricer.is_thorough = !is_usual || working.problem().visit_count() <= FEW_STOPS;
        let has_more = self.hosts.list(working, request.task, request.reach);
        run_widest(TryHosts { inserter: self, working, request });
        let opens_route = self.best.as_ref().is_some_and(|best| working.route(best.vehicle).nodes().is_empty());
        let is_wanting = match request.reach {
            Reach::All => self.best.is_none() || !is_usual,
            _ => self.bar > POOR * working.steering.stop_price + wage_for_service(working, request.task),
        };
        if has_more && (opens_route || is_wanting) {
            working.pricer.drafted_stops = 0;
            self.hosts.list_the_rest(working, request.reach, self.best.is_some() && is_usual);
            run_widest(TryHosts { inserter: self, working, request });
        }
        working.pricer.is_thorough = true;
        self.best
    }

    #[inline(always)]
    fn may_go_on(&self, working: &WorkingSolution, request: Request) -> bool {
        let drafted = working.pricer.drafted_stops;
        drafted <= DRAFTED_WITH_A_PLACE || drafted <= self.most_drafted(request)
    }

    fn most_drafted(&self, request: Request) -> usize {
        let usual = match self.best {
            Some(_) => DRAFTED_WITH_A_PLACE,
            None if self.bar.is_finite() => DRAFTED_WITH_A_BAR,
            None => DRAFTED_AT_MOST,
        };
        match (request.diligence, request.reach) {
            (Diligence::Usual, _) => usual,
            (Diligence::Exhaustive, Reach::All) => usual * FINAL_DRAFTS,
            (Diligence::Exhaustive, _) => usual * EXHAUSTIVE_DRAFTS,
        }
    }

    /// Prices the placement that `self.edit` describes, and keeps it if it is the best so far.
    #[inline(always)]
    fn consider(
        &mut self,
        working: &mut WorkingSolution,
        vehicle: VehicleId,
        placement: Placement,
    ) -> Result<(), Refusal> {
        let route = &mut working.routes[vehicle];
        let is_sooner =
            self.best.as_ref().is_some_and(|best| (vehicle, placement.gaps()) < (best.vehicle, best.placement.gaps()));
        let route_price =
            route.quote(&mut working.pricer, &self.edit, if is_sooner { self.bar + TIE } else { self.bar })?;
        let mut price = route_price.over(&route.price(&mut working.pricer));
        if !route_price.is_sound {
            working.check(vehicle, &self.edit).map_err(|breach| Refusal::Exceeds(breach.excess.cause()))?;
        }
        if !working.problem().meetings.is_empty() {
            let wait = working.added_wait(vehicle, &self.edit).ok_or(Refusal::Exceeds(Cause::Times))?;
            price += wait;
            if wait > 0.0 && price >= self.bar {
                return Err(Refusal::TooDear);
            }
        }
        (self.best, self.bar) = (Some(Insertion { vehicle, price, placement, route_price }), price);
        Ok(())
    }

    /// Like [`Self::consider`], for a placement of several stops.
    fn consider_several(
        &mut self,
        working: &mut WorkingSolution,
        vehicle: VehicleId,
        placement: Placement,
    ) -> Result<(), Refusal> {
        let route = working.route(vehicle);
        let (first_gap, last_gap) = placement.gaps();
        // A depot call comes before the last stop, and its gap is counted with the stops before it.
        let after = placement.depot_call.map_or(first_gap, |(gap, _)| gap.min(first_gap));
        self.nodes.clear();
        self.nodes.extend_from_slice(&route.nodes()[after..last_gap]);
        placement.stops().for_each(|(gap, node)| self.nodes.insert(gap - after, node));
        self.edit.describe(working.problem(), route, after, self.nodes.iter().copied(), last_gap + 1);
        self.consider(working, vehicle, placement)
    }

    #[inline(always)]
    fn note_refusal(&mut self, working: &WorkingSolution, vehicle: VehicleId, cause: Cause) {
        if matches!(cause, Cause::Goods | Cause::Loading)
            && working.problem().allows_loads()
            && self.blocked.last() != Some(&vehicle)
        {
            self.blocked.push(vehicle);
        }
    }
}

/// What the task's own service costs wherever it goes, at the wage of a route that the move has edited.
#[inline(always)]
fn wage_for_service(working: &WorkingSolution, task: TaskId) -> f64 {
    let (problem, wages) = (working.problem(), &working.pricer.prices.vehicles);
    let wage = working.touched.first().map_or(0.0, |&vehicle| wages[vehicle].wage);
    problem.task(task).nodes().map(|node| wage * problem.stop(node).service.as_f64()).sum()
}

/// One pass over the listed routes.
struct TryHosts<'a, 'b> {
    inserter: &'a mut Inserter,
    working: &'a mut WorkingSolution<'b>,
    request: Request,
}

impl Kernel for TryHosts<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self) {
        let Self { inserter, working, request } = self;
        let task = working.problem().task(request.task);
        inserter.pairs.wanted.clear();
        if task.is_shipment() {
            let hosts = (0..inserter.hosts.len()).filter_map(|index| inserter.hosts.get(working, index));
            inserter.pairs.wanted.extend(hosts.map(|vehicle| (vehicle, [task.first, task.last])));
        } else {
            inserter.place_single::<V>(working, request);
            // Load stops come last, when the price to beat is known: they are dear to look for, and seldom win.
            if !inserter.blocked.is_empty() && !inserter.passes_over_loads(working, request) {
                inserter.want_loads(working.problem(), task);
            }
        }
        if !inserter.pairs.wanted.is_empty() {
            inserter.place_pairs::<V>(working, request);
        }
    }
}
