//! A network's matrices on real roads: fetching them, adding places, and forgetting those that are no longer needed.
//!
//! The places of version 1 come first, and stay. Each later one has an amendment in every matrix.

use std::collections::HashSet;
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Instant;

use super::{Amendment, Mode, Network};
use crate::model::{Location, RoadProfile};
use crate::travel::line::Line;
use crate::travel::matrix::{Cell, Matrix};
use crate::travel::{Leg, Profile, RoadServers, Roads, metres_apart};

/// How many legs of a matrix show the speed and the detour to estimate by.
const SAMPLED_LEGS: usize = 64;
const SECONDS_AN_HOUR: f64 = 3600.0;
const METRES_A_KILOMETRE: f64 = 1000.0;

/// What one matrix on real roads stands for.
#[derive(Clone, Debug)]
pub struct RoadMatrix {
    profile: RoadProfile,
    likely_line: OnceLock<Line>,
}

impl RoadMatrix {
    /// The index of this profile's.
    pub fn find_or_add(all: &mut Vec<Self>, profile: RoadProfile) -> usize {
        all.iter().position(|own| own.profile == profile).unwrap_or_else(|| {
            all.push(Self { profile, likely_line: OnceLock::new() });
            all.len() - 1
        })
    }
}

impl Network {
    /// Fetches the whole matrices of a new plan.
    pub fn map_roads<'a>(
        &mut self,
        locations: impl Iterator<Item = &'a Location>,
        servers: &RoadServers,
    ) -> Result<(), String> {
        self.add_road_places(locations);
        let (places, size) = (&*self.road_places, self.road_places.len());
        let matrices = self.for_each_road_matrix(|_, profile| {
            let cells = server(servers, profile)?.table(places, places, None)?;
            Ok(Arc::new(Matrix::from_fn(size, |from, to| cells[from * size + to])))
        });
        self.matrices = matrices.into_iter().collect::<Result<_, String>>()?;
        self.lay_out_periods();
        Ok(())
    }

    /// Fetches a row and a column for each new place, and for each estimated one that `is_lasting`. Where a server
    /// fails, they are estimated instead. Returns the servers' errors.
    pub fn extend_roads<'a>(
        &mut self,
        locations: impl Iterator<Item = &'a Location>,
        is_lasting: impl Fn(&Location) -> bool,
        servers: &RoadServers,
        deadline: Instant,
    ) -> Vec<String> {
        self.add_road_places(locations);
        let new = self.matrix_places()..self.road_places.len();
        let estimated = self.amendments.iter().filter(|own| own.estimated && is_lasting(&self.road_places[own.index]));
        let estimated: Vec<&Amendment> = estimated.collect();
        if new.is_empty() && estimated.is_empty() {
            return Vec::new();
        }
        let outcomes = self.for_each_road_matrix(|matrix, profile| {
            let again = estimated.iter().filter(|own| own.matrix == matrix).map(|own| own.index);
            let rows: Vec<usize> = again.chain(new.clone()).collect();
            match server(servers, profile).and_then(|roads| self.fetched(matrix, &rows, roads, deadline)) {
                Ok(amendments) => (amendments, None),
                Err(error) => (self.estimated(matrix, new.clone()), Some(error)),
            }
        });
        let (amendments, errors): (Vec<_>, Vec<_>) = outcomes.into_iter().unzip();
        self.amend(amendments.into_iter().flatten().collect());
        let mut errors: Vec<String> = errors.into_iter().flatten().collect();
        errors.dedup();
        errors
    }

    /// On real roads, adds places with legs that are only estimated, and asks no server.
    pub fn guess_roads<'a>(&mut self, locations: impl Iterator<Item = &'a Location>) {
        if !self.roads.is_empty() {
            self.add_road_places(locations);
            let new = self.matrix_places()..self.road_places.len();
            self.amend((0..self.roads.len()).flat_map(|matrix| self.estimated(matrix, new.clone())).collect());
        }
    }

    /// Forgets the places that came after version 1 and are not among these.
    pub fn keep_road_places<'a>(&mut self, needed: impl Iterator<Item = &'a Location>) {
        let first = first_amended(&self.amendments, self.road_places.len());
        if self.roads.is_empty() || first == self.road_places.len() {
            return;
        }
        let needed: HashSet<_> = needed.map(Location::road_key).collect();
        let is_kept = |&row: &usize| row < first || needed.contains(&self.road_places[row].road_key());
        let kept: Vec<usize> = (0..self.road_places.len()).filter(is_kept).collect();
        if kept.len() == self.road_places.len() {
            return;
        }
        for matrix in &mut self.matrices {
            *matrix = Arc::new(Matrix::from_fn(kept.len(), |from, to| matrix.cell(kept[from], kept[to])));
        }
        self.lay_out_periods();
        let of_kept = |cells: &[Cell]| kept.iter().map_while(|&row| cells.get(row).copied()).collect();
        let renumbered = |own: &Amendment| {
            let index = kept.binary_search(&own.index).ok()?;
            Some(Amendment { index, to: of_kept(&own.to), from: of_kept(&own.from), ..*own })
        };
        self.amendments = self.amendments.iter().filter_map(renumbered).collect();
        let places = std::mem::take(&mut self.road_places);
        self.road_rows = Arc::default();
        self.add_road_places(kept.iter().map(|&row| &places[row]));
    }

    /// Any version of the plan has version 1's matrices within its own.
    pub(super) fn resume_roads(&mut self, relative: &Self, amendments: &[Amendment], places: &[Location]) {
        let shares_matrices = amendments.starts_with(&relative.amendments) && places.starts_with(&relative.road_places);
        self.matrices.clone_from(&relative.matrices);
        if shares_matrices {
            self.amendments.clone_from(&relative.amendments);
        } else {
            let first = first_amended(amendments, places.len());
            self.matrices.iter_mut().for_each(|matrix| *matrix = Arc::new(matrix.resized(first)));
        }
        self.lay_out_periods();
        self.add_road_places(places.iter());
        self.amend(amendments[self.amendments.len()..].to_vec());
    }

    /// A rough leg to or from a place that no matrix has, such as a fix.
    pub fn unknown_leg(&self, profile: Profile, from: &Location, to: &Location) -> Option<Leg> {
        if self.knows(profile, from) && self.knows(profile, to) {
            return None;
        }
        let usual = || Line::new(from.lat.or(to.lat).is_some(), None, None);
        let line = self.road_matrix(profile).map_or_else(usual, |matrix| self.likely_line(matrix));
        Some(line.slowed(profile.slowness).leg(&line.place(from), &line.place(to)))
    }

    /// Whether routes can be planned from a place. On real roads or a matrix, that takes a row of the matrix.
    pub fn knows(&self, profile: Profile, location: &Location) -> bool {
        match self.is_on_roads(profile) {
            true => self.road_rows.contains_key(&location.road_key()),
            false => location.index.is_some() || self.matrices.is_empty() || !self.roads.is_empty(),
        }
    }

    pub fn knows_every_place(&self, profile: Profile) -> bool {
        self.knows(profile, &Location::default()) && !self.is_on_roads(profile)
    }

    pub fn is_on_roads(&self, profile: Profile) -> bool {
        self.road_matrix(profile).is_some()
    }

    /// Whether it is on real roads, and none leads from this place to any other.
    pub fn is_cut_off(&self, profile: Profile, location: &Location) -> bool {
        let leads_nowhere = |matrix: usize| leads_nowhere(&self.matrices[matrix], self.place(location).index());
        self.matrix_places() > 1 && self.road_matrix(profile).is_some_and(leads_nowhere)
    }

    pub(super) fn add_road_places<'a>(&mut self, locations: impl Iterator<Item = &'a Location>) {
        for location in locations {
            if !self.road_rows.contains_key(&location.road_key()) {
                Arc::make_mut(&mut self.road_rows).insert(location.road_key(), self.road_places.len() as u32);
                Arc::make_mut(&mut self.road_places).push(*location);
            }
        }
    }

    fn road_matrix(&self, profile: Profile) -> Option<usize> {
        match self.modes[profile.mode] {
            Mode::Matrix(matrix) if !self.roads.is_empty() => Some(matrix),
            _ => None,
        }
    }

    /// Side by side, so that a server that hangs does not use up the time of the others.
    fn for_each_road_matrix<T: Send>(&self, work: impl Fn(usize, &RoadProfile) -> T + Sync) -> Vec<T> {
        thread::scope(|scope| {
            let (work, profiles) = (&work, self.roads.iter().map(|own| &own.profile).enumerate());
            let threads: Vec<_> =
                profiles.map(|(matrix, profile)| scope.spawn(move || work(matrix, profile))).collect();
            threads.into_iter().map(|own| own.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))).collect()
        })
    }

    fn fetched(
        &self,
        matrix: usize,
        rows: &[usize],
        roads: &dyn Roads,
        deadline: Instant,
    ) -> Result<Vec<Amendment>, String> {
        let (all, wanted): (&[Location], Vec<_>) =
            (&self.road_places, rows.iter().map(|&row| self.road_places[row]).collect());
        let (to, from) = (roads.table(all, &wanted, Some(deadline))?, roads.table(&wanted, all, Some(deadline))?);
        let amendment = |(rank, &index): (usize, &usize)| Amendment {
            matrix,
            index,
            to: to.iter().skip(rank).step_by(rows.len()).copied().collect(),
            from: from[rank * all.len()..][..all.len()].to_vec(),
            estimated: false,
        };
        Ok(rows.iter().enumerate().map(amendment).collect())
    }

    fn estimated(&self, matrix: usize, rows: impl Iterator<Item = usize>) -> Vec<Amendment> {
        let (line, known) = (self.likely_line(matrix), &self.matrices[matrix]);
        // An estimate must not lay a road to a place that is known to have none.
        let mut cut_off: Vec<bool> = (0..known.size()).map(|row| leads_nowhere(known, row)).collect();
        if !cut_off.contains(&false) {
            cut_off.clear();
        }
        let amendment = |index: usize| {
            let place = line.place(&self.road_places[index]);
            let cell = |(other, location): (usize, &Location)| {
                let Leg { time, distance } = line.leg(&line.place(location), &place);
                let is_cut_off = cut_off.get(other) == Some(&true);
                if is_cut_off { Cell::NO_ROAD } else { Cell::new(time.seconds(), Some(distance.metres())) }
            };
            let cells: Vec<Cell> = self.road_places.iter().enumerate().map(cell).collect();
            Amendment { matrix, index, to: cells.clone(), from: cells, estimated: true }
        };
        rows.map(amendment).collect()
    }

    /// Straight lines that are as slow and as roundabout as this matrix's roads, be they a van's or a walker's.
    fn likely_line(&self, matrix: usize) -> Line {
        *self.roads[matrix].likely_line.get_or_init(|| self.fit_line(matrix))
    }

    fn fit_line(&self, matrix: usize) -> Line {
        let (known, places) = (&self.matrices[matrix], &self.road_places);
        let leg = |to: usize| {
            let cell = known.cell(to - 1, to);
            Some([metres_apart(&places[to - 1], &places[to])?, cell.metres()?, cell.seconds()?])
        };
        let legs = (1..first_amended(&self.amendments, known.size())).filter_map(leg).take(SAMPLED_LEGS);
        let [straight, metres, seconds] =
            legs.fold([0.0; 3], |sum, leg| std::array::from_fn(|own| sum[own] + leg[own]));
        if straight.min(metres).min(seconds) <= 0.0 {
            return Line::new(true, None, None);
        }
        let speed_kmh = metres / METRES_A_KILOMETRE / (seconds / SECONDS_AN_HOUR);
        Line::new(true, Some(speed_kmh), Some((metres / straight).max(1.0)))
    }
}

/// How many of its `places` a plan on real roads began with.
fn first_amended(amendments: &[Amendment], places: usize) -> usize {
    amendments.iter().map(|amendment| amendment.index).min().unwrap_or(places)
}

fn leads_nowhere(matrix: &Matrix, from: usize) -> bool {
    matrix.row(from).iter().enumerate().all(|(to, &cell)| to == from || cell == Cell::NO_ROAD)
}

fn server<'a>(servers: &'a RoadServers, profile: &RoadProfile) -> Result<&'a dyn Roads, String> {
    servers.of(profile).ok_or_else(|| format!("no `{}` server is set for it", profile.kind()))
}
