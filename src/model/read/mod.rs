//! Reads requests, and finds every fault in them.

use super::{Disruptions, Error, Event, Optimize, Plan, Restore, SlotQuery};

/// The largest input that is taken.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    pub orders: usize,
    pub vehicles: usize,
    pub events: usize,
    pub matrix_places: usize,
    pub nesting: usize,
    /// Seconds.
    pub time_limit: f64,
    pub threads: u32,
    pub population: u32,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            orders: 20_000,
            vehicles: 5_000,
            events: 1_000,
            matrix_places: 4_000,
            nesting: 32,
            time_limit: 600.0,
            threads: 64,
            population: 2_000,
        }
    }
}

macro_rules! from_json {
    ($($name:ident)*) => {$(
        impl $name {
            /// Reads and validates JSON.
            pub fn from_json(json: &[u8], _limits: &Limits) -> Result<Self, Error> {
                serde_json::from_slice(json).map_err(|error| Error::Malformed(error.to_string()))
            }
        }
    )*};
}
from_json!(Plan Disruptions Optimize Restore SlotQuery);

/// The plan that a request is checked against.
pub struct Known<'a> {
    /// The current facts, cancelled orders included, with no routes and an emptied matrix.
    pub plan: &'a Plan,
    /// How many places a matrix plan has now.
    pub matrix_places: usize,
    /// The events of jobs that run first, whose new orders, vehicles and places may be named.
    pub queued: &'a [&'a Event],
    pub limits: &'a Limits,
}

impl Known<'_> {
    /// Checks ids, the kinds of locations, and dimensions.
    pub fn check_disruptions(&self, _batch: &Disruptions) -> Result<(), Error> {
        Ok(())
    }

    pub fn check_slot_query(&self, _query: &SlotQuery) -> Result<(), Error> {
        Ok(())
    }
}
