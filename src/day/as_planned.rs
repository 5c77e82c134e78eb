//! What the day was before its events, as far as later versions need to know.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Forecast, Shared};
use crate::model::{Break, Hours, Id, RouteEnd, Seconds, Shift, Vehicle};
use crate::model::{Side, Work, is_default};
use crate::units::Millis;

/// It is empty for a day that an earlier release stored.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct AsPlanned {
    /// The duty of each vehicle that the plan was stored with.
    roster: Arc<BTreeMap<Id, Duty>>,
    /// What the routes cost with which the day began.
    pub cost: Option<f64>,
    /// Those routes. They are stored apart.
    #[serde(skip)]
    pub routes: Shared<Vec<PlannedRoute>>,
}

/// The terms of a vehicle's working day. An event changes them for that day alone.
#[derive(Debug, Serialize, Deserialize)]
struct Duty {
    shift: Shift,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    breaks: Vec<Break>,
    #[serde(skip_serializing_if = "Option::is_none")]
    end: Option<RouteEnd>,
    #[serde(skip_serializing_if = "Option::is_none")]
    hours: Option<Hours>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_driving: Option<Seconds>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_stops: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    speed_factor: Option<f64>,
}

impl AsPlanned {
    pub fn new(vehicles: &[Vehicle]) -> Self {
        let duty = |vehicle: &Vehicle| Duty {
            shift: vehicle.shift,
            breaks: vehicle.breaks.clone(),
            end: vehicle.end.clone(),
            hours: vehicle.hours,
            max_driving: vehicle.max_driving,
            max_stops: vehicle.max_stops,
            speed_factor: vehicle.speed_factor,
        };
        let roster = vehicles.iter().map(|vehicle| (vehicle.id.clone(), duty(vehicle))).collect();
        Self { roster: Arc::new(roster), cost: None, routes: Shared::default() }
    }

    /// Whether an event brought this vehicle into the day.
    #[cfg(feature = "server")]
    pub fn is_extra(&self, vehicle: &Vehicle) -> bool {
        !self.roster.is_empty() && !self.roster.contains_key(&vehicle.id)
    }

    /// The vehicle as it now is, but on the duty that it was planned with.
    #[cfg(feature = "server")]
    pub fn on_usual_duty(&self, vehicle: &Vehicle) -> Vehicle {
        let Some(duty) = self.roster.get(&vehicle.id) else { return vehicle.clone() };
        Vehicle {
            shift: duty.shift,
            breaks: duty.breaks.clone(),
            end: duty.end.clone(),
            hours: duty.hours,
            max_driving: duty.max_driving,
            max_stops: duty.max_stops,
            speed_factor: duty.speed_factor,
            ..vehicle.clone()
        }
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct PlannedRoute {
    pub vehicle: usize,
    pub work: Work,
    pub stops: Vec<PlannedStop>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct PlannedStop {
    pub order: usize,
    pub side: Side,
    pub start: Millis,
    pub service: Millis,
    #[serde(default, skip_serializing_if = "is_default")]
    pub late: Millis,
    pub forecast: Forecast,
}
