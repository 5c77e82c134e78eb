//! One measured length of time, beside what was expected of it.

use crate::model::Variability;

/// Taps and fixes put a moment about this many seconds off, however short the leg or the service.
const CLOCK_ERROR: f64 = 20.0;

/// A timing this many standard deviations from what was expected is taken to be a mistake.
const WILD: f64 = 3.0;

/// A leg, a service, or both together where nothing shows when the vehicle arrived. All are in seconds.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    pub drive: f64,
    pub service: f64,
    pub took: f64,
}

/// What a timing measures.
#[derive(Clone, Copy, PartialEq)]
pub enum Span {
    Leg,
    Service,
    Both,
}

impl Span {
    pub const ALL: [Self; 3] = [Self::Leg, Self::Service, Self::Both];
}

impl Timing {
    pub fn span(&self) -> Span {
        match (self.drive > 0.0, self.service > 0.0) {
            (true, true) => Span::Both,
            (true, false) => Span::Leg,
            (false, _) => Span::Service,
        }
    }

    pub fn expected(&self) -> f64 {
        self.drive + self.service
    }

    pub fn ratio(&self) -> f64 {
        self.took / self.expected()
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self { drive: self.drive * factor, service: self.service * factor, ..self }
    }

    pub fn variance(&self, noise: Variability) -> f64 {
        (noise.travel * self.drive).powi(2) + (noise.service * self.service).powi(2) + CLOCK_ERROR.powi(2)
    }

    /// How far it is off, as a share that is about normally distributed. Times are skewed, and the cube root of such
    /// a ratio is not (Wilson and Hilferty).
    pub fn deviation(&self) -> f64 {
        3.0 * (self.ratio().cbrt() - 1.0)
    }

    pub fn is_wild(&self, noise: Variability) -> bool {
        self.deviation().abs() * self.expected() > WILD * self.variance(noise).sqrt()
    }
}
