//! The ways of travelling that road servers know.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Id, Location};

/// The kind of vehicle that Valhalla routes for, in its own words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Costing {
    #[default]
    Auto,
    Bicycle,
    Bus,
    MotorScooter,
    Motorcycle,
    Pedestrian,
    Taxi,
    Truck,
}

impl Costing {
    pub const ALL: [Self; 8] = {
        use Costing::*;
        [Auto, Bicycle, Bus, MotorScooter, Motorcycle, Pedestrian, Taxi, Truck]
    };
}

/// Whose roads a vehicle takes. Travels with the same road profile share a matrix.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum RoadProfile {
    /// By the name that the operator has given its server.
    Osrm(Id),
    Valhalla(Costing),
}

impl RoadProfile {
    /// The profile of `--osrm-url`, and of a travel that names none.
    pub const USUAL_OSRM: &str = "car";

    pub fn osrm(name: Option<&Id>) -> Self {
        Self::Osrm(name.cloned().unwrap_or_else(|| Self::USUAL_OSRM.into()))
    }

    /// The `type` of its travel.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Osrm(_) => "osrm",
            Self::Valhalla(_) => "valhalla",
        }
    }
}

impl Location {
    pub(crate) fn has_coordinates(&self) -> bool {
        self.lat.or(self.x).is_some()
    }

    /// The same for locations that share a row on real roads.
    pub(crate) fn road_key(&self) -> [u64; 2] {
        [self.lat, self.lon].map(|degrees| (degrees.unwrap_or(0.0) + 0.0).to_bits())
    }
}
