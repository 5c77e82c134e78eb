//! Finds the cheapest place for a job. Summaries price each gap in constant time; where they cannot vouch for a
//! candidate, it is evaluated in full, but only while its estimate could still win.

mod depot_call;
mod pair;
mod scan;
mod shortlist;
mod single;

use rand::{RngExt, SeedableRng};

use self::scan::Scan;
use self::shortlist::Shortlist;
use super::Rng;
use super::rooms::Room;
use super::sieve::with_wide_vectors;
use super::solution::Solution;
use crate::model::Code;
use crate::schedule::{Breach, Cargo, Effort, GONE, JobId, NONE, Node, Sequence, VehicleId};

/// Up to three stops to add to a route, each with the gap that it goes into.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Insertion {
    pub vehicle: VehicleId,
    /// Under the guide's weights.
    pub price: f64,
    pub first: (u32, Node),
    /// Its gap is counted before `first` goes in.
    pub second: Option<(u32, Node)>,
    /// Its gap is counted after the other two are in.
    pub depot_call: Option<(u32, Node)>,
}

impl Insertion {
    /// In the order in which they go in.
    #[inline]
    pub fn stops(&self) -> impl Iterator<Item = (u32, Node)> {
        self.second.into_iter().chain([self.first]).chain(self.depot_call)
    }

    /// Replaces `out` with the route as it would be.
    pub fn apply(&self, nodes: &[Node], out: &mut Vec<Node>) {
        out.clear();
        out.extend_from_slice(nodes);
        for (gap, node) in self.stops() {
            out.insert(gap as usize, node);
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Care {
    /// Trusts estimates of satisfaction, and checks only a few doubtful candidates on each route.
    Quick,
    /// Finds the best place.
    Thorough,
}

/// Which routes to try.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// Those of the job's neighbours, those just edited and the idle ones; and the rest only if none of these will do.
    Near,
    /// Likewise, but no vehicle that is not in use.
    NearInUse,
    All,
    Only(VehicleId),
}

/// Up to this many routes, trying all is faster than choosing.
const FEW_ROUTES: usize = 8;
/// How many of a stop's neighbours lend it their routes.
const NEIGHBOURS: usize = 24;
/// A place that costs more than this many typical stops sends the search to the far routes too.
const POOR: f64 = 8.0;

pub struct Inserter {
    shortlist: Shortlist,
    buffers: Buffers,
    /// The first `count` are to be tried.
    vehicles: Vec<VehicleId>,
    count: usize,
    /// Routes on which a load stop might let the job in.
    blocked: Vec<VehicleId>,
    /// The search in which each vehicle was last listed.
    listed: Vec<u32>,
    search: u32,
    nodes: Vec<Node>,
}

#[derive(Default)]
struct Buffers {
    pair: pair::Gaps,
    rooms: Vec<Room>,
    cargo: Cargo,
}

impl Inserter {
    pub fn new(vehicles: usize) -> Self {
        Self {
            shortlist: Shortlist::new(Rng::seed_from_u64(0)),
            buffers: Buffers::default(),
            vehicles: vec![0; vehicles + 1],
            count: 0,
            blocked: Vec::new(),
            listed: vec![0; vehicles],
            search: 0,
            nodes: Vec::new(),
        }
    }

    /// From now on, overlooks this share of the best candidates, so that greedy insertion can find other plans.
    pub(super) fn blink(&mut self, share: f64, rng: &mut Rng) {
        self.shortlist.blink(share, Rng::seed_from_u64(rng.random()));
    }

    pub(super) fn best(&mut self, solution: &mut Solution, job: JobId, reach: Reach, care: Care) -> Option<Insertion> {
        self.search = self.search.wrapping_add(1);
        self.shortlist.begin(care);
        let facts = solution.context.problem.job(job);
        let tied = if facts.only_vehicle != NONE { facts.only_vehicle } else { facts.goods.carrier };
        let is_near = matches!(reach, Reach::Near | Reach::NearInUse) && solution.fleet().1.len() > FEW_ROUTES;
        match reach {
            Reach::Only(vehicle) if tied != NONE && tied != vehicle => return None,
            Reach::Only(vehicle) => self.list(solution, [vehicle]),
            _ if tied != NONE => self.list(solution, [tied]),
            _ if is_near => self.list_near(solution, job, reach),
            _ => self.list_all(solution, reach),
        }
        self.try_listed(solution, job, care);
        let opens_route = |vehicle| solution.route(vehicle).nodes().is_empty();
        let is_poor = |best: &Insertion| best.price > POOR * solution.guide.pace() || opens_route(best.vehicle);
        if is_near && tied == NONE && self.shortlist.best.as_ref().is_none_or(is_poor) {
            self.list_all(solution, reach);
            self.try_listed(solution, job, care);
        }
        self.shortlist.best
    }

    /// It does not branch on whether a vehicle is new, which cannot be predicted.
    #[inline(always)]
    fn list(&mut self, solution: &Solution, vehicles: impl IntoIterator<Item = VehicleId>) {
        let (listed, list, off_limits) = (&mut self.listed[..], &mut self.vehicles[..], &solution.off_limits[..]);
        let (search, mut count) = (self.search, self.count);
        for vehicle in vehicles {
            let index = vehicle as usize;
            if let (Some(listed), Some(barred)) = (listed.get_mut(index), off_limits.get(index)) {
                list[count] = vehicle;
                count += usize::from((std::mem::replace(listed, search) != search) & !barred);
            }
        }
        self.count = count;
    }

    fn list_near(&mut self, solution: &mut Solution, job: JobId, reach: Reach) {
        let (context, job) = (solution.context, solution.context.problem.job(job));
        for node in job.nodes() {
            let neighbours = context.neighbours.of(context.problem, node).iter().take(NEIGHBOURS);
            self.list(solution, neighbours.map(|&neighbour| solution.vehicle_at(neighbour)));
        }
        let known = solution.touched.iter().copied().chain([job.old_vehicle]);
        self.list(solution, known.filter(|&vehicle| vehicle < GONE && !solution.route(vehicle).nodes().is_empty()));
        self.list_idle(solution, reach);
    }

    fn list_all(&mut self, solution: &mut Solution, reach: Reach) {
        let (shared, busy, _) = solution.fleet();
        self.list(shared, busy.iter().copied());
        self.list_idle(solution, reach);
    }

    fn list_idle(&mut self, solution: &mut Solution, reach: Reach) {
        let (solution, _, idle) = solution.fleet();
        let is_out = |vehicle| solution.context.problem.vehicle(vehicle).past.is_some();
        self.list(solution, idle.iter().copied().filter(|&vehicle| reach != Reach::NearInUse || is_out(vehicle)));
    }

    fn try_listed(&mut self, solution: &mut Solution, job: JobId, care: Care) {
        let scan = Scan::new(solution, job, care);
        with_wide_vectors(
            #[inline(always)]
            || {
                for &vehicle in &self.vehicles[..std::mem::take(&mut self.count)] {
                    if scan.route(vehicle, &mut self.shortlist, &mut self.buffers) {
                        self.blocked.push(vehicle);
                    }
                }
            },
        );
        self.verify(solution, job, care);
        // Load stops come last, when the price to beat is known: they are dear to scan for, and seldom win.
        if !self.blocked.is_empty() {
            let scan = Scan::new(solution, job, care);
            for vehicle in self.blocked.drain(..) {
                scan.route_with_load(vehicle, &mut self.shortlist, &mut self.buffers);
            }
            self.verify(solution, job, care);
        }
    }

    /// Evaluates the doubtful candidates, cheapest estimate first.
    fn verify(&mut self, solution: &mut Solution, job: JobId, care: Care) {
        let mut passed = 0;
        while let Some(candidate) = self.shortlist.next_doubtful().filter(|_| care == Care::Thorough || passed < 2) {
            if solution.measure(candidate.vehicle).is_err() {
                continue;
            }
            let evaluated = match self.evaluate(solution, candidate) {
                Err(Breach { code: Code::Capacity | Code::GoodsNotOnBoard, .. }) => {
                    self.with_depot_call(solution, job, candidate)
                }
                outcome => outcome.ok(),
            };
            if let Some(evaluated) = evaluated {
                self.shortlist.confirm(evaluated);
                passed += 1;
            }
        }
        self.shortlist.drop_doubtful();
    }

    /// Gives a candidate its exact price. Its route's tally must be up to date.
    fn evaluate(&mut self, solution: &mut Solution, candidate: Insertion) -> Result<Insertion, Breach> {
        let (context, tour) = (solution.context, &solution.routes[candidate.vehicle as usize].tour);
        candidate.apply(&tour.nodes, &mut self.nodes);
        let mut route = Sequence { vehicle: candidate.vehicle, nodes: &self.nodes, end: tour.end };
        if context.ends_at_nearest(context.problem.vehicle(route.vehicle)) {
            route.end = context.problem.nearest_depot(&context.problem.stop(self.nodes[self.nodes.len() - 1]).place);
        }
        let tally = solution.evaluator.evaluate(context.problem, context.pricing, route, Effort::Quick)?;
        Ok(Insertion { price: tally.price_over(&tour.tally, &solution.guide.weights), ..candidate })
    }
}
