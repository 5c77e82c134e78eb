//! The rules that a route must keep. Each is one module that implements [`Rule`], and one line in the list below.
//! From that list come the search's summaries, the exact check, the reasons and the violations, all dispatched
//! statically. docs/architecture.md shows how to add one.

mod capacity;
mod cargo;
mod chain;
mod depot_hours;
mod hours;
mod incompatible;
mod inner_setups;
mod locks;
mod max_distance;
mod max_driving;
mod max_ride;
mod max_stops;
mod profile_distance;
mod relations;
mod release;
mod required_breaks;
mod roads;
mod rule;
mod sealed;
mod set;
mod skills;
mod supply;
mod time_limits;
mod tips;
mod turns;
mod unloading;

pub use cargo::{Cargo, Source};
pub use chain::{Chain, SegmentChains, Splice};
pub use hours::PastHours;
pub use locks::Locks;
use locks::arrange_locked;
pub use relations::orders_out_of_relation;
pub use rule::{Cause, Checked, Doubts, Finding, Note, Rule, Segment, Subject, TimedRoute, Total, Verdict, Weakness};
pub use time_limits::{DurationSegment, TooLate};
pub use tips::Tips;
pub use unloading::Unloading;
use unloading::arrange_stacked;

// Cheap checks come first, and a rule may rely on those before it: distances mean nothing without roads.
set::rules! {
    usual {
        locks: Locks(locks::Locks),
        skills: Skills(skills::Skills),
        supply: Supply(supply::Supply),
        capacity: Capacity(capacity::Capacity),
        roads: Roads(roads::Roads),
        max_distance: MaxDistance(max_distance::MaxDistance),
        time_limits: TimeLimits(time_limits::TimeLimits),
    }
    occasional {
        sealed: Sealed(sealed::Sealed),
        turns: Turns(turns::Turns),
        max_stops: MaxStops(max_stops::MaxStops),
        max_driving: MaxDriving(max_driving::MaxDriving),
        profile_distance: ProfileDistance(profile_distance::ProfileDistance),
        relations: Relations(relations::Relations),
        tips: Tips(tips::Tips),
        incompatible: Incompatible(incompatible::Incompatible),
        unloading: Unloading(unloading::Unloading),
        depot_hours: DepotHours(depot_hours::OpenDepots),
        release: Release(release::Release),
        max_ride: MaxRide(max_ride::MaxRide),
        hours: Hours(hours::Hours),
        required_breaks: RequiredBreaks(required_breaks::RequiredBreaks),
        inner_setups: InnerSetups(inner_setups::InnerSetups),
    }
}

impl Rules {
    /// Whether a load stop can be needed for more than goods and room.
    pub fn mind_trips(self) -> bool {
        self.sealed || self.turns || self.incompatible || self.release || self.max_ride || self.required_breaks
    }

    /// Whether choosing a route's times takes more than its windows and its breaks.
    #[inline]
    pub fn constrain_times(self, in_traffic: bool) -> bool {
        let limits_driving = in_traffic && self.max_driving;
        self.release || self.max_ride || self.hours || self.required_breaks || self.inner_setups || limits_driving
    }
}

/// Puts a vehicle's stops into the order that their locks and its way of unloading ask for, as far as moving only
/// those stops can.
pub fn arrange(problem: &Problem, vehicle: VehicleId, nodes: &mut [Node]) {
    arrange_stacked(problem, vehicle, nodes);
    arrange_locked(problem, vehicle, nodes);
}

/// A rule that a route breaks, and where.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Breach {
    pub excess: Excess,
    /// The stop at which it shows, or the number of stops if that is the end.
    pub index: usize,
}

impl RuleTotals {
    /// Fails if a rule that does not depend on their order keeps these stops from sharing a route.
    pub fn admit_all(
        rules: Rules,
        problem: &Problem,
        vehicle: VehicleId,
        stops: impl Iterator<Item = Node> + Clone,
    ) -> Result<(), Cause> {
        let mut totals = Self::of(rules, problem, vehicle, &[]);
        // A load stop changes what a route admits, wherever it is.
        stops.clone().filter(|&node| problem.is_load(node)).for_each(|node| totals.add(rules, problem, vehicle, node));
        for node in stops.filter(|&node| !problem.is_load(node)) {
            totals.admit(rules, problem, vehicle, node)?;
            totals.add(rules, problem, vehicle, node);
        }
        Ok(())
    }
}
