//! The product's own judgement of a plan. Its weights are in mean costs of a stop, so that they suit any currency and
//! any size of fleet.

use super::objective::level;
use crate::day::State;
use crate::model::{Level, Measure};
use crate::units::Millis;

/// Moving one stop within its route changes six arcs, and giving it to another vehicle changes six too.
const ARC: f64 = 0.125;
const REASSIGNED_ORDER: f64 = 0.25;
/// Any change to a route, however small, is one more driver to be told.
const CHANGED_ROUTE: f64 = 1.0;
pub const CALL: f64 = 0.5;
/// On top of any call, so that putting a customer off for hours is not as cheap as for minutes, even inside a window.
const HOUR_PUT_OFF: f64 = 0.5;
/// For all of one stop's satisfaction.
pub const DISSATISFIED_STOP: f64 = 2.0;
/// For a stop that is sure to be late. It is about what a fleet must spend to prevent one.
const LATE_STOP: f64 = 1.25;
/// A learned risk is known and not guessed, and is worth as much as the stop's whole satisfaction.
const LATE_STOP_AS_LEARNED: f64 = DISSATISFIED_STOP;
/// For a minute past a limit. Seconds are then worth no change, and half an hour is worth another vehicle.
pub const MINUTE_PAST_A_LIMIT: f64 = 0.25;

/// The price of putting a customer off for this long beyond the slack, besides any call.
pub fn putting_off(postponement: Millis) -> f64 {
    HOUR_PUT_OFF * postponement.as_f64() / Millis::HOUR.as_f64()
}

pub fn late_stop(state: &State) -> f64 {
    if state.habits.is_some() { LATE_STOP_AS_LEARNED } else { LATE_STOP }
}

/// The price of the smallest change that can be made to a route: taking out one stop.
pub const LEAST_CHANGE: f64 = CHANGED_ROUTE + 3.0 * ARC;

/// What the weights depend on.
#[derive(Clone, Copy, Default)]
pub struct Circumstances {
    /// The plan's mean cost a stop.
    pub stop_cost: f64,
    pub pending_stops: usize,
    /// Whether the limits on time may be passed at all. If not, a given route that passes them does so least.
    pub allows_lateness: bool,
    /// The price of a late stop, where times vary.
    pub late_stop: Option<f64>,
}

/// Where driving is free, changes and satisfaction still count against each other.
pub fn unit(stop_cost: f64) -> f64 {
    if stop_cost > 0.0 { stop_cost } else { 1.0 }
}

pub fn levels(Circumstances { stop_cost, pending_stops, allows_lateness, late_stop }: Circumstances) -> Vec<Level> {
    use Measure::*;
    let mut weights = vec![
        (ArcsAdded, ARC),
        (ArcsRemoved, ARC),
        (Reassigned, REASSIGNED_ORDER),
        (VehiclesChanged, CHANGED_ROUTE),
        (Calls, CALL),
        (Postponement, HOUR_PUT_OFF / 3600.0),
        (Dissatisfaction, DISSATISFIED_STOP * pending_stops as f64),
    ];
    weights.extend(
        [Overdue, Overrun].map(|measure| (measure, MINUTE_PAST_A_LIMIT / 60.0)).iter().filter(|_| allows_lateness),
    );
    weights.extend(late_stop.map(|price| (ExpectedLate, price)));
    weights.iter_mut().for_each(|(_, weight)| *weight *= unit(stop_cost));
    weights.push((Cost, 1.0));
    vec![level(&weights, 0.0), level(&[(Stopovers, 1.0)], 0.0), level(&[(EtaShift, 1.0)], 0.0)]
}
