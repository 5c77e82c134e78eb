//! One plan's way of getting between its places.

use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::line::Line;
use super::matrix::{Cell, Matrix};
use super::{Leg, Place, Profile, Roads, TravelView};
use crate::model::{Location, Travel, TravelLine};
use crate::units::Millis;

/// A change to the matrix since version 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Amendment {
    index: usize,
    to: Vec<Cell>,
    from: Vec<Cell>,
    /// The road server was away, so it is asked again by the next job.
    estimated: bool,
}

#[derive(Clone, Debug)]
pub struct Network {
    /// Straight-line travel. Every other kind has a matrix.
    line: Option<Line>,
    matrix: Arc<Matrix>,
    amendments: Vec<Amendment>,
    /// On real roads, the location of each row of the matrix.
    road_places: Arc<Vec<Location>>,
    road_rows: Arc<HashMap<[u64; 2], u32>>,
}

fn road_key(location: &Location) -> [u64; 2] {
    [location.lat, location.lon].map(|degrees| (degrees.unwrap_or(0.0) + 0.0).to_bits())
}

impl Network {
    /// Takes the matrix out of `travel`, which keeps its kind. Real roads need [`Self::map_roads`] next.
    pub fn new(travel: &mut Travel, sample: &Location) -> Self {
        let (mut line, mut matrix) = (None, Matrix::default());
        match travel {
            Travel::StraightLine { speed_kmh, detour } => {
                line = Some(Line::new(sample.lat.is_some(), *speed_kmh, *detour));
            }
            Travel::Matrix { durations, distances } => {
                let (durations, distances) = (std::mem::take(durations), std::mem::take(distances));
                matrix = Matrix::from_fn(durations.len(), |from, to| {
                    Cell::new(durations[from].0[to], distances.get(from).map(|row| row.0[to]))
                });
            }
            Travel::Osrm => {}
        }
        let (road_places, road_rows) = Default::default();
        Self { line, matrix: Arc::new(matrix), amendments: Vec::new(), road_places, road_rows }
    }

    pub fn place(&self, location: &Location) -> Place {
        match (&self.line, location.index) {
            (Some(line), _) => line.place(location),
            (None, Some(index)) => Place::of_index(index),
            (None, None) => Place::of_index(self.road_rows.get(&road_key(location)).copied().unwrap_or(0)),
        }
    }

    /// Travel as a vehicle of this profile has it.
    #[inline(always)]
    pub fn view(&self, Profile: Profile) -> TravelView<'_> {
        self.line.as_ref().map_or_else(|| TravelView::Matrix(&self.matrix), TravelView::Line)
    }

    /// For judging which places are near each other, where no vehicle is meant.
    #[inline(always)]
    pub fn usual_view(&self) -> TravelView<'_> {
        self.view(Profile)
    }

    /// A vehicle's leg, which may have no road, when it sets out at a known time.
    pub fn leg_between(&self, profile: Profile, from: &Location, to: &Location, departure: Millis) -> Leg {
        self.view(profile).leg_leaving_at(&self.place(from), &self.place(to), departure)
    }

    pub fn matrix_places(&self) -> usize {
        self.matrix.size()
    }

    /// `travel` with its matrix put back.
    pub fn filled(&self, travel: &Travel) -> Travel {
        match travel {
            Travel::Matrix { .. } => {
                Travel::Matrix { durations: self.matrix.rows(Cell::seconds), distances: self.matrix.rows(Cell::metres) }
            }
            other => other.clone(),
        }
    }

    /// Changes or adds places, in order.
    pub fn update<'a>(&mut self, updates: impl Iterator<Item = (u32, &'a TravelLine, &'a TravelLine)>) {
        let matrix = Arc::clone(&self.matrix);
        let cells = |line: &TravelLine, known: &dyn Fn(usize) -> Option<f64>| -> Vec<Cell> {
            let metres = |other| line.distances.as_ref().and_then(|d| d.0.get(other).copied()).or_else(|| known(other));
            line.durations.0.iter().enumerate().map(|(other, &seconds)| Cell::new(seconds, metres(other))).collect()
        };
        let known = |from: usize, to: usize| (from.max(to) < matrix.size()).then(|| matrix.cell(from, to).metres())?;
        let amendments = updates.map(|(index, to, from)| {
            let index = index as usize;
            let (to, from) = (cells(to, &|other| known(other, index)), cells(from, &|other| known(index, other)));
            Amendment { index, to, from, estimated: false }
        });
        self.amend(amendments.collect());
    }

    fn amend(&mut self, amendments: Vec<Amendment>) {
        let Some(last) = amendments.iter().map(|amendment| amendment.index).max() else { return };
        let mut matrix = self.matrix.grown(self.matrix.size().max(last + 1));
        for amendment in amendments {
            matrix.set_place(amendment.index, &amendment.to, &amendment.from);
            self.amendments.retain(|earlier| earlier.index != amendment.index);
            self.amendments.push(amendment);
        }
        self.matrix = Arc::new(matrix);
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
        self.matrix = Arc::new(Matrix::from_fn(size, cell));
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
        let rows: Vec<usize> = estimated.chain(self.matrix.size()..self.road_places.len()).collect();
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
            Amendment { index, to, from, estimated: tables.is_err() }
        };
        self.amend(rows.iter().enumerate().map(amendment).collect());
        tables.map(drop)
    }

    pub fn matrix_bytes(&self) -> Option<Vec<u8>> {
        self.line.is_none().then(|| self.matrix.to_bytes())
    }

    /// What [`Self::restore`] needs beside version 1's matrix.
    pub fn changes(&self) -> (&[Amendment], &[Location]) {
        (&self.amendments, &self.road_places)
    }

    /// As [`Self::restore`], from another version of the same plan. Fails unless that one's changes lead up to these.
    pub fn resume(&mut self, relative: &Self, amendments: &[Amendment], road_places: &[Location]) -> Option<()> {
        if self.line.is_none() {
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
        if self.line.is_none() {
            self.matrix = Arc::new(Matrix::from_bytes(matrix?)?);
            self.add_road_places(road_places.iter());
            self.amend(amendments);
        }
        Some(())
    }
}
