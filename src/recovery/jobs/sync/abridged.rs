//! Lists as they wait in a queue. Nearly all of their entries repeat what the plan has, and are kept as references to it.

use std::collections::HashMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::vehicles::is_stated_broken;
use super::{Comparison, MANY_ORDERS, MANY_VEHICLES, plain};
use crate::day::{Holds, State};
use crate::model::{Error, Event, Id, Limits, Lists, Order, Vehicle};
use crate::recovery::Day;

#[derive(Serialize, Deserialize)]
pub struct AbridgedLists {
    /// With only the entries that are news to `version`.
    pub lists: Lists,
    pub version: u32,
    /// The indexes of that version's orders and vehicles that the lists repeat.
    repeated_orders: Vec<Range<usize>>,
    repeated_vehicles: Vec<Range<usize>>,
}

impl AbridgedLists {
    /// Checks lists before they are queued behind `queued`, and fills in a missing `at` with now.
    pub fn new(day: &Day, lists: &Lists, queued: &[&Event], limits: &Limits) -> Result<Self, Error> {
        let state = &day.state;
        let vehicle_indices: HashMap<&Id, usize> = state.facts.vehicles.iter().map(|own| &own.id).zip(0..).collect();
        let orders = Entries::of(lists.orders.as_deref(), |listed| {
            day.orders.get(&listed.id).copied().filter(|&order| repeats_order(listed, state, order))
        });
        let vehicles = Entries::of(lists.vehicles.as_deref(), |listed| {
            vehicle_indices.get(&listed.id).copied().filter(|&vehicle| repeats_vehicle(listed, state, vehicle))
        });
        let checked = match orders.news.is_empty() && vehicles.news.is_empty() {
            true => Ok(()),
            false => day.known(None, queued, limits, |known| known.check_lists(lists, &orders.news, &vehicles.news)),
        };
        let at = lists.at.or_else(|| day.now());
        Day::ensure_a_time(at, checked)?;
        let lists = Lists {
            at,
            orders: lists.orders.as_ref().map(|listed| orders.news_among(listed)),
            vehicles: lists.vehicles.as_ref().map(|listed| vehicles.news_among(listed)),
            objective: lists.objective.clone(),
            search: lists.search.clone(),
            ..*lists
        };
        Ok(Self {
            lists,
            version: day.head().version,
            repeated_orders: ranges(orders.repeated),
            repeated_vehicles: ranges(vehicles.repeated),
        })
    }

    /// Refuses lists that leave out too much of `day`, the version that they were abridged against.
    pub fn check_losses(&self, day: &Day) -> Result<(), Error> {
        let state = &day.state;
        let is_repeated = |order: usize| {
            let run = self.repeated_orders.partition_point(|run| run.end <= order);
            self.repeated_orders.get(run).is_some_and(|run| run.contains(&order))
        };
        let ahead = state.tracks.iter().flat_map(|track| track.pending()).filter_map(|call| Some(call.visit()?.0));
        let open = ahead.chain(day.shown.unassigned.iter().map(|&(order, _)| order));
        let may_lack_orders =
            self.lists.orders.is_some() && open.filter(|&own| !is_repeated(own)).count() >= MANY_ORDERS;
        let repeated_vehicles: usize = self.repeated_vehicles.iter().map(Range::len).sum();
        let may_lack_vehicles =
            self.lists.vehicles.is_some() && repeated_vehicles + MANY_VEHICLES <= state.tracks.len();
        if may_lack_orders || may_lack_vehicles {
            Comparison::of(day, &self.whole(day))?;
        }
        Ok(())
    }

    /// `day` is the version that they were abridged against.
    pub fn whole(&self, day: &Day) -> Lists {
        let mut lists = self.lists.clone();
        if let Some(orders) = &mut lists.orders {
            orders.extend(self.repeated_orders.iter().cloned().flatten().map(|order| stated_order(&day.state, order)));
        }
        if let Some(vehicles) = &mut lists.vehicles {
            let repeated = self.repeated_vehicles.iter().cloned().flatten();
            vehicles.extend(repeated.map(|vehicle| stated_vehicle(&day.state, vehicle)));
        }
        lists
    }

    /// The events that bring the orders and the vehicles which `day` lacks, and which later batches may name.
    pub fn additions(&self, day: &Day) -> Vec<Event> {
        let vehicles = self.lists.vehicles.iter().flatten().filter(|own| day.state.vehicle_index(&own.id).is_none());
        let orders = self.lists.orders.iter().flatten().filter(|own| !day.orders.contains_key(&own.id));
        let vehicles = vehicles.map(|own| Event::NewVehicle { vehicle: Box::new(own.clone()), metadata: None });
        vehicles.chain(orders.map(|own| Event::NewOrder { order: Box::new(own.clone()), metadata: None })).collect()
    }
}

/// One list's entries.
#[derive(Default)]
struct Entries {
    /// Indexes into the list.
    news: Vec<usize>,
    /// Indexes into the plan.
    repeated: Vec<usize>,
}

impl Entries {
    fn of<T>(list: Option<&[T]>, repeated: impl Fn(&T) -> Option<usize>) -> Self {
        let mut entries = Self::default();
        for (index, entry) in list.unwrap_or_default().iter().enumerate() {
            match repeated(entry) {
                Some(known) => entries.repeated.push(known),
                None => entries.news.push(index),
            }
        }
        entries
    }

    fn news_among<T: Clone>(&self, list: &[T]) -> Vec<T> {
        self.news.iter().map(|&index| list[index].clone()).collect()
    }
}

fn ranges(mut indexes: Vec<usize>) -> Vec<Range<usize>> {
    indexes.sort_unstable();
    indexes.chunk_by(|one, next| one + 1 == *next).map(|run| run[0]..run[0] + run.len()).collect()
}

/// An order that is whole, as a list that has no news would give it.
fn stated_order(state: &State, order: usize) -> Order {
    let mut facts = state.facts.orders[order].clone();
    state.stated.holds(&facts.id).put_on(&mut facts, state.clock);
    facts
}

pub(super) fn repeats_order(listed: &Order, state: &State, order: usize) -> bool {
    let is_verbatim = || *listed == state.facts.orders[order] && Holds::of(listed) == state.stated.holds(&listed.id);
    let says_the_same = || plain::order(listed, state) == plain::order(&stated_order(state, order), state);
    state.part_number(order).is_none() && (is_verbatim() || says_the_same())
}

fn stated_vehicle(state: &State, vehicle: usize) -> Vehicle {
    Vehicle { broken_down: is_stated_broken(state, vehicle), ..state.facts.vehicles[vehicle].clone() }
}

fn repeats_vehicle(listed: &Vehicle, state: &State, vehicle: usize) -> bool {
    let plain = |own: &Vehicle| plain::vehicle(own, &listed.depot, state);
    plain(listed) == plain(&stated_vehicle(state, vehicle))
}
