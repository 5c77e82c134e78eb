//! Legs by their length. One factor seldom suits them all: a short leg is mostly getting out of one street and into the
//! next, and a long one is on quicker roads.

use serde::{Deserialize, Serialize};

use super::effect::{Effect, Part};
use super::rounded;
use super::timing::Timing;
use crate::units::Millis;

/// Each band holds legs up to twice as long as the one before, and the last all the rest.
pub const BANDS: usize = 8;
const FIRST_BAND: Millis = Millis::MINUTE;

const SPREAD: f64 = 0.25;
const STEPS: usize = 8;

/// A band keeps a factor of 1 unless it is this many standard deviations from that.
const CLEAR: f64 = 2.5;

/// What each band's legs take, against what all the other factors make of them.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct LegLengths(pub [f64; BANDS]);

impl LegLengths {
    /// It comes after the other factors and leaves them as they are, since schedules go by those alone.
    pub fn fit(timings: &mut [Timing], bands: &[Option<usize>], weight: impl Fn(usize) -> f64) -> Self {
        let mut effect = Effect::new(Part::Drive, BANDS, SPREAD);
        for _ in 0..STEPS {
            effect.improve(timings, |index| bands[index], &weight);
        }
        let is_clear = |band: usize| effect.factor(band).ln().abs() > CLEAR * effect.doubt(band);
        Self(std::array::from_fn(|band| if is_clear(band) { rounded(effect.factor(band)).max(0.01) } else { 1.0 }))
    }

    /// For a leg that is expected to take this long.
    pub fn factor(&self, drive: Millis) -> f64 {
        self.0[band_of(drive)]
    }
}

pub fn band_of(drive: Millis) -> usize {
    (0..BANDS).take_while(|&band| longest_in(band).is_some_and(|longest| drive > longest)).count()
}

pub fn longest_in(band: usize) -> Option<Millis> {
    (band + 1 < BANDS).then(|| FIRST_BAND * (1_i64 << band))
}
