//! What each start time of a stop costs the objective.

use super::piecewise::{self, Piece};
use super::pricing::Rates;
use super::{FOREVER, HOUR, NONE, Problem, Stop, Window};
use crate::schedule::Millis;

/// A curved ramp (β ≠ 1) is cut into this many chords.
pub const CHORDS: Millis = 8;

/// Builds curves, keeping its buffers from one to the next.
#[derive(Default)]
pub struct CurveBuilder {
    knots: Vec<Millis>,
    window: Vec<Piece>,
    lower: Vec<Piece>,
    curve: Vec<Piece>,
}

impl CurveBuilder {
    /// The cost of starting in the best window, up to `allowance` past each one's limit. `more_knots` cut curved ramps
    /// finer.
    pub fn build(
        &mut self,
        problem: &Problem,
        rates: &Rates,
        stop: &Stop,
        allowance: Millis,
        more_knots: &[Millis],
    ) -> &[Piece] {
        const ANYTIME: Window = Window {
            earliest: crate::units::Millis(-FOREVER),
            opens: crate::units::Millis(-FOREVER),
            start: crate::units::Millis(-FOREVER),
            end: crate::units::Millis(FOREVER),
            limit: crate::units::Millis(FOREVER),
            latest: crate::units::Millis(FOREVER),
            sensitivity: 1.0,
        };
        self.curve.clear();
        let windows = problem.windows_of(stop);
        for window in if windows.is_empty() { &[ANYTIME] } else { windows } {
            self.find_knots(rates, stop, window, more_knots);
            self.trace(rates, stop, window, (window.limit.0 + allowance).min(FOREVER));
            if self.curve.is_empty() {
                std::mem::swap(&mut self.curve, &mut self.window);
            } else {
                piecewise::lower(&self.curve, &self.window, &mut self.lower);
                std::mem::swap(&mut self.curve, &mut self.lower);
            }
        }
        &self.curve
    }

    fn find_knots(&mut self, rates: &Rates, stop: &Stop, window: &Window, more_knots: &[Millis]) {
        self.knots.clear();
        self.knots.extend([window.opens.0, window.start.0, window.end.0, window.limit.0]);
        if rates.eta_shift != 0 && stop.old_vehicle != NONE {
            self.knots.push(stop.old_start);
        }
        let last_felt = if rates.overdue_comes_first { window.limit.0 } else { window.latest.0 };
        if rates.dissatisfaction > 0.0 {
            self.knots.extend([last_felt, last_felt + Millis::from(!rates.overdue_comes_first)]);
        }
        if rates.dissatisfaction > 0.0 && window.sensitivity != 1.0 {
            for (from, to) in [(window.opens.0, window.start.0), (window.end.0, last_felt)] {
                self.knots.extend((1..CHORDS).map(|chord| from + (to - from) * chord / CHORDS));
            }
            self.knots.extend(more_knots);
        }
        self.knots.retain(|&knot| knot >= window.opens.0);
        self.knots.sort_unstable();
        self.knots.dedup();
    }

    fn trace(&mut self, rates: &Rates, stop: &Stop, window: &Window, closes: Millis) {
        let eta_shift = if stop.old_vehicle == NONE { 0 } else { rates.eta_shift };
        let late = rates.deviation + (rates.cost * stop.late_cost_per_hour / HOUR).round() as i64;
        let felt = rates.dissatisfaction * stop.weight;
        // Where overdue time outweighs satisfaction, what satisfaction does past the limit cannot matter, and leaving
        // it out keeps the curve convex.
        let last_felt = if rates.overdue_comes_first { window.limit.0 } else { FOREVER };
        let slope_between = |from: Millis, to: Millis| {
            let lost = window.satisfaction(from.into()) - window.satisfaction(to.into());
            let straight = |ramp: Millis| felt / ramp as f64;
            let chord = match (window.sensitivity == 1.0, from < window.start.0) {
                _ if from >= last_felt || lost == 0.0 => 0.0,
                (true, true) => -straight(window.start.0 - window.earliest.0),
                (true, false) => straight((window.latest.0 - window.end.0).max(1)),
                (false, _) => felt * lost / (to - from) as f64,
            };
            let outside = if from < window.start.0 { -rates.deviation } else { i64::from(from >= window.end.0) * late };
            let shifted = if from < stop.old_start { -eta_shift } else { eta_shift };
            chord.round() as i64 + outside + shifted + i64::from(from >= window.limit.0) * rates.overdue
        };
        self.window.clear();
        let (mut value, mut at_start) = (0, 0);
        for (index, &from) in self.knots.iter().enumerate() {
            let next = self.knots.get(index + 1).copied().unwrap_or(FOREVER + 1);
            let piece = Piece { from, to: next - 1, value, slope: slope_between(from, next) };
            at_start = if from == window.start.0 { value } else { at_start };
            value = piece.at(next);
            match self.window.last_mut() {
                Some(last) if last.slope == piece.slope => last.to = piece.to,
                _ => self.window.push(piece),
            }
        }
        // At its window's start a stop costs only its shift, which makes windows comparable.
        let level = i128::from(eta_shift) * i128::from((window.start.0 - stop.old_start).abs()) - at_start;
        self.window.retain_mut(|piece| {
            (piece.value, piece.to) = (piece.value + level, piece.to.min(closes));
            piece.from <= closes
        });
    }
}

pub fn is_convex(curve: &[Piece]) -> bool {
    let joins = |[a, b]: &[Piece; 2]| a.to + 1 == b.from && a.at(b.from) == b.value && a.slope <= b.slope;
    curve.array_windows().all(joins)
}
