//! The stored form of a day.

mod format_2;
mod pieces;

pub use pieces::{Pieces, SavedDay};
use serde::Deserialize;

use self::format_2::RevisedRoute;
use super::Day;
use super::events::Draft;
use super::shown::Shown;
use crate::day::State;
use crate::model::{Error, Location, Version};
use crate::travel::{Amendment, Network};

/// Raise this with any change that an earlier release's data would not read as it was meant, and convert in `load`.
/// A day that was converted must then be saved whole, since its pieces are no longer what it would write.
const FORMAT: u32 = 3;

#[derive(Deserialize)]
struct Stored {
    format: u32,
    state: State,
    amendments: Vec<Amendment>,
    road_places: Vec<Location>,
}

/// What is stored beside a version for the engine.
#[derive(Clone, Copy)]
pub enum StoredState<'a> {
    Pieces(&'a Pieces),
    /// Before format 3. `revised` is what format 2 kept of each route that reports had revised since `state`.
    Whole {
        state: &'a str,
        revised: &'a [String],
    },
}

impl StoredState<'_> {
    fn read(self) -> serde_json::Result<Stored> {
        let (state, revised) = match self {
            Self::Pieces(pieces) => return pieces::read(pieces),
            Self::Whole { state, revised } => (state, revised),
        };
        let mut stored: Stored = serde_json::from_str(state)?;
        for route in revised {
            serde_json::from_str::<RevisedRoute>(route)?.put_into(&mut stored.state);
        }
        Ok(stored)
    }
}

fn check_format(format: u32) -> serde_json::Result<()> {
    if format > FORMAT {
        return Err(serde::de::Error::custom(format!("its format {format} is from a later release")));
    }
    Ok(())
}

impl Day {
    /// What must be stored once, with version 1. Later changes to the matrix are part of the state.
    pub(crate) fn save_matrix(&self) -> Option<Vec<u8>> {
        self.network.matrix_bytes()
    }

    pub(crate) fn load(version: &str, state: StoredState, matrix: Option<&[u8]>) -> Result<Self, Error> {
        Self::load_with(version, state, |network, amendments, places| network.restore(matrix, amendments, places))?
            .ok_or_else(|| unreadable(&"its matrix is missing"))
    }

    /// Loads it with the matrix of another version of the same plan, unless their matrices have gone different ways.
    pub(crate) fn load_beside(version: &str, state: StoredState, relative: &Self) -> Result<Option<Self>, Error> {
        Self::load_with(version, state, |network, amendments, places| {
            network.resume(&relative.network, &amendments, places)
        })
    }

    fn load_with(
        version: &str,
        state: StoredState,
        fill: impl FnOnce(&mut Network, Vec<Amendment>, &[Location]) -> Option<()>,
    ) -> Result<Option<Self>, Error> {
        let stored = state.read().map_err(|error| unreadable(&error))?;
        let mut state = stored.state;
        let version: Version = serde_json::from_str(version).map_err(|error| unreadable(&error))?;
        state.at = version.at.map(|at| at.millis);
        if stored.format == 1 {
            // It kept no promises, so the planned starts stand for them.
            state.make_promises(&state.vehicles_by_id(), &[], |_, _| false);
        }
        if stored.format <= 2 {
            format_2::upgrade(&mut state);
        }
        let mut network = Network::new(&mut state.facts);
        if state.habits.is_some() {
            network.set_learned_hours(state.learned_hours(), &state.facts);
        }
        let Some(()) = fill(&mut network, stored.amendments, &stored.road_places) else { return Ok(None) };
        let shown = Shown::of(version, &state, &network);
        Ok(Some(Self::of_draft(Draft::new(state, network), shown)))
    }

    /// Roughly the bytes that it holds, for a cache to bound itself by.
    pub(crate) fn footprint(&self) -> usize {
        let imagined = self.state.expected.as_ref().map_or(0, |expected| expected.days.iter().map(Vec::len).sum());
        1200 * (self.state.facts.orders.len() + imagined + 2 * self.state.tracks.len())
            + 16 * self.network.matrix_cells()
    }
}

fn unreadable(why: &dyn std::fmt::Display) -> Error {
    Error::Malformed(format!("a stored version cannot be read: {why}"))
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, to_value};

    use super::{Pieces, StoredState};
    use crate::{Control, Day, Disruptions, Limits};

    fn stored(name: &str) -> String {
        std::fs::read_to_string(format!("{}/tests/stored/{name}.json", env!("CARGO_MANIFEST_DIR"))).unwrap()
    }

    /// These files stand for databases in the field, and are never written again.
    #[test]
    fn a_version_in_format_1_opens_whole_and_goes_on() {
        let version = stored("format-1-version");
        let day =
            Day::load(&version, StoredState::Whole { state: &stored("format-1-state"), revised: &[] }, None).unwrap();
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
        for stop in routes.as_array_mut().unwrap().iter_mut().flat_map(|route| route["stops"].as_array_mut().unwrap()) {
            stop.as_object_mut().unwrap().remove("evidence");
            stop.as_object_mut().unwrap().remove("eta");
        }
        assert_eq!(routes, version["routes"]);
    }

    #[test]
    fn a_later_format_is_refused() {
        let pieces = Pieces::from([("format".into(), "999".into())]);
        let error = Day::load(&stored("format-1-version"), StoredState::Pieces(&pieces), None).err().unwrap();
        assert!(error.to_string().contains("later release"), "{error}");
    }
}
