//! What ties orders to each other.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Id;

/// It holds among those of its orders that are served. One that is cancelled does not hold up the others. Nor does one
/// that is unassigned, except under `all_or_none` and `together`.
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

impl Relation {
    /// Only `before` minds in which order they are listed.
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        let has_them_all =
            || self.orders.len() == other.orders.len() && other.orders.iter().all(|id| self.orders.contains(id));
        self.kind == other.kind
            && if self.kind == RelationKind::Before { self.orders == other.orders } else { has_them_all() }
    }
}

/// With `before`, one vehicle serves the orders as they are listed, and may serve others between them. With
/// `all_or_none`, all are served or none is begun. `together` asks that too, and has their stops start at one time on
/// different vehicles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum RelationKind {
    #[default]
    SameVehicle,
    DifferentVehicles,
    Before,
    Together,
    AllOrNone,
}

impl RelationKind {
    pub(crate) fn shares_a_vehicle(self) -> bool {
        matches!(self, Self::SameVehicle | Self::Before)
    }

    pub(crate) fn keeps_apart(self) -> bool {
        matches!(self, Self::DifferentVehicles | Self::Together)
    }

    pub(crate) fn is_all_or_none(self) -> bool {
        matches!(self, Self::AllOrNone | Self::Together)
    }
}
