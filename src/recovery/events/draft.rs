//! A day while a job changes its facts.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::Duration;

use super::Refusal;
use super::scope::Scope;
use crate::day::{Call, Shared, State};
use crate::model::{Id, Instant, Location, Side, Stop, StopKind};
use crate::recovery::{Control, Day};
use crate::travel::Network;
use crate::units::Millis;

/// How long work that has no `time_limit` waits for the legs of new places.
const USUAL_ROAD_PATIENCE: Duration = Duration::from_secs(2);

#[derive(Clone, Copy)]
pub struct Drift {
    /// Whether the vehicle's lateness may cause a search this time.
    pub is_review_due: bool,
    /// Customers to whom a broken promise matters only after this are not called yet.
    pub calls_up_to: Millis,
    /// Without a steady feed nothing may come until its next step is due, so a call needs this much notice from then.
    pub notice_from_next_step: Option<Millis>,
    /// A change to its route is only more drift, and no reason to call sooner.
    pub moves_routes: bool,
}

#[derive(Clone)]
pub struct Draft {
    pub state: State,
    pub network: Network,
    pub warnings: Vec<String>,
    /// The orders and vehicles that the batch changes. Their drivers are given their routes anew.
    pub concerned_orders: BTreeSet<usize>,
    pub concerned_vehicles: BTreeSet<usize>,
    /// So are these, who keep to their committed stops.
    pub retimed_vehicles: BTreeSet<usize>,
    /// So is every driver.
    pub is_planned_afresh: bool,
    /// Those that need not keep to their committed stops, besides the concerned ones.
    pub released_vehicles: BTreeSet<usize>,
    /// Those whose times only drift.
    pub drifting_vehicles: BTreeMap<usize, Drift>,
    /// The stops whose customers the batch says to have been told.
    pub told_stops: Vec<(usize, Side)>,
    /// Those whose histories were worked out again, or else all.
    observed_vehicles: BTreeSet<usize>,
    pub has_news_of_all: bool,
    /// Those whose quantity has grown in some dimension.
    pub enlarged_orders: BTreeSet<usize>,
    /// Those that the batch gives to a vehicle.
    pub assigned_orders: BTreeSet<usize>,
    /// Each order's index in the plan, by its id. That of an order in parts is its first part's.
    pub orders: Shared<HashMap<Id, usize>>,
    /// While the job is about only some routes: the vehicles that have been moved on to the present.
    pub touched_vehicles: Option<BTreeSet<usize>>,
    /// It is settled when the draft is compiled.
    pub scope: Scope,
    /// The request's own `at`, which may be before the present.
    stated_at: Option<Millis>,
    /// While the events of an earlier batch are applied again: that batch's `at`.
    pub as_of: Option<Millis>,
    /// How long it waits for a road server, before it estimates.
    pub road_patience: Duration,
}

impl Draft {
    pub fn new(state: State, network: Network) -> Self {
        let orders = state.order_indices().into();
        Self::with_orders(state, network, orders)
    }

    fn with_orders(state: State, network: Network, orders: Shared<HashMap<Id, usize>>) -> Self {
        Self {
            state,
            network,
            warnings: Vec::new(),
            concerned_orders: BTreeSet::new(),
            concerned_vehicles: BTreeSet::new(),
            retimed_vehicles: BTreeSet::new(),
            is_planned_afresh: false,
            released_vehicles: BTreeSet::new(),
            drifting_vehicles: BTreeMap::new(),
            told_stops: Vec::new(),
            observed_vehicles: BTreeSet::new(),
            has_news_of_all: false,
            enlarged_orders: BTreeSet::new(),
            assigned_orders: BTreeSet::new(),
            orders,
            touched_vehicles: None,
            scope: Scope::default(),
            stated_at: None,
            as_of: None,
            road_patience: USUAL_ROAD_PATIENCE,
        }
    }

    pub fn of(day: &Day) -> Self {
        Self::with_orders(day.state.clone(), day.network.clone(), day.orders.clone())
    }

    /// The day with the clock moved on to `at`, which never goes back.
    pub fn at(day: &Day, at: Option<Instant>) -> Self {
        let mut draft = Self::in_part_at(day, at);
        draft.widen();
        draft
    }

    /// Likewise, with only the routes moved on that the time has changed.
    pub fn in_part_at(day: &Day, at: Option<Instant>) -> Self {
        let mut draft =
            Self { touched_vehicles: Some(BTreeSet::new()), stated_at: at.map(|at| at.millis), ..Self::of(day) };
        let state = &mut draft.state;
        if let Some((at, current)) = at.zip(state.at).filter(|(at, current)| at.millis < *current) {
            let current = state.clock.instant(current);
            draft
                .warnings
                .push(format!("`at` ({at}) is before the current version's, and the plan stays at {current}."));
        }
        state.at = state.at.max(at.map(|at| at.millis));
        for (vehicle, track) in day.state.tracks.iter().enumerate() {
            let change = track.next_change(day.state.at, day.state.facts.rules.progress, day.state.facts.may_divert());
            let falls_silent = track.is_silent(draft.state.at) && !track.is_silent(day.state.at);
            let shown = day.shown.route(vehicle).zip(draft.state.at);
            let is_stale = shown.is_some_and(|(route, at)| route.has_stale_forecast(track.done, at));
            if falls_silent || is_stale || change.is_some_and(|change| Some(change) <= draft.state.at) {
                draft.touch(vehicle);
            }
        }
        draft
    }

    /// Makes the job about the whole day.
    pub fn widen(&mut self) {
        (0..self.state.tracks.len()).for_each(|vehicle| self.touch(vehicle));
        self.touched_vehicles = None;
    }

    /// Makes the job about a vehicle's route too, and moves that on to the present.
    pub fn touch(&mut self, vehicle: usize) {
        let is_new = self.touched_vehicles.as_mut().is_some_and(|touched| touched.insert(vehicle));
        if let Some(at) = self.state.at.filter(|_| is_new) {
            let progress = self.state.facts.rules.progress;
            self.state.put_on_duty(vehicle, at);
            self.state.tracks[vehicle].advance(at, progress);
        }
    }

    pub fn note_news_of(&mut self, vehicle: usize) {
        self.touch(vehicle);
        self.observed_vehicles.insert(vehicle);
    }

    /// Whether the job changes the vehicle or one of its stops.
    pub fn concerns(&self, vehicle: usize) -> bool {
        let is_concerned = |call: &Call| call.order.is_some_and(|order| self.concerned_orders.contains(&order));
        self.is_planned_afresh
            || self.concerned_vehicles.contains(&vehicle)
            || self.retimed_vehicles.contains(&vehicle)
            || (!self.concerned_orders.is_empty() && self.state.tracks[vehicle].calls.iter().any(is_concerned))
    }

    /// Whether more has happened to its route than that time has passed.
    pub fn has_news_of(&self, vehicle: usize) -> bool {
        self.has_news_of_all || self.observed_vehicles.contains(&vehicle) || self.concerns(vehicle)
    }

    pub fn is_released(&self, vehicle: usize) -> bool {
        self.concerned_vehicles.contains(&vehicle) || self.released_vehicles.contains(&vehicle)
    }

    /// The present moment of a day that has begun.
    pub fn now(&self) -> Millis {
        self.state.at.expect("events come with a time")
    }

    /// When the events became known, by their batch's own word.
    pub fn stated_at(&self) -> Millis {
        self.as_of.or(self.stated_at).unwrap_or(self.now())
    }

    /// When an observation was made. None comes from after its batch.
    pub fn time_of(&self, stated: Option<Instant>) -> Millis {
        stated.map_or(self.stated_at(), |stated| stated.millis.min(self.as_of.unwrap_or(self.now())))
    }

    pub(super) fn order(&self, id: &Id) -> Result<usize, Refusal> {
        self.orders
            .get(id)
            .copied()
            .ok_or_else(|| Refusal { field: "order", detail: format!("there is no order {id}") })
    }

    pub(super) fn vehicle(&self, id: &Id) -> Result<usize, Refusal> {
        let unknown = || Refusal { field: "vehicle", detail: format!("there is no vehicle {id}") };
        self.state.vehicle_index(id).ok_or_else(unknown)
    }

    /// The vehicle that serves a stop, and the index of that call in its track.
    pub fn find(&self, order: usize, side: Side) -> Option<(usize, usize)> {
        self.state.tracks.iter().enumerate().find_map(|(vehicle, track)| {
            Some((vehicle, track.calls.iter().position(|call| call.visit() == Some((order, side)))?))
        })
    }

    /// The order, or its part, and the side of a stop as a version shows it.
    pub fn stop_shown_as(&self, stop: &Stop) -> Option<(usize, Side)> {
        let parts = self.state.parts_of(*self.orders.get(stop.order.as_ref()?)?);
        let part = *parts.get(stop.part.unwrap_or(1).checked_sub(1)? as usize)?;
        let side = if stop.kind == StopKind::Pickup { Side::Pickup } else { Side::Delivery };
        self.state.facts.orders[part].visit(side).map(|_| (part, side))
    }

    /// Whether a stop has begun.
    pub fn is_served(&self, order: usize, side: Side) -> bool {
        let has_begun = |(vehicle, index): (usize, usize)| {
            let track = &self.state.tracks[vehicle];
            index < track.done && self.as_of.is_none_or(|time| track.calls[index].start <= time)
        };
        (side == Side::Pickup && self.state.collected_before.contains(&order))
            || self.find(order, side).is_some_and(has_begun)
    }

    /// The vehicle that is serving a stop, and the index of that call.
    pub fn in_service(&self, order: usize, side: Side) -> Option<(usize, usize)> {
        self.find(order, side).filter(|&(vehicle, index)| {
            let track = &self.state.tracks[vehicle];
            let is_last = index < track.done && track.history()[index + 1..].iter().all(Call::is_pause);
            is_last
                && Some(track.calls[index].departure) > self.state.at
                && !self.state.facts.vehicles[vehicle].broken_down
        })
    }

    /// An order's first stop that is not served yet.
    pub fn next_side(&self, order: usize) -> Option<Side> {
        self.state.facts.orders[order].visits().map(|(side, _)| side).find(|&side| !self.is_served(order, side))
    }

    /// On real roads, fetches the legs to and from new places.
    pub fn map_new_places(&mut self, locations: &[Location], control: &Control) {
        if !self.state.facts.uses_roads() || (locations.is_empty() && self.touched_vehicles.is_some()) {
            return;
        }
        // The place of a breakdown is soon left, so an estimate of its legs is left as it is.
        let is_lasting = |location: &Location| self.state.locations().any(|own| own == location);
        let deadline = std::time::Instant::now() + self.road_patience;
        for error in self.network.extend_roads(locations.iter(), is_lasting, &control.roads, deadline) {
            self.warnings
                .push(format!("Travel to and from new places is estimated, since the road server failed: {error}."));
        }
    }
}
