//! Carries a least-cost function across a leg whose time depends on the hour, which stretches and squeezes it.
//!
//! Every knot is carried exactly, so what can be reached stays exact. Only the lines between knots are rounded.

use super::least_cost::Knot;
use crate::units::Millis;

/// Squeezing makes a line steeper, but never so steep that adding a stop's slope overflows.
const STEEPEST: i64 = 1 << 61;
/// Thinning first drops the knots that are off their neighbours' line by less than this much time.
const FINEST_THINNING: Millis = Millis(500);
/// It then allows this many times as much in each pass.
const COARSENING: f64 = 4.0;

/// Replaces `out` with the function `extra` dearer, and with each time moved to where `map` takes it. The map must not
/// fall, and must be straight between its `corners`. What it takes past `until` is left out.
#[inline]
pub fn warp(
    function: &[Knot],
    corners: &[Millis],
    map: impl Fn(Millis) -> Millis,
    (until, extra): (Millis, i128),
    out: &mut Vec<Knot>,
) {
    out.clear();
    let mut previous = Millis::ZERO;
    let mut carry = |knot: Knot| {
        let time = map(knot.time);
        match out.last_mut() {
            Some(last) if last.time >= time => _ = out.pop(),
            Some(last) if last.slope != 0 && knot.time - previous != time - last.time => {
                let squeeze = (knot.time - previous).as_f64() / (time - last.time).as_f64();
                last.slope = ((last.slope as f64 * squeeze) as i64).max(-STEEPEST);
            }
            _ => {}
        }
        previous = knot.time;
        out.push(Knot { time, slope: if time < until { knot.slope } else { 0 }, value: knot.value + extra });
        time < until
    };
    for (index, knot) in function.iter().enumerate() {
        if !carry(*knot) {
            return;
        }
        if let Some(next) = function.get(index + 1).filter(|_| knot.slope != 0) {
            let mut within = corners.iter().filter(|&&corner| knot.time < corner && corner < next.time);
            if !within.all(|&corner| carry(knot.moved_to(corner))) {
                return;
            }
        }
    }
}

/// Each leg adds knots wherever the traffic changes. This drops the slightest, until no more than `most` are left or
/// none can go.
#[inline]
pub fn thin(function: &mut Vec<Knot>, most: usize) {
    let mut tolerance = FINEST_THINNING.as_f64();
    while function.len() > most && tolerance < Millis::HOUR.as_f64() {
        drop_knots_within(function, tolerance);
        tolerance *= COARSENING;
    }
}

/// It drops no two neighbours, so that their errors do not add up.
fn drop_knots_within(function: &mut Vec<Knot>, tolerance: f64) {
    let (mut kept, mut index) = (0, 0);
    while index < function.len() {
        let mut knot = function[index];
        index += 1;
        if let [dropped, next, ..] = function[index..] {
            let [first, second] = [dropped.time - knot.time, next.time - dropped.time].map(Millis::as_f64);
            let slope = (knot.slope as f64 * first + dropped.slope as f64 * second) / (first + second);
            let is_within = |error: f64| error.abs() <= tolerance * -slope;
            if is_within((knot.slope as f64 - slope) * first)
                && is_within((dropped.value - knot.at(dropped.time)) as f64)
            {
                (knot.slope, index) = (slope as i64, index + 1);
            }
        }
        function[kept] = knot;
        kept += 1;
    }
    function.truncate(kept);
}
