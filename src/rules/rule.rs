//! What a rule must say about itself.

use std::collections::BTreeSet;
use std::fmt::Debug;

use super::Cargo;
use crate::day::{Ledger, State, Track};
use crate::model::{self, Code, Violation};
use crate::problem::{Approach, Node, Problem, Sequence, VehicleId};
use crate::travel::{Leg, Network};

/// Nothing here has a default, so a rule that cannot explain itself does not compile.
pub trait Rule {
    /// How far a route is past the rule, in the rule's own units. Less is closer to keeping it.
    type Excess: Copy + Debug + Ord;
    /// Its summary of a route for what does not depend on the order of the stops, or `()`.
    type Total: Total;
    /// Its summary of a run of stops for what does, or `()`.
    type Segment: Segment;

    /// The codes of the violations that it reports.
    const VIOLATIONS: &'static [Code];
    /// The kind of event that can make a route break it.
    const CAUSE: Cause;
    const WEAKNESS: Weakness;

    /// Whether any route of the problem could break it. If not, nothing else here is called during a search.
    fn applies(problem: &Problem) -> bool;

    /// The exact check, which has the last word. Fails with the index of the stop at which the excess shows.
    fn check(route: &Checked, cargo: &mut Cargo) -> Result<(), (usize, Self::Excess)>;

    /// Why a vehicle cannot take an order, as the rest of a sentence that begins with the vehicle's name.
    fn reason(excess: Self::Excess, subject: &Subject) -> (Code, String);

    /// Notes every place where a vehicle's day, as the answer gives it, breaks the rule.
    fn violations(route: &TimedRoute, note: &mut impl Note);

    /// The reason code and the sentence for an event that leads to one of those violations.
    fn consequence(violation: &Violation) -> (&'static str, String);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A change to when or where a stop is served.
    Times,
    /// A change to what is carried.
    Goods,
    /// Only a change to the vehicle or to a lock.
    Limits,
    /// A change to what is carried, or to when. Loading the goods on another trip may mend it.
    Loading,
}

impl Cause {
    /// Whether a rule of this kind can be broken by an event of that one.
    pub fn follows_from(self, event: Self) -> bool {
        self == event || self == Self::Loading
    }
}

/// Which stops have to go for a route to keep the rule again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weakness {
    /// The one at which the excess shows.
    ThatStop,
    AnyStop,
}

/// A summary of a route in which the order of the stops plays no part. It rules out whole routes at once.
pub trait Total: Copy + Default {
    /// That of a route with no stops.
    fn empty(problem: &Problem, vehicle: VehicleId) -> Self;

    fn add(&mut self, problem: &Problem, vehicle: VehicleId, node: Node);

    /// False if the route would break the rule wherever this stop went.
    fn admits(&self, problem: &Problem, vehicle: VehicleId, node: Node) -> bool;
}

/// A summary of a run of consecutive stops. Merging must be associative, so that a changed route is judged from the
/// kept summaries of its unchanged beginning and end.
pub trait Segment: Copy + Default {
    /// How many summaries the problem needs side by side: none if the others make this one needless, and one for
    /// each dimension of a load. `part` says below which of them is meant.
    fn parts(problem: &Problem) -> usize;

    fn origin(problem: &Problem, vehicle: VehicleId, part: usize) -> Self;

    fn stop(problem: &Problem, vehicle: VehicleId, part: usize, node: Node) -> Self;

    fn end(problem: &Problem, vehicle: VehicleId, part: usize) -> Self;

    /// The leg as this summary counts it. One that follows the clock adds the setup at its end.
    #[inline(always)]
    fn leg(_: &Problem, _: VehicleId, _part: usize, approach: Approach) -> Leg {
        approach.leg
    }

    /// This run, then the leg, then the next run.
    fn merge(&self, leg: Leg, next: &Self) -> Self;

    /// Whether a whole route, from its origin to its end, exceeds the rule.
    fn excess(&self, problem: &Problem, vehicle: VehicleId, part: usize) -> Verdict;
}

/// What a summary can say of a route.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Within,
    /// Only the exact check can tell.
    Unknown,
    /// It can keep the rule, but may have to wait for that. Where time has a price, a schedule must say what.
    Delayed,
    /// Only a schedule can tell whether it keeps the rule, and at what price.
    Retimed,
    Exceeds,
}

impl Verdict {
    #[inline]
    pub fn exceeds_if(condition: bool) -> Self {
        if condition { Self::Exceeds } else { Self::Within }
    }
}

/// What the summaries of all rules say of a route: what they leave open, or the kind of rule that it breaks.
pub type Finding = Result<Doubts, Cause>;

/// Which verdicts some rule has given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Doubts {
    pub is_unknown: bool,
    pub is_delayed: bool,
    pub is_retimed: bool,
}

impl Doubts {
    pub const NONE: Self = Self { is_unknown: false, is_delayed: false, is_retimed: false };
}

impl Total for () {
    fn empty(_: &Problem, _: VehicleId) {}

    fn add(&mut self, _: &Problem, _: VehicleId, _: Node) {}

    fn admits(&self, _: &Problem, _: VehicleId, _: Node) -> bool {
        true
    }
}

impl Segment for () {
    fn parts(_: &Problem) -> usize {
        0
    }

    fn origin(_: &Problem, _: VehicleId, _: usize) {}

    fn stop(_: &Problem, _: VehicleId, _: usize, _: Node) {}

    fn end(_: &Problem, _: VehicleId, _: usize) {}

    fn merge(&self, _: Leg, (): &Self) {}

    fn excess(&self, _: &Problem, _: VehicleId, _: usize) -> Verdict {
        Verdict::Within
    }
}

/// The summary of a whole route, from nothing kept.
pub fn summary_of<S: Segment>(&Checked { problem, route, legs }: &Checked, part: usize) -> S {
    let vehicle = route.vehicle;
    let runs =
        route.nodes.iter().map(|&node| S::stop(problem, vehicle, part, node)).chain([S::end(problem, vehicle, part)]);
    runs.enumerate().fold(S::origin(problem, vehicle, part), |whole, (gap, run)| {
        whole.merge(S::leg(problem, vehicle, part, Approach::of_gap(route.nodes, legs, gap)), &run)
    })
}

/// A route that is being checked exactly.
pub struct Checked<'a> {
    pub problem: &'a Problem,
    pub route: Sequence<'a>,
    /// `legs[i]` leads to stop `i`, and the last one to the end.
    pub legs: &'a [Leg],
}

/// What a reason is about.
pub struct Subject<'a> {
    pub order: &'a model::Order,
    pub vehicle: &'a model::Vehicle,
    /// The order at whose stop the excess shows, if that is another one.
    pub other_order: Option<&'a model::Order>,
}

/// A vehicle's day as an answer gives it.
pub struct TimedRoute<'a> {
    pub state: &'a State,
    pub ledger: &'a Ledger,
    pub network: &'a Network,
    /// An index into the plan's vehicles.
    pub vehicle: usize,
    pub track: &'a Track,
    /// The orders of the whole plan whose pending stops break a relation.
    pub out_of_relation: &'a BTreeSet<usize>,
}

impl TimedRoute<'_> {
    pub fn facts(&self) -> &model::Vehicle {
        &self.state.facts.vehicles[self.vehicle]
    }

    /// The orders that have their first pending stop here, each with how many pickups and deliveries come before it.
    pub fn first_stops(&self) -> impl Iterator<Item = (usize, usize)> {
        let visits = self.track.pending().iter().filter_map(|call| call.visit()).enumerate();
        visits.filter_map(|(ahead, (order, side))| {
            let is_collected =
                self.state.facts.orders[order].pickup.is_none() || self.ledger.is_served(order, model::Side::Pickup);
            (side == model::Side::Pickup || is_collected).then_some((order, ahead))
        })
    }
}

/// Takes a violation's code, the index of its order if it has one, and its amount in the API's units.
pub trait Note: FnMut(Code, Option<usize>, f64) {}

impl<F: FnMut(Code, Option<usize>, f64)> Note for F {}
