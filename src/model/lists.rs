//! A TMS's whole lists of orders and vehicles, from which the service works out the events.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Disruptions, Event, Instant, Objective, Order, Search, Vehicle};

/// The orders and the vehicles as they now are. They apply whole or not at all.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Lists {
    /// When the lists were drawn up. Default now, on a plan in RFC 3339.
    pub(crate) at: Option<Instant>,
    /// Every order that is wanted. An open one that is not listed is cancelled. Default no change to the orders.
    pub(crate) orders: Option<Vec<Order>>,
    /// Every vehicle that may be used. One that is not listed makes no more stops. Default no change to the vehicles.
    pub(crate) vehicles: Option<Vec<Vehicle>>,
    /// Takes lists that leave out most of the open orders, or most of the vehicles that have work.
    #[serde(default)]
    pub(crate) confirm: bool,
    /// For this job alone. Default the plan's.
    pub(crate) objective: Option<Objective>,
    #[serde(default)]
    pub(crate) search: Search,
    /// Gives the result without making it the current version.
    #[serde(default)]
    pub(crate) dry_run: bool,
    /// Adds to the report what re-planning for cost, and recovering under hard windows, would give.
    #[serde(default)]
    pub(crate) compare: bool,
    /// On a dry run: gives up to this many recoveries that differ in kind, as `result.options`.
    #[schema(minimum = 1, maximum = 4)]
    pub(crate) options: Option<u32>,
}

impl Lists {
    /// The batch that it comes to, if these are its events.
    pub(crate) fn batch(&self, events: Vec<Event>) -> Disruptions {
        Disruptions {
            at: self.at,
            events,
            objective: self.objective.clone(),
            search: self.search.clone(),
            dry_run: self.dry_run,
            compare: self.compare,
            options: self.options,
            is_from_lists: true,
        }
    }
}
