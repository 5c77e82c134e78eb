//! One stop, held against the gaps of one route.

use super::SievedPrices;
use super::clocks::Clocks;
use super::lanes::{Lane, Lanes, Leeway};
use super::{CLOSED, HUGE, ROUNDING, Real, Vector, WIDTH};
use crate::problem::{End, Node, Problem, VehicleId};
use crate::search::context::Context;
use crate::search::frame::Point;
use crate::search::steering::RoutePrice;
use crate::search::steering::VehiclePrices;
use crate::travel::{Cell, LegsAt, TravelView};
use crate::units::Millis;

const DOWN: f32 = 1.0 - ROUNDING;
const UP: f32 = 1.0 + ROUNDING;
/// Roundings of the clocks that do not depend on the length of the route.
const FIXED_DRIFTS: usize = 8;

/// Turns more work on one route, and a miss of its clocks, into the least that they add to the price of its times.
#[derive(Clone, Copy)]
pub struct Gauge {
    wage: f32,
    /// What the route pays now for waiting and for missed windows. New work may take the place of all of that.
    slack: f32,
    /// More work never makes the times cheaper, unless waiting has a price of its own, or a break can be shed.
    floor: f32,
    /// The most work that still fits into the day.
    room: f32,
    drift: f32,
    miss_price: f32,
    tolerated: f32,
    lateness_price: f32,
    allowed: f32,
}

impl Gauge {
    #[inline(always)]
    pub fn new(
        prices: &SievedPrices,
        vehicle: VehicleId,
        price: &RoutePrice,
        lanes: &Lanes,
        may_estimate: bool,
    ) -> Self {
        let gauge = Self::without_traffic(prices, vehicle, price, lanes.gaps());
        let gauge = if price.is_drafted && !may_estimate { gauge.sure_of_a_draft(price) } else { gauge };
        match lanes.leeway {
            None => gauge,
            Some(leeway) if may_estimate => gauge.with_leeway(leeway),
            Some(_) => gauge.sure_in_traffic(&prices.clocks),
        }
    }

    /// Another stop may spare a rest, fill a wait that a ride could not bear, or lead to a better draft.
    fn sure_of_a_draft(self, price: &RoutePrice) -> Self {
        let slack = self.slack + price.overhead as f32 * UP;
        Self { slack, floor: -slack, ..self }
    }

    /// The price's own slack includes all that the traffic costs, which no new stop can win back.
    #[inline(always)]
    fn with_leeway(self, Leeway { waiting, miss }: Leeway) -> Self {
        let slack = self.slack.lesser(self.wage * waiting + self.price_of_miss(miss));
        Self { slack, floor: self.floor.greater(-slack), ..self }
    }

    /// All that the clocks can vouch for in traffic is that a hard window is out of reach, for a driver with no break.
    fn sure_in_traffic(self, clocks: &Clocks) -> Self {
        let allowed = if clocks.allowed == 0.0 && clocks.states == 1 { Millis::SECOND.0 as f32 } else { f32::MAX };
        Self { wage: 0.0, miss_price: 0.0, lateness_price: 0.0, allowed, floor: -self.slack, ..self }
    }

    #[inline(always)]
    fn price_of_miss<R: Real>(&self, miss: R) -> R {
        let splat = R::splat;
        splat(self.miss_price) * miss + splat(self.lateness_price) * (miss - splat(self.tolerated)).greater(splat(0.0))
    }

    #[inline(always)]
    fn without_traffic(prices: &SievedPrices, vehicle: VehicleId, price: &RoutePrice, gaps: usize) -> Self {
        let Clocks { miss_price, tolerated, lateness_price, allowed, drift, .. } = prices.clocks;
        let (per_waiting, slack) = (prices.vehicles[vehicle].per_waiting, price.slack as f32 * UP);
        Self {
            wage: HUGE.lesser((price.wage - per_waiting) as f32),
            slack,
            floor: if per_waiting > 0.0 || price.may_shed_a_break { -slack } else { 0.0 },
            room: price.room.0 as f32 * UP,
            drift: 1.0 + drift * (gaps + FIXED_DRIFTS) as f32,
            miss_price,
            tolerated,
            lateness_price,
            allowed,
        }
    }

    /// It is [`CLOSED`] if the work or the miss is more than is allowed.
    #[inline(always)]
    pub fn time_bound<R: Real>(&self, work: R, miss: R) -> R {
        let (zero, splat) = (R::splat(0.0), R::splat);
        let miss = (miss * splat(DOWN) - splat(self.drift)).greater(zero);
        let missed = self.price_of_miss(miss);
        let bound = (splat(self.wage) * work + missed) * splat(DOWN) - splat(self.slack);
        // On a matrix, a way round can be quicker than the direct one.
        let bound = zero.if_above(work, bound * splat(UP), bound.greater(splat(self.floor)));
        (miss - splat(self.allowed)).greater(work - splat(self.room)).if_above(zero, splat(CLOSED), bound)
    }
}

/// What every probe of one vehicle's route needs, worked out once.
#[derive(Clone, Copy)]
pub struct VehicleSieve {
    per_centimetre: f32,
    per_driving: f32,
    /// For straight legs, the milliseconds that a centimetre takes. On a matrix, what its times are multiplied by.
    pace: f32,
    /// 1 if the route's end depends on its last stop or it has none, so that nothing is known of the way there.
    loose_ends: f32,
}

impl VehicleSieve {
    pub fn new(problem: &Problem, vehicle: VehicleId, prices: &VehiclePrices) -> Self {
        Self {
            per_centimetre: HUGE.lesser(prices.per_centimetre as f32) * DOWN,
            per_driving: HUGE.lesser(prices.per_driving as f32) * DOWN,
            pace: match *problem.travel(vehicle) {
                TravelView::Line(line) => line.pace() as f32,
                TravelView::Matrix(_, slowness) => slowness as f32,
            },
            loose_ends: f32::from(!matches!(problem.vehicle(vehicle).end, End::Depot(_))),
        }
    }
}

/// A stop that is to go on one route.
#[derive(Clone, Copy)]
pub struct Probe<'a> {
    pub context: &'a Context<'a>,
    pub prices: &'a SievedPrices,
    pub vehicle: VehicleId,
    pub route_price: &'a RoutePrice,
    /// With their clocks wound.
    pub lanes: &'a Lanes,
    pub node: Node,
    /// A stop that must come with it.
    pub partner: Option<Node>,
    pub first_gap: usize,
    /// Whether a figure may now and then be too high in traffic, for being much closer.
    pub may_estimate: bool,
}

impl Probe<'_> {
    /// Fills `bounds`, which has a number for each gap, and returns the least of them. Those before `first_gap`, and
    /// those beyond the gaps, are closed.
    #[inline(always)]
    pub fn bound_gaps<V: Vector>(self, bounds: &mut [[f32; WIDTH]]) -> f32 {
        let problem = self.context.problem;
        let slowness = self.prices.sieves[self.vehicle].pace;
        match (self.prices.clocks.states, problem.travel(self.vehicle).legs_at(&problem.stop(self.node).place)) {
            (0, LegsAt::Line(..)) => self.bound_gaps_by::<V, 0>(self.straight(), bounds),
            (1, LegsAt::Line(..)) => self.bound_gaps_by::<V, 1>(self.straight(), bounds),
            (_, LegsAt::Line(..)) => self.bound_gaps_by::<V, 2>(self.straight(), bounds),
            (0, LegsAt::Matrix { column, row, .. }) => {
                self.bound_gaps_by::<V, 0>(LookedUp { column, row, slowness }, bounds)
            }
            (1, LegsAt::Matrix { column, row, .. }) => {
                self.bound_gaps_by::<V, 1>(LookedUp { column, row, slowness }, bounds)
            }
            (_, LegsAt::Matrix { column, row, .. }) => {
                self.bound_gaps_by::<V, 2>(LookedUp { column, row, slowness }, bounds)
            }
        }
    }

    #[inline(always)]
    fn straight(&self) -> Straight {
        let frame = self.context.frame(self.vehicle);
        Straight { point: frame.stops[self.node], blur: frame.blur, pace: self.prices.sieves[self.vehicle].pace }
    }

    #[inline(always)]
    fn bound_gaps_by<V: Vector, const STATES: usize>(self, ways: impl Ways, bounds: &mut [[f32; WIDTH]]) -> f32 {
        const COUNTING: [f32; WIDTH] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
        let (splat, lanes, blocks, clocks) = (V::splat, self.lanes, bounds.len(), &self.prices.clocks);
        // A lane that this many states do not have is never read, and another stands in for it.
        let lane = |lane: Lane, from: usize, states: usize| {
            lanes.blocks(if STATES >= states { lane } else { Lane::X }, from, blocks)
        };
        let (xs, ys, next_xs, next_ys) =
            (lane(Lane::X, 0, 0), lane(Lane::Y, 0, 0), lane(Lane::X, 1, 0), lane(Lane::Y, 1, 0));
        let (savings, drivings) = (lane(Lane::Saving, 0, 0), lane(Lane::Driving, 0, 1));
        let (ready, due) = (
            [lane(Lane::Ready, 0, 1), lane(Lane::ReadyRested, 0, 2)],
            [lane(Lane::Due, 1, 1), lane(Lane::DueRested, 1, 2)],
        );
        let paces =
            (STATES > 0 && self.may_estimate && lanes.leeway.is_some()).then(|| lanes.blocks(Lane::Pace, 0, blocks));
        let timing = (STATES > 0).then(
            #[inline(always)]
            || {
                let (stop, gauge) = (
                    clocks.stops[self.node],
                    Gauge::new(self.prices, self.vehicle, self.route_price, lanes, self.may_estimate),
                );
                let service = stop.service + self.partner.map_or(0.0, |partner| clocks.stops[partner].service);
                (clocks.vehicles[self.vehicle], stop, gauge, service)
            },
        );
        let (own, first_gap, last_gap) =
            (self.prices.sieves[self.vehicle], self.first_gap as i32 as f32, (lanes.gaps() - 1) as i32 as f32);
        let (mut gaps, mut least) = (V::load(&COUNTING), splat(CLOSED));
        for block in 0..blocks {
            let inward: [V; 2] = ways.inward(&xs[block], &ys[block]);
            let [distance, time]: [V; 2] = ways.outward(&next_xs[block], &next_ys[block]);
            let last_with_way_on = splat(last_gap - own.loose_ends);
            let outward = [
                gaps.if_above(last_with_way_on, splat(0.0), distance),
                gaps.if_above(last_with_way_on, splat(0.0), time),
            ];
            let driving = inward[1] + outward[1];
            let mut bound = splat(own.per_centimetre) * (inward[0] + outward[0]) + splat(own.per_driving) * driving
                - V::load(&savings[block]);
            if let Some((clock, stop, gauge, service)) = &timing {
                let (ready, due) = (
                    [V::load(&ready[0][block]), V::load(&ready[1][block])],
                    [V::load(&due[0][block]), V::load(&due[1][block])],
                );
                let (mut inward, mut outward, mut replaced) = (inward[1], outward[1], V::load(&drivings[block]));
                if let Some(paces) = paces {
                    let pace = V::load(&paces[block]);
                    (inward, outward, replaced) = (inward * pace, outward * pace, replaced * pace);
                }
                let miss = clock.miss::<V, STATES>(clock.start::<V, STATES>(ready, inward, stop), stop, outward, due);
                let work = (inward + outward + splat(*service)) * splat(DOWN) - replaced * splat(UP);
                bound = bound + gauge.time_bound(work, miss);
            }
            bound =
                (gaps - splat(last_gap)).greater(splat(first_gap) - gaps).if_above(splat(0.0), splat(CLOSED), bound);
            bound.store(&mut bounds[block]);
            (least, gaps) = (bound.lesser(least), gaps + splat(WIDTH as f32));
        }
        least.least()
    }
}

/// No more than the distances and the driving times from some points to a stop, and from the stop to them.
trait Ways: Copy {
    fn inward<V: Vector>(self, xs: &[f32; WIDTH], ys: &[f32; WIDTH]) -> [V; 2];
    fn outward<V: Vector>(self, xs: &[f32; WIDTH], ys: &[f32; WIDTH]) -> [V; 2];
}

#[derive(Clone, Copy)]
struct Straight {
    point: Point,
    blur: f32,
    pace: f32,
}

impl Ways for Straight {
    #[inline(always)]
    fn inward<V: Vector>(self, xs: &[f32; WIDTH], ys: &[f32; WIDTH]) -> [V; 2] {
        let (x, y) = (V::load(xs) - V::splat(self.point[0]), V::load(ys) - V::splat(self.point[1]));
        let distance = (x * x + y * y).root() - V::splat(self.blur);
        // A leg's time is rounded to a millisecond.
        [distance, distance * V::splat(self.pace) - V::splat(1.0)]
    }

    #[inline(always)]
    fn outward<V: Vector>(self, xs: &[f32; WIDTH], ys: &[f32; WIDTH]) -> [V; 2] {
        self.inward(xs, ys)
    }
}

#[derive(Clone, Copy)]
struct LookedUp<'a> {
    column: &'a [Cell],
    row: &'a [Cell],
    slowness: f32,
}

impl LookedUp<'_> {
    #[inline(always)]
    fn slowed<V: Vector>(self, [distance, time]: [V; 2]) -> [V; 2] {
        // A slowed leg's time is rounded to a millisecond.
        [distance, if self.slowness == 1.0 { time } else { time * V::splat(self.slowness * DOWN) - V::splat(1.0) }]
    }
}

impl Ways for LookedUp<'_> {
    #[inline(always)]
    fn inward<V: Vector>(self, indices: &[f32; WIDTH], _: &[f32; WIDTH]) -> [V; 2] {
        self.slowed(V::look_up(indices, self.column))
    }

    #[inline(always)]
    fn outward<V: Vector>(self, indices: &[f32; WIDTH], _: &[f32; WIDTH]) -> [V; 2] {
        self.slowed(V::look_up(indices, self.row))
    }
}
