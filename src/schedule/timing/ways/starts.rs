//! The starts of one stop that are worth trying: the first moment of each valley of its curve.

use crate::schedule::piecewise::{Piece, rise};
use crate::units::Millis;

#[derive(Clone, Copy)]
pub struct Start {
    pub time: Millis,
    pub cost: i128,
    /// Up to then, a later start is no dearer.
    pub free_until: Millis,
}

#[derive(Clone, Copy)]
pub struct Choosiness {
    /// A slope up to this only settles ties, and counts as level.
    pub gentle: i64,
    /// The soonest start is tried even if waiting makes it cheaper.
    pub tries_soonest: bool,
}

/// Visits the starts from `soonest` to `latest`, in order. Each is cheaper than the one before.
#[inline(always)]
pub fn each_start(
    curve: &[Piece],
    soonest: Millis,
    latest: Millis,
    choosiness: Choosiness,
    mut visit: impl FnMut(Start),
) {
    let Choosiness { gentle, tries_soonest } = choosiness;
    let mut last: Option<Start> = None;
    let mut index = curve.iter().take_while(|piece| piece.to < soonest).count();
    while let Some(piece) = curve.get(index).filter(|piece| piece.from.max(soonest) <= latest) {
        let first = index;
        // Down to the valley, and along its floor.
        while curve[index].slope < -gentle && goes_on(curve, index, latest) {
            index += 1;
        }
        let bottom = &curve[index];
        let mut until = bottom.from.max(soonest);
        let time = if bottom.slope < -gentle { bottom.to.min(latest) } else { until };
        while curve[index].slope <= gentle {
            until = curve[index].to.min(latest);
            let falls = |next: &Piece| next.slope < -gentle || next.value < curve[index].at(next.from);
            if !goes_on(curve, index, latest) || falls(&curve[index + 1]) {
                break;
            }
            index += 1;
        }
        index += 1;
        let begins = piece.from.max(soonest);
        if tries_soonest && last.is_none() && begins < time {
            visit(*last.insert(Start { time: begins, cost: curve[first].at(begins), free_until: until }));
        }
        let cost = bottom.at(time);
        if last.is_none_or(|last| cost + rise(gentle, time - last.time) < last.cost) {
            visit(*last.insert(Start { time, cost, free_until: until }));
        }
    }
}

/// Whether the next piece follows this one by `latest`, with no gap and no step up.
#[inline(always)]
fn goes_on(curve: &[Piece], index: usize, latest: Millis) -> bool {
    let piece = &curve[index];
    let follows = |next: &Piece| next.from == piece.to + Millis::TICK && next.value <= piece.at(next.from);
    piece.to < latest && curve.get(index + 1).is_some_and(follows)
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::rngs::Xoshiro256PlusPlus;

    use super::*;
    use crate::schedule::piecewise::tests::random_function;
    use crate::schedule::piecewise::value_at;

    #[test]
    fn the_starts_run_from_the_soonest_to_the_cheapest() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..1000 {
            let curve = random_function(&mut rng);
            let mut starts = Vec::new();
            let choosiness = Choosiness { gentle: 0, tries_soonest: true };
            each_start(&curve, Millis(5), Millis(30), choosiness, |start| starts.push(start));
            let allowed = || (5..=30).filter_map(|time| Some((value_at(&curve, Millis(time))?, Millis(time))));
            assert_eq!(starts.first().map(|start| (start.cost, start.time)), allowed().next());
            assert_eq!(starts.last().map(|start| (start.cost, start.time)), allowed().min());
            for start in starts {
                let is_no_dearer = |time| value_at(&curve, Millis(time)).is_some_and(|cost| cost <= start.cost);
                assert!((start.time.0..=start.free_until.0).all(is_no_dearer));
            }
        }
    }
}
