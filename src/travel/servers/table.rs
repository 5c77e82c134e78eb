//! A table of any size, in blocks that the server takes.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::{Dialect, Largest, Point, Refusal, point};
use crate::model::Location;
use crate::travel::{Cell, metres_apart};

/// What a server takes at once, as far as its refusals have shown.
pub struct TableLimits(Mutex<Learnt>);

#[derive(Clone, Copy)]
struct Learnt {
    cells: usize,
    places: usize,
    /// The longest straight line between a source and a destination.
    metres: Option<f64>,
}

impl TableLimits {
    pub fn new(largest: &Largest) -> Self {
        Self(Mutex::new(Learnt { cells: largest.table_cells, places: largest.table_places, metres: None }))
    }

    fn learnt(&self) -> MutexGuard<'_, Learnt> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A source or a destination.
#[derive(Clone, Copy)]
struct Endpoint<'a> {
    place: &'a Location,
    point: Point,
    /// A cell's index in the whole table is its source's offset plus its destination's.
    offset: usize,
}

struct Table<'a> {
    dialect: &'a dyn Dialect,
    limits: &'a TableLimits,
    deadline: Option<Instant>,
    cells: Vec<Cell>,
    /// They are left out of all later blocks, each of which they would spoil.
    off_the_map: Vec<Point>,
}

pub struct Fetched {
    /// Row by row.
    pub cells: Vec<Cell>,
    /// Those that the server has named as such.
    pub off_the_map: Vec<Point>,
}

pub fn fetch(
    dialect: &dyn Dialect,
    limits: &TableLimits,
    sources: &[Location],
    destinations: &[Location],
    deadline: Option<Instant>,
) -> Result<Fetched, String> {
    let cells = vec![Cell::NO_ROAD; sources.len() * destinations.len()];
    let mut table = Table { dialect, limits, deadline, cells, off_the_map: Vec::new() };
    table.fill(&endpoints(sources, destinations.len()), &endpoints(destinations, 1))?;
    Ok(Fetched { cells: table.cells, off_the_map: table.off_the_map })
}

impl Table<'_> {
    /// Fills these cells, splitting the request until the server takes it.
    fn fill(&mut self, rows: &[Endpoint], columns: &[Endpoint]) -> Result<(), String> {
        let limits = *self.limits.learnt();
        let is_near = |a: &Endpoint, b: &Endpoint| {
            limits.metres.is_none_or(|most| metres_apart(a.place, b.place).is_some_and(|metres| metres <= most))
        };
        let is_wanted = |own: &Endpoint, others: &[Endpoint]| {
            !self.off_the_map.contains(&own.point) && others.iter().any(|other| is_near(own, other))
        };
        let rows: Vec<_> = rows.iter().copied().filter(|row| is_wanted(row, columns)).collect();
        let columns: Vec<_> = columns.iter().copied().filter(|column| is_wanted(column, &rows)).collect();
        let (cells, places) = (rows.len() * columns.len(), rows.len() + columns.len());
        if cells == 0 {
            return Ok(());
        }
        let is_compact = || rows.iter().all(|row| columns.iter().all(|column| is_near(row, column)));
        if cells > 1 && (cells > limits.cells || places > limits.places || !is_compact()) {
            return self.fill_halves(&rows, &columns);
        }
        match self.dialect.table(&points(&rows), &points(&columns), self.deadline) {
            Ok(block) => {
                let offsets = rows.iter().flat_map(|row| columns.iter().map(|column| row.offset + column.offset));
                offsets.zip(block).for_each(|(offset, cell)| self.cells[offset] = cell);
                return Ok(());
            }
            Err(Refusal::Failed(message)) => return Err(message),
            Err(Refusal::OffTheMap(points)) => {
                self.off_the_map.extend(points);
                return self.fill(&rows, &columns);
            }
            Err(Refusal::TooManyCells | Refusal::TooManyPlaces) if cells == 1 => {
                return Err(format!("{} refuses even a table of one cell as too large", self.dialect.name()));
            }
            Err(Refusal::TooManyCells) => self.limits.learnt().cells = limit_below(cells),
            Err(Refusal::TooManyPlaces) => self.limits.learnt().places = limit_below(places),
            Err(Refusal::TooFar(metres)) => self.limits.learnt().metres = Some(metres),
            Err(Refusal::NoRoad) => {}
        }
        if cells == 1 { Ok(()) } else { self.fill_halves(&rows, &columns) }
    }

    fn fill_halves(&mut self, rows: &[Endpoint], columns: &[Endpoint]) -> Result<(), String> {
        if rows.len() >= columns.len() {
            rows.chunks(rows.len().div_ceil(2)).try_for_each(|half| self.fill(half, columns))
        } else {
            columns.chunks(columns.len().div_ceil(2)).try_for_each(|half| self.fill(rows, half))
        }
    }
}

/// The limit to assume once a request of this size is refused. OSRM does not name its limit, and a quarter off finds
/// it in a few refusals without making requests much smaller than they need be.
fn limit_below(refused: usize) -> usize {
    refused * 3 / 4
}

fn endpoints(places: &[Location], stride: usize) -> Vec<Endpoint<'_>> {
    let endpoint = |(index, place)| Some(Endpoint { place, point: point(place)?, offset: index * stride });
    places.iter().enumerate().filter_map(endpoint).collect()
}

fn points(endpoints: &[Endpoint]) -> Vec<Point> {
    endpoints.iter().map(|endpoint| endpoint.point).collect()
}
