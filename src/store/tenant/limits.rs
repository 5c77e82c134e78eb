//! A tenant's own limits and retention.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::ToSchema;

use crate::model::Limits;
use crate::model::reading::{Json, Node};

const LARGEST_COUNT: u64 = 1_000_000_000;
const LARGEST_BODY: u64 = 1_000_000_000_000;
/// In seconds, as the service's flags allow them.
const TIME_LIMITS: std::ops::RangeInclusive<f64> = 0.1..=86_400.0;
const CENTURY: u64 = 36_500 * 86_400;

/// Each takes the place of the service's flag of the same name. In a `PATCH`, `null` gives that back.
#[derive(Clone, Copy, Default, Serialize, Deserialize, ToSchema)]
pub struct TenantLimits {
    /// The most orders in a plan.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_orders: Option<usize>,
    /// The most vehicles in a plan.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_vehicles: Option<usize>,
    /// The most places in a matrix.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_places: Option<usize>,
    /// The most events in a batch.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_events: Option<usize>,
    /// The longest `time_limit`, in seconds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_time_limit: Option<f64>,
    /// The most threads of one job.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_threads: Option<u32>,
    /// The most jobs of one plan that have not ended.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_queued: Option<u32>,
    /// The largest request body, in bytes. It can only be lower than the service's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_body: Option<usize>,
    /// The most plans that are stored at one time. Default no limit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_plans: Option<u32>,
    /// How long ended jobs, events and replaced versions are kept.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub keep_history: Option<Keep>,
    /// How long a plan is kept after its last version.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub keep_plans: Option<Keep>,
}

/// A number of seconds, or `forever`.
#[derive(Clone, Copy, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
#[schema(as = Retention)]
pub enum Keep {
    Seconds(u64),
    Forever(Forever),
}

/// With no end.
#[derive(Clone, Copy, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Forever {
    Forever,
}

impl Keep {
    pub const FOREVER: Self = Self::Forever(Forever::Forever);

    pub fn millis(self) -> i64 {
        match self {
            Self::Seconds(seconds) => 1000 * seconds as i64,
            Self::Forever(_) => i64::MAX,
        }
    }
}

impl TenantLimits {
    /// The service's limits on a request, with these in their places.
    pub fn over(&self, mut limits: Limits) -> Limits {
        limits.orders = self.max_orders.unwrap_or(limits.orders);
        limits.vehicles = self.max_vehicles.unwrap_or(limits.vehicles);
        limits.matrix_places = self.max_places.unwrap_or(limits.matrix_places);
        limits.events = self.max_events.unwrap_or(limits.events);
        limits.time_limit = self.max_time_limit.unwrap_or(limits.time_limit);
        limits.threads = self.max_threads.unwrap_or(limits.threads);
        limits
    }
}

/// The limits that a request names, with `null` for each that it takes away.
#[derive(Default)]
pub struct LimitChanges(Map<String, Value>);

impl LimitChanges {
    pub fn read(node: Node) -> Self {
        type Reader = fn(Node) -> Value;
        const READERS: [(&str, Reader); 11] = [
            ("max_orders", count),
            ("max_vehicles", count),
            ("max_places", count),
            ("max_events", count),
            ("max_time_limit", |node| node.number(TIME_LIMITS, " seconds").into()),
            ("max_threads", count),
            ("max_queued", count),
            ("max_body", |node| node.whole(1..=LARGEST_BODY).into()),
            ("max_plans", count),
            ("keep_history", keep),
            ("keep_plans", keep),
        ];
        let is_named = |name| matches!(node.json, Json::Object(entries) if entries.iter().any(|(key, _)| key == name));
        node.object(|fields| {
            let values = READERS.map(|(name, read)| (name, fields.present(name, read).unwrap_or_default()));
            let named = values.into_iter().filter(|(name, _)| is_named(*name));
            Self(named.map(|(name, value)| (name.into(), value)).collect())
        })
    }

    pub fn applied_to(&self, limits: TenantLimits) -> TenantLimits {
        let mut all = serde_json::to_value(limits).expect("limits are plain data");
        for (name, value) in &self.0 {
            all[name] = value.clone();
        }
        serde_json::from_value(all).expect("each change was read as its limit's type")
    }
}

fn count(node: Node) -> Value {
    node.whole(1..=LARGEST_COUNT).into()
}

fn keep(node: Node) -> Value {
    match node.json {
        Json::Text(text) if text == "forever" => "forever".into(),
        Json::Number(_) => node.whole(1..=CENTURY).into(),
        _ => {
            node.reject("must be a number of seconds, or \"forever\"");
            Value::Null
        }
    }
}
