//! The clocks of a route whose legs depend on the hour.
//!
//! They are wound with the legs as the vehicle would meet them. That makes the sieve's figures estimates and not bounds:
//! time that is lost in one place may count for more or less in another.

use super::{Lane, Lanes};
use crate::problem::Approach;
use crate::rules::Checked;
use crate::search::frame::Frame;
use crate::search::sieve::clocks::{BreakClock, Clocks, Times};
use crate::search::sieve::{HUGE, Real};
use crate::travel::{Drive, Traffic};
use crate::units::Millis;

/// What new work may take the place of, by the route's clocks.
#[derive(Clone, Copy)]
pub struct Leeway {
    /// What it waits however late it leaves.
    pub waiting: f32,
    /// By how much it misses its ranges as it is.
    pub miss: f32,
}

/// A time that is no state of the driver's, or no limit.
fn is_void(time: f32) -> bool {
    time >= HUGE / 2.0
}

impl Lanes {
    /// As [`Self::wind`]. The route has its legs at their quickest.
    #[inline(always)]
    pub fn wind_in_traffic(&mut self, clocks: &Clocks, frame: &Frame, route: &Checked, traffic: &Traffic) {
        let Some(unedited) = self.unedited.take() else { return };
        let winding = Winding { clocks, clock: &clocks.vehicles[route.route.vehicle], frame, route, traffic };
        if clocks.states == 1 { winding.wind::<1>(self, unedited) } else { winding.wind::<2>(self, unedited) }
    }

    /// About how many times their quickest times the legs take that could go into a gap.
    #[inline(always)]
    pub fn pace(&self, gap: usize) -> f32 {
        if self.leeway.is_some() { self.get(Lane::Pace, gap) } else { 1.0 }
    }

    /// Says whether they were there already.
    #[inline(always)]
    fn replace(&mut self, [owing, rested]: [Lane; 2], position: usize, times: Times) -> bool {
        let is_same = self.get(owing, position) == times[0] && self.get(rested, position) == times[1];
        self.set(owing, position, times[0]);
        self.set(rested, position, times[1]);
        is_same
    }
}

const READY: [Lane; 2] = [Lane::Ready, Lane::ReadyRested];
const DUE: [Lane; 2] = [Lane::Due, Lane::DueRested];

struct Winding<'a> {
    clocks: &'a Clocks,
    clock: &'a BreakClock,
    frame: &'a Frame,
    route: &'a Checked<'a>,
    traffic: &'a Traffic,
}

impl Winding<'_> {
    #[inline(never)]
    fn wind<const STATES: usize>(&self, lanes: &mut Lanes, (head, tail): (usize, usize)) {
        let (nodes, end) = (self.route.route.nodes, lanes.gaps());
        lanes.replace(READY, 0, self.clock.at_origin);
        for gap in head.max(1) - 1..end {
            let ready = lanes.ready::<STATES>(gap);
            let driving = self.driving::<STATES>(gap, ready, |drive, left| drive.time_from(left));
            lanes.set(Lane::Driven, gap, if ready[0] <= ready[1] { driving[0] } else { driving[1] });
            let Some(stop) = nodes.get(gap).map(|&node| &self.clocks.stops[node]) else { break };
            let owing = self.clock.start::<f32, STATES>([ready[0], HUGE], driving[0], stop);
            let rested = self.clock.start::<f32, STATES>([HUGE, ready[1]], driving[1], stop);
            let ready = self.clock.ready_after::<STATES>([owing[0], owing[1].lesser(rested[1])], stop);
            if lanes.replace(READY, gap + 1, ready) && gap + 1 + tail > end {
                break;
            }
        }
        lanes.replace(DUE, end, self.clock.at_end);
        for position in (1..end + 1 - tail.max(1)).rev() {
            let (stop, due) = (&self.clocks.stops[nodes[position - 1]], lanes.due::<STATES>(position + 1));
            let driving = self.driving_until::<STATES>(position, due);
            let [owing, rested] = driving.map(|driving| self.clock.latest_start::<f32, STATES>(stop, driving, due));
            if lanes.replace(DUE, position, [owing[0], rested[1]]) && position < head {
                break;
            }
        }
        self.sum_up::<STATES>(lanes);
    }

    fn sum_up<const STATES: usize>(&self, lanes: &mut Lanes) {
        let (Checked { problem, route, .. }, last) = (self.route, lanes.gaps() - 1);
        let mut busy: f32 = route.nodes.iter().map(|&node| self.clocks.stops[node].service).sum();
        for gap in 0..=last {
            let (ready, due) = (lanes.ready::<STATES>(gap), lanes.due::<STATES>(gap + 1));
            let (soonest, latest) =
                (ready[0].lesser(ready[1]), if STATES == 2 { due[0].greater(due[1]) } else { due[0] });
            lanes.set(
                Lane::Pace,
                gap,
                self.traffic.least_pace(self.frame.instant(soonest)..self.frame.instant(latest)),
            );
            busy += lanes.get(Lane::Driven, gap);
        }
        let (due, ready) = (lanes.due::<STATES>(1), lanes.ready::<STATES>(last));
        let driving = self.driving_until::<STATES>(0, due);
        let leaves_by = if STATES == 2 { self.clock.due_owing(due) } else { due[0] } - driving[0];
        let miss = self.clock.at_origin[0] - leaves_by;
        let leaves = if problem.vehicle(route.vehicle).departure_fixed { self.clock.at_origin[0] } else { leaves_by };
        let back = self.clock.back_without_break(ready, lanes.get(Lane::Driven, last));
        let waiting = back - leaves.greater(self.clock.at_origin[0]) - busy;
        lanes.leeway = Some(Leeway { waiting: waiting.greater(0.0), miss: miss.greater(0.0) });
    }

    #[inline(always)]
    fn driving_until<const STATES: usize>(&self, gap: usize, due: Times) -> Times {
        let arrivals = if STATES == 2 { [self.clock.due_owing(due), due[1]] } else { due };
        self.driving::<STATES>(gap, arrivals, |drive, arrival| drive.time_until(arrival))
    }

    /// A gap's leg in each of the driver's states.
    #[inline(always)]
    fn driving<const STATES: usize>(&self, gap: usize, times: Times, time: impl Fn(&Drive, Millis) -> Millis) -> Times {
        let Checked { problem, route, legs } = *self.route;
        let (approach, from) =
            (Approach::of_gap(route.nodes, legs, gap), gap.checked_sub(1).map(|index| route.nodes[index]));
        let [from, to] = problem.ends_of_leg(route.vehicle, from, approach.to, route.end);
        let is_driven = approach.leg.is_road() && problem.vehicle(route.vehicle).is_used_with(route.nodes.len());
        let (drive, quickest) = (self.traffic.drive(from, to, approach.leg), approach.leg.time.0 as f32);
        let at = |when: f32| {
            if is_void(when) || !is_driven { quickest } else { time(&drive, self.frame.instant(when)).0 as f32 }
        };
        [at(times[0]), if STATES == 2 { at(times[1]) } else { quickest }]
    }
}
