//! What every thread of one search shares.

use std::collections::HashMap;

use super::frame::Frame;
use super::neighbours::Neighbours;
use crate::problem::{GoalLevel, Node, Problem, Table, Task, TaskId, Term, VehicleId};
use crate::schedule::Pricing;
use crate::units::Centimetres;

const CHANGES: [Term; 7] = [
    Term::Calls,
    Term::Postponement,
    Term::ArcsAdded,
    Term::ArcsRemoved,
    Term::Reassigned,
    Term::VehiclesChanged,
    Term::EtaShift,
];

/// A fleet with this share of one kind of vehicle is planned as if it had no other.
const UNIFORM_SHARE: f64 = 0.75;

pub struct Context<'a> {
    pub problem: &'a Problem,
    pub pricing: &'a Pricing,
    /// With all that only settles ties, which `pricing` leaves out.
    pub whole_pricing: &'a Pricing,
    /// The stops around which a recovery looks first. Empty when planning.
    pub disturbed: Vec<Node>,
    /// For a start that is good already: the first and the last temperature, in the price of a typical stop.
    pub temperatures: Option<(f64, f64)>,
    pub(super) neighbours: Neighbours,
    /// One for each of the plan's ways of travelling.
    frames: Vec<Frame>,
    /// For each task, how far its first stop is from a depot.
    pub(super) remoteness: Table<TaskId, Centimetres>,
    /// Vehicles that nothing tells apart, so that trying one empty one tries them all.
    pub(super) classes: Vec<Vec<VehicleId>>,
    /// No one kind of vehicle makes up most of the fleet.
    pub(super) has_mixed_fleet: bool,
    /// Vehicles that have not left may make several trips.
    pub(super) plans_trips: bool,
    /// The goal trades serving a task against other things.
    pub(super) may_leave_out: bool,
    /// Some tasks matter more than others, or have fewer vehicles to go to.
    pub(super) has_ranks: bool,
    /// The goal weighs `imbalance`, which ties all routes together.
    pub(super) evens_work: bool,
    weighs_changes: bool,
}

impl<'a> Context<'a> {
    pub fn new(problem: &'a Problem, pricing: &'a Pricing, whole_pricing: &'a Pricing) -> Self {
        let goal = &pricing.goal;
        let first_choice = goal.levels.iter().find(|level| !level.weighs_only(&[Term::BrokenRules, Term::Dropped]));
        let serves_all =
            |level: &GoalLevel| level.target.is_none() && level.weighs_only(&[Term::Unassigned, Term::Dropped]);
        let differ = |[one, next]: &[Task; 2]| one.priority != next.priority;
        let remoteness =
            |task: &Task| problem.nearest_depot(problem.usual_travel(), &problem.stop(task.first).place).1.distance;
        Self {
            problem,
            pricing,
            whole_pricing,
            disturbed: Vec::new(),
            temperatures: None,
            neighbours: Neighbours::new(problem),
            frames: problem.modes.iter().map(|travel| Frame::new(problem, travel)).collect(),
            remoteness: problem.tasks.map(remoteness),
            classes: classes(problem),
            plans_trips: problem.reloads && !problem.counts_changes,
            has_mixed_fleet: has_mixed_fleet(problem),
            may_leave_out: !first_choice.is_some_and(serves_all),
            has_ranks: problem.tasks.as_slice().array_windows().any(differ)
                || problem.tasks.iter().any(|task| task.tied_to().is_some()),
            evens_work: goal.weighs(Term::Imbalance),
            weighs_changes: CHANGES.iter().any(|&term| goal.weighs(term)),
        }
    }

    /// Where the sieve sees the stops on this vehicle's route.
    #[inline(always)]
    pub(super) fn frame(&self, vehicle: VehicleId) -> &Frame {
        match &self.frames[..] {
            [only] => only,
            several => &several[self.problem.vehicle(vehicle).profile.mode],
        }
    }

    /// For times, which all frames count alike.
    pub(super) fn any_frame(&self) -> &Frame {
        &self.frames[0]
    }

    /// Whether the search should stay near the disturbance, since changing anything else has a price.
    #[inline]
    pub(super) fn is_focused(&self) -> bool {
        self.weighs_changes && !self.disturbed.is_empty()
    }

    /// For each task, whether one of its stops is disturbed.
    pub(super) fn disturbed_tasks(&self) -> Table<TaskId, bool> {
        let mut marks = Table::filled(false, self.problem.tasks.len());
        self.disturbed.iter().filter_map(|&node| self.problem.stop(node).task).for_each(|task| marks[task] = true);
        marks
    }
}

/// A kind that makes up more than half of the fleet is the one that a majority vote leaves standing (Boyer and Moore).
fn has_mixed_fleet(problem: &Problem) -> bool {
    let (mut commonest, mut lead) = (None, 0);
    for vehicle in problem.vehicles.iter() {
        if lead == 0 {
            commonest = Some(vehicle);
        }
        lead += if commonest.is_some_and(|kind| vehicle.is_of_one_kind_with(kind)) { 1 } else { -1 };
    }
    let alike =
        problem.vehicles.iter().filter(|vehicle| commonest.is_some_and(|kind| vehicle.is_of_one_kind_with(kind)));
    (alike.count() as f64) < UNIFORM_SHARE * problem.vehicles.len() as f64
}

fn classes(problem: &Problem) -> Vec<Vec<VehicleId>> {
    let mut is_named = Table::filled(false, problem.vehicles.len());
    problem.tasks.iter().filter_map(|task| task.only_vehicle.active()).for_each(|vehicle| is_named[vehicle] = true);
    let mut classes: Vec<Vec<VehicleId>> = Vec::new();
    let mut by_shift: HashMap<_, Vec<usize>> = HashMap::new();
    for (id, vehicle) in problem.vehicles.entries() {
        if is_named[id] || vehicle.past.is_some() || (problem.counts_changes && vehicle.had_route) {
            classes.push(vec![id]);
            continue;
        }
        let candidates = by_shift.entry((vehicle.home, vehicle.ready, vehicle.shift_end)).or_default();
        match candidates.iter().find(|&&class| vehicle.is_interchangeable_with(problem.vehicle(classes[class][0]))) {
            Some(&class) => classes[class].push(id),
            None => {
                candidates.push(classes.len());
                classes.push(vec![id]);
            }
        }
    }
    classes
}
