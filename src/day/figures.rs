//! What routes add up to. The figures of a plan's parts can be summed in any order.

use std::collections::HashSet;
use std::iter::Sum;
use std::ops::Add;

use super::{Call, State, Totals, Track, Verdict};
use crate::travel::Network;
use crate::units::{Centimetres, Millis};

macro_rules! figures {
    ($($(#[$doc:meta])* $field:ident: $type:ty,)*) => {
        #[derive(Clone, Copy, Debug, Default)]
        pub struct Figures {
            $($(#[$doc])* pub $field: $type,)*
        }

        impl Add for Figures {
            type Output = Self;

            fn add(self, other: Self) -> Self {
                Self { $($field: self.$field + other.$field,)* }
            }
        }
    };
}

figures! {
    vehicles: u32,
    distance: Centimetres,
    duration: Millis,
    waiting: Millis,
    overrun: Millis,
    route_cost: f64,
    workloads: Workloads,
    /// Pickups and deliveries, done or not.
    visits: u32,
    /// The rest are about the pending ones, and about orders that have no vehicle.
    pending_visits: usize,
    overdue: Millis,
    deviation: Millis,
    /// What they count for in the mean satisfaction, and that times their satisfaction.
    weight: f64,
    pleased: f64,
    late_stops: usize,
    expected_late: f64,
    stopovers: u32,
    unassigned_orders: usize,
    unassigned_priority: f64,
    cancel_cost: f64,
}

/// The least and the most driving and service among some vehicles, if there are any.
#[derive(Clone, Copy, Debug, Default)]
pub struct Workloads(Option<(Millis, Millis)>);

impl Workloads {
    pub fn of(work: Millis) -> Self {
        Self(Some((work, work)))
    }

    pub fn imbalance(self) -> Millis {
        self.0.map_or(Millis::ZERO, |(least, most)| most - least)
    }
}

impl Add for Workloads {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let both = self.0.zip(other.0).map(|(one, other)| (one.0.min(other.0), one.1.max(other.1)));
        Self(both.or(self.0).or(other.0))
    }
}

impl Sum for Figures {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), Add::add)
    }
}

impl Figures {
    pub fn of_route(state: &State, network: &Network, vehicle: usize, track: &Track) -> Self {
        if track.calls.is_empty() {
            return Self::of_idle_vehicle();
        }
        let (facts, totals) = (&state.facts.vehicles[vehicle], Totals::of(&track.calls));
        let mut figures = Self {
            vehicles: 1,
            distance: totals.distance,
            duration: totals.duration,
            waiting: totals.waiting,
            overrun: totals.overrun(facts),
            route_cost: totals.cost(facts) + late_cost(state, &track.calls),
            workloads: Workloads::of(totals.driving + totals.service),
            visits: track.calls.iter().filter(|call| call.visit().is_some()).count() as u32,
            ..Self::default()
        };
        let mut last_visited = None;
        for call in track.pending().iter().filter(|call| !call.is_pause()) {
            let place = call.visit().and(call.location).map(|location| network.place(&location));
            figures.stopovers += u32::from(place.is_some() && place != last_visited);
            last_visited = place;
            let Some((order, side)) = call.visit() else { continue };
            let Verdict { overdue, deviation, satisfaction, late } = state.verdict(order, side, call.start);
            figures.pending_visits += 1;
            figures.late_stops += usize::from(late > Millis::ZERO);
            figures.expected_late += call.on_time.map_or(0.0, |chance| 1.0 - chance);
            figures.overdue += overdue;
            figures.deviation += deviation;
            figures.weight += state.weight(order);
            figures.pleased += state.weight(order) * satisfaction;
        }
        figures
    }

    pub fn of_idle_vehicle() -> Self {
        Self { workloads: Workloads::of(Millis::ZERO), ..Self::default() }
    }

    /// Those of each of these orders or parts. An order counts once, however many of its parts are among them.
    pub fn of_unassigned(state: &State, parts: impl Iterator<Item = usize>) -> impl Iterator<Item = Self> {
        let mut counted = HashSet::new();
        parts.map(move |part| Self {
            weight: state.weight(part) * state.facts.orders[part].visits().count() as f64,
            unassigned_orders: usize::from(counted.insert(state.first_part(part))),
            unassigned_priority: state.priority(part),
            cancel_cost: state.cancel_cost(part),
            ..Self::default()
        })
    }

    /// The routes' mean cost for a pickup or a delivery.
    pub fn stop_cost(&self) -> f64 {
        self.route_cost / f64::from(self.visits.max(1))
    }
}

/// What the routes and the orders that a job leaves alone amount to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Elsewhere {
    pub figures: Figures,
    /// Violations other than overdue stops.
    pub broken_rules: usize,
    pub postponement: Millis,
}

/// What the orders charge for starts after their windows' ends.
pub fn late_cost(state: &State, calls: &[Call]) -> f64 {
    let cost = |call: &Call| {
        let (order, side) = call.visit()?;
        let rate = Some(state.facts.orders[order].late_cost_per_hour).filter(|&rate| rate > 0.0)?;
        Some(rate * state.verdict(order, side, call.start).late.as_f64() / Millis::HOUR.as_f64())
    };
    calls.iter().filter_map(cost).fold(0.0, |sum, cost| sum + cost)
}
