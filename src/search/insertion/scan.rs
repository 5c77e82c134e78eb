//! One job against one route: whether the vehicle may serve it, where its goods fit, and what every gap there shares.

use super::shortlist::Shortlist;
use super::{Buffers, Care};
use crate::schedule::{Access, END, End, Job, JobId, Kind, NONE, Node, Problem, Stop, Term, Vehicle, VehicleId};
use crate::search::context::Context;
use crate::search::guide::{Guide, Tariff};
use crate::search::rooms::{self, Room};
use crate::search::route::{Route, Slot};
use crate::search::sieve::{LANES, Prices, Sieve};
use crate::search::solution::Solution;
use crate::travel::{Leg, LegsAt as Star};

/// How many depots, nearest first, are tried for a new load stop.
const NEAREST_DEPOTS: usize = 3;

pub struct Scan<'a> {
    pub context: &'a Context<'a>,
    pub problem: &'a Problem,
    pub guide: &'a Guide,
    pub routes: &'a [Route],
    pub id: JobId,
    pub job: &'a Job,
    pub first: Newcomer<'a>,
    /// A shipment's delivery.
    pub second: Option<Newcomer<'a>>,
    pub care: Care,
    /// It is a delivery that any vehicle with room or stock to spare can make.
    from_anywhere: bool,
    /// The milliseconds of lateness that one unit of price pays for.
    lateness_rate: f64,
}

/// A stop that is being placed.
pub struct Newcomer<'a> {
    pub node: Node,
    pub stop: &'a Stop,
    pub star: Star<'a>,
    pub sieve: Sieve<'a>,
}

/// A route that is being tried.
pub struct Host<'a> {
    pub id: VehicleId,
    pub vehicle: &'a Vehicle,
    pub route: &'a Route,
    pub tariff: &'a Tariff,
    /// The part of the price that does not depend on the gap.
    pub base: f64,
}

/// Which gaps have room for the job's goods.
#[derive(Clone, Copy)]
pub enum Fit {
    Anywhere,
    /// A delivery: before the first gap whose goods a load stop can supply, as `from_start` says; from there on, by room.
    Delivery {
        from_start: FromStart,
        supplied_from: usize,
    },
    Pickup,
}

#[derive(Clone, Copy, PartialEq)]
pub enum FromStart {
    Yes,
    No,
    ByRoom,
}

impl<'a> Newcomer<'a> {
    #[inline]
    pub fn new(context: &'a Context, node: Node) -> Self {
        let (network, stop) = (&context.problem.network, context.problem.stop(node));
        let star = network.legs_at(&stop.place);
        Self { node, stop, sieve: Sieve::new(&context.frame, network, stop, &star), star }
    }
}

impl Host<'_> {
    #[inline(always)]
    pub fn price(&self, distance: i64, driving: i64) -> f64 {
        self.tariff.per_centimetre * distance as f64 + self.tariff.per_driving * driving as f64
    }
}

impl<'a> Scan<'a> {
    pub fn new(solution: &'a Solution, id: JobId, care: Care) -> Self {
        let (context, problem) = (solution.context, solution.context.problem);
        let (job, guide) = (problem.job(id), &solution.guide);
        let first = Newcomer::new(context, job.first);
        let second = (job.last != job.first).then(|| Newcomer::new(context, job.last));
        let goods = &job.goods;
        let is_unbound = goods.at_depot && (goods.carrier & goods.wreck & goods.depot) == NONE;
        let from_anywhere =
            first.stop.kind == Kind::Delivery && is_unbound && (goods.from_stock || !context.any_underway);
        let lateness_rate = 1.0 / guide.weights[Term::Overdue].min(guide.weights[Term::Overrun]);
        Self {
            context,
            problem,
            guide,
            routes: &solution.routes,
            id,
            job,
            first,
            second,
            care,
            from_anywhere,
            lateness_rate,
        }
    }

    /// Offers the route's gaps. Returns whether a new load stop might open more.
    #[inline(always)]
    pub fn route(&self, id: VehicleId, shortlist: &mut Shortlist, buffers: &mut Buffers) -> bool {
        let (problem, route) = (self.problem, &self.routes[id as usize]);
        let (fit, blocked) = match self.first.stop.kind {
            _ if self.from_anywhere & !route.has_loads & route.rooms.is_empty() => {
                if !self.has_spare(route) {
                    return problem.reloads;
                }
                (Fit::Anywhere, false)
            }
            Kind::Delivery => match self.delivery_fit(id, route) {
                (Some(fit), blocked) => (fit, blocked),
                (None, blocked) => return blocked,
            },
            Kind::Pickup => (Fit::Pickup, problem.reloads && !self.fits(&route.rooms, 0, |room| room.until_unloading)),
            Kind::ShipmentPickup => (Fit::Anywhere, problem.reloads && self.is_crowded_out(id, route)),
            _ => (Fit::Anywhere, false),
        };
        let Some(host) = self.host(id) else { return false };
        shortlist.begin_route();
        match &self.second {
            None => self.single(&host, fit, shortlist),
            Some(delivery) => self.pair(&host, [&self.first, delivery], &route.rooms, shortlist, &mut buffers.pair),
        }
        blocked
    }

    /// Whether a shipment lacks room somewhere on a vehicle that has goods which a depot would take.
    fn is_crowded_out(&self, id: VehicleId, route: &Route) -> bool {
        let collects = || route.nodes().iter().any(|&node| self.problem.stop(node).kind == Kind::Pickup);
        !(0..=route.nodes().len()).all(|gap| self.fits(&route.rooms, gap, |room| room.here))
            && (self.problem.vehicle(id).has_spare_goods() || collects())
    }

    #[inline(always)]
    fn has_spare(&self, route: &Route) -> bool {
        (0..self.problem.dimensions).all(|dimension| self.fetched(dimension) <= route.spare[dimension].max(0))
    }

    /// The gaps of one block in which a stop might fit in time and cost less than `bar`, as bits.
    #[inline(always)]
    pub fn sift(&self, host: &Host, stop: &Newcomer, block: usize, bar: f64) -> u32 {
        let (route, tariff) = (host.route, host.tariff);
        // Only on its old vehicle can a stop win arcs back, and the sieve does not price driving time.
        let regained = if self.job.old_vehicle == host.id { 4.0 * tariff.arc_kept } else { 0.0 };
        let bar = if tariff.per_driving > 0.0 { f64::INFINITY } else { bar - host.base + regained };
        let grace = (bar.abs() * self.lateness_rate).min(self.context.allowance as f64) * 1.001;
        let prices = Prices {
            per_centimetre: tariff.per_centimetre as f32,
            arc_kept: tariff.arc_kept as f32,
            bar: (bar + bar.abs() * 1e-5) as f32,
            grace: grace as f32,
        };
        let mut passed = stop.sieve.sift(&route.blocks[block], prices);
        let last_gap = route.slots.len() - 2;
        if !matches!(host.vehicle.end, End::Depot(_)) && block == last_gap / LANES {
            passed |= 1 << (last_gap % LANES);
        }
        passed & !u32::from(block == 0 && host.vehicle.pinned != NONE)
    }

    #[inline]
    fn delivery_fit(&self, id: VehicleId, route: &Route) -> (Option<Fit>, bool) {
        let (problem, goods) = (self.problem, &self.job.goods);
        let access = goods.access(problem, id);
        let is_spare = || self.has_spare(route);
        let from_start = match access {
            Access::Impossible => return (None, false),
            Access::Aboard => return (Some(Fit::Anywhere), false),
            Access::AtStart if is_spare() && !route.rooms.is_empty() => FromStart::ByRoom,
            Access::AtStart | Access::Stock if is_spare() => FromStart::Yes,
            _ => FromStart::No,
        };
        let blocked = from_start != FromStart::Yes && (problem.reloads || goods.wreck != NONE);
        if !route.has_loads && from_start != FromStart::ByRoom {
            return ((from_start == FromStart::Yes).then_some(Fit::Anywhere), blocked);
        }
        let supplies =
            |&node: &Node| node == goods.wreck || (node >= problem.first_load && goods.supplied_at(problem, node));
        let supplied_from = route.nodes().iter().position(supplies).map_or(usize::MAX, |index| index + 1);
        (Some(Fit::Delivery { from_start, supplied_from }), blocked)
    }

    /// Offers the job together with a new load stop.
    pub fn route_with_load(&self, id: VehicleId, shortlist: &mut Shortlist, buffers: &mut Buffers) {
        let (problem, goods) = (self.problem, &self.job.goods);
        let Some(mut host) = self.host(id) else { return };
        host.base += host.tariff.arc_added;
        if let Some(delivery) = &self.second {
            // Offered as if there were room: the call that makes it is added when they are evaluated.
            shortlist.begin_route();
            return self.pair(&host, [&self.first, delivery], &[], shortlist, &mut buffers.pair);
        }
        let mut sources = [NONE; NEAREST_DEPOTS + 1];
        let must_fetch = match (self.first.stop.kind, goods.access(problem, id)) {
            (Kind::Delivery, Access::Fetch(node)) => Some(node),
            _ => None,
        };
        sources[0] = goods.wreck;
        if problem.reloads && (goods.wreck == NONE || goods.at_depot) {
            self.nearest_depots(&mut sources[1..]);
        }
        // A depot call may free room, and then only a full evaluation can say what fits.
        let frees_room = self.context.shape.mixed_cargo || host.vehicle.has_spare_goods();
        buffers.rooms.clear();
        if must_fetch.is_some() && !frees_room {
            rooms::measure(problem, host.route.sequence(id), &mut buffers.cargo, &mut buffers.rooms);
        }
        for source in sources.into_iter().filter(|&node| node != NONE) {
            let load = Newcomer::new(self.context, source);
            shortlist.begin_route();
            self.pair(&host, [&load, &self.first], &buffers.rooms, shortlist, &mut buffers.pair);
            if must_fetch.is_none() && source != goods.wreck {
                shortlist.begin_route();
                self.pair(&host, [&self.first, &load], &[], shortlist, &mut buffers.pair);
            }
        }
    }

    fn nearest_depots(&self, nodes: &mut [Node]) {
        let problem = self.problem;
        let usable = |&node: &Node| self.first.stop.kind != Kind::Delivery || self.job.goods.supplied_at(problem, node);
        for rank in 0..nodes.len() {
            let depots = (0..problem.depots).map(|depot| problem.depot_node(depot)).filter(usable);
            let nearest = depots.filter(|node| !nodes[..rank].contains(node));
            nodes[rank] =
                nearest.min_by_key(|&node| self.first.star.inward(&problem.stop(node).place).time.0).unwrap_or(NONE);
        }
    }

    #[inline(always)]
    fn host(&self, id: VehicleId) -> Option<Host<'a>> {
        let (vehicle, route) = (self.problem.vehicle(id), &self.routes[id as usize]);
        if !vehicle.has_skills(self.job) && !self.job.bound {
            return None;
        }
        let (tariff, weights) = (&self.guide.tariffs[id as usize], &self.guide.weights);
        let mut host = Host { id, vehicle, route, tariff, base: 0.0 };
        if self.problem.counts_changes {
            host.base += tariff.arc_added * f64::from(1 + self.job.last - self.job.first);
            if self.job.old_vehicle != id {
                host.base += if self.job.old_vehicle == NONE { 0.0 } else { weights[Term::Reassigned] };
                let is_unchanged = !route.stale && route.tour.tally[Term::VehiclesChanged] == 0.0;
                host.base += if is_unchanged { weights[Term::VehiclesChanged] } else { 0.0 };
            }
        }
        if route.slots.len() == 2 && vehicle.past.is_none() {
            // The way from its start to its end is not driven yet, so that leaving it out saves nothing.
            let Slot { leg, kept, .. } = route.slots[0];
            let leg = if leg.is_road() { leg } else { Leg::default() };
            host.base += tariff.opening + tariff.arc_added + host.price(leg.distance.0, leg.time.0);
            host.base -= if kept { tariff.arc_kept } else { 0.0 };
        }
        Some(host)
    }

    /// What the vehicle must take on for this job.
    #[inline]
    pub fn fetched(&self, dimension: usize) -> i64 {
        let size = self.problem.size(self.id, dimension);
        match (self.job.goods.carrier, self.job.goods.wreck) {
            (NONE, _) => size.whole,
            (_, NONE) => size.whole - size.held,
            _ => size.held,
        }
    }

    /// With no rooms to go by, everything fits.
    #[inline]
    pub fn fits(&self, rooms: &[Room], gap: usize, room: impl Fn(&Room) -> i64) -> bool {
        let dimensions = self.problem.dimensions;
        rooms.is_empty() || (0..dimensions).all(|d| self.fetched(d) <= room(&rooms[gap * dimensions + d]).max(0))
    }

    /// From a new stop to the position after its gap.
    #[inline(always)]
    pub fn onward(&self, host: &Host, from: &Newcomer, next: &Slot) -> Leg {
        if next.node != END {
            return from.star.outward(&next.place);
        }
        let nearest = self.context.ends_at_nearest(host.vehicle).then(|| self.problem.nearest_depot(&from.stop.place));
        self.problem.leg_to_end(&from.stop.place, nearest.unwrap_or(host.route.tour.end))
    }

    /// What the arcs of a gap lose by being replaced with these.
    #[inline(always)]
    pub fn arcs_price(&self, host: &Host, from: &Slot, through: &[Node], to: &Slot) -> f64 {
        let mut lost = i32::from(from.kept);
        if self.job.old_vehicle == host.id {
            let mut previous = from.node;
            for &node in through.iter().chain([&to.node]) {
                lost -= i32::from(self.problem.is_old_arc(host.id, previous, node));
                previous = node;
            }
        }
        host.tariff.arc_kept * f64::from(lost)
    }
}
