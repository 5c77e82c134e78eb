//! A time that may turn out earlier or later than planned, as a mean and a variance.

use std::f64::consts::{SQRT_2, TAU};

use serde::{Deserialize, Serialize};

use crate::units::Millis;

/// Beyond this many standard deviations, a chance counts as none.
const OUT_OF_THE_QUESTION: f64 = 6.0;

/// It is taken to be normally distributed. The figures are in milliseconds.
#[derive(Clone, Copy, Debug)]
pub struct UncertainTime {
    pub mean: f64,
    pub variance: f64,
    /// The standard deviation of its vehicle's pace, as a share. That pace is in every leg and service, so its errors
    /// add up where their own luck evens out.
    pace_spread: f64,
    /// How much later it is if the pace is one such deviation slower.
    by_pace: f64,
}

/// What a plan's legs and services are like on average. It is kept from the first routes on, since a fresh estimate for
/// each version would move every start a little.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct TypicalStop {
    /// When the first shift starts.
    pub morning: Millis,
    /// The milliseconds of a leg and a service.
    pub length: f64,
    pub leg_variance: f64,
    pub service_variance: f64,
    /// That of a vehicle's pace, as a share.
    #[serde(default)]
    pub pace_spread: f64,
}

impl TypicalStop {
    /// Waits and breaks absorb delays, so a start is seldom off by more than this many stops add up to.
    const MOST_ADDING_UP: f64 = 8.0;
    /// A smaller spread would only make cost curves steep.
    const LEAST_SPREAD: Millis = Millis(10_000);

    /// The standard deviation of a start at about this time, before its place on a route is known. It counts from the
    /// morning: counting from now would use up a plan's buffers as they draw near.
    pub fn spread_at(&self, time: Millis) -> Millis {
        let stops_before = ((time - self.morning).as_f64() / self.length.max(1.0)).clamp(0.0, Self::MOST_ADDING_UP);
        let by_pace = self.pace_spread * stops_before * self.length;
        let variance =
            self.leg_variance.max(stops_before * (self.leg_variance + self.service_variance)) + by_pace.powi(2);
        if variance > 0.0 { Millis(variance.sqrt() as i64).max(Self::LEAST_SPREAD) } else { Millis::ZERO }
    }
}

/// The chance that a standard normal variable is below `z`.
pub fn below(z: f64) -> f64 {
    0.5 * libm::erfc(-z / SQRT_2)
}

impl UncertainTime {
    pub fn new(mean: Millis, variance: f64, pace_spread: f64) -> Self {
        Self { mean: mean.as_f64(), variance, pace_spread, by_pace: 0.0 }
    }

    /// The variance of a length of time whose standard deviation is this share of it.
    pub fn variance_of(length: Millis, share: f64) -> f64 {
        (share * length.as_f64()).powi(2)
    }

    /// Adds a leg or a service, whose own luck has this standard deviation.
    pub fn add(&mut self, length: Millis, share: f64) {
        let by_pace = self.pace_spread * length.as_f64();
        self.mean += length.as_f64();
        self.variance += Self::variance_of(length, share) + by_pace * (2.0 * self.by_pace + by_pace);
        self.by_pace += by_pace;
    }

    /// Adds a time that does not vary.
    pub fn pause(&mut self, length: Millis) {
        self.mean += length.as_f64();
    }

    /// Becomes the later of itself and a fixed time, by the first two moments of that maximum (Clark, 1961). Waiting
    /// absorbs delays, so the variance falls.
    pub fn wait_until(&mut self, time: Millis) {
        let (lead, deviation) = (self.mean - time.as_f64(), self.variance.sqrt());
        if lead <= -OUT_OF_THE_QUESTION * deviation {
            *self = Self::new(time, 0.0, self.pace_spread);
        } else if lead < OUT_OF_THE_QUESTION * deviation {
            let z = lead / deviation;
            let (later, density) = (below(z), (-0.5 * z * z).exp() / TAU.sqrt());
            let (first, second) = (z * later + density, (z * z + 1.0) * later + z * density);
            self.mean = time.as_f64() + deviation * first;
            self.variance *= (second - first * first).max(0.0);
            self.by_pace *= later;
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
        let mut time = UncertainTime::new(Millis(5000), 1e6, 0.0);
        assert!((time.chance_by(Millis(6000)) - 0.841_345).abs() < 1e-6);
        time.wait_until(Millis(5000));
        assert!((time.mean - 5398.942).abs() < 1e-3 && (time.variance - 340_845.1).abs() < 0.1, "{time:?}");
    }

    #[test]
    fn a_certain_time_is_met_or_missed() {
        let time = UncertainTime::new(Millis(5000), 0.0, 0.0);
        assert_eq!([4999, 5000].map(|by| time.chance_by(Millis(by))), [0.0, 1.0]);
    }
}
