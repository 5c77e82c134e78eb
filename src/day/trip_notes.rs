//! What is noted of trips: their seals, their waits, and which were made up during the day.

use crate::model::{Id, Side};
use crate::units::Millis;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Trips {
    /// By vehicle. One that is over stays, since a late report may show that its trip is not.
    pub seals: BTreeMap<Id, Seal>,
    /// The orders on the trips that recoveries have made up, and that have not left.
    pub made_up: BTreeSet<Id>,
    /// Until when each order's trip is to wait, as far as that is safe.
    pub waits: BTreeMap<Id, Millis>,
    /// With `learn`: when each new order came.
    pub arrivals: BTreeMap<Id, Millis>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Seal {
    pub(super) at: Option<Millis>,
    /// All of its trip's, also those that were served already.
    pub(super) stops: Vec<(Id, Side)>,
    /// How often the vehicle had been repaired. A later breakdown breaks the seal for good.
    pub(super) repairs: usize,
}
