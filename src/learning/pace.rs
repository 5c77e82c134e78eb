//! How one driver's day is going.

use serde::{Deserialize, Serialize};

use super::effect::{Effect, Part};
use super::timing::{Span, Timing};
use super::{median_near_one, rounded};
use crate::model::{Pace, Variability};
use crate::units::Millis;

/// A timing counts half as much after this long, since roads and drivers change in the course of a day.
const HALF_LIFE: Millis = Millis(3 * Millis::HOUR.0);

/// No leg or service is taken to be surer than this, or a single one would set the pace.
const LEAST_NOISE: f64 = 0.1;

/// A slow day is mostly slow both on the road and at the doors. This much of its spread is each one's own.
const OWN_SHARE: f64 = 0.7;

const STEPS: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct PaceEstimate {
    pub pace: Pace,
    /// The standard deviation that is left in it, as a share.
    pub spread: f64,
}

/// `seen` are a vehicle's timings, each with when it ended, and `before` is what was expected without them.
pub fn todays_pace(seen: &[(Timing, Millis)], noise: Variability, before: PaceEstimate) -> PaceEstimate {
    let noise = Variability { travel: noise.travel.max(LEAST_NOISE), service: noise.service.max(LEAST_NOISE) };
    let at_pace = |(timing, _): &(Timing, Millis)| Timing {
        drive: timing.drive * before.pace.travel,
        service: timing.service * before.pace.service,
        ..*timing
    };
    let mut timings: Vec<Timing> = seen.iter().map(at_pace).collect();
    let latest = seen.iter().map(|&(_, ended)| ended).max().unwrap_or_default();
    let freshness = seen.iter().map(|&(_, ended)| ((ended - latest).as_f64() / HALF_LIFE.as_f64()).exp2());
    let is_credible = credible(&timings, noise, before.spread);
    let weights: Vec<f64> =
        freshness.zip(is_credible).map(|(fresh, counts)| if counts { fresh } else { 0.0 }).collect();

    let own = before.spread * OWN_SHARE;
    let mut effects = [(Part::Both, before.spread), (Part::Drive, own), (Part::Service, own)]
        .map(|(part, spread)| Effect::new(part, 1, spread));
    for _ in 0..STEPS {
        let variances: Vec<f64> = timings.iter().map(|timing| timing.variance(noise)).collect();
        for effect in &mut effects {
            effect.improve(&mut timings, |_| Some(0), |index| weights[index] / variances[index]);
        }
    }
    let [both, drive, service] = &effects;
    let pace = |own: &Effect, before: f64| {
        rounded(before * both.factor(0) * own.factor(0)).clamp(*Pace::LIMITS.start(), *Pace::LIMITS.end())
    };
    PaceEstimate {
        pace: Pace { travel: pace(drive, before.pace.travel), service: pace(service, before.pace.service) },
        spread: rounded(both.doubt(0).min(before.spread)),
    }
}

/// Each is judged beside the others of its kind, so one wild report is left out, and a crew that is always slow is not.
fn credible(timings: &[Timing], noise: Variability, day_spread: f64) -> Vec<bool> {
    let usual = Span::ALL.map(|span| {
        let alike = timings.iter().filter(|timing| timing.span() == span);
        // A driver who taps a row of stops at once has not served them in no time.
        median_near_one(alike.map(Timing::ratio), 2).max(*Pace::LIMITS.start())
    });
    let noise = Variability { travel: noise.travel.hypot(day_spread), service: noise.service.hypot(day_spread) };
    timings.iter().map(|timing| !timing.scaled(usual[timing.span() as usize]).is_wild(noise)).collect()
}
