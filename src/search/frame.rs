//! The problem's places and times in single precision, relative to its own beginning so that they stay precise.

use crate::problem::{DepotId, Key, Node, Problem, Table, VehicleId};
use crate::travel::{Place, TravelView};
use crate::units::Millis;

/// Flat coordinates in centimetres, in which a straight distance is never more than the leg's. On a matrix, the first
/// holds the bits of an index instead.
pub type Point = [f32; 2];

/// What single precision may lose of any number in a handful of operations: about 16 of its last bits.
pub const ROUNDING: f32 = 2e-6;

/// Stands for "never" and "impossible". Unlike infinity it can be subtracted from itself, and multiplied by zero.
pub const HUGE: f32 = 1e18;
/// A leg is rounded to a centimetre and a millisecond, and the two legs of a detour may both be rounded down.
const LEG_ROUNDING: f32 = 2.0;

pub struct Frame {
    pub stops: Table<Node, Point>,
    pub origins: Table<VehicleId, Point>,
    /// What a straight distance between points may be too long by, in centimetres.
    pub blur: f32,
    zero: Millis,
}

impl Frame {
    pub fn new(problem: &Problem, travel: &TravelView) -> Self {
        let centre = problem.depot_place(DepotId::new(0));
        let point = |place: &Place| match travel {
            TravelView::Line(line) => line.flatten(centre, place).map(|coordinate| coordinate as f32),
            TravelView::Matrix(..) => [f32::from_bits(place.index() as u32), 0.0],
        };
        let (stops, origins) =
            (problem.stops.map(|stop| point(&stop.place)), problem.vehicles.map(|v| point(&v.origin)));
        let extent =
            stops.iter().chain(origins.iter()).flatten().map(|coordinate| coordinate.abs()).fold(0.0, f32::max);
        let zero = problem.vehicles.iter().map(|vehicle| vehicle.ready).min().unwrap_or_default();
        Self { stops, origins, blur: LEG_ROUNDING + extent * ROUNDING, zero }
    }

    /// The other way round.
    #[inline(always)]
    pub fn instant(&self, time: f32) -> Millis {
        Millis(time.clamp(-Millis::FOREVER.0 as f32, Millis::FOREVER.0 as f32) as i64) + self.zero
    }

    /// Times before the first vehicle is ready make no difference, and neither do those that never come.
    #[inline(always)]
    pub fn time(&self, time: Millis) -> f32 {
        if time >= Millis::FOREVER / 2 { HUGE } else { (time - self.zero).0.max(-Millis::HOUR.0) as f32 }
    }
}
