//! What is left of a day, as flat arrays of whole numbers.

use std::ops::Range;

use super::{FOREVER, Tally, Term, Window};
use crate::model::Costs;
use crate::schedule::{Centimetres, Millis};
use crate::travel::{Leg, Network, Place};

/// An index into [`Problem::stops`].
pub type Node = u32;
pub type JobId = u32;
pub type VehicleId = u32;
pub type DepotId = u32;

/// No node, job or vehicle.
pub const NONE: u32 = u32::MAX;
/// A vehicle that is out of service.
pub const GONE: VehicleId = NONE - 1;
/// Stand-ins for a node at one end of an arc. All loads count as one stop there.
pub const HERE: Node = NONE - 1;
pub const END: Node = NONE - 2;
pub const LOAD: Node = NONE - 3;
/// A capacity that nothing reaches.
pub const UNLIMITED: i64 = i64::MAX / 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Goods from a depot or a vehicle's hold, also those of a shipment that is already collected.
    Delivery,
    /// Goods that stay aboard until a depot.
    Pickup,
    ShipmentPickup,
    ShipmentDelivery,
    /// A call at a depot. One node serves every vehicle and every call.
    DepotLoad,
    /// A call at a broken-down vehicle, shared likewise.
    WreckLoad,
}

#[derive(Clone, Debug)]
pub struct Stop {
    pub place: Place,
    pub service: Millis,
    /// The earliest start in any window.
    pub opens: Millis,
    /// The latest start that is not overdue.
    pub limit: Millis,
    /// The latest start that is allowed at all.
    pub closes: Millis,
    pub kind: Kind,
    /// It has several windows or a lock, which prefix and suffix summaries cannot express.
    pub irregular: bool,
    pub job: JobId,
    /// Its vehicle and its neighbours in the version before.
    pub old_vehicle: VehicleId,
    pub old_previous: Node,
    pub old_next: Node,
    pub old_start: Millis,
    /// Into [`Problem::windows`].
    pub windows: Range<u32>,
    /// Its share of the mean satisfaction.
    pub weight: f64,
    pub late_cost_per_hour: f64,
}

impl Stop {
    pub fn anytime(kind: Kind, place: Place, service: Millis) -> Self {
        Self {
            place,
            service,
            opens: -FOREVER,
            limit: FOREVER,
            closes: FOREVER,
            kind,
            irregular: false,
            job: NONE,
            old_vehicle: NONE,
            old_previous: NONE,
            old_next: NONE,
            old_start: 0,
            windows: 0..0,
            weight: 0.0,
            late_cost_per_hour: 0.0,
        }
    }

    #[inline]
    pub fn is_load(&self) -> bool {
        self.job == NONE
    }
}

/// The pending stops of one order.
#[derive(Clone, Debug)]
pub struct Job {
    pub first: Node,
    /// Differs from `first` only for a shipment.
    pub last: Node,
    pub priority: f64,
    pub cancel_cost: f64,
    pub old_vehicle: VehicleId,
    /// The only vehicle that may serve it, or `NONE`.
    pub only_vehicle: VehicleId,
    /// Committed or collected: it is served however late.
    pub bound: bool,
    pub skills: Vec<u32>,
    pub goods: Goods,
    pub lock: Option<Lock>,
    /// Another job is locked to follow it.
    pub leads: bool,
}

impl Job {
    pub fn nodes(&self) -> std::ops::RangeInclusive<Node> {
        self.first..=self.last
    }
}

/// Where a delivery's goods are.
#[derive(Clone, Copy, Debug)]
pub struct Goods {
    /// The running vehicle that holds them, or `NONE`.
    pub carrier: VehicleId,
    /// The load node of the broken-down vehicle that holds them, or `NONE`.
    pub wreck: Node,
    /// Whether some must still come from a depot.
    pub at_depot: bool,
    /// The only depot that has them, or `NONE`.
    pub depot: DepotId,
    /// Whether any vehicle's stock will do.
    pub from_stock: bool,
}

/// What the dispatcher has fixed beyond the vehicle.
#[derive(Clone, Copy, Debug)]
pub struct Lock {
    /// Stops with a rank keep their order: one for the job's first stop, and one for its last.
    pub ranks: Option<[u32; 2]>,
    pub next: bool,
    /// The node that it directly follows, or `NONE`.
    pub follows: Node,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Depot(DepotId),
    AnyDepot,
    Open,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rest {
    pub earliest: Millis,
    pub latest: Millis,
    pub duration: Millis,
}

/// The day so far of a vehicle that has left.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Past {
    pub departed: Millis,
    pub distance: Centimetres,
    pub driving: Millis,
    pub waiting: Millis,
    /// Waiting at the origin, which counts only if it serves a stop there first.
    pub waited_here: Millis,
}

/// A vehicle from the moment that it can be given other work.
#[derive(Clone, Debug, PartialEq)]
pub struct Vehicle {
    pub home: DepotId,
    pub origin: Place,
    /// The earliest that it can leave its origin. One that is underway leaves just then.
    pub ready: Millis,
    /// It leaves at `ready`, rather than when suits its route.
    pub departure_fixed: bool,
    pub past: Option<Past>,
    pub end: End,
    pub shift_end: Millis,
    pub max_duration: Millis,
    /// How far it may pass those two.
    pub max_overrun: Millis,
    pub max_distance: Centimetres,
    pub costs: Costs,
    /// Those still to take, earliest first.
    pub breaks: Vec<Rest>,
    pub skills: Vec<u32>,
    /// One for each dimension.
    pub holds: Vec<Hold>,
    /// The committed stop that stays first, or `NONE`.
    pub pinned: Node,
    /// Its pending stops in the version before, less those that no longer exist.
    pub old_route: Vec<Node>,
    pub old_end: DepotId,
    /// How many arcs it had then, and those of them that have no pickup or delivery at either end.
    pub old_arcs: u32,
    pub old_bare_arcs: Vec<(Node, Node)>,
    pub had_route: bool,
}

/// A vehicle's load space in one dimension.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Hold {
    pub capacity: i64,
    /// Everything aboard at the origin.
    pub aboard: i64,
    /// The part of it that is interchangeable stock.
    pub stock: i64,
    /// The part of it that a depot takes back.
    pub returns: i64,
}

/// A job's goods in one dimension.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    pub whole: i64,
    /// The part that its carrier or wreck holds.
    pub held: i64,
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub network: Network,
    /// The jobs' stops, then a load node for each depot, then one for each wreck.
    pub stops: Vec<Stop>,
    pub first_load: Node,
    pub depots: u32,
    pub windows: Vec<Window>,
    pub jobs: Vec<Job>,
    pub vehicles: Vec<Vehicle>,
    pub dimensions: usize,
    /// `sizes[job * dimensions + dimension]`.
    pub sizes: Vec<Size>,
    pub max_overdue: Millis,
    pub reloads: bool,
    /// With `balance_depots`: how many more vehicles each depot has sent than got back, on routes that are over.
    pub depot_balance: Option<Vec<i32>>,
    /// Whether changes against the version before are measured.
    pub counts_changes: bool,
    /// What no route can change any more.
    pub settled: Tally,
}

impl Problem {
    #[inline]
    pub fn stop(&self, node: Node) -> &Stop {
        &self.stops[node as usize]
    }

    #[inline]
    pub fn job(&self, job: JobId) -> &Job {
        &self.jobs[job as usize]
    }

    #[inline]
    pub fn vehicle(&self, vehicle: VehicleId) -> &Vehicle {
        &self.vehicles[vehicle as usize]
    }

    #[inline]
    pub fn size(&self, job: JobId, dimension: usize) -> Size {
        self.sizes[job as usize * self.dimensions + dimension]
    }

    #[inline]
    pub fn windows_of(&self, stop: &Stop) -> &[Window] {
        &self.windows[stop.windows.start as usize..stop.windows.end as usize]
    }

    #[inline]
    pub fn depot_node(&self, depot: DepotId) -> Node {
        self.first_load + depot
    }

    /// The way to the end depot, which an open route (`NONE`) does not have.
    #[inline]
    pub fn leg_to_end(&self, from: &Place, end: DepotId) -> Leg {
        if end == NONE { Leg::default() } else { self.network.leg(from, &self.stop(self.depot_node(end)).place) }
    }

    pub fn nearest_depot(&self, from: &Place) -> DepotId {
        (0..self.depots).min_by_key(|&depot| self.leg_to_end(from, depot).distance.0).unwrap_or(NONE)
    }

    /// How a node is known at the end of an arc.
    #[inline]
    pub fn arc_end(&self, node: Node) -> Node {
        if (self.first_load..LOAD).contains(&node) { LOAD } else { node }
    }

    /// Whether the vehicle had this arc in the version before. The ends are nodes, `HERE` or `END`.
    #[inline]
    pub fn is_old_arc(&self, vehicle: VehicleId, from: Node, to: Node) -> bool {
        if from < self.first_load {
            let stop = self.stop(from);
            stop.old_vehicle == vehicle && stop.old_next == self.arc_end(to)
        } else if to < self.first_load {
            let stop = self.stop(to);
            stop.old_vehicle == vehicle && stop.old_previous == self.arc_end(from)
        } else {
            self.vehicle(vehicle).old_bare_arcs.contains(&(self.arc_end(from), self.arc_end(to)))
        }
    }

    /// What leaving a job out adds to the plan's measures.
    pub fn left_out(&self, job: JobId) -> Tally {
        let (job, mut tally) = (self.job(job), Tally::default());
        // Where one cannot follow the other, the lock gives way, and not the order that it names.
        tally[Term::BrokenRules] = f64::from(job.lock.is_some()) + 2.0 * f64::from(job.leads);
        tally[Term::Unassigned] = Term::Unassigned.quantised(job.priority).max(Term::Unassigned.quantum());
        tally[Term::Dropped] = if job.old_vehicle == NONE { 0.0 } else { tally[Term::Unassigned] };
        tally[Term::Cost] = Term::Cost.quantised(job.cancel_cost);
        let weight = job.nodes().map(|node| self.stop(node).weight).sum();
        tally[Term::Dissatisfaction] = Term::Dissatisfaction.quantised(weight);
        tally
    }
}

impl Vehicle {
    #[inline]
    pub fn has_skills(&self, job: &Job) -> bool {
        job.skills.iter().all(|skill| self.skills.contains(skill))
    }

    pub fn has_spare_goods(&self) -> bool {
        self.holds.iter().any(|hold| hold.stock + hold.returns > 0)
    }

    pub fn limits_distance(&self) -> bool {
        self.max_distance < UNLIMITED
    }

    /// The end depot that a route has until the search says otherwise.
    pub fn default_end(&self) -> DepotId {
        match self.end {
            End::Depot(depot) => depot,
            End::AnyDepot if self.old_end != NONE => self.old_end,
            End::AnyDepot => self.home,
            End::Open => NONE,
        }
    }
}
