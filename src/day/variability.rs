//! A time that may turn out earlier or later than planned, as a mean and a variance.

use std::f64::consts::{SQRT_2, TAU};

use crate::units::Millis;

/// Beyond this many standard deviations, a chance counts as none.
const OUT_OF_THE_QUESTION: f64 = 6.0;

/// It is taken to be normally distributed. Both figures are in milliseconds.
#[derive(Clone, Copy, Debug)]
pub struct UncertainTime {
    pub mean: f64,
    pub variance: f64,
}

/// The chance that a standard normal variable is below `z`.
fn below(z: f64) -> f64 {
    0.5 * libm::erfc(-z / SQRT_2)
}

impl UncertainTime {
    /// The variance of a length of time whose standard deviation is this share of it.
    pub fn variance_of(length: Millis, share: f64) -> f64 {
        (share * length.as_f64()).powi(2)
    }

    pub fn add(&mut self, length: Millis, share: f64) {
        self.mean += length.as_f64();
        self.variance += Self::variance_of(length, share);
    }

    /// Becomes the later of itself and a fixed time, by the first two moments of that maximum (Clark, 1961). Waiting
    /// absorbs delays, so the variance falls.
    pub fn wait_until(&mut self, time: Millis) {
        let (lead, deviation) = (self.mean - time.as_f64(), self.variance.sqrt());
        if lead <= -OUT_OF_THE_QUESTION * deviation {
            *self = Self { mean: time.as_f64(), variance: 0.0 };
        } else if lead < OUT_OF_THE_QUESTION * deviation {
            let z = lead / deviation;
            let (later, density) = (below(z), (-0.5 * z * z).exp() / TAU.sqrt());
            let (first, second) = (z * later + density, (z * z + 1.0) * later + z * density);
            self.mean = time.as_f64() + deviation * first;
            self.variance *= (second - first * first).max(0.0);
        }
    }

    /// The chance that it is no later than `time`.
    pub fn chance_by(&self, time: Millis) -> f64 {
        let (room, deviation) = (time.as_f64() - self.mean, self.variance.sqrt());
        if room >= OUT_OF_THE_QUESTION * deviation { 1.0 } else { below(room / deviation) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn waiting_until_the_mean_leaves_the_moments_of_a_half_normal() {
        let mut time = UncertainTime { mean: 5000.0, variance: 1e6 };
        assert!((time.chance_by(Millis(6000)) - 0.841_345).abs() < 1e-6);
        time.wait_until(Millis(5000));
        assert!((time.mean - 5398.942).abs() < 1e-3 && (time.variance - 340_845.1).abs() < 0.1, "{time:?}");
    }

    #[test]
    fn a_certain_time_is_met_or_missed() {
        let time = UncertainTime { mean: 5000.0, variance: 0.0 };
        assert_eq!([4999, 5000].map(|by| time.chance_by(Millis(by))), [0.0, 1.0]);
    }
}
