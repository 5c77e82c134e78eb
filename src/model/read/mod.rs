//! Reads requests, and finds every fault in them.
//!
//! Text becomes a lean [`json`] tree, the tree becomes the model with each value in range, and [`scope`] checks what
//! the parts say about each other. A reader that meets a fault records it and goes on with a stand-in, so that one
//! answer lists them all. The engine trusts whatever passes.

mod algorithms;
mod changes;
mod event;
mod faults;
mod json;
mod known;
mod lists;
mod node;
mod objective;
mod order;
mod parts;
mod plan;
mod references;
mod relations;
mod request;
mod road_places;
mod same_day;
mod scope;
#[cfg(test)]
mod tests;
mod text;
mod traffic;
mod travel;
mod values;
mod vehicle;

pub use known::Known;
pub use vehicle::MAX_BREAKS;

/// What the readers of other JSON formats build on.
#[cfg(feature = "server")]
pub(crate) mod reading {
    pub use super::faults::{MAX_FAULTS, shortened};
    pub use super::json::{Json, List};
    pub use super::node::{Fields, Node};
    pub use super::order::MAX_WINDOWS;
    pub use super::travel::matrix;
    pub use super::values::{free_value, id};
    pub use super::vehicle::MAX_BREAKS;
}

use super::{Apply, Disruptions, Error, Optimize, Plan, Restore, SlotQuery};
use faults::Faults;
use json::List;
use node::Node;

/// The largest input that is taken.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    pub orders: usize,
    /// Also the most depots.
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

impl Limits {
    /// For checking what is already in memory, and so costs nothing more to hold.
    pub(crate) const NONE: Self = Self {
        orders: usize::MAX,
        vehicles: usize::MAX,
        events: usize::MAX,
        matrix_places: usize::MAX,
        nesting: 127,
        time_limit: f64::MAX,
        threads: u32::MAX,
        population: u32::MAX,
    };
}

impl Plan {
    /// Reads and validates JSON, in UTF-8 or UTF-16.
    pub fn from_json(json: &[u8], limits: &Limits) -> Result<Self, Error> {
        read_request(json, limits, |node| {
            let plan = plan::plan(node, limits);
            references::check_plan(&plan, node.faults());
            road_places::RoadPlaces::check_plan(&plan, limits.matrix_places, node.faults());
            plan
        })
    }
}

impl Disruptions {
    /// Reads and validates JSON, in UTF-8 or UTF-16. Its ids are checked when it meets a plan.
    pub fn from_json(json: &[u8], limits: &Limits) -> Result<Self, Error> {
        read_request(json, limits, |node| request::disruptions(node, limits))
    }
}

impl Optimize {
    /// Reads and validates JSON, in UTF-8 or UTF-16. No text at all asks for the defaults.
    pub fn from_json(json: &[u8], limits: &Limits) -> Result<Self, Error> {
        read_optional_request(json, limits, |node| request::optimize(node, limits))
    }
}

impl Apply {
    pub fn from_json(json: &[u8], limits: &Limits) -> Result<Self, Error> {
        read_optional_request(json, limits, request::apply)
    }
}

impl Restore {
    /// Reads and validates JSON, in UTF-8 or UTF-16.
    pub fn from_json(json: &[u8], limits: &Limits) -> Result<Self, Error> {
        read_request(json, limits, request::restore)
    }
}

impl super::Retract {
    pub fn from_json(json: &[u8], limits: &Limits) -> Result<Self, Error> {
        read_request(json, limits, request::retract)
    }
}

impl SlotQuery {
    /// Reads and validates JSON, in UTF-8 or UTF-16. Its ids are checked when it meets a plan.
    pub fn from_json(json: &[u8], limits: &Limits) -> Result<Self, Error> {
        read_request(json, limits, request::slot_query)
    }
}

fn read_optional_request<T: Default>(bytes: &[u8], limits: &Limits, read: impl FnOnce(Node) -> T) -> Result<T, Error> {
    if matches!(text::decode(bytes)?.trim(), "" | "null") {
        Ok(T::default())
    } else {
        read_request(bytes, limits, read)
    }
}

fn read_request<T>(bytes: &[u8], limits: &Limits, read: impl FnOnce(Node) -> T) -> Result<T, Error> {
    let list_under = |key: &str| match key {
        "orders" => List::AtMost(limits.orders),
        "depots" | "vehicles" | "routes" => List::AtMost(limits.vehicles),
        "events" => List::AtMost(limits.events),
        "durations" | "distances" => List::Cells,
        _ => List::Any,
    };
    read_document(bytes, limits, &list_under, read)
}

/// Parses `bytes` within the limits, and gives what `read` makes of them unless it found a fault.
pub(crate) fn read_document<T>(
    bytes: &[u8],
    limits: &Limits,
    list_under: &dyn Fn(&str) -> List,
    read: impl FnOnce(Node) -> T,
) -> Result<T, Error> {
    let text = text::decode(bytes)?;
    let tree = json::parse(&text, limits, list_under)?;
    let faults = Faults::default();
    let value = read(Node::root(&tree, &faults));
    faults.finish().map(|()| value)
}
