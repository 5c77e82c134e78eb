//! The stored form of a day.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::{Day, RouteRevision};
use crate::day::State;
use crate::model::{Error, Location};
use crate::travel::{Amendment, Network};

/// Raise this with any change that an earlier release's data would not read as it was meant, and convert in `load`.
const FORMAT: u32 = 2;

#[derive(Serialize, Deserialize)]
struct Stored<'a> {
    format: u32,
    state: Cow<'a, State>,
    amendments: Cow<'a, [Amendment]>,
    road_places: Cow<'a, [Location]>,
}

impl Day {
    /// What must be stored with each version, beside the version itself: JSON with a format number.
    pub(crate) fn save_state(&self) -> String {
        let (amendments, road_places) = self.network.changes();
        let stored = Stored {
            format: FORMAT,
            state: Cow::Borrowed(&self.state),
            amendments: amendments.into(),
            road_places: road_places.into(),
        };
        serde_json::to_string(&stored).expect("a state has only string and number keys")
    }

    /// What must be stored once, with version 1. Later changes to the matrix are part of the state.
    pub(crate) fn save_matrix(&self) -> Option<Vec<u8>> {
        self.network.matrix_bytes()
    }

    pub(crate) fn load(version: &str, state: &str, matrix: Option<&[u8]>) -> Result<Self, Error> {
        Self::load_with(version, state, |network, amendments, places| network.restore(matrix, amendments, places))?
            .ok_or_else(|| unreadable(&"its matrix is missing"))
    }

    /// Loads it with the matrix of another version of the same plan, unless their matrices have gone different ways.
    pub(crate) fn load_beside(version: &str, state: &str, relative: &Self) -> Result<Option<Self>, Error> {
        Self::load_with(version, state, |network, amendments, places| {
            network.resume(&relative.network, &amendments, places)
        })
    }

    fn load_with(
        version: &str,
        state: &str,
        fill: impl FnOnce(&mut Network, Vec<Amendment>, &[Location]) -> Option<()>,
    ) -> Result<Option<Self>, Error> {
        let stored: Stored = serde_json::from_str(state).map_err(|error| unreadable(&error))?;
        if stored.format > FORMAT {
            return Err(unreadable(&format!("its format {} is from a later release", stored.format)));
        }
        let mut state = stored.state.into_owned();
        if stored.format == 1 {
            // It kept no promises, so the planned starts stand for them.
            state.make_promises(|_, _| false);
        }
        let mut network = Network::new(&mut state.facts);
        let Some(()) = fill(&mut network, stored.amendments.into_owned(), &stored.road_places) else { return Ok(None) };
        let version = serde_json::from_str(version).map_err(|error| unreadable(&error))?;
        Ok(Some(Self { state, network, version, elsewhere: None }))
    }

    /// Becomes a later version, from the JSON of its head and of each revised route: its place, what is shown of it, and
    /// what is kept.
    pub(crate) fn load_revisions(&mut self, head: &str, routes: &[(usize, String, String)]) -> Result<(), Error> {
        let read = |(place, shown, kept): &(usize, String, String)| {
            Ok(RouteRevision { place: *place, shown: serde_json::from_str(shown)?, kept: serde_json::from_str(kept)? })
        };
        let routes: Vec<_> =
            routes.iter().map(read).collect::<serde_json::Result<_>>().map_err(|error| unreadable(&error))?;
        self.revise(&serde_json::from_str(head).map_err(|error| unreadable(&error))?, routes.iter());
        Ok(())
    }

    /// Roughly the bytes that it holds, for a cache to bound itself by.
    pub(crate) fn footprint(&self) -> usize {
        1200 * (self.state.facts.orders.len() + 2 * self.state.tracks.len()) + 16 * self.network.matrix_cells()
    }
}

fn unreadable(why: &dyn std::fmt::Display) -> Error {
    Error::Malformed(format!("a stored version cannot be read: {why}"))
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, to_value};

    use crate::{Control, Day, Disruptions, Limits};

    fn stored(name: &str) -> String {
        std::fs::read_to_string(format!("{}/tests/stored/{name}.json", env!("CARGO_MANIFEST_DIR"))).unwrap()
    }

    /// These files stand for databases in the field, and are never written again.
    #[test]
    fn a_version_in_format_1_opens_whole_and_goes_on() {
        let version = stored("format-1-version");
        let day = Day::load(&version, &stored("format-1-state"), None).unwrap();
        let version: Value = serde_json::from_str(&version).unwrap();
        assert_eq!(to_value(day.version()).unwrap()["routes"], version["routes"]);

        let batch = format!(r#"{{"at": {}, "events": []}}"#, version["at"]);
        let batch = Disruptions::from_json(batch.as_bytes(), &Limits::default()).unwrap();
        let next = day.recover(&batch, &Control::default()).unwrap().day;
        let mut routes = to_value(next.version()).unwrap()["routes"].take();
        let stops = routes.as_array_mut().unwrap().iter_mut().flat_map(|route| route["stops"].as_array_mut().unwrap());
        for stop in stops.filter(|stop| stop["order"].is_string()) {
            assert_eq!(stop.as_object_mut().unwrap().remove("promised").as_ref(), Some(&stop["start"]));
        }
        assert_eq!(routes, version["routes"]);
    }

    #[test]
    fn a_later_format_is_refused() {
        let state = stored("format-1-state").replacen(r#""format":1"#, r#""format":999"#, 1);
        let error = Day::load(&stored("format-1-version"), &state, None).err().unwrap();
        assert!(error.to_string().contains("later release"), "{error}");
    }
}
