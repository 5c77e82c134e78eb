//! Places, and how vehicles get between them.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Costing, Id, RoadProfile, TrafficFactor, TravelPeriod};

/// `{lat, lon}`, or `{x, y}` in metres, or `{index}` into the matrix, with or without coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Location {
    /// The row and column of this place in a matrix plan.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub index: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -90, maximum = 90)]
    pub lat: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -180, maximum = 180)]
    pub lon: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y: Option<f64>,
}

/// How travel times and distances are found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
pub enum Travel {
    /// The straight line, stretched by `detour`, at a steady speed.
    #[schema(title = "StraightLineTravel")]
    StraightLine {
        /// Default 40.
        #[serde(skip_serializing_if = "Option::is_none")]
        speed_kmh: Option<f64>,
        /// Default 1 on x/y and 1.3 on lat/lon.
        #[serde(skip_serializing_if = "Option::is_none")]
        detour: Option<f64>,
        /// How the hour changes every leg, earliest first.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        traffic: Vec<TrafficFactor>,
    },
    /// Your own figures, row = from. They may be asymmetric, and `null` is no road.
    #[schema(title = "MatrixTravel")]
    Matrix {
        /// Seconds.
        #[schema(value_type = Vec<Vec<Option<f64>>>)]
        durations: Vec<Cells>,
        /// Metres. Without them they are estimated, with a warning.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        #[schema(value_type = Vec<Vec<Option<f64>>>)]
        distances: Vec<Cells>,
        /// Other durations for later in the day, earliest first.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        periods: Vec<TravelPeriod>,
        /// How the hour changes every leg, earliest first.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        traffic: Vec<TrafficFactor>,
    },
    /// Real roads, from an OSRM server that the operator has set.
    #[schema(title = "OsrmTravel")]
    Osrm {
        /// Which server, by the name that the operator has given it. Default `car`.
        #[serde(skip_serializing_if = "Option::is_none")]
        profile: Option<Id>,
        /// How the hour changes every leg, earliest first.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        traffic: Vec<TrafficFactor>,
    },
    /// Real roads, from the Valhalla server that the operator has set.
    #[schema(title = "ValhallaTravel")]
    Valhalla {
        /// Default `auto`.
        #[serde(skip_serializing_if = "Option::is_none")]
        costing: Option<Costing>,
        /// How the hour changes every leg, earliest first.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        traffic: Vec<TrafficFactor>,
    },
}

impl Travel {
    pub fn straight_line(speed_kmh: Option<f64>, detour: Option<f64>) -> Self {
        Self::StraightLine { speed_kmh, detour, traffic: Vec::new() }
    }

    pub fn matrix(durations: Vec<Cells>, distances: Vec<Cells>) -> Self {
        Self::Matrix { durations, distances, periods: Vec::new(), traffic: Vec::new() }
    }

    pub fn traffic(&self) -> &Vec<TrafficFactor> {
        let (Self::StraightLine { traffic, .. }
        | Self::Matrix { traffic, .. }
        | Self::Osrm { traffic, .. }
        | Self::Valhalla { traffic, .. }) = self;
        traffic
    }

    pub fn traffic_mut(&mut self) -> &mut Vec<TrafficFactor> {
        let (Self::StraightLine { traffic, .. }
        | Self::Matrix { traffic, .. }
        | Self::Osrm { traffic, .. }
        | Self::Valhalla { traffic, .. }) = self;
        traffic
    }

    pub fn periods(&self) -> &[TravelPeriod] {
        if let Self::Matrix { periods, .. } = self { periods } else { &[] }
    }

    /// Present on real roads.
    pub fn road_profile(&self) -> Option<RoadProfile> {
        match self {
            Self::StraightLine { .. } | Self::Matrix { .. } => None,
            Self::Osrm { profile, .. } => Some(RoadProfile::osrm(profile.as_ref())),
            Self::Valhalla { costing, .. } => Some(RoadProfile::Valhalla(costing.unwrap_or_default())),
        }
    }

    pub fn is_matrix(&self) -> bool {
        matches!(self, Self::Matrix { .. })
    }
}

impl Default for Travel {
    fn default() -> Self {
        Self::straight_line(None, None)
    }
}

/// One row or column of a matrix, in seconds or metres. NaN stands for no road, and is written as `null`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(from = "Vec<Option<f64>>")]
pub struct Cells(pub Vec<f64>);

impl From<Vec<Option<f64>>> for Cells {
    fn from(cells: Vec<Option<f64>>) -> Self {
        Self(cells.into_iter().map(|cell| cell.unwrap_or(f64::NAN)).collect())
    }
}

impl PartialEq for Cells {
    fn eq(&self, other: &Self) -> bool {
        self.0.iter().map(|cell| cell.to_bits()).eq(other.0.iter().map(|cell| cell.to_bits()))
    }
}

/// Travel between one place and every place of the matrix, in the order of their indices.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct TravelLine {
    /// Seconds; `null` is no road. A new place may leave out its own, last cell.
    #[schema(value_type = Vec<Option<f64>>)]
    pub durations: Cells,
    /// Metres. Without them a known place keeps its distances, and a new one's are estimated.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Vec<Option<f64>>>)]
    pub distances: Option<Cells>,
}
