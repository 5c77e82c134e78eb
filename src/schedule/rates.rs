//! What a millisecond costs, as whole numbers, so that start times are chosen in exact arithmetic.

use super::risk::{RiskRamp, Squeeze};
use crate::problem::{Goal, GoalLevel, Problem, Tally, Term};
use crate::units::Millis;

/// The steepest slope of any one stop. The rest of an `i64` is room for sums along a route of up to 32,768 stops.
pub const STEEPEST_BITS: i32 = 48;
/// A level whose slopes are all alike only needs to outweigh the next one's summed over a route of up to 512 stops.
const EVEN_LEVEL_BITS: i32 = 9;

/// A term whose steepest slope has this many bits keeps even one a hundred times gentler to about a millionth.
const FINE_BITS: i32 = 26;

/// The terms that start times bear on.
const TIMED: [Term; 11] = [
    Term::Overdue,
    Term::Overrun,
    Term::Deviation,
    Term::EtaShift,
    Term::Duration,
    Term::Waiting,
    Term::Cost,
    Term::Dissatisfaction,
    Term::Calls,
    Term::Postponement,
    Term::ExpectedLate,
];

/// A call is a jump and has no slope. It is put on the scale as if it came on over this long.
const CALL_RAMP: Millis = Millis::MINUTE;

/// Among equal schedules, a margin before a window's end wins, then the shortest day, and then the least time aboard.
/// The margin is hardly steeper than the next, so that no vehicle waits long just to have one. Any level is far steeper
/// than these, for which it keeps a few more bits.
const TIE_ON_MARGIN: i64 = 40;
const TIE_BITS: i32 = 3;
const TIE_ON_DURATION: i64 = 16;
const TIE_ON_TIME_ABOARD: i64 = 1;

/// An objective on one scale. Slopes are per millisecond.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rates {
    pub overdue: i64,
    pub overrun: i64,
    pub deviation: i64,
    pub eta_shift: i64,
    pub postponement: i64,
    pub duration: i64,
    pub waiting: i64,
    /// For one unit of money.
    pub cost: f64,
    /// For all of the plan's satisfaction.
    pub dissatisfaction: f64,
    /// For one call, and for one stop that is sure to be late.
    pub call: f64,
    pub expected_late: f64,
    pub squeeze: Squeeze,
    /// For the time between a shipment's pickup and its delivery.
    pub aboard: i64,
    /// For the part of a window's margin that a start uses up.
    pub margin: i64,
    /// Keeping to the old start only settles ties, and so comes after the margin.
    pub margin_beats_old_start: bool,
    /// Overdue time outweighs satisfaction, so what becomes of satisfaction past the limit cannot matter.
    pub overdue_comes_first: bool,
}

pub struct ScaledRates {
    pub rates: Rates,
    /// What one unit of the rates is worth under the weights that they stand for.
    pub unit: f64,
    /// The weights are so far apart that the gentlest has lost some precision.
    pub is_coarse: bool,
}

/// The most that one millisecond can change each term.
fn steepest_slopes(problem: &Problem, overdue_comes_first: bool) -> Tally {
    let mut slopes = Tally::default();
    TIMED.into_iter().for_each(|term| slopes[term] = 1.0);
    slopes[Term::Dissatisfaction] = 0.0;
    slopes[Term::Calls] = 1.0 / CALL_RAMP.as_f64();
    slopes[Term::ExpectedLate] =
        problem.stops.iter().map(|stop| RiskRamp::steepest_slope(stop.spread)).fold(0.0, f64::max);
    let wages = problem.vehicles.iter().map(|vehicle| {
        vehicle.costs.per_hour.max(vehicle.costs.per_overtime_hour.unwrap_or(0.0)) + vehicle.costs.per_waiting_hour
    });
    let hourly = wages.chain(problem.stops.iter().map(|stop| stop.late_cost_per_hour)).fold(0.0, f64::max);
    slopes[Term::Cost] = hourly / Millis::HOUR.as_f64();
    // At the end of a window with no tolerance, all satisfaction goes in one millisecond.
    let shortest_late_ramp = if overdue_comes_first { Millis::ZERO } else { Millis::TICK };
    for stop in problem.stops.iter() {
        for window in problem.windows_of(stop) {
            let ramps = [window.start - window.earliest, (window.latest - window.end).max(shortest_late_ramp)];
            let curvature = window.sensitivity.max(1.0 / window.sensitivity);
            let ramps = ramps.into_iter().filter(|&ramp| ramp > Millis::ZERO);
            slopes[Term::Dissatisfaction] =
                ramps.map(|ramp| curvature * stop.weight / ramp.as_f64()).fold(slopes[Term::Dissatisfaction], f64::max);
        }
    }
    slopes
}

fn steepest(weights: impl Iterator<Item = (Term, f64)>, slopes: &Tally) -> f64 {
    weights.map(|(term, weight)| weight * slopes[term]).fold(0.0, f64::max)
}

impl Rates {
    /// A goal's levels, each far steeper than the next.
    pub fn of_goal(problem: &Problem, goal: &Goal) -> Self {
        let first = |term| goal.levels.iter().position(|level| level.weighs(term)).unwrap_or(usize::MAX);
        let overdue_comes_first = first(Term::Overdue) < first(Term::Dissatisfaction);
        let slopes = steepest_slopes(problem, overdue_comes_first);
        let steepest = |level: &GoalLevel| steepest(level.weights.iter().copied(), &slopes);
        let is_even = |level: &GoalLevel| {
            let alike = level.weights.iter().all(|&(_, weight)| weight == level.weights[0].1);
            let varied = [Term::Cost, Term::Dissatisfaction, Term::Calls, Term::ExpectedLate];
            alike && !varied.into_iter().any(|term| level.weighs(term))
        };
        let timed: Vec<&GoalLevel> = goal.levels.iter().filter(|level| steepest(level) > 0.0).collect();
        let (count, even) = (timed.len() as i32, timed.iter().filter(|level| is_even(level)).count() as i32);
        let even_bits = EVEN_LEVEL_BITS.min((STEEPEST_BITS - TIE_BITS) / count.max(1));
        let uneven_bits = (STEEPEST_BITS - TIE_BITS - even * even_bits) / (count - even).max(1);
        let (mut rates, mut bits) = (Self { overdue_comes_first, ..Self::default() }, STEEPEST_BITS);
        for level in &timed {
            rates.add(level.weights.iter().copied(), 2f64.powi(bits) / steepest(level), &slopes);
            bits -= if is_even(level) { even_bits } else { uneven_bits };
        }
        Self { squeeze: Squeeze::new(problem, rates.expected_late), ..rates }
    }

    /// With what settles ties between schedules.
    pub fn with_ties(self, goal: &Goal) -> Self {
        Self {
            margin: TIE_ON_MARGIN,
            margin_beats_old_start: !goal.without_tie_breaks().weighs(Term::EtaShift),
            duration: self.duration + TIE_ON_DURATION,
            aboard: TIE_ON_TIME_ABOARD,
            ..self
        }
    }

    /// One weight for each term.
    pub fn of_weights(problem: &Problem, weights: &Tally) -> ScaledRates {
        let slopes = steepest_slopes(problem, false);
        let timed_weights = || TIMED.into_iter().map(|term| (term, weights[term]));
        let unit = steepest(timed_weights(), &slopes).max(f64::MIN_POSITIVE.sqrt()) / 2f64.powi(STEEPEST_BITS);
        let mut rates = Self::default();
        rates.add(timed_weights(), 1.0 / unit, &slopes);
        rates.squeeze = Squeeze::new(problem, rates.expected_late);
        let mut timed_slopes = timed_weights().map(|(term, weight)| weight * slopes[term] / unit);
        ScaledRates { rates, unit, is_coarse: timed_slopes.any(|slope| 0.0 < slope && slope < 2f64.powi(FINE_BITS)) }
    }

    fn add(&mut self, weights: impl Iterator<Item = (Term, f64)>, scale: f64, slopes: &Tally) {
        for (term, weight) in weights.filter(|&(term, _)| slopes[term] > 0.0) {
            let rate = weight * scale;
            match term {
                Term::Overdue => self.overdue += rate as i64,
                Term::Overrun => self.overrun += rate as i64,
                Term::Deviation => self.deviation += rate as i64,
                Term::EtaShift => self.eta_shift += rate as i64,
                Term::Postponement => self.postponement += rate as i64,
                Term::Duration => self.duration += rate as i64,
                Term::Waiting => self.waiting += rate as i64,
                Term::Cost => self.cost += rate,
                Term::Dissatisfaction => self.dissatisfaction += rate,
                Term::Calls => self.call += rate,
                Term::ExpectedLate => self.expected_late += rate,
                _ => unreachable!("{term:?} has a slope in time, so it needs a rate"),
            }
        }
    }

    /// The slope of so much money an hour.
    pub fn hourly(&self, money: f64) -> i64 {
        (self.cost * money / Millis::HOUR.as_f64()).round() as i64
    }
}
