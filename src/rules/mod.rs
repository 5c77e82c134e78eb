//! The rules that a route must keep. Each is one module that implements [`Rule`], and one line in the list below.
//! From that list come the search's summaries, the exact check, the reasons and the violations, all dispatched
//! statically. docs/architecture.md shows how to add one.

mod capacity;
mod cargo;
mod chain;
mod locks;
mod max_distance;
mod roads;
mod rule;
mod set;
mod skills;
mod supply;
mod time_limits;

pub use cargo::{Cargo, Source};
pub use chain::{Chain, SegmentChains, Splice};
pub use locks::{Locks, arrange_locked};
pub use rule::{Cause, Checked, Finding, Note, Rule, Segment, Subject, TimedRoute, Total, Verdict, Weakness};
pub use time_limits::{DurationSegment, TooLate};

// Cheap checks come first, and a rule may rely on those before it: distances mean nothing without roads.
set::rules! {
    locks: Locks(locks::Locks),
    skills: Skills(skills::Skills),
    supply: Supply(supply::Supply),
    capacity: Capacity(capacity::Capacity),
    roads: Roads(roads::Roads),
    max_distance: MaxDistance(max_distance::MaxDistance),
    time_limits: TimeLimits(time_limits::TimeLimits),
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
