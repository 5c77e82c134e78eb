//! One plan's ways of getting between its places.

mod roads;

use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use self::roads::RoadMatrix;
use super::line::Line;
use super::matrix::{Cell, Matrix};
use super::traffic::Conditions;
use super::{Leg, Place, Profile, Traffic, TravelView};
use crate::model::{Jam, Location, Plan, Travel, TravelLine};
use crate::units::Millis;

/// A change to a matrix since version 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Amendment {
    /// Which of the plan's matrices.
    #[serde(default)]
    matrix: usize,
    index: usize,
    to: Vec<Cell>,
    from: Vec<Cell>,
    /// The road server was away, so later jobs ask it again.
    estimated: bool,
}

/// One way of travelling.
#[derive(Clone, Copy, Debug)]
enum Mode {
    Line(Line),
    /// Every other kind goes by one of the network's matrices.
    Matrix(usize),
}

#[derive(Clone, Debug)]
pub struct Network {
    /// The plan's own way of travelling, and then its profiles.
    modes: Vec<Mode>,
    /// All have the same places. A plan on real roads has no others than those of its `roads`.
    matrices: Vec<Arc<Matrix>>,
    amendments: Vec<Amendment>,
    /// One for each mode.
    conditions: Vec<Conditions>,
    /// The slow and the quick hours that were learned, which count like the plan's jams.
    learned_hours: Vec<Jam>,
    /// Present if a jam has an area, for which places need their coordinates however they are travelled between.
    jam_map: Option<Line>,
    /// On real roads, one for each matrix.
    roads: Vec<RoadMatrix>,
    /// On real roads, the location of each row of the matrices.
    road_places: Arc<Vec<Location>>,
    road_rows: Arc<HashMap<[u64; 2], u32>>,
}

impl Network {
    /// Takes the matrices out of the plan's travels, which keep their kind. Real roads need [`Self::map_roads`] next.
    pub fn new(plan: &mut Plan) -> Self {
        let (on_earth, mut matrices) = (plan.depots[0].location.lat.is_some(), Vec::new());
        let mut roads = Vec::new();
        let mode = |travel: &mut Travel| match travel {
            Travel::StraightLine { speed_kmh, detour, .. } => Mode::Line(Line::new(on_earth, *speed_kmh, *detour)),
            Travel::Matrix { durations, distances, periods, .. } => {
                let (first, distances) = (matrices.len(), std::mem::take(distances));
                let by_period = periods.iter_mut().map(|period| &mut period.durations);
                for durations in [durations].into_iter().chain(by_period).map(std::mem::take) {
                    matrices.push(Arc::new(Matrix::from_fn(durations.len(), |from, to| {
                        Cell::new(durations[from].0[to], distances.get(from).map(|row| row.0[to]))
                    })));
                }
                Mode::Matrix(first)
            }
            Travel::Osrm { .. } | Travel::Valhalla { .. } => {
                let matrix = RoadMatrix::find_or_add(&mut roads, travel.road_profile().expect("it is on roads"));
                matrices.resize_with(roads.len(), Arc::default);
                Mode::Matrix(matrix)
            }
        };
        let modes: Vec<Mode> = plan.travels_mut().map(mode).collect();
        let (amendments, learned_hours, jam_map, road_places, road_rows) = Default::default();
        let conditions = vec![Conditions::default(); modes.len()];
        let mut network =
            Self { modes, matrices, amendments, conditions, learned_hours, jam_map, roads, road_places, road_rows };
        network.set_traffic(plan);
        network.lay_out_periods();
        network
    }

    pub fn set_learned_hours(&mut self, hours: &[Jam], plan: &Plan) {
        self.learned_hours = hours.to_vec();
        self.set_traffic(plan);
    }

    /// Follows the plan's jams.
    pub fn set_traffic(&mut self, plan: &Plan) {
        let is_on_earth = plan.jams.iter().find_map(|jam| Some(jam.area?.center.lat.is_some()));
        let map = Line::new(is_on_earth.unwrap_or_default(), None, None);
        let jams = [&self.learned_hours[..], &plan.jams].concat();
        self.conditions.iter_mut().zip(plan.travels()).for_each(|(own, travel)| own.set_timeline(travel, &jams, &map));
        self.jam_map = is_on_earth.map(|_| map);
    }

    /// As [`Conditions::period_factors`], for one way of travelling.
    #[cfg(feature = "server")]
    pub fn period_factors(&self, mode: usize) -> impl Iterator<Item = f64> {
        self.conditions[mode].period_factors()
    }

    /// Due after any change to the matrices.
    fn lay_out_periods(&mut self) {
        for (conditions, mode) in self.conditions.iter_mut().zip(&self.modes) {
            if let &Mode::Matrix(matrix) = mode {
                conditions.set_matrices(&self.matrices[matrix..]);
            }
        }
    }

    pub fn place(&self, location: &Location) -> Place {
        let line = self.modes.iter().find_map(|mode| if let Mode::Line(line) = mode { Some(line) } else { None });
        let index = location.index.or_else(|| self.road_rows.get(&location.road_key()).copied());
        let place = match line.or(self.jam_map.as_ref()) {
            Some(_) if location.lat.or(location.x).is_none() => Place::WITHOUT_COORDINATES,
            line => line.map(|line| line.place(location)).unwrap_or_default(),
        };
        Place { index: index.unwrap_or(0) as usize, ..place }
    }

    /// How many ways of travelling it has.
    pub fn modes(&self) -> usize {
        self.modes.len()
    }

    /// Travel as a vehicle of this profile has it, traffic aside.
    pub fn view(&self, Profile { mode, slowness }: Profile) -> TravelView {
        match self.modes[mode] {
            Mode::Line(line) => TravelView::Line(line.slowed(slowness)),
            Mode::Matrix(matrix) => TravelView::Matrix(Arc::clone(&self.matrices[matrix]), slowness),
        }
    }

    /// What the hour does to it from a moment on, if the plan has any traffic.
    pub fn traffic(&self, profile: Profile, from: Millis) -> Option<Traffic> {
        self.conditions[profile.mode].from(from, self.view(profile))
    }

    /// A vehicle's leg, which may have no road, when it sets out at a known time and does not stop.
    pub fn leg_between(&self, profile: Profile, from: &Location, to: &Location, departure: Millis) -> Leg {
        if let Some(leg) = self.unknown_leg(profile, from, to) {
            return leg;
        }
        let (from, to) = (self.place(from), self.place(to));
        match self.traffic(profile, departure) {
            Some(traffic) => traffic.leg(&from, &to, departure, std::iter::empty()),
            None => self.view(profile).leg(&from, &to),
        }
    }

    pub fn matrix_places(&self) -> usize {
        self.matrices.first().map_or(0, |matrix| matrix.size())
    }

    pub fn matrix_cells(&self) -> usize {
        self.matrices.len() * self.matrix_places().pow(2)
    }

    /// Puts the matrices back into the plan's travels.
    pub fn fill(&self, plan: &mut Plan) {
        for (travel, mode) in plan.travels_mut().zip(&self.modes) {
            if let (Travel::Matrix { durations, distances, periods, .. }, &Mode::Matrix(first)) = (travel, mode) {
                let matrix = &self.matrices[first];
                (*durations, *distances) = (matrix.rows(Cell::seconds), matrix.rows(Cell::metres));
                for (period, matrix) in periods.iter_mut().zip(&self.matrices[first + 1..]) {
                    period.durations = matrix.rows(Cell::seconds);
                }
            }
        }
    }

    /// Changes or adds places, in order. Each update names its mode and its place.
    pub fn update<'a>(&mut self, updates: impl Iterator<Item = (usize, u32, &'a TravelLine, &'a TravelLine)>) {
        let cells = |line: &TravelLine, known: &dyn Fn(usize) -> Option<f64>| -> Vec<Cell> {
            let metres = |other| line.distances.as_ref().and_then(|d| d.0.get(other).copied()).or_else(|| known(other));
            line.durations.0.iter().enumerate().map(|(other, &seconds)| Cell::new(seconds, metres(other))).collect()
        };
        let amendments = updates.filter_map(|(mode, index, to, from)| {
            let Mode::Matrix(matrix) = self.modes[mode] else { return None };
            let (index, old) = (index as usize, &self.matrices[matrix]);
            let known = |from: usize, to: usize| (from.max(to) < old.size()).then(|| old.cell(from, to).metres())?;
            let (to, from) = (cells(to, &|other| known(other, index)), cells(from, &|other| known(index, other)));
            Some(Amendment { matrix, index, to, from, estimated: false })
        });
        self.amend(amendments.collect());
    }

    fn amend(&mut self, amendments: Vec<Amendment>) {
        let Some(last) = amendments.iter().map(|amendment| amendment.index).max() else { return };
        let size = self.matrix_places().max(last + 1);
        let mut matrices: Vec<Matrix> = self.matrices.iter().map(|matrix| matrix.resized(size)).collect();
        for amendment in amendments {
            // Its durations hold in every period.
            for matrix in &mut matrices[amendment.matrix..][..=self.period_matrices_after(amendment.matrix)] {
                matrix.set_place(amendment.index, &amendment.to, &amendment.from);
            }
            self.amendments.retain(|earlier| (earlier.matrix, earlier.index) != (amendment.matrix, amendment.index));
            self.amendments.push(amendment);
        }
        self.matrices = matrices.into_iter().map(Arc::new).collect();
        self.lay_out_periods();
    }

    fn period_matrices_after(&self, matrix: usize) -> usize {
        let mode = self.modes.iter().position(|mode| matches!(*mode, Mode::Matrix(own) if own == matrix));
        mode.map_or(0, |mode| self.conditions[mode].period_matrices)
    }

    /// Its matrices, one after another.
    pub fn matrix_bytes(&self) -> Option<Vec<u8>> {
        self.matrices.iter().map(|matrix| matrix.to_bytes()).reduce(|all, next| [all, next].concat())
    }

    /// What [`Self::restore`] needs beside version 1's matrix.
    pub fn changes(&self) -> (&[Amendment], &[Location]) {
        (&self.amendments, &self.road_places)
    }

    /// As [`Self::restore`], from another version of the same plan. With the user's own matrices it fails unless that
    /// one's changes lead up to these.
    pub fn resume(&mut self, relative: &Self, amendments: &[Amendment], road_places: &[Location]) -> Option<()> {
        if !self.roads.is_empty() {
            self.resume_roads(relative, amendments, road_places);
        } else if !self.matrices.is_empty() {
            let later_amendments = amendments.strip_prefix(&*relative.amendments)?;
            let conditions = std::mem::take(&mut self.conditions).into_iter().zip(&relative.conditions);
            let conditions = conditions.map(|(own, other)| own.with_matrices_of(other)).collect();
            *self = Self { conditions, jam_map: self.jam_map, ..relative.clone() };
            self.amend(later_amendments.to_vec());
        }
        Some(())
    }

    pub fn restore(
        &mut self,
        matrix: Option<&[u8]>,
        amendments: Vec<Amendment>,
        road_places: &[Location],
    ) -> Option<()> {
        if !self.matrices.is_empty() {
            let (bytes, each) = (matrix?, matrix?.len() / self.matrices.len());
            for (rank, matrix) in self.matrices.iter_mut().enumerate() {
                *matrix = Arc::new(Matrix::from_bytes(&bytes[rank * each..][..each])?);
            }
            self.lay_out_periods();
            self.add_road_places(road_places.iter());
            self.amend(amendments);
        }
        Some(())
    }
}
