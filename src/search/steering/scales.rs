//! How large each term's changes are on this day. A level outweighs the next when its least change that matters is
//! worth as much as the most that one move changes the next.

use crate::problem::{GoalLevel, Problem, Term, Vehicle};
use crate::search::solution::Solution;
use crate::travel::Leg;
use crate::units::{Centimetres, Millis};

/// The sizes of one term's, or one level's, changes.
#[derive(Clone, Copy)]
pub struct Scale {
    /// The least that matters.
    pub least: f64,
    /// What one stop accounts for.
    pub typical: f64,
    /// The most that one move makes.
    pub most: f64,
}

/// A thousandth of what a stop accounts for is below anyone's notice.
const NOTICEABLE: f64 = 1e-3;
/// A move puts back some ten stops. So it changes a sum by a few dozen stops' worth at most, adds or removes about 16
/// arcs, makes about as many stops late, and hands on or displeases half as many. It seldom leaves more than 4 out.
const STOPS_WORTH_A_MOVE: f64 = 50.0;
const ARCS_A_MOVE: f64 = 16.0;
const ORDERS_A_MOVE: f64 = 8.0;
const LEFT_OUT_A_MOVE: f64 = 4.0;
/// Lateness of less than this is not worth a detour.
const NOTICEABLE_LATENESS: Millis = Millis(100);
/// The allowance counts as no more than a day or so, or one that is as good as endless would flatten all later levels.
const LONGEST_ALLOWANCE: Millis = Millis(100_000_000);
/// A stop that misses its window is typically out by a quarter of a leg, and loses a fifth of its satisfaction.
const TYPICAL_MISS: f64 = 0.25;
const TYPICAL_DISSATISFACTION: f64 = 0.2;
/// Where driving is free, a stop still counts as this share of a vehicle's fixed cost, or as this much money.
const LEAST_SHARE_OF_FIXED: f64 = 1e-5;
const LEAST_COST: f64 = 1e-6;

/// A move that opens or closes a route can change the imbalance by all of that route's work.
const WORKING_DAY: Millis = Millis(8 * Millis::HOUR.0);

/// Where stops huddle at a few addresses, the way to each still counts as this fraction of the way from the depot.
const FARTHEST_IN_LEGS: f64 = 100.0;

pub struct Scales {
    /// For one stop. At about 40 km/h a centimetre takes a millisecond, so this stands for its driving time too.
    way: f64,
    running_cost: f64,
    fixed_cost: f64,
    stops: f64,
    /// The lowest and the highest.
    priorities: (f64, f64),
    allowance: f64,
}

impl Scales {
    /// The way to a stop comes from the legs between stops of a solution, or else from how far the stops are from a depot.
    pub fn new(problem: &Problem, remoteness: &[Centimetres], solution: Option<&Solution>) -> Self {
        let stops = problem.visit_count().max(1) as f64;
        let mean = |distances: &mut dyn Iterator<Item = Centimetres>| {
            let roads = distances.filter(|&distance| distance < Leg::NO_ROAD.distance);
            let (sum, count) = roads.fold((0.0, 0.0), |(sum, count), distance| (sum + distance.as_f64(), count + 1.0));
            (sum > 0.0).then(|| sum / count)
        };
        let radius = mean(&mut remoteness.iter().copied()).unwrap_or(0.0);
        let routes = solution.into_iter().flat_map(|solution| solution.routes.entries());
        let legs = routes.flat_map(|(id, route)| problem.legs(route.sequence(id)).skip(1).zip(route.nodes.windows(2)));
        let inner_legs = legs.filter(|(_, ends)| !ends.iter().any(|&node| problem.is_load(node)));
        let way = mean(&mut inner_legs.map(|(leg, _)| leg.distance))
            .map_or(radius / 2.0, |way| way.max(radius / FARTHEST_IN_LEGS));
        let way = way.max(Centimetres::METRE.as_f64());
        let running = |vehicle: &Vehicle| {
            let hourly = vehicle.costs.per_hour
                + vehicle.costs.per_driving_hour
                + vehicle.costs.per_service_hour
                + vehicle.costs.per_waiting_hour / 2.0;
            way * (vehicle.costs.per_km / Centimetres::KILOMETRE.as_f64() + hourly / Millis::HOUR.as_f64())
        };
        let running_cost = problem.vehicles.iter().map(running).sum::<f64>() / problem.vehicles.len().max(1) as f64;
        let fixed_cost = problem.vehicles.iter().map(|vehicle| vehicle.costs.fixed).fold(0.0, f64::max);
        let priorities = || problem.tasks.iter().map(|task| task.priority);
        let allowance =
            problem.vehicles.iter().map(|vehicle| vehicle.max_overrun).fold(problem.max_overdue, Millis::max);
        Self {
            way,
            running_cost: running_cost.max(fixed_cost * LEAST_SHARE_OF_FIXED).max(LEAST_COST),
            fixed_cost,
            stops,
            priorities: (priorities().fold(1.0, f64::min), priorities().fold(1.0, f64::max)),
            allowance: allowance.clamp(Millis::SECOND, LONGEST_ALLOWANCE).as_f64(),
        }
    }

    fn of_term(&self, term: Term) -> Scale {
        let summed = |stop: f64| Scale { least: NOTICEABLE * stop, typical: stop, most: STOPS_WORTH_A_MOVE * stop };
        let (lowest, highest) = self.priorities;
        match term {
            Term::BrokenRules => Scale { least: 1.0, typical: 1.0, most: LEFT_OUT_A_MOVE },
            // Priorities can differ by less than the lowest of them.
            Term::Unassigned | Term::Dropped => {
                Scale { least: lowest / LEFT_OUT_A_MOVE, typical: lowest, most: LEFT_OUT_A_MOVE * highest }
            }
            Term::Overdue | Term::Overrun => Scale {
                least: NOTICEABLE_LATENESS.as_f64(),
                typical: TYPICAL_MISS * self.way,
                most: ARCS_A_MOVE * self.allowance,
            },
            Term::Dissatisfaction => Scale {
                least: NOTICEABLE / self.stops,
                typical: TYPICAL_DISSATISFACTION / self.stops,
                most: ORDERS_A_MOVE / self.stops,
            },
            Term::Deviation => Scale { typical: TYPICAL_MISS * self.way, ..summed(self.way) },
            Term::Distance => summed(self.way),
            // A move can open one vehicle and close another.
            Term::Cost => {
                let running = summed(self.running_cost);
                Scale { most: running.most + 2.0 * self.fixed_cost, ..running }
            }
            // Service and waiting come on top of the driving.
            Term::Duration | Term::Waiting | Term::EtaShift | Term::Postponement => {
                Scale { most: 2.0 * STOPS_WORTH_A_MOVE * self.way, ..summed(self.way) }
            }
            Term::Workload | Term::Imbalance => Scale { most: WORKING_DAY.as_f64(), ..summed(self.way) },
            Term::ArcsAdded | Term::ArcsRemoved | Term::NewVehicleArcs => {
                Scale { least: 1.0, typical: 1.0, most: ARCS_A_MOVE }
            }
            Term::ExpectedLate => Scale { least: NOTICEABLE, typical: TYPICAL_DISSATISFACTION, most: ORDERS_A_MOVE },
            // One move can shift a whole route.
            Term::Calls => Scale { least: 1.0, typical: 0.5, most: STOPS_WORTH_A_MOVE },
            Term::Vehicles | Term::Reassigned | Term::VehiclesChanged | Term::Stopovers => {
                Scale { least: 1.0, typical: 0.5, most: ORDERS_A_MOVE }
            }
        }
    }

    pub fn of_level(&self, level: &GoalLevel) -> Scale {
        let weighted = |size: fn(Scale) -> f64| {
            level.weights.iter().map(move |&(term, weight)| (term, weight * size(self.of_term(term))))
        };
        let smallest = |size| weighted(size).map(|(_, size)| size).fold(f64::MAX, f64::min);
        // Where a level weighs the driving itself, that is what is typical, and not a large charge beside it.
        let driving = weighted(|scale| scale.typical).filter(|(term, _)| matches!(term, Term::Cost | Term::Distance));
        let driving: f64 = driving.map(|(_, size)| size).sum();
        Scale {
            least: smallest(|scale| scale.least),
            typical: if driving > 0.0 { driving } else { smallest(|scale| scale.typical) },
            most: weighted(|scale| scale.most).map(|(_, size)| size).sum(),
        }
    }
}
