//! Travel times and distances.

mod roads;

pub use roads::{RoadTable, Roads};
