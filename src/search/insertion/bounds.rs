//! The sieve's bounds for the gaps of several routes, handed out lowest first.

use std::ops::Range;

use crate::problem::{ArcNode, Node, Task, Term, VehicleId};
use crate::search::sieve::{CLOSED, Probe, Real, Vector, WIDTH};
use crate::search::working::WorkingSolution;

#[derive(Default)]
pub struct Bounds {
    /// The rows' gaps, each row in whole vectors. Past `used` it is only kept for its memory.
    blocks: Vec<[f32; WIDTH]>,
    used: usize,
    pub rows: Vec<Row>,
    /// See [`Probe::may_estimate`].
    pub may_estimate: bool,
}

/// One route's gaps for one stop.
pub struct Row {
    pub vehicle: VehicleId,
    pub gaps: Gaps,
    /// The part of the price that does not depend on the gap. It can be steep, so it is kept out of single precision.
    pub base: f64,
    /// How many of its gaps have been priced in vain.
    pub failures: u32,
}

/// Where one route's bounds for one stop are, and the least of them.
#[derive(Clone)]
pub struct Gaps {
    range: Range<usize>,
    pub least: f32,
}

impl Bounds {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.rows.clear();
        self.used = 0;
    }

    /// Bounds a stop in each gap of a route from `first_gap` on. A `partner` is a stop that comes with it.
    #[inline(always)]
    pub fn sift<V: Vector>(
        &mut self,
        working: &mut WorkingSolution,
        vehicle: VehicleId,
        node: Node,
        partner: Option<Node>,
        first_gap: usize,
    ) -> Gaps {
        let (route_price, lanes) = working.routes[vehicle].ready_to_probe(&mut working.pricer);
        let range = self.used..self.used + lanes.gaps().div_ceil(WIDTH);
        if self.blocks.len() < range.end {
            self.blocks.resize(range.end, [CLOSED; WIDTH]);
        }
        self.used = range.end;
        let probe = Probe {
            context: working.context,
            prices: &working.pricer.prices,
            vehicle,
            route_price,
            lanes,
            node,
            partner,
            first_gap,
            may_estimate: self.may_estimate,
        };
        Gaps { least: probe.bound_gaps::<V>(&mut self.blocks[range.clone()]), range }
    }

    #[inline(always)]
    pub fn of(&self, gaps: &Gaps) -> &[f32] {
        self.blocks[gaps.range.clone()].as_flattened()
    }

    /// Lets the caller change some bounds.
    #[inline(always)]
    pub fn revise<V: Vector>(&mut self, gaps: &mut Gaps, change: impl FnOnce(&mut [f32])) {
        let blocks = &mut self.blocks[gaps.range.clone()];
        change(blocks.as_flattened_mut());
        let mut least = V::splat(CLOSED);
        for block in blocks {
            least = V::load(block).lesser(least);
        }
        gaps.least = least.least();
    }

    /// Raises each gap's bound to the least that a later stop has in that gap or a later one.
    #[inline(always)]
    pub fn allow_for_later<V: Vector>(&mut self, gaps: &mut Gaps, later: &Gaps) {
        let mut least = CLOSED;
        let [own, later] =
            self.blocks.get_disjoint_mut([gaps.range.clone(), later.range.clone()]).expect("rows do not overlap");
        for (bound, &later) in own.as_flattened_mut().iter_mut().zip(later.as_flattened()).rev() {
            least = later.lesser(least);
            *bound = bound.greater(least);
        }
        self.revise::<V>(gaps, |_| {});
    }

    /// Enters a row, and says so, unless none of its gaps could be under `bar`.
    #[inline(always)]
    pub fn enter(&mut self, vehicle: VehicleId, gaps: Gaps, base: f64, bar: f64) -> bool {
        let could_win = base + f64::from(gaps.least) < bar;
        if could_win {
            self.rows.push(Row { vehicle, gaps, base, failures: 0 });
        }
        could_win
    }

    /// Closes the gap with the lowest bound, if that is under `bar`, and returns its row and the gap.
    #[inline(always)]
    pub fn take_lowest<V: Vector>(&mut self, bar: f64) -> Option<(usize, usize)> {
        let (mut lowest, mut least) = (None, bar);
        for (index, row) in self.rows.iter().enumerate() {
            let bound = row.base + f64::from(row.gaps.least);
            (lowest, least) = if bound < least { (Some(index), bound) } else { (lowest, least) };
        }
        let (row, mut gap) = (lowest?, 0);
        for block in &self.blocks[self.rows[row].gaps.range.clone()] {
            match V::load(block).find(self.rows[row].gaps.least) {
                Some(lane) => return Some((row, self.close::<V>(row, gap + lane..gap + lane + 1))),
                None => gap += WIDTH,
            }
        }
        unreachable!("a row's least bound is one of its own")
    }

    /// Returns the first of them.
    #[inline(always)]
    pub fn close<V: Vector>(&mut self, row: usize, closed: Range<usize>) -> usize {
        let mut gaps = self.rows[row].gaps.clone();
        self.revise::<V>(&mut gaps, |bounds| bounds[closed.clone()].fill(CLOSED));
        self.rows[row].gaps = gaps;
        closed.start
    }

    /// Notes that one of a row's gaps was priced in vain, and gives the row up after so many.
    #[inline(always)]
    pub fn note_failure(&mut self, row: usize, patience: u32) {
        let row = &mut self.rows[row];
        row.failures += 1;
        if row.failures >= patience {
            row.gaps.least = CLOSED;
        }
    }
}

/// What a task adds to a route's price in whichever gaps its `stops` new stops go, if it wins no old arc back.
#[inline(always)]
pub fn base_price(working: &WorkingSolution, vehicle: VehicleId, task: &Task, stops: u32) -> f64 {
    let (problem, prices) = (working.problem(), &working.pricer.prices);
    let (own, is_used) =
        (&prices.vehicles[vehicle], problem.vehicle(vehicle).is_used_with(working.route(vehicle).nodes().len()));
    let mut base = if is_used { 0.0 } else { own.opening };
    let (pricer, present) = (&working.pricer, working.route(vehicle).nodes().len());
    base += pricer.surcharge(vehicle, present + stops as usize) - pricer.surcharge(vehicle, present);
    if working.context.evens_work {
        let (busy, service) =
            (working.route(vehicle).busy(), task.nodes().map(|node| problem.stop(node).service).sum());
        let before = if is_used { pricer.evenness.surcharge(own, busy) } else { 0.0 };
        base += pricer.evenness.surcharge(own, busy + service) - before;
    }
    if problem.counts_changes {
        base += own.arc_added * f64::from(stops + u32::from(!is_used));
        base += if problem.is_reassigned(task.first, vehicle) { prices.weights[Term::Reassigned] } else { 0.0 };
    }
    base
}

/// What winning one old arc back can take off a price: it may be the last that the route lacks.
#[inline(always)]
pub fn arc_refund(working: &WorkingSolution, vehicle: VehicleId) -> f64 {
    let prices = &working.pricer.prices;
    prices.vehicles[vehicle].arc_kept() + prices.weights[Term::VehiclesChanged]
}

/// Lowers the bounds of the gaps in which a stop on its old vehicle would be next to an old neighbour again.
#[inline]
pub fn refund_old_arcs(working: &WorkingSolution, vehicle: VehicleId, node: Node, bounds: &mut [f32]) {
    let (problem, nodes) = (working.problem(), working.route(vehicle).nodes());
    // A little more than the refund makes up for the rounding of the subtraction.
    let (stop, refund) = (problem.stop(node), (arc_refund(working, vehicle) * (1.0 + 1e-5)) as f32);
    for (neighbour, gap_after_it) in [(stop.old_previous, 1), (stop.old_next, 0)] {
        match neighbour {
            ArcNode::Here => bounds[0] -= refund,
            ArcNode::End => bounds[nodes.len()] -= refund,
            ArcNode::Visit(other) if working.vehicle_at(other) == Some(vehicle) => {
                bounds[working.route(vehicle).index_of(other) + gap_after_it] -= refund;
            }
            ArcNode::Load => {
                let loads = nodes.iter().enumerate().filter(|&(_, &other)| problem.is_load(other));
                loads.for_each(|(index, _)| bounds[index + gap_after_it] -= refund);
            }
            ArcNode::Visit(_) | ArcNode::Gone => {}
        }
    }
}
