//! One plan's ways of getting between its places.

use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::line::Line;
use super::matrix::{Cell, Matrix};
use super::{Leg, Place, Profile, Roads, TravelView};
use crate::model::{Location, Plan, Travel, TravelLine};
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
    /// The road server was away, so it is asked again by the next job.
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
    /// All have the same places. Real roads have one, which is then the only one.
    matrices: Vec<Arc<Matrix>>,
    amendments: Vec<Amendment>,
    /// On real roads, the location of each row of the matrix.
    road_places: Arc<Vec<Location>>,
    road_rows: Arc<HashMap<[u64; 2], u32>>,
}

fn road_key(location: &Location) -> [u64; 2] {
    [location.lat, location.lon].map(|degrees| (degrees.unwrap_or(0.0) + 0.0).to_bits())
}

impl Network {
    /// Takes the matrices out of the plan's travels, which keep their kind. Real roads need [`Self::map_roads`] next.
    pub fn new(plan: &mut Plan) -> Self {
        let (on_earth, mut matrices) = (plan.depots[0].location.lat.is_some(), Vec::new());
        let mode = |travel: &mut Travel| match travel {
            Travel::StraightLine { speed_kmh, detour } => Mode::Line(Line::new(on_earth, *speed_kmh, *detour)),
            Travel::Matrix { durations, distances } => {
                let (durations, distances) = (std::mem::take(durations), std::mem::take(distances));
                matrices.push(Arc::new(Matrix::from_fn(durations.len(), |from, to| {
                    Cell::new(durations[from].0[to], distances.get(from).map(|row| row.0[to]))
                })));
                Mode::Matrix(matrices.len() - 1)
            }
            Travel::Osrm => {
                matrices = vec![Arc::default()];
                Mode::Matrix(0)
            }
        };
        let modes = [&mut plan.travel].into_iter().chain(plan.profiles.values_mut()).map(mode).collect();
        let (amendments, road_places, road_rows) = Default::default();
        Self { modes, matrices, amendments, road_places, road_rows }
    }

    pub fn place(&self, location: &Location) -> Place {
        let line = self.modes.iter().find_map(|mode| if let Mode::Line(line) = mode { Some(line) } else { None });
        let index = location.index.or_else(|| self.road_rows.get(&road_key(location)).copied());
        Place { index: index.unwrap_or(0) as usize, ..line.map(|line| line.place(location)).unwrap_or_default() }
    }

    /// How many ways of travelling it has.
    pub fn modes(&self) -> usize {
        self.modes.len()
    }

    /// Travel as a vehicle of this profile has it.
    pub fn view(&self, Profile { mode, slowness }: Profile) -> TravelView {
        match self.modes[mode] {
            Mode::Line(line) => TravelView::Line(line.slowed(slowness)),
            Mode::Matrix(matrix) => TravelView::Matrix(Arc::clone(&self.matrices[matrix]), slowness),
        }
    }

    /// A vehicle's leg, which may have no road, when it sets out at a known time.
    pub fn leg_between(&self, profile: Profile, from: &Location, to: &Location, departure: Millis) -> Leg {
        self.view(profile).leg_leaving_at(&self.place(from), &self.place(to), departure)
    }

    pub fn matrix_places(&self) -> usize {
        self.matrices.first().map_or(0, |matrix| matrix.size())
    }

    pub fn matrix_cells(&self) -> usize {
        self.matrices.len() * self.matrix_places().pow(2)
    }

    /// Puts the matrices back into the plan's travels.
    pub fn fill(&self, plan: &mut Plan) {
        for (travel, mode) in [&mut plan.travel].into_iter().chain(plan.profiles.values_mut()).zip(&self.modes) {
            if let (Travel::Matrix { durations, distances }, &Mode::Matrix(matrix)) = (travel, mode) {
                let matrix = &self.matrices[matrix];
                (*durations, *distances) = (matrix.rows(Cell::seconds), matrix.rows(Cell::metres));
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
        let mut matrices: Vec<Matrix> = self.matrices.iter().map(|matrix| matrix.grown(size)).collect();
        for amendment in amendments {
            matrices[amendment.matrix].set_place(amendment.index, &amendment.to, &amendment.from);
            self.amendments.retain(|earlier| (earlier.matrix, earlier.index) != (amendment.matrix, amendment.index));
            self.amendments.push(amendment);
        }
        self.matrices = matrices.into_iter().map(Arc::new).collect();
    }

    fn add_road_places<'a>(&mut self, locations: impl Iterator<Item = &'a Location>) {
        for location in locations {
            if !self.road_rows.contains_key(&road_key(location)) {
                Arc::make_mut(&mut self.road_rows).insert(road_key(location), self.road_places.len() as u32);
                Arc::make_mut(&mut self.road_places).push(*location);
            }
        }
    }

    /// Fetches the whole table for a new plan.
    pub fn map_roads<'a>(
        &mut self,
        locations: impl Iterator<Item = &'a Location>,
        roads: &dyn Roads,
    ) -> Result<(), String> {
        self.add_road_places(locations);
        let (size, table) = (self.road_places.len(), roads.table(&self.road_places, &self.road_places)?);
        let cell = |from, to| Cell::new(table.seconds[from * size + to], Some(table.metres[from * size + to]));
        self.matrices = vec![Arc::new(Matrix::from_fn(size, cell))];
        Ok(())
    }

    /// Fetches a row and a column for each new or estimated place. If the server fails, they are estimated instead,
    /// and its error is returned.
    pub fn extend_roads<'a>(
        &mut self,
        locations: impl Iterator<Item = &'a Location>,
        roads: Option<&dyn Roads>,
    ) -> Result<(), String> {
        self.add_road_places(locations);
        let estimated = self.amendments.iter().filter(|amendment| amendment.estimated).map(|amendment| amendment.index);
        let rows: Vec<usize> = estimated.chain(self.matrix_places()..self.road_places.len()).collect();
        if rows.is_empty() {
            return Ok(());
        }
        let all = Arc::clone(&self.road_places);
        let wanted: Vec<Location> = rows.iter().map(|&row| all[row]).collect();
        let tables = roads
            .ok_or_else(|| "no road server is set".to_owned())
            .and_then(|roads| Ok((roads.table(&all, &wanted)?, roads.table(&wanted, &all)?)));
        let line = Line::new(true, None, None);
        let amendment = |(rank, &index): (usize, &usize)| {
            let cells = |other: usize| match &tables {
                Ok((to, from)) => {
                    let (inward, outward) = (other * wanted.len() + rank, rank * all.len() + other);
                    let to = Cell::new(to.seconds[inward], Some(to.metres[inward]));
                    (to, Cell::new(from.seconds[outward], Some(from.metres[outward])))
                }
                Err(_) => {
                    let leg = line.leg(&line.place(&all[other]), &line.place(&all[index]));
                    let cell = Cell::new(leg.time.seconds(), Some(leg.distance.metres()));
                    (cell, cell)
                }
            };
            let (to, from) = (0..all.len()).map(cells).unzip();
            Amendment { matrix: 0, index, to, from, estimated: tables.is_err() }
        };
        self.amend(rows.iter().enumerate().map(amendment).collect());
        tables.map(drop)
    }

    /// Its matrices, one after another.
    pub fn matrix_bytes(&self) -> Option<Vec<u8>> {
        self.matrices.iter().map(|matrix| matrix.to_bytes()).reduce(|all, next| [all, next].concat())
    }

    /// What [`Self::restore`] needs beside version 1's matrix.
    pub fn changes(&self) -> (&[Amendment], &[Location]) {
        (&self.amendments, &self.road_places)
    }

    /// As [`Self::restore`], from another version of the same plan. Fails unless that one's changes lead up to these.
    pub fn resume(&mut self, relative: &Self, amendments: &[Amendment], road_places: &[Location]) -> Option<()> {
        if !self.matrices.is_empty() {
            let later_amendments = amendments.strip_prefix(&*relative.amendments)?;
            let later_places = road_places.strip_prefix(relative.road_places.as_slice())?;
            self.clone_from(relative);
            self.add_road_places(later_places.iter());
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
            self.add_road_places(road_places.iter());
            self.amend(amendments);
        }
        Some(())
    }
}
