//! A day while a job changes its facts.

use std::collections::{BTreeSet, HashMap};
use std::time::Duration;

use crate::day::{Elsewhere, State};
use crate::model::{Id, Instant, Location, Side};
use crate::recovery::{Control, Day};
use crate::travel::Network;
use crate::units::Millis;

/// How long work that has no `time_limit` waits for the legs of new places.
const USUAL_ROAD_PATIENCE: Duration = Duration::from_secs(2);

#[derive(Clone)]
pub struct Draft {
    pub state: State,
    pub network: Network,
    pub warnings: Vec<String>,
    /// The orders and vehicles that the batch is about.
    pub concerned_orders: BTreeSet<usize>,
    pub concerned_vehicles: BTreeSet<usize>,
    /// Those whose quantity has grown in some dimension.
    pub enlarged_orders: BTreeSet<usize>,
    /// Each order's index in the plan, by its id. That of an order in parts is its first part's.
    pub orders: HashMap<Id, usize>,
    pub elsewhere: Option<Elsewhere>,
    /// How long it waits for a road server, before it estimates.
    pub road_patience: Duration,
}

impl Draft {
    pub fn new(state: State, network: Network) -> Self {
        let orders = state.order_indices();
        let (warnings, concerned_orders, concerned_vehicles, enlarged_orders) = Default::default();
        Self {
            state,
            network,
            warnings,
            concerned_orders,
            concerned_vehicles,
            enlarged_orders,
            orders,
            elsewhere: None,
            road_patience: USUAL_ROAD_PATIENCE,
        }
    }

    /// The day with the clock moved on to `at`, which never goes back.
    pub fn at(day: &Day, at: Option<Instant>) -> Self {
        let mut draft = Self { elsewhere: day.elsewhere, ..Self::new(day.state.clone(), day.network.clone()) };
        let state = &mut draft.state;
        if let Some((at, current)) = at.zip(state.at).filter(|(at, current)| at.millis < *current) {
            let current = state.clock.instant(current);
            draft.warnings.push(format!("`at` ({at}) is before the current version's, and was read as {current}."));
        }
        state.at = state.at.max(at.map(|at| at.millis));
        if let Some(at) = state.at {
            (0..state.tracks.len()).for_each(|vehicle| state.put_on_duty(vehicle, at));
            state.tracks.iter_mut().for_each(|track| track.advance(at, state.facts.rules.progress));
        }
        draft
    }

    /// The present moment of a day that has begun.
    pub fn now(&self) -> Millis {
        self.state.at.expect("events come with a time")
    }

    /// The vehicle that serves a stop, and the index of that call in its track.
    pub fn find(&self, order: usize, side: Side) -> Option<(usize, usize)> {
        self.state.tracks.iter().enumerate().find_map(|(vehicle, track)| {
            Some((vehicle, track.calls.iter().position(|call| call.visit() == Some((order, side)))?))
        })
    }

    pub fn is_served(&self, order: usize, side: Side) -> bool {
        (side == Side::Pickup && self.state.collected_before.contains(&order))
            || self.find(order, side).is_some_and(|(vehicle, index)| index < self.state.tracks[vehicle].done)
    }

    /// An order's first stop that is not served yet.
    pub fn next_side(&self, order: usize) -> Option<Side> {
        self.state.facts.orders[order].visits().map(|(side, _)| side).find(|&side| !self.is_served(order, side))
    }

    /// On real roads, fetches the legs to and from new places.
    pub fn map_new_places(&mut self, locations: &[Location], control: &Control) {
        // A part of a live day gets no new places, and cannot keep what it would fetch again.
        if !self.state.facts.uses_roads() || self.elsewhere.is_some() {
            return;
        }
        // A position is soon behind its vehicle, so an estimate of its legs is left as it is.
        let is_lasting = |location: &Location| self.state.locations().any(|own| own == location);
        let deadline = std::time::Instant::now() + self.road_patience;
        for error in self.network.extend_roads(locations.iter(), is_lasting, &control.roads, deadline) {
            self.warnings
                .push(format!("Travel to and from new places is estimated, since the road server failed: {error}."));
        }
    }
}
