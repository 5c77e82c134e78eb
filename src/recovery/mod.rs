//! A day from version to version.
//!
//! Each of `history`, `events`, `compile`, `report`, `solve`, `ahead` and `jobs` imports only those before it.

mod ahead;
mod compile;
mod control;
mod events;
#[cfg(test)]
mod fixture;
mod history;
mod jobs;
mod outcome;
mod report;
mod shown;
mod solve;
#[cfg(feature = "server")]
mod storage;
mod views;
#[cfg(feature = "server")]
mod watch;

pub use control::Control;
#[cfg(test)]
pub use fixture::with_given_routes;

pub use jobs::{AbridgedLists, Choice, Past, PastJob, PastRequest, Synced, adopt, first_affected, retract};
pub use shown::Head;
#[cfg(feature = "server")]
pub(crate) use storage::{Pieces, SavedDay, StoredState};
pub use views::OrderView;
#[cfg(feature = "server")]
pub(crate) use watch::Watch;

use std::collections::HashMap;
use std::sync::OnceLock;

use self::events::Draft;
use self::shown::Shown;
use crate::day::{Figures, Shared, State};
use crate::learning::{Learned, Lesson};
use crate::model::{
    CallList, Clock, Disruptions, Error, Event, Id, Instant, Known, Limits, Lists, Optimize, OptionName, Plan, Report,
    Restore, SlotQuery, Slots, Version,
};
use crate::travel::Network;
use crate::units::Millis;

/// One version of a plan with all that is needed to go on from it. It never changes: each job gives a new one.
pub struct Day {
    state: State,
    network: Network,
    /// As [`State::order_indices`] gives them.
    orders: Shared<HashMap<Id, usize>>,
    shown: Shown,
    /// Putting it together takes time in proportion to the plan, which a report is spared.
    version: OnceLock<Version>,
}

/// A job's result.
#[non_exhaustive]
pub struct Recovered {
    pub day: Day,
    pub report: Report,
    /// Where a batch asks for `options`: the recoveries besides this one, which is the recommended.
    pub options: Vec<RecoveryOption>,
}

/// Another way to recover from the same events.
#[non_exhaustive]
pub struct RecoveryOption {
    pub name: OptionName,
    pub day: Day,
    pub report: Report,
}

impl Day {
    /// Times and checks the given routes, as version 1. A plan without an id is called `plan`.
    pub fn new(plan: Plan, control: &Control) -> Result<Self, Error> {
        Self::checked(plan, None, control)
    }

    /// Likewise, with the times that were learned. A plan that has no `learn` makes no use of them.
    pub fn with_learned(plan: Plan, learned: &Learned, control: &Control) -> Result<Self, Error> {
        Self::checked(plan, Some(learned), control)
    }

    pub(crate) fn checked(plan: Plan, learned: Option<&Learned>, control: &Control) -> Result<Self, Error> {
        // A plan can also be deserialised, which checks nothing.
        let json = serde_json::to_vec(&plan).map_err(|error| Error::Malformed(error.to_string()))?;
        Plan::from_json(&json, &Limits::NONE)?;
        Self::of_valid(plan, learned, control)
    }

    /// For a plan that a reader has checked.
    pub(crate) fn of_valid(plan: Plan, learned: Option<&Learned>, control: &Control) -> Result<Self, Error> {
        jobs::create(plan, learned, control)
    }

    /// Its timed routes and measures.
    pub fn version(&self) -> &Version {
        self.version.get_or_init(|| self.shown.version(&self.state))
    }

    /// What every version has of its own, whatever the size of the plan.
    pub(crate) fn head(&self) -> &Head {
        &self.shown.head
    }

    fn of_draft(draft: Draft, shown: Shown) -> Self {
        Self { state: draft.state, network: draft.network, orders: draft.orders, shown, version: OnceLock::new() }
    }

    /// The plan as it stands, in the form that [`Day::new`] takes.
    pub fn input(&self) -> Plan {
        jobs::input(self)
    }

    /// Applies a batch of events, and repairs what they disrupt.
    pub fn recover(&self, batch: &Disruptions, control: &Control) -> Result<Recovered, Error> {
        jobs::recover(self, batch, control)
    }

    /// Works out the events that bring the day into line with whole lists of orders and vehicles, and recovers from them.
    pub fn sync(&self, lists: &Lists, control: &Control) -> Result<Synced, Error> {
        let checked = AbridgedLists::new(self, lists, &[], &control.limits)?;
        self.sync_abridged(&checked, self, control)
    }

    /// Likewise, for lists that were checked and abridged against this version or an `earlier` one.
    pub(crate) fn sync_abridged(
        &self,
        lists: &AbridgedLists,
        earlier: &Self,
        control: &Control,
    ) -> Result<Synced, Error> {
        jobs::sync(self, &lists.whole(earlier), control)
    }

    /// Plans the whole day, or what is left of it.
    pub fn optimize(&self, request: &Optimize, control: &Control) -> Result<Recovered, Error> {
        jobs::optimize(self, request, control)
    }

    /// Likewise, with another cap than the usual one on a search that ends once it stalls.
    pub(crate) fn optimize_within(
        &self,
        seconds: f64,
        request: &Optimize,
        control: &Control,
    ) -> Result<Recovered, Error> {
        jobs::optimize_within(self, seconds, request, control)
    }

    pub(crate) fn network(&self) -> &Network {
        &self.network
    }

    /// Goes back to the routes of an earlier version of this plan, as far as the day's history allows.
    pub fn restore(&self, earlier: &Version, request: &Restore, control: &Control) -> Result<Recovered, Error> {
        let mut depots = earlier.routes.iter().flat_map(|route| &route.stops).filter_map(|stop| stop.depot.as_ref());
        if earlier.id != self.version().id
            || !depots.all(|id| self.state.facts.depots.iter().any(|depot| depot.id == *id))
        {
            return Err(Error::at("/version", "that version is of another plan"));
        }
        Ok(jobs::restore(self, earlier, request, control))
    }

    /// Says for each candidate window how it could be served, or why not. It changes nothing.
    pub fn slots(&self, query: &SlotQuery, control: &Control) -> Result<Slots, Error> {
        jobs::slots(self, query, control)
    }

    /// The calls that have fallen due, and that no `customer_told` has ticked off.
    pub fn calls(&self) -> CallList {
        let calls = report::open_calls(&self.state).iter().map(|call| call.shown(&self.state)).collect();
        CallList { version: self.head().version, calls }
    }

    /// What its observations have shown so far. It takes the place of any lesson from an earlier version.
    pub fn lesson(&self) -> Lesson {
        let mut stated = self.network.clone();
        stated.set_learned_hours(&[], &self.state.facts);
        Lesson { arrivals: self.state.arrivals(), ..self.state.lesson(&stated) }
    }

    /// Every depot, vehicle and order of the day as it now is, served and cancelled ones too; no routes, no matrix.
    #[cfg(feature = "server")]
    pub(crate) fn facts(&self) -> std::borrow::Cow<'_, Plan> {
        self.state.whole_facts()
    }

    /// The zone in which its times are shown.
    #[cfg(feature = "server")]
    pub(crate) fn zone(&self) -> crate::day::Zone {
        self.state.zone()
    }

    #[cfg(feature = "server")]
    pub(crate) fn as_planned(&self) -> &crate::day::AsPlanned {
        &self.state.as_planned
    }

    /// How slow each of its periods is, for the way of travelling at this index.
    #[cfg(feature = "server")]
    pub(crate) fn period_factors(&self, mode: usize) -> impl Iterator<Item = f64> {
        self.network.period_factors(mode)
    }

    /// Puts warnings about how a request was read before the version's own.
    pub(crate) fn warn(&mut self, warnings: Vec<String>) {
        self.shown.head.warnings.splice(..0, warnings);
        self.version = OnceLock::new();
    }

    /// Checks a batch before it is queued behind `queued`, and fills in a missing `at` with now.
    pub(crate) fn admit(&self, batch: &mut Disruptions, queued: &[&Event], limits: &Limits) -> Result<(), Error> {
        batch.at = batch.at.or_else(|| self.now());
        // Observations depend only on the orders that they name, unless one is not there.
        let named = batch.events.iter().map(|event| match event.order() {
            _ if !event.is_observation() || !queued.is_empty() => None,
            Some(id) => self.orders.get(id).map(|&order| Some(order)),
            None => Some(None),
        });
        let named = named.collect::<Option<Vec<_>>>().map(|named| named.into_iter().flatten().collect());
        let checked = self.known(named, queued, limits, |known| known.check_disruptions(batch));
        Self::ensure_a_time(batch.at, checked)
    }

    /// A plan that counts in seconds has no such time.
    fn now(&self) -> Option<Instant> {
        let now = Millis(jiff::Timestamp::now().as_millisecond());
        (self.state.clock != Clock::Seconds).then(|| self.state.clock.instant(now))
    }

    /// Adds a missing `at` to what was found of a request.
    fn ensure_a_time(at: Option<Instant>, checked: Result<(), Error>) -> Result<(), Error> {
        if at.is_none() {
            let mut faults = if let Err(Error::Invalid(faults)) = checked { faults } else { Vec::new() };
            faults.insert(0, crate::model::Fault::new("/at", "is required on a plan that counts in seconds"));
            return Err(Error::Invalid(faults));
        }
        checked
    }

    /// With `only` some of its orders, or else with all.
    fn known<T>(
        &self,
        only: Option<Vec<usize>>,
        queued: &[&Event],
        limits: &Limits,
        check: impl FnOnce(&Known) -> T,
    ) -> T {
        let plan = &self.state.facts;
        let cancelled = |id: &str| self.orders.get(id).is_some_and(|&order| self.state.is_withdrawn(order));
        let at = self.state.at.map(|at| self.state.clock.instant(at));
        let orders = match only {
            Some(only) => only.into_iter().map(|order| &plan.orders[order]).collect(),
            None => plan.orders.iter().collect(),
        };
        check(&Known {
            plan,
            orders,
            at,
            matrix_places: self.network.matrix_places(),
            queued,
            limits,
            cancelled: &cancelled,
        })
    }

    /// The routes' mean cost for a pickup or a delivery.
    fn stop_cost(&self) -> f64 {
        self.shown.routes().map(|route| route.figures).sum::<Figures>().stop_cost()
    }
}
