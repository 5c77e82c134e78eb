//! The versions that one run of `recover` has made, so that a later file can take back an earlier one.

use std::sync::Arc;

use crate::model::{Disruptions, Error, Limits, Lists, Retract};
use crate::recovery::{self, Control, Day, Past, PastJob, PastRequest, Recovered};

pub enum Step {
    Batch(Box<Disruptions>),
    Lists(Box<Lists>),
    Retract(Retract),
}

impl Step {
    /// Only a retraction has a `version`, and only lists have `orders` or `vehicles`.
    pub fn from_json(bytes: &[u8]) -> Result<Self, Error> {
        let limits = &Limits::default();
        let batch = Disruptions::from_json(bytes, limits);
        let has = |pointer: &str| matches!(&batch, Err(Error::Invalid(faults)) if faults.iter().any(|fault| fault.pointer == pointer));
        if has("/version") {
            Retract::from_json(bytes, limits).map(Self::Retract)
        } else if has("/orders") || has("/vehicles") {
            Lists::from_json(bytes, limits).map(|lists| Self::Lists(Box::new(lists)))
        } else {
            batch.map(|batch| Self::Batch(Box::new(batch)))
        }
    }

    pub fn is_dry_run(&self) -> bool {
        match self {
            Self::Batch(batch) => batch.dry_run,
            Self::Lists(lists) => lists.dry_run,
            Self::Retract(request) => request.dry_run,
        }
    }
}

pub struct History {
    /// From version 1 on.
    days: Vec<Arc<Day>>,
    /// From version 2 on.
    jobs: Vec<PastJob>,
}

impl History {
    pub fn new(first: Day) -> Self {
        Self { days: vec![Arc::new(first)], jobs: Vec::new() }
    }

    pub fn first(&self) -> &Day {
        &self.days[0]
    }

    pub fn current(&self) -> &Day {
        &self.days[self.days.len() - 1]
    }

    /// It fills in a batch's missing `at`, and turns lists into the batch that they come to.
    pub fn solve(&self, step: &mut Step, control: &Control) -> Result<Recovered, Error> {
        match step {
            Step::Batch(batch) => {
                self.current().admit(batch, &[], &control.limits)?;
                self.current().recover(batch, control)
            }
            Step::Lists(lists) => {
                let synced = self.current().sync(lists, control)?;
                *step = Step::Batch(Box::new(synced.batch));
                Ok(synced.recovered)
            }
            Step::Retract(request) => {
                let before = |version: u32| (version as usize - 2).min(self.jobs.len());
                let start = before(recovery::first_affected(request, &self.jobs));
                let past = Past {
                    start: Arc::clone(&self.days[start]),
                    jobs: self.jobs[start..].to_vec(),
                    before: Arc::clone(&self.days[before(request.version)]),
                };
                recovery::retract(self.current(), &past, request, None, control)
            }
        }
    }

    pub fn keep(&mut self, step: Step, solved: Recovered) {
        let request = match step {
            Step::Batch(batch) => PastRequest::Batch(batch),
            Step::Lists(_) => unreachable!("solving has made a batch of them"),
            Step::Retract(request) => PastRequest::Retract(request),
        };
        let changed = solved.report.changes.vehicles.into_iter().map(|change| change.vehicle).collect();
        self.jobs.push(PastJob { version: solved.day.version().version, request, changed });
        self.days.push(Arc::new(solved.day));
    }
}
