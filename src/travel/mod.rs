//! Travel times and distances.

mod line;
mod matrix;
mod network;
mod roads;
#[cfg(feature = "server")]
mod servers;
mod traffic;
mod view;

pub use line::{FlatMap, between, metres_apart};
pub use matrix::Cell;
pub use network::{Amendment, Network};
pub use roads::{RoadServers, Roads};
#[cfg(feature = "server")]
pub use servers::RoadSettings;
pub use traffic::{Drive, Traffic};
pub use view::{LegsAt, Profile, TravelView};

use serde::{Deserialize, Serialize};

use crate::units::{Centimetres, Millis};

/// The way from one place to another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Leg {
    pub distance: Centimetres,
    pub time: Millis,
}

impl Leg {
    /// Later than any window closes, so that a missing road fails every time check by itself.
    pub const NO_ROAD: Self = Self { distance: Centimetres(1 << 49), time: Millis(1 << 49) };

    #[inline]
    pub fn is_road(self) -> bool {
        self.time < Self::NO_ROAD.time
    }

    /// Whether it leads to the place where the vehicle already is.
    #[inline]
    pub fn is_stay(self) -> bool {
        self == Self::default()
    }
}

/// A location in the forms that its network prices fastest. One that the network does not use is zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Place {
    /// On the plane, or on the unit sphere.
    point: [f64; 3],
    index: usize,
}

impl Place {
    /// It lies in no area.
    const WITHOUT_COORDINATES: Self = Self { point: [f64::INFINITY; 3], index: 0 };

    /// Its row and its column in a matrix.
    #[inline]
    pub fn index(&self) -> usize {
        self.index
    }

    /// The same for equal places.
    pub fn key(&self) -> ([u64; 3], usize) {
        (self.point.map(|coordinate| (coordinate + 0.0).to_bits()), self.index)
    }
}
