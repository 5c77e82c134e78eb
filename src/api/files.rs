//! The formats that a plan can be posted in.

use serde::Deserialize;
use utoipa::IntoParams;

use super::upload::Upload;
use crate::model::{Limits, Plan};
use crate::worker::Problem;

/// The query of `POST /v1/plans`.
#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Import {}

impl Import {
    /// Runs on a blocking thread.
    pub fn read(&self, upload: &Upload, limits: &Limits) -> Result<Plan, Problem> {
        Ok(Plan::from_json(&upload.json()?, limits)?)
    }
}
