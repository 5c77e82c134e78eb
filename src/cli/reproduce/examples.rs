//! The papers' worked examples, each solved by the GA with that paper's parameters and operators.

use serde_json::{Value, json};

use super::bench::{self, Bench};
use crate::cli::offline::{Failure, table};
use crate::model::Measures;

macro_rules! example {
    ($name:literal) => {
        serde_json::from_str::<Value>(include_str!(concat!("../../../examples/papers/", $name, ".json")))
            .expect("the examples are JSON")
    };
}

#[derive(Clone, Copy)]
enum Example {
    FirstPlan,
    Recovery,
    HardWindows,
    Replanning,
    MixedFleet,
    Alliance,
    NoAlliance,
}

/// With the printed cost.
const EXAMPLES: [(&str, Example, f64); 7] = [
    ("first plan", Example::FirstPlan, 585.77),
    ("recovery", Example::Recovery, 653.82),
    ("recovery, hard windows", Example::HardWindows, 825.14),
    ("re-planning for cost", Example::Replanning, 642.31),
    ("mixed fleet", Example::MixedFleet, 2750.98),
    ("alliance", Example::Alliance, 546.35),
    ("no alliance", Example::NoAlliance, 704.74),
];

pub fn rows() -> Vec<String> {
    EXAMPLES.map(|(name, ..)| name.into()).into()
}

pub fn run(bench: &Bench) -> Result<String, Failure> {
    let results = bench.each(&EXAMPLES, |row| row.0.into(), |row| solve(bench, row.1))?;
    let rows = results.iter().map(|((name, _, printed), ours)| {
        [
            (*name).into(),
            format!("{printed:.2}"),
            format!("{:.2}", ours.cost),
            ours.vehicles.to_string(),
            format!("{} / {}", ours.arcs_added, ours.arcs_removed),
            format!("{:.1}%", 100.0 * ours.satisfaction),
            ours.unassigned.to_string(),
        ]
    });
    let headers = ["Example", ">Printed cost", ">Cost", ">Vehicles", ">Arcs + / -", ">Satisfaction", ">Left out"];
    Ok(format!("The worked examples, by {}\n{}", bench.algorithm("ga"), table(headers, rows).trim_end()))
}

fn solve(bench: &Bench, example: Example) -> Result<Measures, Failure> {
    let planned = |plan, search| Ok(bench::plan(&bench::day(&plan)?, &Value::Null, &search)?.report.after);
    let recovered = |objective: &str, floor: f64| {
        let (mut plan, mut batch) = (example!("fuzzy-windows"), example!("fuzzy-windows-disruptions"));
        plan["rules"]["min_satisfaction"] = floor.into();
        (batch["objective"], batch["search"]) = (objective.into(), bench.ga_search(400, json!({})));
        Ok(bench::recover(&bench::day(&plan)?, &batch)?.report.after)
    };
    let of_mixed_fleet = json!({"population": 20, "crossover_rate": 0.85, "mutation_rate": 0.001,
                                "crossovers": ["keep_route"], "mutations": ["swap_two", "swap_three"]});
    let of_alliance = json!({"mutations": ["swap_two", "swap_ends"]});
    match example {
        Example::FirstPlan => planned(example!("first-plan"), bench.ga_search(400, json!({}))),
        Example::Recovery => recovered("satisfaction_first", 0.85),
        Example::HardWindows => recovered("satisfaction_first", 1.0),
        Example::Replanning => recovered("cheapest", 0.85),
        Example::MixedFleet => planned(example!("mixed-fleet"), bench.ga_search(600, of_mixed_fleet)),
        Example::Alliance => planned(example!("alliance"), bench.ga_search(20, of_alliance)),
        Example::NoAlliance => planned(example!("no-alliance"), bench.ga_search(20, of_alliance)),
    }
}
