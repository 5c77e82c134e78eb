//! Rules out gaps eight at a time, in rough single-precision arithmetic that errs only towards letting a gap through.
//! What passes is priced exactly, so results do not depend on the instructions that the processor has.

use super::route::Slot;
use crate::schedule::{Millis, Problem, Stop};
use crate::travel::{Cell, LegsAt as Star, Network, Place};

pub const LANES: usize = 8;
type Lanes = [f32; LANES];

/// What single precision may lose of any number, with room to spare.
const ROUNDING: f32 = 1.0 / 500_000.0;

/// Eight gaps of a route.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub struct Block {
    /// Infinite in a lane that holds no gap.
    ready: Lanes,
    due: Lanes,
    distance: Lanes,
    /// 1 on an old arc.
    kept: Lanes,
    /// Coordinates, or in the first the bits of a matrix index.
    from: [Lanes; 3],
    to: [Lanes; 3],
}

/// The problem's times and places, relative to its middle so that they keep their precision.
pub struct Frame {
    zero: Millis,
    centre: [f64; 3],
    /// Zero on a matrix.
    millis_per_centimetre: f32,
    /// What a straight leg may be off by, in centimetres.
    blur: f32,
}

impl Frame {
    pub fn new(problem: &Problem) -> Self {
        let zero = problem.vehicles.iter().map(|vehicle| vehicle.ready).min().unwrap_or(0);
        let Some(line) = problem.network.line() else {
            return Self { zero, centre: [0.0; 3], millis_per_centimetre: 0.0, blur: 0.0 };
        };
        let centre = line.centimetres(&problem.stop(problem.first_load).place);
        let places = problem.stops.iter().map(|stop| &stop.place).chain(problem.vehicles.iter().map(|v| &v.origin));
        let offsets = places.flat_map(|place| line.centimetres(place).into_iter().zip(centre));
        let extent = offsets.map(|(coordinate, centre)| (coordinate - centre).abs()).fold(0.0, f64::max);
        Self { zero, centre, millis_per_centimetre: line.pace() as f32, blur: 2.0 + 4.0 * extent as f32 * ROUNDING }
    }

    #[inline(always)]
    fn point(&self, network: &Network, place: &Place) -> [f32; 3] {
        match network.line() {
            Some(line) => {
                let [x, y, z] = line.centimetres(place);
                [(x - self.centre[0]) as f32, (y - self.centre[1]) as f32, (z - self.centre[2]) as f32]
            }
            None => [f32::from_bits(place.index() as u32), 0.0, 0.0],
        }
    }

    #[inline(always)]
    fn time(&self, time: Millis) -> f32 {
        (time - self.zero) as f32
    }

    /// Lays a route's gaps out in blocks. Where lateness is allowed, they hold the times at which it begins.
    pub fn fill(&self, network: &Network, slots: &[Slot], punctual: &[Millis], blocks: &mut Vec<Block>) {
        blocks.resize((slots.len() - 1).div_ceil(LANES), Block::default());
        if let Some(last) = blocks.last_mut() {
            last.ready = [f32::INFINITY; LANES];
        }
        let mut from = self.point(network, &slots[0].place);
        for (gap, [slot, next]) in slots.array_windows().enumerate() {
            let (block, lane, to) = (&mut blocks[gap / LANES], gap % LANES, self.point(network, &next.place));
            let due = self.time(punctual.get(gap + 1).copied().unwrap_or(next.due));
            (block.ready[lane], block.due[lane]) = (self.time(slot.ready), due + due.abs() * ROUNDING);
            (block.distance[lane], block.kept[lane]) = (slot.leg.distance.0 as f32, f32::from(slot.kept));
            for axis in 0..3 {
                (block.from[axis][lane], block.to[axis][lane]) = (from[axis], to[axis]);
            }
            from = to;
        }
    }
}

/// One stop, ready to be held against blocks.
pub struct Sieve<'a> {
    point: [f32; 3],
    /// The column and the row of its place, on a matrix.
    cells: Option<(&'a [Cell], &'a [Cell])>,
    opens: f32,
    closes: f32,
    service: f32,
    millis_per_centimetre: f32,
    blur: f32,
}

/// A gap passes if its detour and its lost arc, at these prices, may come to less than `bar`.
#[derive(Clone, Copy)]
pub struct Prices {
    pub per_centimetre: f32,
    pub arc_kept: f32,
    pub bar: f32,
    /// How much lateness it may cause.
    pub grace: f32,
}

impl<'a> Sieve<'a> {
    #[inline]
    pub fn new(frame: &Frame, network: &Network, stop: &Stop, star: &Star<'a>) -> Self {
        let (opens, closes) = (frame.time(stop.opens).max(0.0), frame.time(stop.limit));
        Self {
            point: frame.point(network, &stop.place),
            cells: if let Star::Matrix { column, row } = *star { Some((column, row)) } else { None },
            opens: opens * (1.0 - ROUNDING),
            closes: closes + closes.abs() * ROUNDING + 2.0,
            service: stop.service as f32 * (1.0 - ROUNDING),
            millis_per_centimetre: frame.millis_per_centimetre,
            blur: frame.blur,
        }
    }

    /// One bit for each gap that passes.
    #[inline(always)]
    pub fn sift(&self, block: &Block, prices: Prices) -> u32 {
        let grace = prices.grace + 4.0;
        // Most blocks of a long route are at the wrong time of day, which shows without any legs.
        let mut is_open = false;
        for lane in 0..LANES {
            let soonest = greater(self.opens, block.ready[lane] * (1.0 - ROUNDING));
            is_open |= (soonest <= self.closes + grace) & (soonest + self.service <= block.due[lane] + grace);
        }
        if !is_open {
            return 0;
        }
        let ([to_it, inward], [from_it, outward]) = match self.cells {
            None => (self.straight(&block.from), self.straight(&block.to)),
            Some((column, row)) => (look_up(column, &block.from[0]), look_up(row, &block.to[0])),
        };
        let mut passes = [0; LANES];
        for lane in 0..LANES {
            let soonest = greater(self.opens, (block.ready[lane] + inward[lane]) * (1.0 - ROUNDING));
            let way = (to_it[lane] + from_it[lane]) * (1.0 - ROUNDING) - block.distance[lane] * (1.0 + ROUNDING);
            let price = prices.per_centimetre * way + prices.arc_kept * (1.0 - ROUNDING) * block.kept[lane];
            let has_time = (soonest <= self.closes + grace)
                & (soonest + self.service + outward[lane] * (1.0 - ROUNDING) <= block.due[lane] + grace);
            passes[lane] = if has_time & (price <= prices.bar) { 1 << lane } else { 0 };
        }
        passes.into_iter().fold(0, |bits, bit| bits | bit)
    }

    /// No more than the distances and the times. On the Earth it is the chord, which is shorter than the arc.
    #[inline(always)]
    fn straight(&self, [xs, ys, zs]: &[Lanes; 3]) -> [Lanes; 2] {
        let (mut distances, mut times) = ([0.0; LANES], [0.0; LANES]);
        for lane in 0..LANES {
            let (x, y, z) = (xs[lane] - self.point[0], ys[lane] - self.point[1], zs[lane] - self.point[2]);
            distances[lane] = (x * x + y * y + z * z).sqrt() - self.blur;
            times[lane] = distances[lane] * self.millis_per_centimetre;
        }
        [distances, times]
    }
}

/// Unlike `f32::max` it need not care for NaN, so it is one instruction.
#[inline(always)]
fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
fn look_up(cells: &[Cell], indices: &Lanes) -> [Lanes; 2] {
    let Some(last) = cells.len().checked_sub(1) else { return Default::default() };
    let mut found = [Cell::default(); LANES];
    for lane in 0..LANES {
        found[lane] = cells[(indices[lane].to_bits() as usize).min(last)];
    }
    let (mut distances, mut times) = ([0.0; LANES], [0.0; LANES]);
    for lane in 0..LANES {
        [distances[lane], times[lane]] = found[lane].at_least();
    }
    [distances, times]
}

/// Runs `work` with the widest vector instructions that this processor has. It must be inlined to gain from them.
#[inline(always)]
pub fn with_wide_vectors<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has just been found to have AVX2.
        return unsafe { with_avx2(work) };
    }
    work()
}
