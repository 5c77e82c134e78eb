//! Travel times and distances.

mod line;
mod matrix;
mod network;
#[cfg(feature = "server")]
mod osrm;
mod roads;
mod view;

pub use line::{between, metres_apart};
pub use matrix::Cell;
pub use network::{Amendment, Network};
#[cfg(feature = "server")]
pub use osrm::Osrm;
pub use roads::{RoadTable, Roads};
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
}

/// A location in the form that its network prices fastest: scaled coordinates, or a matrix index.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Place([f64; 3]);

impl Place {
    fn of_index(index: u32) -> Self {
        Self([f64::from(index), 0.0, 0.0])
    }

    #[inline]
    pub fn index(&self) -> usize {
        self.0[0] as u32 as usize
    }
}
