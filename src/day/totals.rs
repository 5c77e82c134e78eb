//! What a route adds up to, and what it costs.

use super::state::State;
use super::track::Call;
use crate::model::{Costs, Vehicle};
use crate::travel::{Centimetres, Millis};

const HOUR: f64 = 3_600_000.0;
const KILOMETRE: f64 = 100_000.0;

/// The sums over a vehicle's calls.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub distance: Centimetres,
    pub driving: Millis,
    pub duration: Millis,
    pub waiting: Millis,
    pub back: Millis,
}

impl Totals {
    pub fn of(calls: &[Call]) -> Self {
        let (Some(start), Some(end)) = (calls.first(), calls.last()) else { return Self::default() };
        let mut totals = Self { duration: end.departure - start.departure, back: end.departure, ..Self::default() };
        for (index, call) in calls.iter().enumerate() {
            totals.distance += call.leg.distance;
            totals.driving += call.leg.time;
            if call.visit().is_some() {
                let pauses = calls[..index].iter().rev().take_while(|earlier| earlier.is_pause());
                let paused: Millis =
                    pauses.map(|pause| (pause.departure.min(call.start) - pause.start.max(call.arrival)).max(0)).sum();
                totals.waiting += call.start - call.arrival - paused;
            }
        }
        totals
    }

    pub fn cost(&self, vehicle: &Vehicle) -> f64 {
        route_cost(&vehicle.costs, self.distance, self.driving, self.duration, self.waiting)
    }

    pub fn overrun(&self, vehicle: &Vehicle) -> Millis {
        let past_shift = vehicle.shift.end.map(|end| self.back - end.millis);
        past_shift.into_iter().chain(vehicle.max_duration.map(|limit| self.duration - limit.0)).fold(0, Millis::max)
    }
}

pub fn late_cost(state: &State, calls: &[Call]) -> f64 {
    let cost = |call: &Call| {
        let (order, side) = call.visit()?;
        let rate = Some(state.facts.orders[order].late_cost_per_hour).filter(|&rate| rate > 0.0)?;
        Some(rate * state.verdict(order, side, call.start).late as f64 / HOUR)
    };
    calls.iter().filter_map(cost).fold(0.0, |sum, cost| sum + cost)
}

/// What a route of these totals costs, lateness aside.
#[inline]
pub fn route_cost(costs: &Costs, distance: Centimetres, driving: Millis, duration: Millis, waiting: Millis) -> f64 {
    let overtime = costs.overtime_after.map_or(0, |after| (duration - after.0).max(0));
    let hourly = costs.per_hour * (duration - overtime) as f64
        + costs.per_overtime_hour.unwrap_or(costs.per_hour) * overtime as f64
        + costs.per_waiting_hour * waiting as f64
        + costs.per_driving_hour * driving as f64;
    costs.fixed + costs.per_km * distance as f64 / KILOMETRE + hourly / HOUR
}
