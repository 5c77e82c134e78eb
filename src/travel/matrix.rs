//! A square table of legs.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::Leg;
use super::line::DEFAULT_SPEED_KMH;
use crate::model::Cells;
use crate::units::{Centimetres, Millis};

/// Centimetres and milliseconds, packed so that a row stays in cache.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cell(u32, u32);

impl Cell {
    const NO_ROAD: Self = Self(u32::MAX, u32::MAX);

    /// Without `metres` the distance is estimated from the time.
    pub fn new(seconds: f64, metres: Option<f64>) -> Self {
        let metres = metres.unwrap_or(seconds * DEFAULT_SPEED_KMH / 3.6);
        if seconds.is_nan() || metres.is_nan() {
            return Self::NO_ROAD;
        }
        let packed = |value: f64| (value.round() as u32).min(u32::MAX - 1);
        Self(packed(metres * 100.0), packed(seconds * 1000.0))
    }

    #[inline(always)]
    pub fn leg(self) -> Leg {
        if self.1 == u32::MAX {
            Leg::NO_ROAD
        } else {
            Leg { distance: Centimetres(self.0.into()), time: Millis(self.1.into()) }
        }
    }

    /// Roughly its distance and its time, and never much more. Halving makes the conversion one signed instruction.
    #[inline(always)]
    pub fn at_least(self) -> [f32; 2] {
        [(self.0 >> 1) as i32 as f32 * 2.0, (self.1 >> 1) as i32 as f32 * 2.0]
    }

    pub fn metres(self) -> Option<f64> {
        (self != Self::NO_ROAD).then(|| f64::from(self.0) / 100.0)
    }

    pub fn seconds(self) -> Option<f64> {
        (self != Self::NO_ROAD).then(|| f64::from(self.1) / 1000.0)
    }
}

#[derive(Debug, Default)]
pub struct Matrix {
    size: usize,
    /// `cells[from * size + to]`.
    cells: Vec<Cell>,
    /// `columns[to * size + from]`: pricing one stop in many places reads a column, which is slow across rows.
    columns: OnceLock<Vec<Cell>>,
    longest: OnceLock<Leg>,
}

impl Matrix {
    /// A place is no way from itself, whatever the diagonal says.
    pub fn from_fn(size: usize, cell: impl Fn(usize, usize) -> Cell) -> Self {
        let mut cells = Vec::with_capacity(size * size);
        for from in 0..size {
            cells.extend((0..size).map(|to| if from == to { Cell::default() } else { cell(from, to) }));
        }
        Self { size, cells, ..Self::default() }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    #[inline(always)]
    pub fn cell(&self, from: usize, to: usize) -> Cell {
        self.cells[from * self.size + to]
    }

    pub fn row(&self, from: usize) -> &[Cell] {
        &self.cells[from * self.size..][..self.size]
    }

    pub fn column(&self, to: usize) -> &[Cell] {
        &self.columns.get_or_init(|| self.transposed())[to * self.size..][..self.size]
    }

    fn transposed(&self) -> Vec<Cell> {
        const BAND: usize = 16;
        let mut columns = vec![Cell::default(); self.cells.len()];
        for first in (0..self.size).step_by(BAND) {
            for to in 0..self.size {
                for from in first..self.size.min(first + BAND) {
                    columns[to * self.size + from] = self.cell(from, to);
                }
            }
        }
        columns
    }

    pub fn longest(&self) -> Leg {
        let roads = || self.cells.iter().map(|cell| cell.leg()).filter(|leg| leg.is_road());
        *self.longest.get_or_init(|| roads().max_by_key(|leg| leg.time).unwrap_or_default())
    }

    /// A copy with room for `size` places; the new ones have no roads yet.
    pub fn grown(&self, size: usize) -> Self {
        Self::from_fn(size, |from, to| if from.max(to) < self.size { self.cell(from, to) } else { Cell::NO_ROAD })
    }

    /// Sets the ways to and from one place. Only for a fresh copy, whose derived tables are not built yet.
    pub fn set_place(&mut self, index: usize, to: &[Cell], from: &[Cell]) {
        for other in (0..to.len().min(from.len()).min(self.size)).filter(|&other| other != index) {
            self.cells[other * self.size + index] = to[other];
            self.cells[index * self.size + other] = from[other];
        }
    }

    pub fn rows(&self, value: fn(Cell) -> Option<f64>) -> Vec<Cells> {
        let row = |from| Cells(self.row(from).iter().map(|&cell| value(cell).unwrap_or(f64::NAN)).collect());
        (0..self.size).map(row).collect()
    }

    /// Row by row, each cell as two little-endian 32-bit numbers: centimetres, then milliseconds.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.cells.iter().flat_map(|cell| (u64::from(cell.0) | u64::from(cell.1) << 32).to_le_bytes()).collect()
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let size = (bytes.len() / 8).isqrt();
        let cell = |&packed| Cell(u64::from_le_bytes(packed) as u32, (u64::from_le_bytes(packed) >> 32) as u32);
        let cells = bytes.as_chunks().0.iter().map(cell).collect();
        (size * size * 8 == bytes.len()).then(|| Self { size, cells, ..Self::default() })
    }
}
