//! What "best" means.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Measure;

/// The most levels that an objective may name.
pub const MAX_LEVELS: usize = 8;

/// A preset's name, or levels of your own.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
pub enum Objective {
    Preset(Preset),
    Levels(Levels),
}

impl Default for Objective {
    fn default() -> Self {
        Self::Preset(Preset::Balanced)
    }
}

/// A ready-made objective. Each first serves all the orders that it can, on time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Preset {
    Balanced,
    SatisfactionFirst,
    PunctualityFirst,
    Cheapest,
    FewestVehicles,
}

impl Objective {
    pub fn is_balanced(&self) -> bool {
        *self == Self::Preset(Preset::Balanced)
    }
}

/// Weighted sums of measures, minimised in order. Unless they are named, `unassigned`, `dropped`, and then `overdue`
/// plus `overrun` go first.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Levels {
    pub levels: Vec<Level>,
}

/// One weighted sum of measures.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Level {
    /// A weight for each measure, by name. Only that of `satisfaction` may be negative.
    pub weights: BTreeMap<Measure, f64>,
    /// Values a and b tie when `|a−b| / (a+b)` is within this, and the next level decides. Default 0.
    #[serde(default)]
    pub tolerance: f64,
    /// Only the excess over this counts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target: Option<f64>,
    /// Divides each measure by its value in the search's first plan.
    #[serde(default)]
    pub normalize: bool,
}
