//! The compact form of a plan, for the tests of the search's operators.

use super::compile::{CompileOptions, CompiledDay, look_back};
use super::events::Draft;
use super::solve::{PricedObjective, with_context};
use super::{Control, Day};
use crate::model::{Instant, Limits, Plan};
use crate::search::{self, Context, Solution};

/// Hands `test` what is left of the plan's routes `at` that many seconds, or all of them.
pub fn with_given_routes(plan: &serde_json::Value, at: Option<u32>, test: impl FnOnce(&Context, &Solution)) {
    let plan = Plan::from_json(plan.to_string().as_bytes(), &Limits::default()).unwrap();
    let day = Day::new(plan, &Control::default()).unwrap();
    let mut draft = Draft::at(&day, at.map(|at| Instant::from_seconds(at.into())));
    let (ledger, baseline) = look_back(&day, &mut draft);
    let compiled = CompiledDay::new(&draft, &ledger, &baseline, CompileOptions::of(&draft.state));
    let priced = PricedObjective::new(&compiled, &day.state.facts.objective, day.stop_cost());
    with_context(&compiled.problem, &priced, &[], |context| {
        test(context, &search::restored_plan(context, &Solution::old(&compiled.problem), |_| false));
    });
}
