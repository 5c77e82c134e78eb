//! What time costs under one goal.

use std::ops::Range;

use super::curve::{CurveBuilder, is_convex};
use super::piecewise::Piece;
use super::{FOREVER, Goal, GoalLevel, HOUR, Problem, Term};

/// A goal's levels folded into one scale, each far steeper than the next. Slopes are per millisecond.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rates {
    pub overdue: i64,
    pub overrun: i64,
    pub deviation: i64,
    pub eta_shift: i64,
    pub duration: i64,
    pub waiting: i64,
    /// For one unit of money.
    pub cost: f64,
    /// For all of the plan's satisfaction.
    pub dissatisfaction: f64,
    pub overdue_comes_first: bool,
}

/// The steepest slope of any one stop. The rest of an `i64` is room for sums along a route.
pub const STEEPEST_BITS: i32 = 48;
/// A level whose slopes are all alike only needs to outweigh sums of the next one's.
const EVEN_LEVEL_BITS: i32 = 9;

impl Rates {
    fn new(problem: &Problem, goal: &Goal) -> Self {
        let (steepest_cost, steepest_feeling) = steepest_slopes(problem, goal);
        let steepest = |level: &GoalLevel| -> f64 {
            let slope = |term| match term {
                Term::Overdue | Term::Overrun | Term::Deviation | Term::EtaShift | Term::Duration | Term::Waiting => {
                    1.0
                }
                Term::Cost => steepest_cost,
                Term::Dissatisfaction => steepest_feeling,
                _ => 0.0,
            };
            level.weights.iter().map(|&(term, weight)| weight * slope(term)).fold(0.0, f64::max)
        };
        let is_even = |level: &GoalLevel| {
            let alike = level.weights.iter().all(|&(_, weight)| weight == level.weights[0].1);
            alike && !level.weighs(Term::Cost) && !level.weighs(Term::Dissatisfaction)
        };
        let timed: Vec<&GoalLevel> = goal.levels.iter().filter(|level| steepest(level) > 0.0).collect();
        let even = timed.iter().filter(|level| is_even(level)).count() as i32;
        let even_bits = EVEN_LEVEL_BITS.min(STEEPEST_BITS / (timed.len() as i32).max(1));
        let uneven_bits = (STEEPEST_BITS - even * even_bits) / (timed.len() as i32 - even).max(1);
        let (mut rates, mut bits) = (Self::default(), STEEPEST_BITS);
        for level in &timed {
            let scale = 2f64.powi(bits) / steepest(level);
            for &(term, weight) in &level.weights {
                rates.add(term, weight * scale, steepest_feeling > 0.0);
            }
            bits -= if is_even(level) { even_bits } else { uneven_bits };
        }
        let first = |term| goal.levels.iter().position(|level| level.weighs(term)).unwrap_or(usize::MAX);
        rates.overdue_comes_first = first(Term::Overdue) < first(Term::Dissatisfaction);
        rates
    }

    fn add(&mut self, term: Term, rate: f64, feelings_vary: bool) {
        match term {
            Term::Overdue => self.overdue += rate as i64,
            Term::Overrun => self.overrun += rate as i64,
            Term::Deviation => self.deviation += rate as i64,
            Term::EtaShift => self.eta_shift += rate as i64,
            Term::Duration => self.duration += rate as i64,
            Term::Waiting => self.waiting += rate as i64,
            Term::Cost => self.cost += rate,
            Term::Dissatisfaction if feelings_vary => self.dissatisfaction += rate,
            _ => {}
        }
    }

    pub fn hourly(&self, money: f64) -> i64 {
        (self.cost * money / HOUR).round() as i64
    }
}

/// The most that a millisecond can change cost, and dissatisfaction.
fn steepest_slopes(problem: &Problem, goal: &Goal) -> (f64, f64) {
    let wages = problem.vehicles.iter().map(|vehicle| {
        vehicle.costs.per_hour.max(vehicle.costs.per_overtime_hour.unwrap_or(0.0)) + vehicle.costs.per_waiting_hour
    });
    let cost = wages.chain(problem.stops.iter().map(|stop| stop.late_cost_per_hour)).fold(0.0, f64::max) / HOUR;
    let first = |term| goal.levels.iter().position(|level| level.weighs(term)).unwrap_or(usize::MAX);
    let cliffs_count = first(Term::Overdue) >= first(Term::Dissatisfaction);
    let mut feeling: f64 = 0.0;
    for stop in &problem.stops {
        for window in problem.windows_of(stop) {
            let late_ramp = (window.latest.0 - window.end.0).max(i64::from(cliffs_count));
            let ramps = [window.start.0 - window.earliest.0, late_ramp].into_iter().filter(|&ramp| ramp > 0);
            let curved = window.sensitivity.max(1.0 / window.sensitivity);
            feeling = ramps.map(|ramp| curved * stop.weight / ramp as f64).fold(feeling, f64::max);
        }
    }
    (cost, feeling)
}

/// One stop's curves, as ranges of [`Pricing::pieces`].
#[derive(Clone, Debug)]
pub struct Curves {
    pub allowed: Range<u32>,
    /// However late.
    pub unbounded: Range<u32>,
    pub convex: bool,
    /// It has a ramp with β ≠ 1, which its chords only approach.
    pub curved: bool,
}

/// A goal, with the curve of every stop under it.
pub struct Pricing {
    pub goal: Goal,
    pub(super) rates: Rates,
    pub(super) pieces: Vec<Piece>,
    /// One for each node.
    pub(super) curves: Vec<Curves>,
    /// No stop ever gains by starting later, so the earliest schedule is the best for the stops.
    pub(super) sooner_is_better: bool,
}

impl Pricing {
    pub fn new(problem: &Problem, goal: Goal) -> Self {
        let rates = Rates::new(problem, &goal);
        let (mut builder, mut pieces) = (CurveBuilder::default(), Vec::with_capacity(3 * problem.stops.len()));
        let mut curves = Vec::with_capacity(problem.stops.len());
        for stop in &problem.stops {
            let mut add = |allowance| {
                let first = pieces.len();
                pieces.extend_from_slice(builder.build(problem, &rates, stop, allowance, &[]));
                (first as u32..pieces.len() as u32, is_convex(&pieces[first..]))
            };
            let (unbounded, convex) = add(FOREVER);
            // With one window, `closes` is all the bound that is needed. Between several there may be gaps.
            let has_gaps = stop.windows.len() > 1 && !problem.job(stop.job).bound;
            let (allowed, also_convex) = if has_gaps { add(problem.max_overdue) } else { (unbounded.clone(), true) };
            let curved = rates.dissatisfaction > 0.0 && problem.windows_of(stop).iter().any(|w| w.sensitivity != 1.0);
            curves.push(Curves { allowed, unbounded, convex: convex && also_convex, curved });
        }
        let sooner_is_better = curves.iter().all(|curve| curve.convex) && pieces.iter().all(|piece| piece.slope >= 0);
        Self { goal, rates, pieces, curves, sooner_is_better }
    }
}
