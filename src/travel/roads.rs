//! What the engine needs of a road server.

use crate::model::Location;

/// Travel from each source to each destination, row by row. NaN stands for no road.
pub struct RoadTable {
    pub seconds: Vec<f64>,
    pub metres: Vec<f64>,
}

/// A source of real travel times. Calls block.
pub trait Roads: Send + Sync {
    /// A place that is off the map has no road to or from anywhere. An error means that the server failed.
    fn table(&self, sources: &[Location], destinations: &[Location]) -> Result<RoadTable, String>;
}
