//! The range in which a stop is likely to start.

use crate::units::Millis;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Forecast {
    pub low: Millis,
    pub likely: Millis,
    pub high: Millis,
}
