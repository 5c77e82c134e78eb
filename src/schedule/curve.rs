//! What each start time of a stop costs the objective.

use std::ops::Range;

use super::Rates;
use super::piecewise::{self, Piece, is_convex, rise};
use super::risk::RiskRamp;
use crate::day::FuzzyWindow;
use crate::problem::{Kind, Node, Problem, Stop, Table};
use crate::units::Millis;

/// A curved ramp (β ≠ 1) is cut into this many chords, which keeps it within about 1% of the curve away from its foot.
pub const CHORDS: i64 = 8;

/// Every stop's cost curve under one set of rates.
pub struct Curves {
    pub rates: Rates,
    pub(super) pieces: Vec<Piece>,
    pub(super) of_stops: Table<Node, StopCurves>,
    /// No stop ever gains by starting later, so the earliest schedule is the best for the stops.
    pub(super) sooner_is_better: bool,
}

/// One stop's curves, as ranges of [`Curves::pieces`].
#[derive(Clone, Debug)]
pub(super) struct StopCurves {
    /// Only where a start is allowed, as far as [`Stop::opens`] and [`Stop::closes`] do not say so.
    pub allowed: Range<usize>,
    /// However late.
    pub unbounded: Range<usize>,
    pub convex: bool,
    /// It has a ramp with β ≠ 1, which its chords only approach.
    pub curved: bool,
}

impl Curves {
    pub fn new(problem: &Problem, rates: Rates) -> Self {
        let (mut builder, mut pieces) = (CurveBuilder::default(), Vec::new());
        let of_stop = |(node, stop): (Node, &Stop)| {
            let mut add = |allowance| {
                let first = pieces.len();
                pieces.extend_from_slice(builder.build(problem, &rates, stop, allowance, &[]));
                (first..pieces.len(), is_convex(&pieces[first..]))
            };
            let (unbounded, convex) = add(Millis::FOREVER);
            // With one window, `closes` is all the bound that is needed. Between several there may be gaps.
            let is_excused = || problem.is_bound(node) || problem.terms_at(node).is_some_and(|terms| terms.is_excused);
            let has_gaps = stop.windows.len() > 1 && !is_excused();
            let (allowed, also_convex) = if has_gaps { add(problem.max_overdue) } else { (unbounded.clone(), true) };
            let curved = rates.dissatisfaction > 0.0 && problem.windows_of(stop).iter().any(|w| w.sensitivity != 1.0);
            StopCurves { allowed, unbounded, convex: convex && also_convex, curved }
        };
        let of_stops: Table<Node, StopCurves> = problem.stops.entries().map(of_stop).collect();
        let sooner_is_better = of_stops.iter().all(|stop| stop.convex) && pieces.iter().all(|piece| piece.slope >= 0);
        Self { rates, pieces, of_stops, sooner_is_better }
    }

    /// The stop's curve from [`Stop::opens`] to [`Stop::closes`].
    pub fn allowed(&self, problem: &Problem, node: Node) -> impl Iterator<Item = Piece> {
        let (stop, curve) = (problem.stop(node), &self.pieces[self.of_stops[node].allowed.clone()]);
        curve.iter().filter_map(|piece| piece.clipped(stop.opens, stop.closes))
    }

    /// Whether the curves only approach what a start costs: a ramp is curved, one of several windows is chosen, or
    /// the risk of being late has a price.
    pub fn is_approximate(&self, problem: &Problem, node: Node) -> bool {
        self.of_stops[node].curved || problem.stop(node).windows.len() > 1 || self.rates.expected_late > 0.0
    }
}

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
        const EVER: Millis = Millis(-Millis::FOREVER.0);
        const ANYTIME: FuzzyWindow = FuzzyWindow {
            earliest: EVER,
            opens: EVER,
            start: EVER,
            end: Millis::FOREVER,
            limit: Millis::FOREVER,
            latest: Millis::FOREVER,
            sensitivity: 1.0,
        };
        self.curve.clear();
        let (windows, ride_ends) = (problem.windows_of(stop), stop.task.and_then(|task| problem.terms[task].ride_ends));
        let mut margins_passed = 0;
        for window in if windows.is_empty() { &[ANYTIME] } else { windows } {
            // However late a route is, it waits for a depot that is to open again.
            let allowance = if stop.task.is_none() && window.limit < stop.limit { Millis::ZERO } else { allowance };
            self.find_knots(rates, stop, window, more_knots);
            self.trace(rates, stop, window, (window.limit + allowance).min(Millis::FOREVER));
            if rates.margin > 0 && stop.task.is_some() && windows.len() > 1 {
                // No customer is put off to a later window for the sake of its margin.
                self.window.iter_mut().for_each(|piece| piece.value += margins_passed);
                margins_passed += rise(rates.margin, window.end.beyond(window.margin_begins()));
            }
            if rates.call > 0.0 && stop.task.is_some() {
                self.charge_call(rates.call.round() as i128, stop, window);
            }
            if let Some(promise) =
                stop.promise.filter(|own| rates.postponement > 0 && own.expected_by < Millis::FOREVER)
            {
                piecewise::with_ramp(&self.window, promise.expected_by, rates.postponement, &mut self.lower);
                std::mem::swap(&mut self.window, &mut self.lower);
            }
            if let Some(ends) = ride_ends.filter(|_| rates.overdue > 0) {
                piecewise::with_ramp(&self.window, ends, rates.overdue, &mut self.lower);
                std::mem::swap(&mut self.window, &mut self.lower);
            }
            if self.curve.is_empty() {
                std::mem::swap(&mut self.curve, &mut self.window);
            } else {
                piecewise::lower(&self.curve, &self.window, &mut self.lower);
                std::mem::swap(&mut self.curve, &mut self.lower);
            }
        }
        &self.curve
    }

    /// Finds the times at which the curve of one window may bend.
    fn find_knots(&mut self, rates: &Rates, stop: &Stop, window: &FuzzyWindow, more_knots: &[Millis]) {
        self.knots.clear();
        self.knots.extend([window.opens, window.start, window.end, window.limit]);
        if rates.eta_shift != 0 && stop.old_vehicle.is_some() {
            self.knots.push(aim(rates, stop, window));
        }
        self.knots.extend((rates.margin > 0).then(|| window.margin_begins()));
        self.knots.extend(risk(rates, stop, window).into_iter().flat_map(|ramp| ramp.knots));
        let ramp_ends = if rates.overdue_comes_first { window.limit } else { window.latest };
        if rates.dissatisfaction > 0.0 {
            self.knots.push(ramp_ends);
            self.knots.extend((!rates.overdue_comes_first).then_some(ramp_ends + Millis::TICK));
        }
        if rates.dissatisfaction > 0.0 && window.sensitivity != 1.0 {
            for (from, to) in [(window.opens, window.start), (window.end, ramp_ends)] {
                self.knots.extend((1..CHORDS).map(|chord| from + (to - from) * chord / CHORDS));
            }
            self.knots.extend(more_knots);
        }
        self.knots.retain(|&knot| window.opens <= knot && knot < Millis::FOREVER);
        self.knots.sort_unstable();
        self.knots.dedup();
    }

    fn trace(&mut self, rates: &Rates, stop: &Stop, window: &FuzzyWindow, closes: Millis) {
        let eta_shift = if stop.old_vehicle.is_none() { 0 } else { rates.eta_shift };
        let late = rates.deviation + rates.hourly(stop.late_cost_per_hour);
        let all_lost = rates.dissatisfaction * stop.weight;
        // Leaving out what cannot matter keeps the curve convex.
        let ramp_ends = if rates.overdue_comes_first { window.limit } else { Millis::FOREVER };
        let risk = risk(rates, stop, window);
        let aim = aim(rates, stop, window);
        let margin = if stop.task.is_some() { rates.margin } else { 0 };
        let aboard = match stop.kind {
            Kind::ShipmentPickup => -rates.aboard,
            Kind::ShipmentDelivery => rates.aboard,
            _ => 0,
        };
        let slope_between = |from: Millis, to: Millis| {
            let lost = window.satisfaction(from) - window.satisfaction(to);
            let straight = |ramp: Millis| all_lost / ramp.max(Millis::TICK).as_f64();
            let chord = match (window.sensitivity == 1.0, from < window.start) {
                _ if from >= ramp_ends || lost == 0.0 => 0.0,
                (true, true) => -straight(window.start - window.earliest),
                (true, false) => straight(window.latest - window.end),
                (false, _) => all_lost * lost / (to - from).as_f64(),
            };
            let outside = if from < window.start { -rates.deviation } else { i64::from(from >= window.end) * late };
            let shifted = if from < aim { -eta_shift } else { eta_shift };
            let risked = risk.as_ref().map_or(0.0, |ramp| rates.expected_late * ramp.slope(from));
            let overdue = i64::from(from >= window.limit) * rates.overdue;
            let tight = i64::from(from >= window.margin_begins()) * margin;
            (chord + risked).round() as i64 + outside + shifted + overdue + tight + aboard
        };
        self.window.clear();
        let (mut value, mut at_start) = (0, 0);
        for (index, &from) in self.knots.iter().enumerate() {
            let to = self.knots.get(index + 1).map_or(Millis::FOREVER, |&next| next - Millis::TICK);
            let slope = slope_between(from, (to + Millis::TICK).min(Millis::FOREVER));
            let piece = Piece { from, to, value, slope };
            at_start = if from == window.start { value } else { at_start };
            value = piece.at(to + Millis::TICK);
            match self.window.last_mut() {
                Some(last) if last.slope == piece.slope => last.to = piece.to,
                _ => self.window.push(piece),
            }
        }
        // At its window's start a stop costs only these, which makes windows comparable.
        let risked = risk.map_or(0.0, |ramp| rates.expected_late * ramp.at(window.start)) as i128;
        let shift = (window.start - aim).abs() + (stop.old_start - aim);
        let level = rise(eta_shift, shift) + rise(aboard, window.start) + risked - at_start;
        self.window.retain_mut(|piece| {
            (piece.value, piece.to) = (piece.value + level, piece.to.min(closes));
            piece.from <= closes
        });
    }

    /// Adds the price of a call to the starts in this window that would cause one.
    fn charge_call(&mut self, price: i128, stop: &Stop, window: &FuzzyWindow) {
        let (from, to) = stop.promise.map_or((Millis::ZERO, -Millis::TICK), |promise| {
            let (from, to) = (promise.from, promise.until);
            (from, if promise.is_late { to } else { to.min(window.end).max(from - Millis::TICK) })
        });
        let parts = [(Millis::MIN, from - Millis::TICK, price), (from, to, 0), (to + Millis::TICK, Millis::MAX, price)];
        let charged = |piece: Piece| {
            parts.into_iter().filter_map(move |(from, to, price)| {
                piece.clipped(from, to).map(|part| Piece { value: part.value + price, ..part })
            })
        };
        self.lower.clear();
        self.window.drain(..).flat_map(charged).for_each(|piece| piecewise::push(&mut self.lower, piece));
        std::mem::swap(&mut self.window, &mut self.lower);
    }
}

/// The start in a window that counts as keeping to the old one. No vehicle waits at the door for a time that leaves no
/// margin, or for one that the window has nothing to do with.
fn aim(rates: &Rates, stop: &Stop, window: &FuzzyWindow) -> Millis {
    match rates.margin_beats_old_start {
        true if stop.old_start > window.latest => window.start,
        true => stop.old_start.min(window.margin_begins()),
        false => stop.old_start,
    }
}

fn risk(rates: &Rates, stop: &Stop, window: &FuzzyWindow) -> Option<RiskRamp> {
    RiskRamp::new(window.end, stop.spread).filter(|_| rates.expected_late > 0.0)
}
