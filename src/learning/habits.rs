//! What a plan took from all that was learned. It is stored with the plan, so it gains fields only with defaults.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::lengths::LegLengths;
use super::lesson::{customer_key, driver_of};
use crate::model::{Id, Jam, Variability, Vehicle, Visit};
use crate::units::Millis;

/// Two stated services within this factor are taken to be the same kind of job.
const SAME_JOB: f64 = 2.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Habits {
    /// For the firm's stated services.
    pub(super) service: f64,
    /// What a stop takes that states none.
    pub(super) unstated_service: Millis,
    /// For a driver who is not among the `drivers`.
    pub(super) newcomer: DriverHabit,
    pub(super) drivers: BTreeMap<Id, DriverHabit>,
    pub(super) customers: BTreeMap<String, CustomerHabit>,
    /// With what is still unknown of this plan's customers.
    pub variability: Variability,
    /// The slow and the quick hours of the plan's days. There are none unless the hour makes a difference.
    pub hours: Vec<Jam>,
    /// There are none unless a leg's length makes a difference.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) leg_lengths: Option<LegLengths>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct DriverHabit {
    /// It includes the firm's factor.
    pub travel: f64,
    pub service: f64,
    /// The standard deviation of the day's pace, before any of it is seen.
    pub spread: f64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct CustomerHabit {
    /// The service that the factor was learned for.
    pub stated: Millis,
    pub factor: f64,
}

impl Habits {
    pub fn driver(&self, vehicle: &Vehicle) -> DriverHabit {
        self.drivers.get(&driver_of(vehicle)).copied().unwrap_or(self.newcomer)
    }

    /// How many times as long a leg of this length takes as its schedule has it.
    pub fn leg_factor(&self, drive: Millis) -> f64 {
        self.leg_lengths.map_or(1.0, |lengths| lengths.factor(drive))
    }

    /// What a `stated` service takes a usual driver at this visit.
    pub fn service(&self, visit: &Visit, stated: Millis) -> Millis {
        let by_the_firm = |stated: Millis| match stated {
            Millis::ZERO => self.unstated_service,
            _ => stated.scaled(self.service),
        };
        let usual = by_the_firm(stated);
        let key = customer_key(visit.site.as_ref(), &visit.location);
        let Some(customer) = key.and_then(|key| self.customers.get(&key)) else { return usual };
        if is_same_job(customer.stated.as_f64(), stated.as_f64()) {
            return usual.scaled(customer.factor);
        }
        // A planner who has put the stated time right must not get the factor on top of that.
        let learned = by_the_firm(customer.stated).scaled(customer.factor);
        match (customer.factor > 1.0, stated > customer.stated) {
            (true, true) => usual.max(learned),
            (false, false) => usual.min(learned),
            _ => usual.scaled(customer.factor),
        }
    }
}

pub fn is_same_job(one: f64, other: f64) -> bool {
    one == other || one.max(other) < SAME_JOB * one.min(other)
}
