//! One route as the sieve reads it: a few parallel arrays of single-precision numbers, one entry for each position.

mod in_traffic;

pub use self::in_traffic::Leeway;
use super::clocks::{BreakClock, Clocks, Times};
use super::{HUGE, ROUNDING, Real, WIDTH};
use crate::problem::{Node, VehicleId};
use crate::search::context::Context;
use crate::search::frame::{Frame, Point};
use crate::search::steering::VehiclePrices;
use crate::travel::Leg;

/// The lanes that a day needs come first, so that it moves and copies no others.
#[derive(Clone, Copy)]
pub(super) enum Lane {
    X,
    Y,
    /// What giving up the leg to the next position takes off the price, and off the driving time.
    Saving,
    Driving,
    /// The earliest that the vehicle can leave, and the latest that it can start, with its break still owed.
    Ready,
    Due,
    /// The same with the break behind it.
    ReadyRested,
    DueRested,
    /// In traffic: the leg's time on the earliest schedule, and about how many times their quickest times the legs take
    /// that could replace it.
    Driven,
    Pace,
}

/// How many lanes are in use, for each number of the clocks' states.
const LANES_IN_USE: [usize; 3] = [Lane::Saving as usize + 1, Lane::Due as usize + 1, Lane::DueRested as usize + 1];

#[derive(Default)]
pub struct Lanes {
    /// Lane after lane, each `stride` long. What follows a lane's last position is read, and means nothing.
    cells: Vec<f32>,
    stride: usize,
    positions: usize,
    /// Unless the clocks are up to date: how many positions at the beginning, and at the end, no edit has touched.
    unedited: Option<(usize, usize)>,
    /// Present in traffic.
    pub(super) leeway: Option<Leeway>,
}

impl Lanes {
    /// Copies into the memory that it already has.
    #[inline]
    pub fn copy_from(&mut self, other: &Self) {
        self.cells.clone_from(&other.cells);
        (self.stride, self.positions, self.unedited) = (other.stride, other.positions, other.unedited);
        self.leeway = other.leeway;
    }

    /// So many vectors of a lane, from a position on.
    #[inline(always)]
    pub(super) fn blocks(&self, lane: Lane, from: usize, count: usize) -> &[[f32; WIDTH]] {
        &self.cells[lane as usize * self.stride + from..].as_chunks().0[..count]
    }

    #[inline(always)]
    pub(super) fn get(&self, lane: Lane, position: usize) -> f32 {
        self.cells[lane as usize * self.stride + position]
    }

    #[inline(always)]
    fn set(&mut self, lane: Lane, position: usize, value: f32) {
        self.cells[lane as usize * self.stride + position] = value;
    }

    #[inline(always)]
    pub fn gaps(&self) -> usize {
        self.positions - 1
    }

    /// Becomes a route with no stops. Its one gap and its end are still to be set.
    pub fn clear(&mut self, context: &Context, clocks: &Clocks, vehicle: VehicleId) {
        (self.positions, self.unedited) = (0, Some((0, 0)));
        self.make_room(clocks, 2);
        self.positions = 2;
        self.set_point(0, context.frame(vehicle).origins[vehicle]);
    }

    /// Leaves room for `count` positions between `after` and `before`, in place of those that are there.
    #[inline(always)]
    pub fn open(&mut self, clocks: &Clocks, after: usize, count: usize, before: usize) {
        let (head, tail) = (after + 1, self.positions - before);
        self.make_room(clocks, head + count + tail);
        for lane in self.cells.chunks_exact_mut(self.stride) {
            lane.copy_within(before..before + tail, head + count);
        }
        self.positions = head + count + tail;
        self.unedited = Some(self.unedited.map_or((head, tail), |kept| (kept.0.min(head), kept.1.min(tail))));
    }

    #[inline(always)]
    fn make_room(&mut self, clocks: &Clocks, positions: usize) {
        if positions + WIDTH > self.stride {
            let lanes = if clocks.has_traffic { Lane::Pace as usize + 1 } else { LANES_IN_USE[clocks.states] };
            self.widen(lanes, (positions + 2 * WIDTH).next_multiple_of(WIDTH));
        }
    }

    #[cold]
    fn widen(&mut self, lanes: usize, stride: usize) {
        self.cells.resize(lanes * stride, 0.0);
        for lane in (1..lanes).rev() {
            self.cells.copy_within(lane * self.stride..lane * self.stride + self.positions, lane * stride);
        }
        self.stride = stride;
    }

    #[inline(always)]
    pub fn set_stop(&mut self, frame: &Frame, position: usize, node: Node) {
        self.set_point(position, frame.stops[node]);
    }

    #[inline(always)]
    fn set_point(&mut self, position: usize, [x, y]: Point) {
        self.set(Lane::X, position, x);
        self.set(Lane::Y, position, y);
    }

    /// `is_kept` says that the leg is an old arc, which it costs something to give up.
    #[inline(always)]
    pub fn set_gap(&mut self, clocks: &Clocks, prices: &VehiclePrices, gap: usize, leg: Leg, is_kept: bool) {
        let way = prices.per_centimetre * leg.distance.as_f64() + prices.per_driving * leg.time.as_f64();
        let arc = if is_kept { prices.arc_kept() } else { 0.0 };
        let saving = way - arc + f64::from(ROUNDING) * (way + arc);
        // A leg with no road must go, whatever that costs.
        self.set(Lane::Saving, gap, if leg.is_road() { HUGE.lesser(saving as f32) } else { f32::MAX });
        if clocks.states > 0 {
            self.set(Lane::Driving, gap, leg.time.0 as f32);
        }
    }

    #[inline(always)]
    pub fn ready<const STATES: usize>(&self, position: usize) -> Times {
        [self.get(Lane::Ready, position), if STATES == 2 { self.get(Lane::ReadyRested, position) } else { HUGE }]
    }

    #[inline(always)]
    pub fn due<const STATES: usize>(&self, position: usize) -> Times {
        [self.get(Lane::Due, position), if STATES == 2 { self.get(Lane::DueRested, position) } else { HUGE }]
    }

    /// Brings the clocks up to date.
    #[inline(always)]
    pub fn wind(&mut self, clocks: &Clocks, vehicle: VehicleId, nodes: &[Node]) {
        match (self.unedited.take(), clocks.states) {
            (None, _) | (_, 0) => {}
            (Some(unedited), 1) => self.wind_from::<1>(clocks, &clocks.vehicles[vehicle], nodes, unedited),
            (Some(unedited), _) => self.wind_from::<2>(clocks, &clocks.vehicles[vehicle], nodes, unedited),
        }
    }

    /// Each clock stops early where waiting, or a tighter window, has made the edit of no account.
    fn wind_from<const STATES: usize>(
        &mut self,
        clocks: &Clocks,
        clock: &BreakClock,
        nodes: &[Node],
        (head, tail): (usize, usize),
    ) {
        let (end, stride) = (self.positions - 1, self.stride);
        let mut lanes =
            self.cells[Lane::Driving as usize * stride..].chunks_exact_mut(stride).map(|lane| &mut lane[..=end]);
        let [driving, ready, due, ready_rested, due_rested] = [(); 5].map(|()| lanes.next().unwrap_or_default());
        let replace = |owing: &mut [f32], rested: &mut [f32], position: usize, times: Times| {
            let was_owing = std::mem::replace(&mut owing[position], times[0]);
            (was_owing == times[0]) & (STATES == 1 || std::mem::replace(&mut rested[position], times[1]) == times[1])
        };
        let read = |owing: &[f32], rested: &[f32], at: usize| [owing[at], if STATES == 2 { rested[at] } else { HUGE }];
        replace(ready, ready_rested, 0, clock.at_origin);
        let mut times = read(ready, ready_rested, head.max(1) - 1);
        for position in head.max(1)..end {
            let stop = &clocks.stops[nodes[position - 1]];
            times = clock.ready_after::<STATES>(clock.start::<f32, STATES>(times, driving[position - 1], stop), stop);
            if replace(ready, ready_rested, position, times) && position + tail > end {
                break;
            }
        }
        replace(due, due_rested, end, clock.at_end);
        let first_known = end + 1 - tail.max(1);
        let mut times = read(due, due_rested, first_known);
        for position in (1..first_known).rev() {
            times = clock.latest_start::<f32, STATES>(&clocks.stops[nodes[position - 1]], driving[position], times);
            if replace(due, due_rested, position, times) && position < head {
                break;
            }
        }
    }
}
