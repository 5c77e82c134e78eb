//! Travel times and distances.

#[cfg(feature = "server")]
mod osrm;
mod roads;

#[cfg(feature = "server")]
pub use osrm::Osrm;
pub use roads::{RoadTable, Roads};
