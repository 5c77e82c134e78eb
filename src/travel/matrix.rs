//! A square table of legs.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::Leg;
use super::line::DEFAULT_SPEED_KMH;
use crate::model::Cells;
use crate::units::{Centimetres, Millis};

/// One metre a second, in km/h.
const KMH_PER_METRE_A_SECOND: f64 = 3.6;

/// A leg in half the space, so that a row stays in cache. It is stored as the pair `[centimetres, millis]`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "[u32; 2]", into = "[u32; 2]")]
pub struct Cell {
    centimetres: u32,
    millis: u32,
}

impl Cell {
    pub const NO_ROAD: Self = Self { centimetres: u32::MAX, millis: u32::MAX };
    /// Longer legs are cut to this, so that none is taken for a missing road.
    const LARGEST: u32 = u32::MAX - 1;
    const BYTES: usize = size_of::<u64>();

    /// Without `metres` the distance is estimated from the time.
    pub fn new(seconds: f64, metres: Option<f64>) -> Self {
        let metres = metres.unwrap_or(seconds * DEFAULT_SPEED_KMH / KMH_PER_METRE_A_SECOND);
        if seconds.is_nan() || metres.is_nan() {
            return Self::NO_ROAD;
        }
        let packed = |value: f64| (value.round() as u32).min(Self::LARGEST);
        Self {
            centimetres: packed(metres * Centimetres::METRE.as_f64()),
            millis: packed(seconds * Millis::SECOND.as_f64()),
        }
    }

    #[inline(always)]
    pub fn leg(self) -> Leg {
        if self.millis == Self::NO_ROAD.millis {
            Leg::NO_ROAD
        } else {
            Leg { distance: Centimetres(self.centimetres.into()), time: Millis(self.millis.into()) }
        }
    }

    /// Its distance and its time, too high by no more than an `f32`'s rounding. Halving them first makes each
    /// conversion one signed instruction.
    #[inline(always)]
    pub fn at_least(self) -> [f32; 2] {
        [(self.centimetres >> 1) as i32 as f32 * 2.0, (self.millis >> 1) as i32 as f32 * 2.0]
    }

    pub fn metres(self) -> Option<f64> {
        (self != Self::NO_ROAD).then(|| Centimetres(self.centimetres.into()).metres())
    }

    pub fn seconds(self) -> Option<f64> {
        (self != Self::NO_ROAD).then(|| Millis(self.millis.into()).seconds())
    }

    /// The largest there is, if it has no road.
    pub fn millis(self) -> u32 {
        self.millis
    }

    pub fn with_millis(self, millis: u32) -> Self {
        Self { millis, ..self }
    }

    /// Its centimetres in the low half, and its milliseconds in the high one.
    #[inline(always)]
    pub fn packed(self) -> u64 {
        u64::from(self.centimetres) | u64::from(self.millis) << u32::BITS
    }

    fn to_bytes(self) -> [u8; Self::BYTES] {
        self.packed().to_le_bytes()
    }

    fn from_bytes(bytes: [u8; Self::BYTES]) -> Self {
        let packed = u64::from_le_bytes(bytes);
        Self { centimetres: packed as u32, millis: (packed >> u32::BITS) as u32 }
    }
}

impl From<[u32; 2]> for Cell {
    fn from([centimetres, millis]: [u32; 2]) -> Self {
        Self { centimetres, millis }
    }
}

impl From<Cell> for [u32; 2] {
    fn from(cell: Cell) -> Self {
        [cell.centimetres, cell.millis]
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
    /// The diagonal is zero, whatever `cell` says.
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
        // Rows are read this many at a time, so that their cache lines last from one column to the next.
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

    /// The leg that takes longest, of those that have a road.
    pub fn longest(&self) -> Leg {
        let roads = || self.cells.iter().map(|cell| cell.leg()).filter(|leg| leg.is_road());
        *self.longest.get_or_init(|| roads().max_by_key(|leg| leg.time).unwrap_or_default())
    }

    /// A copy of `size` places, of which any new ones have no roads yet.
    pub fn resized(&self, size: usize) -> Self {
        Self::from_fn(size, |from, to| if from.max(to) < self.size { self.cell(from, to) } else { Cell::NO_ROAD })
    }

    /// Sets the legs to and from one place. Only for a fresh copy, whose derived tables are not built yet.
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
        self.cells.iter().flat_map(|cell| cell.to_bytes()).collect()
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let size = (bytes.len() / Cell::BYTES).isqrt();
        let cells = bytes.as_chunks().0.iter().copied().map(Cell::from_bytes).collect();
        (size * size * Cell::BYTES == bytes.len()).then(|| Self { size, cells, ..Self::default() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_keeps_its_stored_forms() {
        let cell = Cell::new(0.002, Some(0.01));
        assert_eq!(serde_json::to_string(&cell).unwrap(), "[1,2]");
        assert_eq!(serde_json::from_str::<Cell>("[1,2]").unwrap(), cell);
        assert_eq!(cell.to_bytes(), [1, 0, 0, 0, 2, 0, 0, 0]);
        assert_eq!(Cell::from_bytes(cell.to_bytes()), cell);
    }
}
