//! Finds the few doors that a fix can be at, without measuring the way to all of a route's.

use super::FARTHEST_PARKING_METRES;
use crate::model::Location;
use crate::travel::FlatMap;

/// Each door's index, from south to north. There are none to rule out if any lacks coordinates.
pub struct Doors {
    by_north: Vec<(f64, usize)>,
    all_have_coordinates: bool,
}

impl Doors {
    pub fn of(places: impl Iterator<Item = Location> + Clone) -> Self {
        let mut by_north: Vec<_> = places.clone().map(|place| FlatMap::north(&place)).zip(0..).collect();
        by_north.sort_by(|one, other| one.0.total_cmp(&other.0));
        Self { by_north, all_have_coordinates: places.into_iter().all(|place| place.has_coordinates()) }
    }

    /// All that a vehicle at this place may have parked for, and some more.
    pub fn near(&self, place: &Location) -> impl Iterator<Item = usize> {
        let can_tell = self.all_have_coordinates && place.has_coordinates();
        let reach = if can_tell { FARTHEST_PARKING_METRES + 1.0 } else { f64::INFINITY };
        let north = FlatMap::north(place);
        let first = self.by_north.partition_point(|&(own, _)| own < north - reach);
        self.by_north[first..].iter().take_while(move |&&(own, _)| own <= north + reach).map(|&(_, index)| index)
    }
}
