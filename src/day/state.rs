//! All that is known about a day.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use serde::{Deserialize, Serialize};

use super::as_planned::AsPlanned;
use super::contacts::Contacts;
use super::expected::Expected;
use super::hours::driving_limit;
use super::shared::Shared;
use super::stated::Stated;
use super::totals::Totals;
use super::track::Track;
use super::trip_notes::Trips;
use super::variability::TypicalStop;
use super::window::{FuzzyWindow, Verdict, judge};
use crate::learning::Habits;
use crate::model::{Clock, Depot, Id, Location, Lock, Plan, Reason, Side, Visit};
use crate::units::Millis;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct State {
    /// Every depot, vehicle and order as it now is, with no routes and an emptied matrix.
    pub facts: Shared<Plan>,
    pub clock: Clock,
    /// The present moment. `None` until the day has begun.
    pub at: Option<Millis>,
    /// One for each vehicle.
    pub tracks: Vec<Shared<Track>>,
    pub cancelled: BTreeSet<usize>,
    /// Shipments that were collected before the plan began.
    pub collected_before: BTreeSet<usize>,
    /// Under interchangeable goods: deliveries whose share of a broken-down vehicle's stock can be fetched from it.
    pub stranded: BTreeMap<usize, usize>,
    /// Why each unassigned order is, as of the last search.
    pub reasons: Shared<BTreeMap<usize, Vec<Reason>>>,
    /// For each order, the starts that were promised for its pickup and its delivery.
    #[serde(default)]
    pub promised: Vec<[Option<Millis>; 2]>,
    /// Whether a search or the dispatcher has chosen these routes, so that what they break is known and accepted.
    #[serde(default)]
    pub is_reviewed: bool,
    /// With variability, once there have been routes.
    #[serde(default)]
    pub typical_stop: Option<TypicalStop>,
    /// For each part of an order that has been split, all of that order's parts.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub parts: BTreeMap<usize, Vec<usize>>,
    /// The locks that were about the pickups of shipments which are collected, as they hold again if those were not.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub spent_locks: BTreeMap<usize, Lock>,
    #[serde(default)]
    pub as_planned: AsPlanned,
    #[serde(skip)]
    pub stated: Shared<Stated>,
    /// What the plan took from all that was learned, when it was made.
    #[serde(skip)]
    pub habits: Option<Shared<Habits>>,
    #[serde(skip)]
    pub contacts: Contacts,
    #[serde(skip)]
    pub trips: Shared<Trips>,
    /// The orders that may come, by the plan's forecast or by what was learned.
    #[serde(skip)]
    pub expected: Option<Shared<Expected>>,
}

impl State {
    pub fn dimensions(&self) -> usize {
        let capacities =
            self.facts.vehicles.iter().filter_map(|vehicle| Some(vehicle.capacity.as_ref()?.as_slice().len()));
        let quantities = self.facts.orders.iter().map(|order| {
            order.quantity.dimensions().max(order.collects.as_ref().map_or(0, |goods| goods.as_slice().len()))
        });
        capacities.chain(quantities).max().unwrap_or(1)
    }

    pub fn visit(&self, order: usize, side: Side) -> &Visit {
        self.facts.orders[order].visit(side).expect("a call is for a stop that its order has")
    }

    pub fn windows(&self, order: usize, side: Side) -> impl Iterator<Item = FuzzyWindow> {
        FuzzyWindow::of(&self.facts.orders[order], self.visit(order, side), &self.facts.rules)
    }

    pub fn verdict(&self, order: usize, side: Side, start: Millis) -> Verdict {
        let mut windows = self.windows(order, side);
        match self.visit(order, side).windows.len() {
            0 | 1 => judge(windows.next().as_slice(), start),
            _ => judge(&windows.collect::<Vec<_>>(), start),
        }
    }

    /// What each of an order's stops counts for in the mean satisfaction.
    pub fn weight(&self, order: usize) -> f64 {
        match self.facts.rules.satisfaction_weight {
            crate::model::SatisfactionWeight::Equal => 1.0,
            crate::model::SatisfactionWeight::Quantity => self.facts.orders[order].quantity.expected(0).value(),
        }
    }

    /// What a stop's customer was last told, if the stop is on a route.
    pub fn promised(&self, order: usize, side: Side) -> Option<Millis> {
        self.promised.get(order)?[side as usize]
    }

    /// When a vehicle that is back could go out again, if that is within its shift and its longest day. It stays if it
    /// has already driven too much, or where depots are to get their vehicles back.
    pub fn next_departure(&self, vehicle: usize) -> Option<Millis> {
        let (facts, track, rules) = (&self.facts.vehicles[vehicle], &self.tracks[vehicle], &self.facts.rules);
        let free = (self.at? + rules.notice.0)
            .max(track.back_at()?.departure)
            .max(track.earliest_departure().unwrap_or(Millis::MIN));
        let limits =
            [facts.shift.end.map(|end| end.millis), facts.max_duration.map(|most| track.calls[0].departure + most.0)];
        let made = Totals::of(&track.calls);
        let is_spent = facts.own_max_distance().is_some_and(|most| made.distance > most.0)
            || driving_limit(facts).is_some_and(|most| made.driving > most);
        (!rules.balance_depots && !is_spent && limits.into_iter().flatten().all(|limit| free < limit)).then_some(free)
    }

    /// Those of these orders that are wanted, and whose last stop is on none of these tracks.
    pub fn left_out<'a>(&self, orders: &[usize], tracks: impl Iterator<Item = &'a Track>) -> Vec<usize> {
        let mut has_vehicle = vec![false; self.facts.orders.len()];
        for (order, side) in tracks.flat_map(|track| &track.calls).filter_map(|call| call.visit()) {
            has_vehicle[order] |= side == Side::Delivery || self.facts.orders[order].delivery.is_none();
        }
        orders.iter().copied().filter(|order| !has_vehicle[*order] && !self.cancelled.contains(order)).collect()
    }

    pub fn depot_index(&self, id: &Id) -> usize {
        self.facts.depots.iter().position(|depot| depot.id == *id).expect("depot ids are validated")
    }

    pub fn depot_of(&self, vehicle: usize) -> &Depot {
        &self.facts.depots[self.depot_index(&self.facts.vehicles[vehicle].depot)]
    }

    /// Each order's index by its id: that of its first part, if it has several.
    pub fn order_indices(&self) -> HashMap<Id, usize> {
        self.facts.orders.iter().enumerate().rev().map(|(index, order)| (order.id.clone(), index)).collect()
    }

    pub fn vehicle_index(&self, id: &Id) -> Option<usize> {
        self.facts.vehicles.iter().position(|vehicle| vehicle.id == *id)
    }

    /// Answers and searches go by ids, so that the order of the input's arrays makes no difference.
    pub fn vehicles_by_id(&self) -> Vec<usize> {
        by_id(self.facts.vehicles.iter().map(|vehicle| &vehicle.id))
    }

    pub fn orders_by_id(&self) -> Vec<usize> {
        by_id(self.facts.orders.iter().map(|order| &order.id))
    }

    pub fn depots_by_id(&self) -> Vec<usize> {
        by_id(self.facts.depots.iter().map(|depot| &depot.id))
    }

    pub fn locations(&self) -> impl Iterator<Item = &Location> {
        let visits = self.facts.orders.iter().flat_map(|order| order.visits().map(|(_, visit)| &visit.location));
        let underway = self.facts.vehicles.iter().filter_map(|vehicle| Some(&vehicle.underway.as_ref()?.location));
        self.facts.depots.iter().map(|depot| &depot.location).chain(visits).chain(underway)
    }
}

fn by_id<'a>(ids: impl Iterator<Item = &'a Id>) -> Vec<usize> {
    let mut keyed: Vec<_> = ids.map(Id::natural_key).zip(0..).collect();
    keyed.sort();
    keyed.into_iter().map(|(_, index)| index).collect()
}
