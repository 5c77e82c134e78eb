//! What can be asked of a stored plan.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Event, GaSettings, Id, Instant, Objective, Order, Side, VnsSettings, Window};

/// A batch of events, which applies whole or not at all.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Disruptions {
    /// When the events are known. Default now, on a plan in RFC 3339.
    pub(crate) at: Option<Instant>,
    #[serde(default)]
    pub(crate) events: Vec<Event>,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 4)]
    pub(crate) options: Option<u32>,
    /// Its events were worked out by a `sync`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[schema(ignore)]
    pub(crate) is_from_lists: bool,
}

impl Disruptions {
    /// One that only moves the clock on.
    pub(crate) fn empty(at: Instant) -> Self {
        let (events, objective, search, dry_run, compare, options) = Default::default();
        Self { at: Some(at), events, objective, search, dry_run, compare, options, is_from_lists: false }
    }
}

/// Which result of a dry run to apply.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Apply {
    /// One of the job's `result.options`. Default its `result.plan`.
    pub(crate) option: Option<OptionName>,
}

/// `recommended` is the best under the job's objective. The others put one thing first: changing the fewest legs,
/// keeping the windows, or the day's cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum OptionName {
    Recommended,
    FewestChanges,
    MostPunctual,
    Cheapest,
}

impl OptionName {
    pub(crate) const ALL: [Self; 4] = [Self::Recommended, Self::FewestChanges, Self::MostPunctual, Self::Cheapest];

    /// As JSON has it.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Recommended => "recommended",
            Self::FewestChanges => "fewest_changes",
            Self::MostPunctual => "most_punctual",
            Self::Cheapest => "cheapest",
        }
    }
}

/// A request to plan the whole day, or what is left of it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Optimize {
    /// Keeps what has happened by then. Without it the whole day is planned, whatever the date.
    pub(crate) at: Option<Instant>,
    /// For this job alone. Default the plan's.
    pub(crate) objective: Option<Objective>,
    #[serde(default)]
    pub(crate) search: Search,
    /// Gives the result without making it the current version.
    #[serde(default)]
    pub(crate) dry_run: bool,
}

/// A request to go back to an earlier version's routes, as far as the day's history allows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Restore {
    /// The version whose routes are wanted.
    pub(crate) version: u32,
    /// Keeps what has happened by then. Default the current version's `at`.
    pub(crate) at: Option<Instant>,
    /// Gives the result without making it the current version.
    #[serde(default)]
    pub(crate) dry_run: bool,
}

/// A request to take back what made a version, as if it had never been posted. What was posted since still holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Retract {
    /// The version that the mistake made.
    #[schema(minimum = 2)]
    pub(crate) version: u32,
    /// Only the events at these indexes of its batch, counted from 0. Default the whole request, with its `at`.
    pub(crate) events: Option<Vec<u32>>,
    /// The plan's clock afterwards. Default the latest `at` that remains.
    pub(crate) at: Option<Instant>,
    /// Gives the result without making it the current version.
    #[serde(default)]
    pub(crate) dry_run: bool,
}

impl Retract {
    /// For a version whose request had this many events.
    pub(crate) fn check_indexes(&self, events: usize) -> Result<(), super::Error> {
        let detail = match events {
            0 => "names an event, but that version was made by none: leave `events` out".into(),
            _ => format!("must be from 0 to {}, the indexes of that version's events", events - 1),
        };
        let wrong = self.events.iter().flatten().position(|&index| index as usize >= events);
        wrong.map_or(Ok(()), |place| Err(super::Error::at(format!("/events/{place}"), detail)))
    }
}

/// "When could you come?"
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SlotQuery {
    /// Keeps what has happened by then. Default the current version's `at`.
    pub(crate) at: Option<Instant>,
    pub(crate) order: SlotOrder,
    /// Which stop of a shipment the windows are for. Default its delivery.
    pub(crate) stop: Option<Side>,
    /// The candidates, each tried alone.
    pub(crate) windows: Vec<Window>,
    /// Default the plan's.
    pub(crate) objective: Option<Objective>,
}

/// The id of an order in the plan, or a whole prospective order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
pub enum SlotOrder {
    Existing(Id),
    Prospective(Box<Order>),
}

/// How to search. The same `seed` and `iterations` give the same plan.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Search {
    pub algorithm: Algorithm,
    /// Seconds, a cap on the whole solve. Default 2 to recover and 10 to optimize, stopping early once it stalls.
    pub time_limit: Option<f64>,
    /// Stops after this many steps: moves for `auto` and `vns`, generations for `ga`.
    pub iterations: Option<u64>,
    /// Default 0.
    pub seed: u64,
    /// The most threads to use. Default the cores that are free, less one for a search that may take over 2 s; or 1
    /// when `iterations` is given.
    pub threads: Option<u32>,
    /// Only with the `algorithm` of that name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ga: Option<GaSettings>,
    /// Only with the `algorithm` of that name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vns: Option<VnsSettings>,
}

/// `auto` is the tuned search. `vns` and `ga` are the published algorithms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Algorithm {
    #[default]
    Auto,
    Vns,
    Ga,
}
