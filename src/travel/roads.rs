//! What the engine needs of road servers.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use super::Cell;
use crate::model::{Costing, Location, RoadProfile};

/// A source of real travel for one road profile. Calls block, and an error means that the server failed.
pub trait Roads: Send + Sync {
    /// The legs from each source to each destination, row by row. A place that is off the map has no road to or from
    /// anywhere. Without a deadline it waits for as long as the server keeps answering.
    fn table(
        &self,
        sources: &[Location],
        destinations: &[Location],
        deadline: Option<Instant>,
    ) -> Result<Vec<Cell>, String>;

    /// The line through these places, as `[lon, lat]`. A leg that has no road is drawn straight.
    fn geometry(&self, places: &[Location]) -> Result<Vec<[f64; 2]>, String>;
}

/// The servers that the operator has set.
#[derive(Clone, Default)]
pub struct RoadServers(pub(super) Arc<BTreeMap<RoadProfile, Box<dyn Roads>>>);

impl RoadServers {
    pub fn of(&self, profile: &RoadProfile) -> Option<&dyn Roads> {
        self.0.get(profile).map(|roads| &**roads)
    }

    /// The roads along which a route is drawn: its own, or else those of a car.
    pub fn for_drawing(&self, own: Option<RoadProfile>) -> Option<&dyn Roads> {
        self.of(&own.or_else(|| self.usual_profiles().next())?)
    }

    pub fn profiles(&self) -> impl Iterator<Item = &RoadProfile> {
        self.0.keys()
    }

    /// The profiles that a travel can have without naming one, OSRM's first.
    pub fn usual_profiles(&self) -> impl Iterator<Item = RoadProfile> {
        let usual = [RoadProfile::osrm(None), RoadProfile::Valhalla(Costing::default())];
        usual.into_iter().filter(|profile| self.0.contains_key(profile))
    }
}
