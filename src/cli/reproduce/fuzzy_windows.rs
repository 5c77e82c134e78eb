//! Table 1 of Wang, Ruan, Zhang and Ma (2011): Solomon's instances, with each window widened by 100 minutes each way.

use serde_json::json;

use super::bench::{self, Bench, KILOMETRE, MINUTE, yes_or_no};
use crate::cli::offline::{Failure, table};
use crate::formats::Format;
use crate::model::Measures;

const SECONDS: f64 = 3.0;
const FLOOR: f64 = 0.85;

/// The paper states a floor on every stop, but several of its rows are out of reach with one.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    Targets,
    Floor,
}

/// An instance, with the printed vehicles, distance and satisfaction.
type Printed = (&'static str, u32, f64, f64);

const PRINTED: [Printed; 18] = [
    ("R101", 12, 1321.38, 0.86),
    ("R102", 11, 1261.40, 0.89),
    ("R105", 11, 1183.20, 0.90),
    ("R201", 3, 1107.43, 0.91),
    ("R202", 3, 1168.47, 0.93),
    ("R206", 3, 1010.96, 1.00),
    ("C101", 10, 828.94, 1.00),
    ("C105", 10, 828.94, 0.98),
    ("C106", 10, 883.83, 0.95),
    ("C201", 3, 591.17, 0.98),
    ("C205", 3, 588.49, 0.91),
    ("C208", 3, 588.88, 0.93),
    ("RC101", 10, 1230.64, 0.87),
    ("RC105", 10, 1236.40, 0.90),
    ("RC106", 10, 1131.87, 0.92),
    ("RC201", 3, 1203.45, 0.90),
    ("RC205", 3, 1285.00, 0.88),
    ("RC208", 3, 833.37, 0.94),
];

pub fn rows() -> Vec<String> {
    PRINTED.map(|row| row.0.into()).into()
}

pub fn run(bench: &Bench, reading: Reading) -> Result<String, Failure> {
    let results = bench.each(&PRINTED, |row| row.0.into(), |row| solve(bench, row, reading))?;
    let rows = results.iter().map(|(printed, ours)| {
        [
            printed.0.into(),
            format!("{} / {:.2} / {:.0}%", printed.1, printed.2, 100.0 * printed.3),
            ours.vehicles.to_string(),
            format!("{:.2}", ours.distance / KILOMETRE),
            format!("{:.1}%", 100.0 * ours.satisfaction),
            yes_or_no(is_matched(printed, ours, reading)),
        ]
    });
    let title = match reading {
        Reading::Targets => "the printed fleet and satisfaction as targets",
        Reading::Floor => "a floor of 0.85 on every stop",
    };
    Ok(format!(
        "Fuzzy windows, {title}, by {} in {} s each\n{}\nMatched or beaten: {} of {}",
        bench.algorithm("auto"),
        bench.seconds(SECONDS),
        table(["Instance", ">Printed", ">Vehicles", ">Distance", ">Satisfaction", "Matched"], rows),
        results.iter().filter(|(printed, ours)| is_matched(printed, ours, reading)).count(),
        results.len(),
    ))
}

fn solve(bench: &Bench, &(name, vehicles, _, satisfaction): &Printed, reading: Reading) -> Result<Measures, Failure> {
    let mut plan = bench.instance(name, Format::Solomon)?;
    plan["rules"]["tolerance"] = json!({"early": 100.0 * MINUTE, "late": 100.0 * MINUTE});
    plan["rules"]["satisfaction_weight"] = "quantity".into();
    let fleet = json!({"weights": {"vehicles": 1}, "target": vehicles});
    let (distance, displeasure) = (json!({"weights": {"distance": 1}}), json!({"dissatisfaction": 1}));
    let levels = match reading {
        Reading::Targets => [fleet, json!({"weights": displeasure, "target": 1.0 - satisfaction}), distance],
        Reading::Floor => {
            plan["rules"]["min_satisfaction"] = FLOOR.into();
            [fleet, distance, json!({"weights": displeasure})]
        }
    };
    let mut search = bench.timed_search(SECONDS);
    if search["algorithm"] == "ga" {
        search["ga"] = json!({"population": 80, "crossover_rate": 0.8, "generations": 500});
    }
    Ok(bench::plan(&bench::day(&plan)?, &json!({"levels": levels}), &search)?.report.after)
}

/// The printed distance has two decimals.
fn is_matched(&(_, vehicles, distance, satisfaction): &Printed, ours: &Measures, reading: Reading) -> bool {
    ours.unassigned == 0.0
        && ours.vehicles <= vehicles
        && ours.distance / KILOMETRE < distance + 0.005
        && (reading == Reading::Floor || ours.satisfaction > satisfaction - 1e-6)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_is_matched_only_on_every_count() {
        let printed = ("R101", 12, 1321.38, 0.86);
        let equal = Measures { vehicles: 12, distance: 1_321_384.0, satisfaction: 0.86, ..Measures::default() };
        assert!(is_matched(&printed, &equal, Reading::Targets));
        for worse in [
            Measures { vehicles: 13, ..equal },
            Measures { distance: 1_321_386.0, ..equal },
            Measures { satisfaction: 0.859, ..equal },
            Measures { unassigned: 1.0, ..equal },
        ] {
            assert!(!is_matched(&printed, &worse, Reading::Targets), "{worse:?}");
        }
    }
}
