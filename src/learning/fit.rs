//! Fits all the factors to a firm's timings, one kind after another, until they agree.

use super::effect::{Effect, Part};
use super::lengths::{BANDS, LegLengths, band_of};
use super::screen::{Circumstances, Sample};
use super::timing::{Span, Timing};
use super::{USUAL_VARIABILITY, median_near_one};
use crate::model::Variability;
use crate::units::Millis;

const SWEEPS: usize = 12;

/// In the first sweeps the factors are too far off to say which timings are wild, or how much the rest vary.
const ROUGH_SWEEPS: usize = 3;

/// The days after which a timing counts half. A customer is seen far less often than a driver, so keeps a longer past.
const HALF_LIFE: f64 = 7.0;
const CUSTOMERS_HALF_LIFE: f64 = 28.0;

/// The usual variability counts as this many timings.
const PRIOR_TIMINGS: f64 = 4.0;

/// The median absolute value of a normal variable, in standard deviations.
const MEDIAN_DEVIATION: f64 = 0.6745;

/// Before any factor is known, timings are taken to vary by at least this share.
const LEAST_RAW_SPREAD: f64 = 0.25;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Travel,
    Service,
    UnstatedService,
    Hour,
    Driver,
    DriverTravel,
    DriverService,
    Customer,
    Day,
    DayTravel,
    DayService,
}

impl Kind {
    /// The more general come first, so that they take what the others would share.
    const ALL: [Self; 11] = [
        Self::Travel,
        Self::Service,
        Self::UnstatedService,
        Self::Hour,
        Self::Driver,
        Self::DriverTravel,
        Self::DriverService,
        Self::Customer,
        Self::Day,
        Self::DayTravel,
        Self::DayService,
    ];

    /// With the spread that its factors are taken to have until the timings say otherwise.
    fn effect(self, sample: &Sample) -> Effect {
        match self {
            Self::Travel => Effect::new(Part::Drive, 1, 0.5),
            Self::Service => Effect::new(Part::Service, 1, 0.5),
            Self::UnstatedService => Effect::new(Part::Service, 1, 2.0),
            Self::Hour => Effect::new(Part::Drive, 24, 0.1),
            Self::Driver => Effect::new(Part::Both, sample.drivers.len(), 0.1),
            Self::DriverTravel => Effect::new(Part::Drive, sample.drivers.len(), 0.05),
            Self::DriverService => Effect::new(Part::Service, sample.drivers.len(), 0.05),
            Self::Customer => Effect::new(Part::Service, sample.customers.len(), 0.25),
            Self::Day => Effect::new(Part::Both, sample.routes, 0.07),
            Self::DayTravel => Effect::new(Part::Drive, sample.routes, 0.04),
            Self::DayService => Effect::new(Part::Service, sample.routes, 0.04),
        }
    }

    fn factor_of(self, timing: &Circumstances) -> Option<usize> {
        match self {
            Self::Travel => Some(0),
            Self::Service => (timing.is_stated == Some(true)).then_some(0),
            Self::UnstatedService => (timing.is_stated == Some(false)).then_some(0),
            Self::Hour => timing.hour,
            Self::Driver | Self::DriverTravel | Self::DriverService => Some(timing.driver),
            Self::Customer => timing.customer,
            Self::Day | Self::DayTravel | Self::DayService => Some(timing.route),
        }
    }

    fn is_the_firms(self) -> bool {
        matches!(self, Self::Travel | Self::Service | Self::UnstatedService)
    }

    fn half_life(self) -> f64 {
        match self {
            Self::Customer => CUSTOMERS_HALF_LIFE,
            // A day's own pace was what it was, however long ago.
            Self::Day | Self::DayTravel | Self::DayService => f64::INFINITY,
            _ => HALF_LIFE,
        }
    }
}

pub struct Fit {
    effects: [Effect; Kind::ALL.len()],
    /// How much a single leg or service varies, once the factors are allowed for.
    pub noise: Variability,
    /// For each timing, whether it counts.
    pub is_credible: Vec<bool>,
    pub lengths: LegLengths,
    /// For each timing, the band of its leg's length.
    pub bands: Vec<Option<usize>>,
}

impl Fit {
    pub fn of(sample: &Sample) -> Self {
        let mut fit = Self {
            effects: Kind::ALL.map(|kind| kind.effect(sample)),
            noise: USUAL_VARIABILITY,
            is_credible: vec![true; sample.timings.len()],
            lengths: LegLengths([1.0; BANDS]),
            bands: Vec::new(),
        };
        let mut timings = sample.timings.clone();
        fit.start_from_medians(sample, &mut timings);
        fit.noise = raw_spread(&timings);
        fit.screen(sample, &timings);
        let passed_at_first = fit.is_credible.clone();
        for sweep in 0..SWEEPS {
            let weights = fit.weights(&timings);
            for (kind, effect) in Kind::ALL.into_iter().zip(&mut fit.effects) {
                let fading = fading(sample, kind.half_life());
                let weight = |index: usize| weights[index] * fading[sample.circumstances[index].age];
                effect.improve(&mut timings, |index| kind.factor_of(&sample.circumstances[index]), weight);
                if !kind.is_the_firms() && sweep >= ROUGH_SWEEPS {
                    effect.revise_spread();
                }
            }
            if sweep + 1 >= ROUGH_SWEEPS {
                fit.revise_noise(sample, &timings);
                fit.screen(sample, &timings);
                fit.is_credible.iter_mut().zip(&passed_at_first).for_each(|(own, at_first)| *own &= at_first);
            }
        }
        fit.fit_lengths(sample, &mut timings);
        fit
    }

    fn fit_lengths(&mut self, sample: &Sample, timings: &mut [Timing]) {
        let band = |timing: &Timing| (timing.drive > 0.0).then(|| band_of(Millis::from_seconds(timing.drive)));
        self.bands = timings.iter().map(band).collect();
        let weights = self.weights(timings);
        let fading = fading(sample, CUSTOMERS_HALF_LIFE);
        let weight = |index: usize| weights[index] * fading[sample.circumstances[index].age];
        self.lengths = LegLengths::fit(timings, &self.bands, weight);
    }

    pub fn effect(&self, kind: Kind) -> &Effect {
        &self.effects[kind as usize]
    }

    /// No wild timing can move a median, so the first screening can go by these.
    fn start_from_medians(&mut self, sample: &Sample, timings: &mut [Timing]) {
        let firms = Kind::ALL.into_iter().filter(|kind| kind.is_the_firms());
        for kind in firms {
            let factor_of = |index: usize| kind.factor_of(&sample.circumstances[index]);
            let has_part = |timing: &Timing| if kind == Kind::Travel { timing.drive } else { timing.service } > 0.0;
            let own =
                sample.timings.iter().enumerate().filter(|(index, own)| has_part(own) && factor_of(*index).is_some());
            let median = median_near_one(own.map(|(_, timing)| timing.ratio()), 2).clamp(0.05, 50.0);
            self.effects[kind as usize].change(timings, factor_of, &[median]);
        }
    }

    fn screen(&mut self, sample: &Sample, timings: &[Timing]) {
        for ((is_credible, timing), own) in self.is_credible.iter_mut().zip(timings).zip(&sample.circumstances) {
            *is_credible = own.is_borne_out || !timing.is_wild(self.noise);
        }
    }

    /// The inverse of each one's variance. Where a leg and a service are timed together, their shares of it are not
    /// well known, so all such timings are taken to vary by one share of their length.
    fn weights(&self, timings: &[Timing]) -> Vec<f64> {
        let relative = |timing: &Timing| timing.variance(self.noise) / timing.expected().powi(2);
        let together = || timings.iter().filter(|timing| timing.span() == Span::Both);
        let usual = together().map(relative).sum::<f64>() / together().count().max(1) as f64;
        let weight = |(timing, &is_credible): (&Timing, &bool)| match timing.span() {
            _ if !is_credible => 0.0,
            Span::Both => 1.0 / (usual * timing.expected().powi(2)),
            Span::Leg | Span::Service => 1.0 / timing.variance(self.noise),
        };
        timings.iter().zip(&self.is_credible).map(weight).collect()
    }

    /// Each timing's miss is put down to its leg and its service by their shares of its variance. A customer's factor
    /// has taken up some of the misses that it was fitted to, which is added back.
    fn revise_noise(&mut self, sample: &Sample, timings: &[Timing]) {
        let fading = fading(sample, CUSTOMERS_HALF_LIFE);
        let prior = [USUAL_VARIABILITY.travel, USUAL_VARIABILITY.service];
        let noise = [self.noise.travel, self.noise.service];
        let mut squares = prior.map(|spread| PRIOR_TIMINGS * spread.powi(2));
        let mut counts = [PRIOR_TIMINGS; 2];
        for (index, timing) in timings.iter().enumerate().filter(|&(index, _)| self.is_credible[index]) {
            let own = &sample.circumstances[index];
            let variance = timing.variance(self.noise);
            let doubt = own.customer.map_or(0.0, |customer| self.effect(Kind::Customer).doubt(customer));
            let taken_up = ((doubt * timing.service).powi(2) / variance).min(1.0);
            let miss = (timing.took - timing.expected()).powi(2) / variance;
            for (part, length) in [timing.drive, timing.service].into_iter().enumerate() {
                let share = fading[own.age] * (noise[part] * length).powi(2) / variance;
                squares[part] += share * miss * noise[part].powi(2);
                counts[part] += share * (1.0 - taken_up);
            }
        }
        self.noise = Variability { travel: (squares[0] / counts[0]).sqrt(), service: (squares[1] / counts[1]).sqrt() };
    }
}

/// What a timing of each age counts for.
fn fading(sample: &Sample, half_life: f64) -> Vec<f64> {
    (0..sample.days).map(|age| (-(age as f64) / half_life).exp2()).collect()
}

/// How much timings vary for all reasons together, by a median that wild ones cannot move.
fn raw_spread(timings: &[Timing]) -> Variability {
    let spread = |other: Span| {
        let own = timings.iter().filter(|timing| timing.span() != other);
        let relative = own.map(|timing| timing.deviation().abs() / MEDIAN_DEVIATION / LEAST_RAW_SPREAD);
        LEAST_RAW_SPREAD * median_near_one(relative, 4).max(1.0)
    };
    Variability { travel: spread(Span::Service), service: spread(Span::Leg) }
}
