//! The load along a run of stops, in one dimension.
//!
//! What is aboard at a position has four parts. One follows from the stops before it alone: shipments, and goods that
//! were aboard at the origin. The other three reach across the run's edges unless a load stop cuts them off:
//! collected goods ride until the next depot, and a delivery's goods ride from the last depot, or from the last call at
//! the broken-down vehicle that has them. So the run keeps its peak load apart for each way of being open to those.

use crate::problem::{Kind, Node, Problem, Stop, Task, Vehicle, VehicleId};
use crate::rules::{Segment, Verdict};
use crate::travel::Leg;
use crate::units::LoadAmount;

/// A position carries what is collected before the run.
const OPEN_TO_RETURNS: usize = 1;
/// It carries what is delivered after the run, from a depot; from a broken-down vehicle.
const OPEN_TO_DEPOT_GOODS: usize = 2;
const OPEN_TO_WRECK_GOODS: usize = 4;
const OPEN_TO_ALL: usize = 7;

#[derive(Clone, Copy, Default)]
pub struct LoadSegment {
    /// The highest load that the run's own stops cause, for each way of being open that `ways` has a bit for.
    peaks: [LoadAmount; OPEN_TO_ALL + 1],
    ways: u8,
    /// Shipments that it picks up, less shipments and goods from the origin that it delivers.
    net: LoadAmount,
    /// What it delivers before its first call at a depot, and at a broken-down vehicle, of the goods from there.
    depot_goods: LoadAmount,
    wreck_goods: LoadAmount,
    /// What it collects after its last call at a depot.
    returns: LoadAmount,
    calls_at_depot: bool,
    wreck: Option<Node>,
    /// It has goods that only some load stops of their kind supply.
    is_choosy: bool,
    /// It calls at several broken-down vehicles.
    is_intricate: bool,
}

impl LoadSegment {
    #[inline(always)]
    fn with_one_position(way: usize, load: LoadAmount) -> Self {
        let mut segment = Self { ways: 1 << way, ..Self::default() };
        segment.peaks[way] = load;
        segment
    }

    #[inline(always)]
    fn peaks(&self) -> impl Iterator<Item = (usize, LoadAmount)> {
        let mut ways = self.ways;
        std::iter::from_fn(move || {
            let way = (ways != 0).then(|| ways.trailing_zeros() as usize & OPEN_TO_ALL)?;
            ways &= ways - 1;
            Some((way, self.peaks[way]))
        })
    }

    #[inline(always)]
    fn raise(&mut self, way: usize, load: LoadAmount) {
        let is_new = self.ways & (1 << way) == 0;
        self.peaks[way] = if is_new { load } else { load.max(self.peaks[way]) };
        self.ways |= 1 << way;
    }

    #[inline(always)]
    fn of_delivery(problem: &Problem, task: &Task, held: LoadAmount, rest: LoadAmount) -> Self {
        let goods = &task.goods;
        let wreck_goods = if goods.wreck.is_some() && !goods.from_stock { held } else { LoadAmount::ZERO };
        let depot_goods = if goods.at_depot { rest } else { LoadAmount::ZERO };
        let net = wreck_goods + depot_goods - held - rest;
        let is_choosy = goods.are_choosy(problem) || (goods.from_stock && goods.wreck.is_some());
        Self { net, depot_goods, wreck_goods, is_choosy, ..Self::with_one_position(OPEN_TO_ALL, net) }
    }

    /// For a run of one stop.
    #[inline(always)]
    fn collecting(mut self, returns: LoadAmount) -> Self {
        self.peaks[OPEN_TO_ALL] += returns;
        Self { returns, ..self }
    }

    /// For a whole route.
    #[inline(always)]
    fn is_overloaded(&self, vehicle: &Vehicle, dimension: usize) -> bool {
        let space = &vehicle.spaces[dimension];
        // On the road, the deliveries before the first depot call come out of the stock, and the depot takes the rest.
        let unclaimed_stock = if vehicle.past.is_some() { space.stock - self.depot_goods } else { LoadAmount::ZERO };
        let (own, returns) = (space.aboard - space.stock - space.returns, space.returns + unclaimed_stock);
        let load = |(way, peak)| own + peak + if way & OPEN_TO_RETURNS != 0 { returns } else { LoadAmount::ZERO };
        space.capacity != LoadAmount::UNLIMITED
            && (unclaimed_stock < LoadAmount::ZERO || self.peaks().any(|peak| load(peak) > space.capacity))
    }
}

impl Segment for LoadSegment {
    fn parts(problem: &Problem) -> usize {
        let takes_goods_on = |stop: &Stop| stop.kind != Kind::Delivery;
        let had_loads = |vehicle: &Vehicle| vehicle.old_route.iter().any(|&node| problem.is_load(node));
        let order_matters = problem.allows_loads()
            || problem.visits().iter().any(takes_goods_on)
            || !problem.collected.is_empty()
            || problem.vehicles.iter().any(had_loads);
        if order_matters { problem.dimensions } else { 0 }
    }

    fn origin(_: &Problem, _: VehicleId, _: usize) -> Self {
        Self::with_one_position(OPEN_TO_ALL, LoadAmount::ZERO)
    }

    #[inline(always)]
    fn stop(problem: &Problem, _: VehicleId, dimension: usize, node: Node) -> Self {
        let stop = problem.stop(node);
        let Some(task) = stop.task else {
            return match stop.kind {
                Kind::DepotLoad => Self {
                    calls_at_depot: true,
                    ..Self::with_one_position(OPEN_TO_ALL & !OPEN_TO_RETURNS, LoadAmount::ZERO)
                },
                _ => Self { wreck: Some(node), ..Self::with_one_position(OPEN_TO_ALL, LoadAmount::ZERO) },
            };
        };
        let size = problem.sizes_of(task)[dimension];
        match stop.kind {
            Kind::Pickup => Self { returns: size.whole, ..Self::with_one_position(OPEN_TO_ALL, size.whole) },
            Kind::ShipmentPickup => Self { net: size.whole, ..Self::with_one_position(OPEN_TO_ALL, size.whole) },
            Kind::ShipmentDelivery => Self { net: -size.whole, ..Self::with_one_position(OPEN_TO_ALL, -size.whole) },
            _ => Self::of_delivery(problem, problem.task(task), size.held, size.whole - size.held)
                .collecting(problem.collected_by(task, dimension)),
        }
    }

    fn end(_: &Problem, _: VehicleId, _: usize) -> Self {
        Self::default()
    }

    #[inline(always)]
    fn merge(&self, _: Leg, next: &Self) -> Self {
        let unless = |is_cut_off: bool, amount: LoadAmount| if is_cut_off { LoadAmount::ZERO } else { amount };
        let mut merged = Self {
            peaks: Default::default(),
            ways: 0,
            net: self.net + next.net,
            depot_goods: self.depot_goods + unless(self.calls_at_depot, next.depot_goods),
            wreck_goods: self.wreck_goods + unless(self.wreck.is_some(), next.wreck_goods),
            returns: unless(next.calls_at_depot, self.returns) + next.returns,
            calls_at_depot: self.calls_at_depot | next.calls_at_depot,
            wreck: self.wreck.or(next.wreck),
            is_choosy: self.is_choosy | next.is_choosy,
            is_intricate: self.is_intricate
                | next.is_intricate
                | self.wreck.zip(next.wreck).is_some_and(|(one, other)| one != other),
        };
        let cut_off = usize::from(next.calls_at_depot) * OPEN_TO_DEPOT_GOODS
            + usize::from(next.wreck.is_some()) * OPEN_TO_WRECK_GOODS;
        for (way, peak) in self.peaks() {
            let from_depot = unless(way & OPEN_TO_DEPOT_GOODS == 0, next.depot_goods);
            merged.raise(way & !cut_off, peak + from_depot + unless(way & OPEN_TO_WRECK_GOODS == 0, next.wreck_goods));
        }
        let cut_off = usize::from(self.calls_at_depot) * OPEN_TO_RETURNS;
        for (way, peak) in next.peaks() {
            merged.raise(way & !cut_off, peak + self.net + unless(way & OPEN_TO_RETURNS == 0, self.returns));
        }
        merged
    }

    #[inline(always)]
    fn excess(&self, problem: &Problem, id: VehicleId, dimension: usize) -> Verdict {
        let vehicle = problem.vehicle(id);
        if self.is_intricate || (self.is_choosy && (self.calls_at_depot || self.wreck.is_some())) {
            return Verdict::Unknown;
        }
        if !self.is_overloaded(vehicle, dimension) {
            return Verdict::Within;
        }
        // A vehicle that cannot help being too full is only kept from taking more on, which the exact check follows.
        let mut unavoidable = Self::origin(problem, id, dimension);
        if let Some(pinned) = vehicle.pinned {
            unavoidable = unavoidable.merge(Leg::default(), &Self::stop(problem, id, dimension, pinned));
        }
        if unavoidable.is_overloaded(vehicle, dimension) { Verdict::Unknown } else { Verdict::Exceeds }
    }
}
