//! Piecewise-linear functions of whole milliseconds, in exact arithmetic. A function is a list of pieces in time
//! order; where it has no piece, that time is not allowed.

use crate::units::Millis;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Piece {
    pub from: Millis,
    /// Included.
    pub to: Millis,
    /// At `from`.
    pub value: i128,
    pub slope: i64,
}

/// What a slope adds up to over a length of time.
#[inline(always)]
pub fn rise(slope: i64, length: Millis) -> i128 {
    i128::from(slope) * i128::from(length.0)
}

/// The whole milliseconds in which a positive slope adds up to no more than `height`.
#[inline]
pub fn run(slope: i64, height: i128) -> Millis {
    Millis((height.unsigned_abs() / u128::from(slope.unsigned_abs())) as i64)
}

impl Piece {
    #[inline(always)]
    pub fn at(&self, time: Millis) -> i128 {
        self.value + rise(self.slope, time - self.from)
    }

    pub fn clipped(&self, from: Millis, to: Millis) -> Option<Self> {
        let (from, to) = (self.from.max(from), self.to.min(to));
        (from <= to).then(|| Self { from, to, value: self.at(from), slope: self.slope })
    }
}

/// Appends a piece, joining it to the last one where it only continues that.
pub fn push(function: &mut Vec<Piece>, piece: Piece) {
    let continues = |last: &Piece| {
        last.to + Millis::TICK == piece.from && last.slope == piece.slope && last.at(piece.from) == piece.value
    };
    match function.last_mut() {
        Some(last) if continues(last) => last.to = piece.to,
        _ => function.push(piece),
    }
}

pub fn value_at(function: &[Piece], time: Millis) -> Option<i128> {
    function.iter().find(|piece| piece.from <= time && time <= piece.to).map(|piece| piece.at(time))
}

/// The function with time running backwards: what it was at `t`, it is at `-t`.
pub fn mirrored(function: &[Piece]) -> impl Iterator<Item = Piece> {
    let mirror =
        |piece: &Piece| Piece { from: -piece.to, to: -piece.from, value: piece.at(piece.to), slope: -piece.slope };
    function.iter().rev().map(mirror)
}

/// Replaces `out` with the lesser of `a` and `b`, wherever either is defined.
pub fn lower(a: &[Piece], b: &[Piece], out: &mut Vec<Piece>) {
    out.clear();
    let (mut i, mut j, mut time) = (0, 0, Millis(i64::MIN));
    loop {
        i += usize::from(a.get(i).is_some_and(|piece| piece.to < time));
        j += usize::from(b.get(j).is_some_and(|piece| piece.to < time));
        let rest = |piece: Option<&Piece>| piece.and_then(|piece| piece.clipped(time, piece.to));
        let piece = match (rest(a.get(i)), rest(b.get(j))) {
            (None, None) => return,
            (Some(only), None) | (None, Some(only)) => only,
            (Some(first), Some(second)) => {
                let key = |piece: &Piece| (piece.from, piece.value, piece.slope);
                let (low, high) = if key(&first) <= key(&second) { (first, second) } else { (second, first) };
                let mut to = low.to.min(if low.from < high.from { high.from - Millis::TICK } else { high.to });
                if low.from == high.from && low.at(to) > high.at(to) {
                    to = low.from + run(low.slope - high.slope, high.value - low.value);
                }
                Piece { to, ..low }
            }
        };
        push(out, piece);
        time = piece.to + Millis::TICK;
    }
}

pub fn is_convex(function: &[Piece]) -> bool {
    let joins = |[a, b]: &[Piece; 2]| a.to + Millis::TICK == b.from && a.at(b.from) == b.value && a.slope <= b.slope;
    function.array_windows().all(joins)
}

/// The function plus a ramp that is zero at `foot`, and rises away from it: to the right if `slope` is positive, and
/// otherwise to the left.
pub fn with_ramp(function: &[Piece], foot: Millis, slope: i64, out: &mut Vec<Piece>) {
    out.clear();
    for piece in function {
        let sides = [
            (piece.clipped(piece.from, foot), slope.min(0)),
            (piece.clipped(foot + Millis::TICK, piece.to), slope.max(0)),
        ];
        for (part, slope) in sides.into_iter().filter_map(|(part, slope)| Some((part?, slope))) {
            out.push(Piece { value: part.value + rise(slope, part.from - foot), slope: part.slope + slope, ..part });
        }
    }
}

#[cfg(test)]
pub(super) mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// Four pieces with gaps between them, all before the 50th millisecond.
    pub fn random_function(rng: &mut Xoshiro256PlusPlus) -> Vec<Piece> {
        let mut to = Millis::ZERO;
        let mut piece = || {
            let from = to + Millis(rng.random_range(1..4));
            to = from + Millis(rng.random_range(0..9));
            Piece { from, to, value: rng.random_range(-20..20), slope: rng.random_range(-4..5) }
        };
        vec![piece(), piece(), piece(), piece()]
    }

    #[test]
    fn operations_agree_with_their_definitions_at_every_time() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..500 {
            let (a, b, mut least) = (random_function(&mut rng), random_function(&mut rng), Vec::new());
            lower(&a, &b, &mut least);
            let backwards = Vec::from_iter(mirrored(&a));
            for time in (0..60).map(Millis) {
                assert_eq!(value_at(&least, time), value_at(&a, time).into_iter().chain(value_at(&b, time)).min());
                assert_eq!(value_at(&backwards, -time), value_at(&a, time));
            }
        }
    }
}
