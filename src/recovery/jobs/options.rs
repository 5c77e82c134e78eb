//! Other recoveries for the dispatcher to choose from, each of which puts one thing first.

use super::answer::{Answer, Finished};
use super::repair::Repair;
use crate::model::{Error, Levels, Measure, Measures, Objective, OptionName};
use crate::recovery::compile::{CompileOptions, CompiledDay};
use crate::recovery::solve::{PricedObjective, balanced};
use crate::search::Solution;

/// The recommended recovery and the others each get one.
pub const SEARCHES: u32 = OptionName::ALL.len() as u32;

/// An option weighs what it puts first this many times as much as `balanced` does. The rest still counts, so that the
/// cheapest does not reroute every driver for a cent, nor the most punctual send out a van for a second.
const EMPHASIS: f64 = 10.0;

/// Differences below these are no reason to choose: a cent, a second, and a twentieth of a percent of satisfaction.
const NOTICEABLE: [f64; 5] = [1e-6, 1.0, 0.0005, 0.01, 0.5];

/// Those that beat every other on some count, up to `wanted` with the recommended one.
pub fn others(
    repair: &Repair,
    main: &CompiledDay,
    unrepaired: &Answer,
    recommended: &Solution,
    finished: &Finished,
    wanted: Option<u32>,
) -> Result<Vec<(OptionName, Finished)>, Error> {
    let (mut found, names) = (Vec::<(OptionName, Finished)>::new(), &OptionName::ALL[1..]);
    for (index, &name) in names.iter().enumerate() {
        let mut compiled = CompiledDay::new(main.draft, main.ledger, main.baseline, CompileOptions::of(main.state()));
        compiled.trips = main.trips.clone();
        let objective = &objective_of(name, &compiled, repair.day.stop_cost());
        let mut priced = PricedObjective::new(&compiled, objective, repair.day.stop_cost());
        let (old, mut answer) = (Solution::old(&compiled.problem), unrepaired.clone());
        let from = if name == OptionName::FewestChanges { &old } else { recommended };
        let repair = Repair { objective, reserve: repair.reserve * SEARCHES / 2, ..repair.clone() };
        let (solution, iterations) =
            repair.run(&mut compiled, &mut priced, from, 1.0 / (names.len() - index) as f64)?;
        answer.search.iterations = iterations;
        answer.take(&mut compiled, &priced, &solution, true);
        let other = answer.finish(&compiled, &priced);
        let (own, first) = (&other.report.after, &finished.report.after);
        let is_a_choice =
            is_better_somehow(own, first) && is_better_somehow(first, own) && lives_up_to(name, own, first);
        if is_a_choice && found.iter().all(|(_, known)| is_better_somehow(own, &known.report.after)) {
            found.retain(|(_, known)| is_better_somehow(&known.report.after, own));
            found.push((name, other));
        }
    }
    found.truncate(wanted.map_or(0, |wanted| wanted as usize - 1));
    Ok(found)
}

fn objective_of(name: OptionName, compiled: &CompiledDay, stop_cost: f64) -> Objective {
    use Measure::*;
    let first: &[Measure] = match name {
        OptionName::Recommended => &[],
        OptionName::FewestChanges => &[ArcsAdded, ArcsRemoved, Reassigned, VehiclesChanged, Calls, Postponement],
        OptionName::MostPunctual => &[Overdue, Overrun, Dissatisfaction, ExpectedLate],
        OptionName::Cheapest => &[Cost],
    };
    let mut levels = balanced::levels(PricedObjective::circumstances(compiled, stop_cost));
    for (_, weight) in levels[0].weights.iter_mut().filter(|(measure, _)| first.contains(measure)) {
        *weight *= EMPHASIS;
    }
    Objective::Levels(Levels { levels })
}

/// What a dispatcher compares: orders left out, time past limits, satisfaction, cost, and legs that change.
fn counts(measures: &Measures) -> [f64; 5] {
    let Measures { unassigned, overdue, overrun, dissatisfaction, cost, arcs_added, arcs_removed, .. } = *measures;
    [unassigned, overdue + overrun, dissatisfaction, cost, f64::from(arcs_added + arcs_removed)]
}

/// For each count, whether `one` is noticeably better.
fn leads(one: &Measures, other: &Measures) -> [bool; 5] {
    let (one, other) = (counts(one), counts(other));
    std::array::from_fn(|count| one[count] + NOTICEABLE[count] <= other[count])
}

fn is_better_somehow(one: &Measures, other: &Measures) -> bool {
    leads(one, other).contains(&true)
}

/// Whether an option is better than the recommended one at what its name says.
fn lives_up_to(name: OptionName, own: &Measures, recommended: &Measures) -> bool {
    let [_, on_time, satisfying, cheaper, steadier] = leads(own, recommended);
    match name {
        OptionName::Recommended => true,
        OptionName::FewestChanges => steadier,
        OptionName::MostPunctual => on_time || satisfying,
        OptionName::Cheapest => cheaper,
    }
}
