//! Piecewise-linear functions of whole milliseconds, in exact arithmetic. A function is a list of pieces in time
//! order; where it has no piece, that time is not allowed.

use super::FOREVER;
use crate::schedule::Millis;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Piece {
    pub from: Millis,
    /// Included.
    pub to: Millis,
    /// At `from`.
    pub value: i128,
    pub slope: i64,
}

impl Piece {
    pub fn flat(from: Millis, to: Millis, value: i128) -> Self {
        Self { from, to, value, slope: 0 }
    }

    #[inline]
    pub fn at(&self, time: Millis) -> i128 {
        self.value + i128::from(self.slope) * i128::from(time - self.from)
    }

    #[inline]
    pub fn clipped(&self, from: Millis, to: Millis) -> Option<Self> {
        let (from, to) = (self.from.max(from), self.to.min(to));
        (from <= to).then(|| Self { from, to, value: self.at(from), slope: self.slope })
    }
}

/// Appends a piece, joining it to the last one where it only continues that.
fn push(function: &mut Vec<Piece>, piece: Piece) {
    match function.last_mut() {
        Some(last) if last.to + 1 == piece.from && last.slope == piece.slope && last.at(piece.from) == piece.value => {
            last.to = piece.to;
        }
        _ => function.push(piece),
    }
}

pub fn value_at(function: &[Piece], time: Millis) -> Option<i128> {
    function.iter().find(|piece| piece.from <= time && time <= piece.to).map(|piece| piece.at(time))
}

/// The least value up to `until`, and the earliest time that has it.
pub fn minimum(function: &[Piece], until: Millis) -> Option<(i128, Millis)> {
    let lowest = |piece: &Piece| {
        let time = if piece.slope < 0 { piece.to.min(until) } else { piece.from };
        (piece.at(time), time)
    };
    function.iter().take_while(|piece| piece.from <= until).map(lowest).min()
}

/// Appends `a + b`, where both are defined, within `[from, to]`.
pub fn add(a: &[Piece], b: &[Piece], from: Millis, to: Millis, sum: &mut Vec<Piece>) {
    let (mut i, mut j) = (0, 0);
    while let (Some(first), Some(second)) = (a.get(i), b.get(j)) {
        if let Some(piece) = first.clipped(second.from.max(from), second.to.min(to)) {
            sum.push(Piece { value: piece.value + second.at(piece.from), slope: piece.slope + second.slope, ..piece });
        }
        if first.to <= second.to { i += 1 } else { j += 1 }
    }
}

/// Replaces `out` with `t ↦ extra + min { function(s) : s + lag ≤ t }`, for `t ≥ from`.
pub fn running_minimum(function: &[Piece], lag: Millis, from: Millis, extra: i128, out: &mut Vec<Piece>) {
    out.clear();
    let mut emit = |piece: Piece| {
        let moved = Piece { from: piece.from + lag, to: piece.to + lag, value: piece.value + extra, ..piece };
        if let Some(piece) = moved.clipped(from, FOREVER) {
            push(out, piece);
        }
    };
    // The least value so far, and the first time that is not emitted yet.
    let mut floor: Option<(i128, Millis)> = None;
    for piece in function {
        let dips_at = match floor {
            Some((least, _)) if piece.value >= least => {
                if piece.at(piece.to) >= least {
                    continue;
                }
                piece.from + ((piece.value - least) / i128::from(-piece.slope)) as Millis + 1
            }
            _ => piece.from,
        };
        if let Some((least, since)) = floor {
            emit(Piece::flat(since, dips_at - 1, least));
        }
        let lowest_at = if piece.slope < 0 { piece.to } else { dips_at };
        emit(Piece { from: dips_at, to: lowest_at - 1, value: piece.at(dips_at), slope: piece.slope });
        floor = Some((piece.at(lowest_at), lowest_at));
    }
    if let Some((least, since)) = floor {
        emit(Piece::flat(since, FOREVER, least));
    }
}

/// Replaces `out` with the lesser of `a` and `b`, wherever either is defined.
pub fn lower(a: &[Piece], b: &[Piece], out: &mut Vec<Piece>) {
    out.clear();
    let (mut i, mut j, mut time) = (0, 0, Millis::MIN);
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
                let mut to = if low.from < high.from { low.to.min(high.from - 1) } else { low.to.min(high.to) };
                if low.from == high.from && low.at(to) > high.at(to) {
                    to = low.from + ((high.value - low.value) / i128::from(low.slope - high.slope)) as Millis;
                }
                Piece { to, ..low }
            }
        };
        push(out, piece);
        time = piece.to + 1;
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn random_function(rng: &mut Xoshiro256PlusPlus) -> Vec<Piece> {
        let mut to = 0;
        let mut piece = || {
            let from = to + rng.random_range(1..4);
            to = from + rng.random_range(0..9);
            Piece { from, to, value: rng.random_range(-20..20), slope: rng.random_range(-4..5) }
        };
        vec![piece(), piece(), piece(), piece()]
    }

    #[test]
    fn operations_agree_with_their_definitions_at_every_time() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..500 {
            let (a, b) = (random_function(&mut rng), random_function(&mut rng));
            let (mut sum, mut least, mut running) = (Vec::new(), Vec::new(), Vec::new());
            add(&a, &b, 3, 30, &mut sum);
            lower(&a, &b, &mut least);
            running_minimum(&a, 2, 6, 5, &mut running);
            for time in 0..60 {
                let (x, y) = (value_at(&a, time), value_at(&b, time));
                let so_far = (0..=time - 2).filter_map(|s| Some((value_at(&a, s)?, s))).min();
                assert_eq!(value_at(&sum, time), x.zip(y).map(|(x, y)| x + y).filter(|_| (3..=30).contains(&time)));
                assert_eq!(value_at(&least, time), x.into_iter().chain(y).min());
                assert_eq!(minimum(&a, time - 2), so_far);
                assert_eq!(value_at(&running, time), so_far.map(|(value, _)| value + 5).filter(|_| time >= 6));
            }
        }
    }
}
