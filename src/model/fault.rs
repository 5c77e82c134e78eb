//! Why a request was refused.

use std::fmt;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// One thing wrong with a request.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Fault {
    /// A JSON pointer into the request.
    pub pointer: String,
    /// What is wrong there, and what to do.
    pub detail: String,
}

impl Fault {
    pub(crate) fn new(pointer: impl Into<String>, detail: impl Into<String>) -> Self {
        Self { pointer: pointer.into(), detail: detail.into() }
    }
}

/// Why the engine gave no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input could not be read at all.
    #[error("{0}")]
    Malformed(String),
    /// The input was read, and has these faults.
    #[error("{}", FaultList(.0))]
    Invalid(Vec<Fault>),
    /// The request is sound, but not for the plan as it now stands.
    #[error("{0}")]
    Conflict(String),
    /// The road server is needed and did not answer.
    #[error("{0}")]
    RoadsUnavailable(String),
    /// The geocoder is needed and did not answer.
    #[error("{0}")]
    GeocoderUnavailable(String),
    /// The caller cancelled the solve.
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    pub(crate) fn at(pointer: impl Into<String>, detail: impl Into<String>) -> Self {
        Self::Invalid(vec![Fault::new(pointer, detail)])
    }
}

struct FaultList<'a>(&'a [Fault]);

impl fmt::Display for FaultList<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, fault) in self.0.iter().enumerate() {
            let separator = if index == 0 { "" } else { "\n" };
            write!(f, "{separator}{}: {}", fault.pointer, fault.detail)?;
        }
        Ok(())
    }
}
