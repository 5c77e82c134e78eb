//! Where the pace changes very often, timing a long route takes so long that a search makes few moves. A large day is
//! then first planned as if its traffic were steady, at the day's mean pace. That plan needs only mending and polishing.

use std::collections::HashMap;

use crate::problem::{Key, Node, Problem, Table, VehicleId};
use crate::schedule::is_intricate;
use crate::travel::{Traffic, TravelView};
use crate::units::Millis;

/// A day of no more stops than this is searched well enough in its real traffic.
const FEW_STOPS: usize = 150;
/// The mean pace is that of so many legs, spread over the map and over so much of a shift.
const SAMPLED_LEGS: usize = 200;
const LONGEST_SHIFT: Millis = Millis(12 * Millis::HOUR.0);
/// Routes that have this much time in hand mostly still hold in the real traffic.
const CAUTION: f64 = 1.03;

/// How a problem's vehicles travel.
pub struct Travels {
    views: Table<VehicleId, TravelView>,
    traffic: Table<VehicleId, Option<Traffic>>,
}

impl Travels {
    /// There are none for a day that does not gain by them.
    pub fn steady(problem: &Problem) -> Option<Self> {
        let is_slow = |id| problem.traffic(id).is_some_and(|traffic| is_intricate(traffic, problem.vehicle(id)));
        if problem.visit_count() <= FEW_STOPS || !problem.vehicles.keys().any(is_slow) {
            return None;
        }
        let mut paces: HashMap<usize, f64> = HashMap::new();
        let view = |id: VehicleId| {
            let Some(traffic) = problem.traffic(id) else { return problem.travel(id).clone() };
            let pace = paces.entry(problem.vehicle(id).profile.mode).or_insert_with(|| mean_pace(problem, traffic));
            problem.travel(id).clone().slowed(*pace * CAUTION)
        };
        Some(Self { views: problem.vehicles.keys().map(view).collect(), traffic: Table::default() })
    }

    /// Gives the problem these, and takes its own.
    pub fn swap(&mut self, problem: &mut Problem) {
        std::mem::swap(&mut self.views, &mut problem.travels);
        std::mem::swap(&mut self.traffic, &mut problem.traffic);
    }
}

/// How many times as long as at their quickest the legs take.
fn mean_pace(problem: &Problem, traffic: &Traffic) -> f64 {
    let begins = problem.vehicles.iter().map(|vehicle| vehicle.ready).min().unwrap_or_default();
    let ends = problem.vehicles.iter().map(|vehicle| vehicle.shift_end).max().unwrap_or_default();
    let day = ends.beyond(begins).min(LONGEST_SHIFT);
    let place = |index: usize| &problem.stop(Node::new(index % problem.visit_count())).place;
    let (mut driven, mut quickest) = (Millis::TICK, Millis::TICK);
    for sample in 0..SAMPLED_LEGS {
        let index = sample * problem.visit_count() / SAMPLED_LEGS;
        let leg = traffic.quickest.leg(place(index), place(index + 1));
        if leg.is_road() {
            let left = begins + day * sample as i64 / SAMPLED_LEGS as i64;
            driven += traffic.drive(place(index), place(index + 1), leg).time_from(left);
            quickest += leg.time;
        }
    }
    driven.as_f64() / quickest.as_f64()
}
