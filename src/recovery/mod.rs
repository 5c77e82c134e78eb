//! The main job: freeze, apply events, identify, search, report.
#![allow(unused)]

mod control;

pub use control::Control;

use crate::model::*;

/// One version of a plan with all that is needed to go on from it. It never changes: each job gives a new one.
pub struct Day {
    version: Version,
    facts: Plan,
}

/// A job's result.
#[non_exhaustive]
pub struct Recovered {
    pub day: Day,
    pub report: Report,
}

impl Day {
    /// Times and checks the given routes, as version 1. A plan without an id is called `plan`.
    pub fn new(plan: Plan, control: &Control) -> Result<Self, Error> {
        todo!()
    }
    pub fn version(&self) -> &Version {
        &self.version
    }
    /// The plan as it stands, in the form that [`Day::new`] takes.
    pub fn input(&self) -> Plan {
        todo!()
    }
    pub fn recover(&self, batch: &Disruptions, control: &Control) -> Result<Recovered, Error> {
        todo!()
    }
    pub fn optimize(&self, request: &Optimize, control: &Control) -> Result<Recovered, Error> {
        todo!()
    }
    pub fn restore(&self, earlier: &Version, request: &Restore, control: &Control) -> Result<Recovered, Error> {
        todo!()
    }
    pub fn slots(&self, query: &SlotQuery, control: &Control) -> Result<Slots, Error> {
        todo!()
    }

    /// Every depot, vehicle and order of the day as it now is, served and cancelled ones too; no routes, no matrix.
    pub(crate) fn facts(&self) -> &Plan {
        &self.facts
    }
    /// Checks a batch before it is queued behind `queued`, and fills in a missing `at` with now.
    pub(crate) fn admit(&self, batch: &mut Disruptions, queued: &[&Event], limits: &Limits) -> Result<(), Error> {
        todo!()
    }
    /// What must be stored with each version, beside the version itself: JSON with a format number.
    pub(crate) fn save_state(&self) -> String {
        todo!()
    }
    /// What must be stored once, with version 1. Later changes to the matrix are part of the state.
    pub(crate) fn save_matrix(&self) -> Option<Vec<u8>> {
        todo!()
    }
    pub(crate) fn load(version: &str, state: &str, matrix: Option<&[u8]>) -> Result<Self, Error> {
        todo!()
    }
    /// Roughly the bytes that it holds, for a cache to bound itself by.
    pub(crate) fn footprint(&self) -> usize {
        todo!()
    }
}
