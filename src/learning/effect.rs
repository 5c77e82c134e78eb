//! One kind of factor, such as the drivers', fitted while the others stay as they are.

use super::timing::Timing;

/// The most that one step changes a factor's logarithm, since the step is only right near its goal.
const LONGEST_STEP: f64 = 0.5;

/// The factors of one kind follow Student's t with this many degrees of freedom. So the one customer who takes four
/// times as long is believed, even among many who keep to their times.
const FREEDOM: f64 = 4.0;

/// The spread that is assumed at first counts as this many factors.
const PRIOR_FACTORS: f64 = 3.0;

/// Which part of a timing a factor multiplies.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Drive,
    Service,
    Both,
}

#[derive(Clone, Copy, Default)]
struct Factor {
    logarithm: f64,
    /// What the timings say of that, as the inverse of a variance.
    information: f64,
}

pub struct Effect {
    part: Part,
    factors: Vec<Factor>,
    /// How far the factors' logarithms lie from 0.
    pub spread: f64,
    prior_spread: f64,
}

impl Effect {
    pub fn new(part: Part, factors: usize, spread: f64) -> Self {
        Self { part, factors: vec![Factor::default(); factors], spread, prior_spread: spread }
    }

    pub fn factor(&self, index: usize) -> f64 {
        self.factors[index].logarithm.exp()
    }

    /// The standard deviation that is left in a factor, as a share.
    pub fn doubt(&self, index: usize) -> f64 {
        let factor = &self.factors[index];
        (factor.information + self.pull(factor)).powf(-0.5)
    }

    /// How strongly a factor is drawn towards 1, as the inverse of a variance.
    fn pull(&self, factor: &Factor) -> f64 {
        (FREEDOM + 1.0) / (FREEDOM * self.spread.powi(2) + factor.logarithm.powi(2))
    }

    /// One step of Fisher's scoring, which the timings' expected lengths follow. For the timing at an index, `factor_of`
    /// gives the factor that bears on it, and `weight` the inverse of its variance.
    pub fn improve(
        &mut self,
        timings: &mut [Timing],
        factor_of: impl Fn(usize) -> Option<usize>,
        weight: impl Fn(usize) -> f64,
    ) {
        let mut scores = vec![0.0; self.factors.len()];
        self.factors.iter_mut().for_each(|factor| factor.information = 0.0);
        for (index, timing) in timings.iter().enumerate() {
            let Some(factor) = factor_of(index) else { continue };
            let length = match self.part {
                Part::Drive => timing.drive,
                Part::Service => timing.service,
                Part::Both => timing.expected(),
            };
            let weighted = weight(index) * length;
            scores[factor] += weighted * (timing.took - timing.expected());
            self.factors[factor].information += weighted * length;
        }
        let step = |(factor, score): (&Factor, f64)| {
            let pull = self.pull(factor);
            ((score - pull * factor.logarithm) / (factor.information + pull)).clamp(-LONGEST_STEP, LONGEST_STEP).exp()
        };
        let changes: Vec<f64> = self.factors.iter().zip(scores).map(step).collect();
        self.change(timings, factor_of, &changes);
    }

    /// Multiplies each factor, and the timings that it bears on.
    pub fn change(&mut self, timings: &mut [Timing], factor_of: impl Fn(usize) -> Option<usize>, changes: &[f64]) {
        self.factors.iter_mut().zip(changes).for_each(|(factor, change)| factor.logarithm += change.ln());
        for (index, timing) in timings.iter_mut().enumerate() {
            let Some(factor) = factor_of(index) else { continue };
            if self.part != Part::Service {
                timing.drive *= changes[factor];
            }
            if self.part != Part::Drive {
                timing.service *= changes[factor];
            }
        }
    }

    /// Takes the spread from the factors, each counted by how well it is known.
    pub fn revise_spread(&mut self) {
        let mut squares = PRIOR_FACTORS * self.prior_spread.powi(2);
        let mut known = PRIOR_FACTORS;
        for factor in &self.factors {
            let pull = self.pull(factor);
            squares += pull * self.spread.powi(2) * factor.logarithm.powi(2);
            known += factor.information / (factor.information + pull);
        }
        self.spread = (squares / known).sqrt();
    }
}
