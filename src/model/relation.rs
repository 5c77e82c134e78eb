//! What ties orders to each other.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Id;

/// It holds among those of its orders that are served. One that is cancelled or unassigned does not hold up the others.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Relation {
    #[serde(rename = "type")]
    pub kind: RelationKind,
    pub orders: Vec<Id>,
    /// For a plan that starts mid-day: the vehicles that have served other orders of this relation already.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub served_by: Vec<Id>,
}

/// With `before`, one vehicle serves the orders as they are listed, and may serve others between them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum RelationKind {
    #[default]
    SameVehicle,
    DifferentVehicles,
    Before,
}
