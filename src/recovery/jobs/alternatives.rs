//! What `compare` adds to a report.

use super::repair::Repair;
use crate::model::{Alternative, AlternativeName, Error, Objective, Preset};
use crate::recovery::compile::{CompileOptions, CompiledDay};
use crate::recovery::report::assess;
use crate::recovery::solve::{PricedObjective, solve};
use crate::search::Solution;
use crate::units::Millis;

/// The measures of re-planning for cost alone, and of recovering under hard windows, in this share of the time that is
/// left. Both start from the recovered routes, so that neither looks worse only for having had less time.
pub fn measure(
    repair: &Repair,
    main: &CompiledDay,
    recovered: &Solution,
    share: f64,
) -> Result<Vec<Alternative>, Error> {
    let usual = CompileOptions::of(main.state());
    let hard = CompileOptions { hard_windows: true, max_overdue: Millis::ZERO, ..usual };
    let ways = [
        (AlternativeName::ReplanForCost, usual, &Objective::Preset(Preset::Cheapest), None, share / 2.0),
        (AlternativeName::HardWindows, hard, repair.objective, Some(repair.disturbed.clone()), share / (2.0 - share)),
    ];
    let measure = |(name, options, objective, focus, share)| {
        let mut compiled = CompiledDay::new(main.draft, main.ledger, main.baseline, options);
        let mut priced = PricedObjective::new(&compiled, objective, repair.day.stop_cost());
        let budget = repair.job_budget.for_search(share, repair.reserve);
        let solution =
            solve(&mut compiled, objective, &mut priced, recovered, focus, repair.job_budget.settings, &budget)?;
        let tracks = compiled.tracks(&priced.pricing, &solution, true);
        Ok(Alternative { name, measures: assess(&compiled, &tracks).measures })
    };
    ways.into_iter().map(measure).collect()
}
