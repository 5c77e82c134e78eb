//! The measures of a route or a plan, in a form that adds up exactly.

use std::ops::{AddAssign, Index, IndexMut, SubAssign};

use crate::model::Measure;

/// What an objective can weigh. Times are in milliseconds and distances in centimetres.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term {
    /// Locks not kept, depots out of balance and legs with no road: worse than any measure.
    BrokenRules,
    Unassigned,
    Dropped,
    Overdue,
    Overrun,
    Dissatisfaction,
    Deviation,
    Vehicles,
    Distance,
    Duration,
    Waiting,
    Cost,
    ArcsAdded,
    ArcsRemoved,
    NewVehicleArcs,
    Reassigned,
    VehiclesChanged,
    Calls,
    Postponement,
    ExpectedLate,
    Stopovers,
    /// A route's driving and service. No goal weighs it: it is what the next is worked out from.
    Workload,
    /// Only a whole plan has it, and it does not add up.
    Imbalance,
    EtaShift,
}

const TERMS: usize = Term::EtaShift as usize + 1;

impl Term {
    /// The term behind a measure, and how many of its units make one of the measure's.
    pub fn of(measure: Measure) -> (Self, f64) {
        match measure {
            Measure::Unassigned => (Self::Unassigned, 1.0),
            Measure::Dropped => (Self::Dropped, 1.0),
            Measure::Overdue => (Self::Overdue, 1000.0),
            Measure::Overrun => (Self::Overrun, 1000.0),
            Measure::Satisfaction | Measure::Dissatisfaction => (Self::Dissatisfaction, 1.0),
            Measure::WindowDeviation => (Self::Deviation, 1000.0),
            Measure::Vehicles => (Self::Vehicles, 1.0),
            Measure::Distance => (Self::Distance, 100.0),
            Measure::Duration => (Self::Duration, 1000.0),
            Measure::Waiting => (Self::Waiting, 1000.0),
            Measure::Cost | Measure::ExtraCost => (Self::Cost, 1.0),
            Measure::ArcsAdded => (Self::ArcsAdded, 1.0),
            Measure::ArcsRemoved => (Self::ArcsRemoved, 1.0),
            Measure::NewVehicleArcs => (Self::NewVehicleArcs, 1.0),
            Measure::Reassigned => (Self::Reassigned, 1.0),
            Measure::VehiclesChanged => (Self::VehiclesChanged, 1.0),
            Measure::EtaShift => (Self::EtaShift, 1000.0),
            Measure::Postponement => (Self::Postponement, 1000.0),
            Measure::Calls => (Self::Calls, 1.0),
            Measure::ExpectedLate => (Self::ExpectedLate, 1.0),
            Measure::Imbalance => (Self::Imbalance, 1000.0),
            Measure::Stopovers => (Self::Stopovers, 1.0),
        }
    }

    /// The step in which the term is counted: a power of two, so that sums and differences never round.
    pub fn quantum(self) -> f64 {
        match self {
            Self::Cost | Self::Unassigned | Self::Dropped | Self::ExpectedLate => 1.0 / (1u64 << 24) as f64,
            Self::Dissatisfaction => 1.0 / (1u64 << 40) as f64,
            _ => 1.0,
        }
    }

    #[inline]
    pub fn quantised(self, value: f64) -> f64 {
        // Adding and taking away a number this large leaves no bits below the quantum.
        let shift = self.quantum() * (3u64 << 51) as f64;
        (value + shift) - shift
    }
}

/// A fixed-point number for each term; or, as weights, the price of one unit of each.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally([f64; TERMS]);

impl Tally {
    #[inline]
    pub fn priced_at(&self, weights: &Self) -> f64 {
        self.0.iter().zip(weights.0).map(|(value, weight)| value * weight).sum()
    }
}

impl Index<Term> for Tally {
    type Output = f64;

    #[inline]
    fn index(&self, term: Term) -> &f64 {
        &self.0[term as usize]
    }
}

impl IndexMut<Term> for Tally {
    #[inline]
    fn index_mut(&mut self, term: Term) -> &mut f64 {
        &mut self.0[term as usize]
    }
}

impl AddAssign<&Self> for Tally {
    #[inline]
    fn add_assign(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, value)| *sum += value);
    }
}

impl SubAssign<&Self> for Tally {
    #[inline]
    fn sub_assign(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, value)| *sum -= value);
    }
}
