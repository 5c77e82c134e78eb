//! A day as named pieces of JSON. Only those that a job has changed are written again, so a report costs by its route.

use std::collections::{BTreeMap, HashSet};
use std::sync::{Arc, LazyLock};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{FORMAT, Stored, check_format};
use crate::day::{AsPlanned, Contacts, Observations, Shared, State, Track};
use crate::model::{Id, Plan, Version, is_default};
use crate::recovery::Day;
use crate::recovery::shown::ShownRoute;

/// Texts by their names. None is empty.
pub type Pieces = BTreeMap<Arc<str>, Arc<str>>;

/// A list that can grow long is kept in pieces of this many entries, so that a change to one entry rewrites few others.
const CHUNK: usize = 128;

/// It holds the place of the facts, which have pieces of their own.
static NO_FACTS: LazyLock<Shared<Plan>> =
    LazyLock::new(|| serde_json::from_str(r#"{"depots": [], "vehicles": []}"#).expect("a plan needs no more"));

#[derive(Clone, Default)]
pub struct SavedDay {
    /// The version. `frame` is its JSON with empty lists. The entries of a list such as `routes` are in the pieces
    /// `routes/{vehicle}`, in the order that the piece `vehicles` gives, and then in the piece `routes`.
    pub shown: Pieces,
    /// What the engine needs to go on from it.
    pub kept: Pieces,
}

impl Day {
    /// `earlier` is another version of the plan, as it was saved.
    pub(crate) fn save(&self, earlier: Option<(&Self, &SavedDay)>) -> SavedDay {
        let mut saved = earlier.map(|(_, saved)| saved.clone()).unwrap_or_default();
        let earlier = earlier.map(|(day, _)| day);
        self.save_shown(&mut Edit(&mut saved.shown), earlier);
        self.save_kept(&mut Edit(&mut saved.kept), earlier);
        saved
    }

    /// The numbers that these vehicles have in the names of pieces.
    pub(crate) fn vehicle_indices(&self, ids: &HashSet<&Id>) -> Vec<usize> {
        let vehicles = &self.state.facts.vehicles;
        (0..vehicles.len()).filter(|&vehicle| ids.contains(&vehicles[vehicle].id)).collect()
    }

    fn save_shown(&self, pieces: &mut Edit, earlier: Option<&Self>) {
        let shown = &self.shown;
        pieces.put::<Version>("frame", Some(&shown.frame(&self.state)));
        if !earlier.is_some_and(|earlier| earlier.state.facts.is_same(&self.state.facts)) {
            pieces.put("vehicles", Some(&self.state.vehicles_by_id()));
        }
        if !earlier.is_some_and(|earlier| Arc::ptr_eq(&earlier.shown.unassigned, &shown.unassigned)) {
            pieces.put_entries("unassigned", shown.unassigned.iter().map(|(_, entry)| entry));
        }
        pieces.put_entries("violations", &shown.unbalanced);
        let address = |route: Option<&ShownRoute>| route.map(std::ptr::from_ref);
        for vehicle in 0..shown.routes.len().max(earlier.map_or(0, |earlier| earlier.shown.routes.len())) {
            let own = shown.route(vehicle);
            if address(own) != address(earlier.and_then(|earlier| earlier.shown.route(vehicle))) {
                pieces.put_entries(&format!("routes/{vehicle}"), own.map(|own| &own.route));
                pieces.put_entries(&format!("violations/{vehicle}"), own.iter().flat_map(|own| &own.violations));
                pieces
                    .put_entries(&format!("overload_risks/{vehicle}"), own.and_then(|own| own.overload_risk.as_ref()));
            }
        }
    }

    fn save_kept(&self, pieces: &mut Edit, earlier: Option<&Self>) {
        let state = &self.state;
        let old = earlier.map(|earlier| &earlier.state);
        let rest = State {
            facts: NO_FACTS.clone(),
            tracks: Vec::new(),
            reasons: Default::default(),
            promised: Vec::new(),
            as_planned: Default::default(),
            ..state.clone()
        };
        pieces.put("format", Some(&FORMAT));
        pieces.put("state", Some(&rest));
        if !old.is_some_and(|old| old.facts.is_same(&state.facts) && old.as_planned.cost == state.as_planned.cost) {
            pieces.put("facts", Some(&Plan { orders: Vec::new(), ..(*state.facts).clone() }));
            pieces.put_list("orders", &state.facts.orders, old.map_or(&[], |old| &old.facts.orders));
            pieces.put("as_planned", Some(&state.as_planned));
        }
        if !old.is_some_and(|old| old.reasons.is_same(&state.reasons)) {
            pieces.put("reasons", Some(&state.reasons));
        }
        if !old.is_some_and(|old| old.stated.is_same(&state.stated)) {
            pieces.put("stated", Some(&state.stated));
        }
        if !old.is_some_and(|old| old.as_planned.routes.is_same(&state.as_planned.routes)) {
            pieces.put("planned_routes", Some(&state.as_planned.routes));
        }
        if old.is_none() {
            pieces.put("habits", state.habits.as_ref());
            pieces.put("expected", state.expected.as_ref());
        }
        if !old.is_some_and(|old| old.trips.is_same(&state.trips)) {
            pieces.put("trips", Some(&*state.trips).filter(|trips| !is_default(*trips)));
        }
        pieces.put_contacts(&state.contacts, old.map(|old| &old.contacts));
        pieces.put_list("promised", &state.promised, old.map_or(&[], |old| &old.promised));

        let old_tracks = old.map_or(&[][..], |old| &old.tracks);
        for vehicle in 0..state.tracks.len().max(old_tracks.len()) {
            match (state.tracks.get(vehicle), old_tracks.get(vehicle)) {
                (Some(track), Some(old)) if track.is_same(old) => {}
                (track, old) => pieces.put_track(vehicle, track.map(|track| &**track), old.map(|old| &**old)),
            }
        }

        let (amendments, road_places) = self.network.changes();
        let (old_amendments, old_places) = earlier.map(|earlier| earlier.network.changes()).unwrap_or_default();
        pieces.put_list("amendments", amendments, old_amendments);
        pieces.put_list("road_places", road_places, old_places);
    }
}

struct Edit<'a>(&'a mut Pieces);

impl Edit<'_> {
    fn put_track(&mut self, vehicle: usize, track: Option<&Track>, old: Option<&Track>) {
        let rest =
            |track: &Track| Track { itinerary: Default::default(), observations: Default::default(), ..track.clone() };
        self.put(&format!("tracks/{vehicle}"), track.map(rest).as_ref());
        if !track.zip(old).is_some_and(|(track, old)| track.itinerary.is_same(&old.itinerary)) {
            self.put(&format!("itineraries/{vehicle}"), track.map(|track| &track.itinerary));
        }
        let none = Observations::default();
        let [seen, known] = [track, old].map(|track| track.map_or(&none, |track| &track.observations));
        self.put_list(&format!("fixes/{vehicle}"), &seen.fixes, &known.fixes);
        self.put_list(&format!("taps/{vehicle}"), &seen.taps, &known.taps);
        self.put_list(&format!("halts/{vehicle}"), &seen.halts, &known.halts);
    }

    fn put_contacts(&mut self, contacts: &Contacts, old: Option<&Contacts>) {
        let old = old.map_or(&[][..], |old| &old.pages);
        for index in 0..contacts.pages.len().max(old.len()) {
            let page = contacts.pages.get(index);
            if !page.zip(old.get(index)).is_some_and(|(page, old)| page.is_same(old)) {
                self.put(&format!("contacts/{index}"), page);
            }
        }
    }

    fn put_list<T: Serialize + PartialEq>(&mut self, name: &str, list: &[T], old: &[T]) {
        if std::ptr::eq(list, old) {
            return;
        }
        for index in 0..list.len().max(old.len()).div_ceil(CHUNK) {
            let chunk = list.chunks(CHUNK).nth(index);
            if chunk != old.chunks(CHUNK).nth(index) {
                self.put(&format!("{name}/{index}"), chunk);
            }
        }
    }

    /// As they stand between the brackets of a list.
    fn put_entries<T: Serialize>(&mut self, name: &str, entries: impl IntoIterator<Item = T>) {
        self.put_text(name, entries.into_iter().map(|entry| json(&entry)).collect::<Vec<_>>().join(","));
    }

    fn put<T: Serialize + ?Sized>(&mut self, name: &str, value: Option<&T>) {
        self.put_text(name, value.map(json).unwrap_or_default());
    }

    fn put_text(&mut self, name: &str, text: String) {
        if text.is_empty() {
            self.0.remove(name);
        } else if self.0.get(name).is_none_or(|known| **known != text) {
            self.0.insert(name.into(), text.into());
        }
    }
}

fn json<T: Serialize + ?Sized>(value: &T) -> String {
    serde_json::to_string(value).expect("a day has only string and number keys")
}

pub(super) fn read(pieces: &Pieces) -> serde_json::Result<Stored> {
    let format = piece(pieces, "format")?;
    check_format(format)?;
    let track = |vehicle: usize| {
        let mut track: Track = piece(pieces, &format!("tracks/{vehicle}"))?;
        track.itinerary = piece(pieces, &format!("itineraries/{vehicle}"))?;
        track.observations = Observations {
            fixes: list(pieces, &format!("fixes/{vehicle}"))?.into(),
            taps: list(pieces, &format!("taps/{vehicle}"))?.into(),
            halts: list(pieces, &format!("halts/{vehicle}"))?.into(),
        };
        Ok(track.into())
    };
    let facts = Plan { orders: list(pieces, "orders")?, ..piece(pieces, "facts")? };
    let mut as_planned: AsPlanned = piece(pieces, "as_planned")?;
    as_planned.routes = or_default(pieces, "planned_routes")?;
    let state = State {
        tracks: (0..facts.vehicles.len()).map(track).collect::<serde_json::Result<_>>()?,
        facts: facts.into(),
        reasons: piece(pieces, "reasons")?,
        promised: list(pieces, "promised")?,
        as_planned,
        stated: or_default(pieces, "stated")?,
        habits: or_default(pieces, "habits")?,
        trips: or_default(pieces, "trips")?,
        expected: or_default(pieces, "expected")?,
        contacts: Contacts { pages: numbered(pieces, "contacts")? },
        ..piece(pieces, "state")?
    };
    Ok(Stored { format, state, amendments: list(pieces, "amendments")?, road_places: list(pieces, "road_places")? })
}

fn piece<T: DeserializeOwned>(pieces: &Pieces, name: &str) -> serde_json::Result<T> {
    let text = pieces.get(name).ok_or_else(|| serde::de::Error::custom(format!("it lacks the piece `{name}`")));
    text.and_then(|text| serde_json::from_str(text))
}

/// For a piece that not every day has.
fn or_default<T: DeserializeOwned + Default>(pieces: &Pieces, name: &str) -> serde_json::Result<T> {
    if pieces.contains_key(name) { piece(pieces, name) } else { Ok(T::default()) }
}

fn list<T: DeserializeOwned>(pieces: &Pieces, name: &str) -> serde_json::Result<Vec<T>> {
    Ok(numbered::<Vec<T>>(pieces, name)?.into_iter().flatten().collect())
}

/// The pieces `{name}/0`, `{name}/1` and so on.
fn numbered<T: DeserializeOwned>(pieces: &Pieces, name: &str) -> serde_json::Result<Vec<T>> {
    (0..).map_while(|index| pieces.get(&*format!("{name}/{index}"))).map(|text| serde_json::from_str(text)).collect()
}
