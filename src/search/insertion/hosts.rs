//! Which routes to try for a task.

use crate::problem::{Key, TaskId, VehicleId, VehicleRef};
use crate::search::working::WorkingSolution;

/// Up to this many routes, trying all is faster than choosing.
const FEW_ROUTES: usize = 4;
/// How many of a stop's neighbours lend it their routes.
const NEIGHBOURS: usize = 24;
/// Of more kinds of idle vehicle than this, only so many are tried at first.
const MOST_IDLE: usize = 32;
/// And so many more, if the task has a place already.
const MOST_IDLE_LATER: usize = 96;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// Those of the task's neighbours, those just edited and the idle ones; and the rest only if none of these will do.
    Near,
    /// Likewise, but no vehicle that is not in use.
    NearInUse,
    /// Those that the move has edited.
    Edited,
    /// Some of those that have no stops.
    Idle,
    All,
    Only(VehicleId),
}

pub struct Hosts {
    /// The first `count` are to be tried.
    vehicles: Vec<Option<VehicleId>>,
    count: usize,
    /// The search in which each vehicle was last listed, after a first entry for no vehicle, which always counts as listed.
    listed_in: Vec<u32>,
    search: u32,
}

impl Hosts {
    pub fn new(vehicles: usize) -> Self {
        Self { vehicles: vec![None; vehicles + 1], count: 0, listed_in: vec![0; vehicles + 1], search: 0 }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.count
    }

    /// Unless it is off limits.
    #[inline(always)]
    pub fn get(&self, working: &WorkingSolution, index: usize) -> Option<VehicleId> {
        self.vehicles[index].filter(|&vehicle| !working.off_limits[vehicle])
    }

    /// Begins the list for a task. Returns whether there are far routes left to try.
    #[inline]
    pub fn list(&mut self, working: &mut WorkingSolution, task: TaskId, reach: Reach) -> bool {
        (self.search, self.count) = (self.search.wrapping_add(1), 0);
        self.listed_in[slot(None)] = self.search;
        let (context, mates, task) = (working.context, working.vehicle_of_mates(task), working.problem().task(task));
        match (reach, mates.map_or(task.tied_to(), VehicleRef::Active)) {
            (Reach::Only(vehicle), tied) => self.add([Some(vehicle).filter(|_| !tied.is_other_than(vehicle))]),
            (_, tied @ (VehicleRef::Active(_) | VehicleRef::OutOfService)) => self.add([tied.active()]),
            (Reach::Idle, _) => self.add_idle(working, reach, MOST_IDLE),
            (Reach::Edited, _) => self.add(working.touched.iter().copied().map(Some)),
            (Reach::Near | Reach::NearInUse, _) if working.fleet().1.busy.len() > FEW_ROUTES => {
                for node in task.nodes() {
                    let neighbours = context.neighbours.of(context.problem, node).iter().take(NEIGHBOURS);
                    self.add(neighbours.map(|&neighbour| working.vehicle_at(neighbour)));
                }
                let known = working.touched.iter().copied().chain(task.old_vehicle.active());
                self.add(known.filter(|&vehicle| !working.route(vehicle).nodes().is_empty()).map(Some));
                self.add_idle(working, reach, MOST_IDLE);
                return true;
            }
            _ => {
                self.add(working.fleet().1.busy.iter().copied().map(Some));
                self.add_idle(working, reach, MOST_IDLE);
                return working.fleet().1.idle.len() > MOST_IDLE;
            }
        }
        false
    }

    /// Replaces the list with the routes that have not been on it.
    pub fn list_the_rest(&mut self, working: &mut WorkingSolution, reach: Reach, has_place: bool) {
        self.count = 0;
        self.add(working.fleet().1.busy.iter().copied().map(Some));
        self.add_idle(working, reach, if has_place { MOST_IDLE_LATER } else { usize::MAX });
    }

    /// Of more than `most`, it takes another even sample each time.
    #[inline(always)]
    fn add_idle(&mut self, working: &mut WorkingSolution, reach: Reach, most: usize) {
        let (working, fleet) = working.fleet();
        let is_out = |vehicle| working.problem().vehicle(vehicle).past.is_some();
        let stride = if fleet.idle.len() > most { fleet.idle.len().div_ceil(most) } else { 1 };
        let first = if stride > 1 { self.search as usize % stride } else { 0 };
        self.add(
            fleet.idle[first..]
                .iter()
                .step_by(stride)
                .copied()
                .filter(|&vehicle| reach != Reach::NearInUse || is_out(vehicle))
                .map(Some),
        );
    }

    /// It does not branch on whether a vehicle is new, which cannot be predicted.
    #[inline(always)]
    fn add(&mut self, vehicles: impl IntoIterator<Item = Option<VehicleId>>) {
        let (listed, listed_in, search, mut count) =
            (&mut self.vehicles[..], &mut self.listed_in[..], self.search, self.count);
        for vehicle in vehicles {
            listed[count] = vehicle;
            count += usize::from(std::mem::replace(&mut listed_in[slot(vehicle)], search) != search);
        }
        self.count = count;
    }
}

#[inline(always)]
fn slot(vehicle: Option<VehicleId>) -> usize {
    vehicle.map_or(0, |vehicle| vehicle.index() + 1)
}
