//! The chance that a stop starts late, when driving and service take longer or shorter than planned.

use super::timing::Timer;
use crate::day::{UncertainTime, window_of};
use crate::model::Variability;
use crate::problem::{Approach, Problem, Sequence};
use crate::travel::Leg;
use crate::units::Millis;

/// For each stop of a timed route, the chance that it starts by its window's end. A mean and a variance are carried
/// along the route. The driver leaves as planned, and waits for a window to open and wherever else the plan waits.
pub fn chances_on_time(
    problem: &Problem,
    variability: Variability,
    route: Sequence,
    legs: &[Leg],
    timer: &Timer,
    chances: &mut Vec<f64>,
) {
    let vehicle = problem.vehicle(route.vehicle);
    let (past, mut planned_departure) = (vehicle.past.unwrap_or_default(), timer.times[0]);
    let mut time = UncertainTime::new(planned_departure - past.head_start, past.variance, vehicle.pace_spread);
    chances.clear();
    for (position, ((&node, leg), &start)) in route.nodes.iter().zip(legs).zip(&timer.times[1..]).enumerate() {
        let (stop, mut planned_arrival) = (problem.stop(node), planned_departure + leg.time);
        time.add(leg.time, variability.travel);
        for pause in timer.pauses.iter().filter(|pause| pause.position == position) {
            time.wait_until(pause.earliest);
            time.pause(pause.duration);
            planned_arrival = planned_arrival.max(pause.earliest) + pause.duration;
        }
        let approach = Approach::of_gap(route.nodes, legs, position);
        let (setup, service) = (problem.setup(route.vehicle, approach), problem.service_after(route.vehicle, approach));
        time.add(setup, variability.service);
        planned_arrival += setup;
        let window = window_of(problem.windows_of(stop), start);
        let opens = window.map_or(stop.opens, |window| window.start.min(start).max(stop.opens));
        let held_until = if start > planned_arrival { start } else { opens };
        let next_break = timer.pauses.iter().find(|pause| pause.position > position && pause.owed.is_some());
        // A driver who comes after a break's `latest` takes that break first.
        let due = |end: Millis| next_break.map_or(end, |owed| end.min(owed.latest.max(end - owed.duration)));
        let chance = |end: Millis| if held_until > end { 0.0 } else { time.chance_by(due(end)) };
        chances.push(window.map_or(1.0, |window| chance(window.end)));
        time.wait_until(held_until);
        time.add(service, variability.service);
        planned_departure = start + service;
    }
}

/// The chance to be late as a function of a stop's planned start alone, which is how timing and moves can price it: two
/// chords of the normal distribution around the window's end, for the stop's typical spread.
pub struct RiskRamp {
    pub knots: [Millis; 3],
}

/// Standard deviations from the window's end, and the chance there.
const CHORDS: [(f64, f64); 3] = [(-2.2, 0.0), (-1.0, 0.13), (1.35, 1.0)];

impl RiskRamp {
    /// There is none for a stop that has no spread.
    pub fn new(end: Millis, spread: Millis) -> Option<Self> {
        (spread > Millis::ZERO).then(|| Self { knots: CHORDS.map(|(deviations, _)| end + spread.scaled(deviations)) })
    }

    /// How much the chance rises in the millisecond after `time`.
    pub fn slope(&self, time: Millis) -> f64 {
        let chord = self.knots.array_windows().position(|&[from, to]| (from..to).contains(&time));
        chord.map_or(0.0, |chord| {
            (CHORDS[chord + 1].1 - CHORDS[chord].1) / (self.knots[chord + 1] - self.knots[chord]).as_f64()
        })
    }

    pub fn at(&self, time: Millis) -> f64 {
        let rises = self.knots.array_windows().map(|&[from, to]| self.slope(from) * time.min(to).beyond(from).as_f64());
        rises.sum()
    }

    pub fn steepest_slope(spread: Millis) -> f64 {
        Self::new(Millis::ZERO, spread).map_or(0.0, |ramp| ramp.slope(Millis::ZERO))
    }
}

/// The price of starting a stop just before a break must be taken. A little delay then puts the break first, and the
/// stop starts a whole break later, which is about as bad as being late.
#[derive(Clone, Copy, Debug, Default)]
pub struct Squeeze {
    /// The price rises for this long before the break's `latest`.
    pub length: Millis,
    pub slope: i64,
}

impl Squeeze {
    /// The line through the normal distribution's lower half: from no chance at this many deviations, to even odds.
    const DEVIATIONS: f64 = 1.6;

    /// `late_stop` is the price of a stop that is sure to be late.
    pub fn new(problem: &Problem, late_stop: f64) -> Self {
        let spread = problem.typical_stop.map_or(Millis::ZERO, |typical| typical.spread_at(Millis::FOREVER));
        let length = spread.scaled(Self::DEVIATIONS);
        Self { length, slope: if length > Millis::ZERO { (0.5 * late_stop / length.as_f64()) as i64 } else { 0 } }
    }
}
