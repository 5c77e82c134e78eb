//! What a solution in VROOM's shape needs and a plan has no field for. It is kept in metadata, under `vroom`.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

const KEY: &str = "vroom";

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct PlanNotes {
    /// How many of the input's units one of the plan's is, in each dimension. Empty if they are the same.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub amount_units: Vec<f64>,
    /// The profiles whose distances are costs, each with the profile that has its real ones. `None` is the plan's own.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub cost_profiles: BTreeMap<String, Option<String>>,
    /// The places that were added as copies, each with the input's place.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub copied_places: BTreeMap<u32, u32>,
    /// The place that stands for no start.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub no_start_index: Option<u32>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct VehicleNotes {
    /// In the order in which they are taken.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub breaks: Vec<BreakNotes>,
}

#[derive(Serialize, Deserialize)]
pub struct BreakNotes {
    pub id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub description: Option<Value>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct TaskNotes {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub priority: Option<f64>,
    /// The setup that has been added to the service.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub setup: Option<f64>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub setup_per_type: BTreeMap<String, f64>,
}

/// The metadata with these notes, or null if there is nothing in either.
pub fn attached(mut metadata: Map<String, Value>, notes: &impl Serialize) -> Value {
    let notes = json!(notes);
    if notes != json!({}) {
        metadata.insert(KEY.into(), notes);
    }
    if metadata.is_empty() { Value::Null } else { metadata.into() }
}

pub fn found_in<T: DeserializeOwned + Default>(metadata: Option<&Map<String, Value>>) -> T {
    metadata.and_then(|metadata| T::deserialize(metadata.get(KEY)?).ok()).unwrap_or_default()
}
