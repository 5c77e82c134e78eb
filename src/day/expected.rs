//! The orders that may still come.

use crate::model::{Arrival, OrderForecast};
use serde::{Deserialize, Serialize};

/// It is stored with the plan, so it gains fields only with defaults.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Expected {
    /// Each has its orders as they come.
    pub days: Vec<Vec<Arrival>>,
    pub(super) is_learned: bool,
    /// The plan has a `forecast`. With `learn` alone, the trips that were planned beforehand leave as planned.
    pub is_asked_for: bool,
}

impl Expected {
    pub fn as_given(&self) -> Option<OrderForecast> {
        let days = if self.is_learned { Vec::new() } else { self.days.clone() };
        self.is_asked_for.then_some(OrderForecast { days })
    }
}
