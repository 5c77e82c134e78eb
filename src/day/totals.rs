//! What a route adds up to, and what it costs.

use super::call::Call;
use crate::model::{Costs, Vehicle};
use crate::units::{Centimetres, Millis};

/// The sums over a vehicle's calls.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub distance: Centimetres,
    pub driving: Millis,
    pub duration: Millis,
    pub waiting: Millis,
    /// Setup, service and reloading.
    pub service: Millis,
    /// When the last call ends.
    pub back: Millis,
}

impl Totals {
    pub fn of(calls: &[Call]) -> Self {
        let (Some(start), Some(end)) = (calls.first(), calls.last()) else { return Self::default() };
        let mut totals = Self { duration: end.departure - start.departure, back: end.departure, ..Self::default() };
        for (index, call) in calls.iter().enumerate() {
            totals.distance += call.leg.distance;
            totals.driving += call.leg.time;
            totals.service += if call.is_work() { call.setup + call.length() } else { Millis::ZERO };
            if call.visit().is_some() {
                let pauses = calls[..index].iter().rev().take_while(|earlier| earlier.is_pause());
                let paused: Millis =
                    pauses.map(|pause| pause.departure.min(call.start).beyond(pause.start.max(call.arrival))).sum();
                totals.waiting += (call.start - call.arrival - paused).beyond(call.setup);
            }
        }
        totals
    }

    pub fn cost(&self, vehicle: &Vehicle) -> f64 {
        route_cost(&vehicle.costs, self)
    }

    /// How far it passes the end of its shift or its longest duration, whichever is more.
    pub fn overrun(&self, vehicle: &Vehicle) -> Millis {
        let past_shift = vehicle.shift.end.map(|end| self.back - end.millis);
        past_shift
            .into_iter()
            .chain(vehicle.max_duration.map(|limit| self.duration - limit.0))
            .fold(Millis::ZERO, Millis::max)
    }
}

/// What a route of these totals costs, lateness aside.
#[inline]
pub fn route_cost(costs: &Costs, &Totals { distance, driving, duration, waiting, service, .. }: &Totals) -> f64 {
    let overtime = costs.overtime_after.map_or(Millis::ZERO, |after| duration.beyond(after.0));
    let hourly = costs.per_hour * (duration - overtime).as_f64()
        + costs.per_overtime_hour.unwrap_or(costs.per_hour) * overtime.as_f64()
        + costs.per_waiting_hour * waiting.as_f64()
        + costs.per_driving_hour * driving.as_f64()
        + costs.per_service_hour * service.as_f64();
    costs.fixed + costs.per_km * distance.as_f64() / Centimetres::KILOMETRE.as_f64() + hourly / Millis::HOUR.as_f64()
}
