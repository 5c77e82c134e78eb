//! One call to vroom-express or to openrouteservice: VROOM's input with its `options`, and the solution that answers it.

mod answer;
mod open_starts;

pub use answer::Solution;

use std::time::{Duration, Instant};

use serde_json::Value;

use super::{Input, Purpose, read_input};
use crate::formats::{Options, Warnings};
use crate::model::{Error, Id, Limits, Objective, Optimize, Plan, Preset};
use crate::recovery::{Control, Day};

/// Seconds, where the call gives no limit. The search ends sooner once it stalls.
const USUAL_LIMIT: f64 = 10.0;

/// Those that vroom-express takes. Like it, this passes over any other, and over a value of the wrong type.
#[derive(Clone, Copy, Default)]
pub struct CallOptions {
    /// `g`
    pub has_geometry: bool,
    /// `c`: the vehicles' `steps` are timed and checked, and nothing is planned.
    pub only_checks: bool,
    /// `t`
    pub threads: Option<usize>,
    /// `l`, in seconds.
    limit: Option<f64>,
}

impl CallOptions {
    pub(super) fn of(options: &Value) -> Self {
        let is_on = |name: &str| match &options[name] {
            Value::Bool(is_on) => *is_on,
            Value::Number(number) => number.as_f64() != Some(0.0),
            Value::String(text) => !text.is_empty(),
            _ => false,
        };
        Self {
            has_geometry: is_on("g"),
            only_checks: is_on("c"),
            threads: options["t"].as_f64().map(|count| (count as usize).max(1)),
            limit: options["l"].as_f64().filter(|seconds| *seconds > 0.0),
        }
    }
}

/// A call that has been read and checked.
pub struct Call {
    pub options: CallOptions,
    plan: Plan,
    /// The vehicles that have no `start`, and no matrix in which to give them none.
    startless: Vec<Id>,
    /// Whether its distances are real ones, and no guesses from a matrix of durations.
    has_distances: bool,
    warnings: Vec<String>,
    reading_time: Duration,
}

impl Call {
    pub fn read(bytes: &[u8], options: &Options, limits: &Limits) -> Result<Self, Error> {
        let began = Instant::now();
        let mut warnings = Warnings::default();
        let Input { draft, steps, call_options, startless, has_distances } =
            read_input(bytes, Purpose::Call, options, limits, &mut warnings)?;
        if let Some(pointer) = steps.first_timed.filter(|_| call_options.only_checks) {
            return Err(Error::at(pointer, "is not supported: give that task a window in `time_windows` instead"));
        }
        let mut plan = draft.finish(options, limits)?;
        plan.objective = Objective::Preset(Preset::Cheapest);
        let mut visits = plan.orders.iter().flat_map(|order| order.visits());
        if call_options.has_geometry && visits.any(|(_, visit)| visit.location.lat.is_none()) {
            return Err(Error::at("/options/g", "needs a `location` for every task"));
        }
        drop(visits);
        let warnings = warnings.into_list();
        Ok(Self { options: call_options, plan, startless, has_distances, warnings, reading_time: began.elapsed() })
    }

    pub fn solve(self, control: &Control) -> Result<Solution, Error> {
        let Self { options, plan, startless, has_distances, mut warnings, reading_time } = self;
        let began = Instant::now();
        let road_profiles = plan.vehicles.iter().map(|vehicle| (vehicle.id.clone(), plan.road_profile_of(vehicle)));
        let road_profiles = road_profiles.collect();
        let has_indices = plan.uses_matrix();
        let shows_distances = has_distances || options.has_geometry;
        let original = (!startless.is_empty()).then(|| plan.clone());
        let mut day = Day::of_valid(plan, None, control)?;
        if shows_distances {
            warnings.extend(day.head().warnings.iter().cloned());
        }
        if let Some(plan) = original {
            day = Day::of_valid(
                open_starts::as_matrix_plan(plan, &startless, day.network(), &control.limits)?,
                None,
                control,
            )?;
        }
        let loading_time = reading_time + began.elapsed();

        let began = Instant::now();
        if !options.only_checks {
            let limit = options.limit.unwrap_or(USUAL_LIMIT).min(control.limits.time_limit);
            day = day.optimize_within(limit, &Optimize::default(), control)?.day;
        }
        let solving_time = began.elapsed();
        Ok(Solution { day, road_profiles, has_indices, shows_distances, warnings, loading_time, solving_time })
    }
}
