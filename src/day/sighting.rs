//! What is known of where a vehicle is.

use crate::model::Location;
use crate::units::Millis;
use serde::{Deserialize, Serialize};

/// What is known of a vehicle since the last call of its history began.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Whereabouts {
    #[default]
    Scheduled,
    /// It was still at that call.
    Serving,
    OnTheWay(Sighting),
    /// It has been at its next stop since this time, and may not begin yet.
    Waiting {
        since: Millis,
        tracked: bool,
    },
}

impl Whereabouts {
    pub fn is_scheduled(&self) -> bool {
        *self == Self::Scheduled
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sighting {
    pub time: Millis,
    pub location: Location,
    /// It is so far from the way to its next call that it cannot be said to be driving there.
    pub is_off_course: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct LastSeen {
    pub time: Millis,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub location: Option<Location>,
}
