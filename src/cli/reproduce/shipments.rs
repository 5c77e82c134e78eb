//! Tables 2 and 3 of Zhang, Li and Guo (2005). The paper prints no data, so the days are generated.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::bench::{self, Bench, KILOMETRE, MINUTE, mean};
use crate::cli::offline::{Failure, table};
use crate::model::{Measures, Report};

const DAYS: [u64; 6] = [1, 2, 3, 4, 5, 6];
const SHIPMENTS: u32 = 10;

/// Of vehicles, distance, waiting and dissatisfaction. The last are the paper's main weights.
const WEIGHTS: [[f64; 4]; 5] = [
    [0.85, 0.05, 0.05, 0.05],
    [0.05, 0.85, 0.05, 0.05],
    [0.05, 0.05, 0.85, 0.05],
    [0.05, 0.05, 0.05, 0.85],
    [0.5, 0.1, 0.1, 0.3],
];

struct Trial {
    /// For each row of weights.
    ga: Vec<Report>,
    /// Under the main weights.
    insertion: Report,
}

fn name(day: &u64) -> String {
    format!("day {day}")
}

pub fn rows() -> Vec<String> {
    DAYS.iter().map(name).collect()
}

pub fn run(bench: &Bench) -> Result<String, Failure> {
    let trials = bench.each(&DAYS, name, |&day| trial(bench, day))?;
    let algorithm = bench.algorithm("ga");
    Ok(format!(
        "Shipments: what each weight does, by {algorithm}, as means over the days\n{}\n\n\
         Shipments: {algorithm} against insertion alone\n{}",
        weights_table(&trials),
        rivals_table(&trials, algorithm),
    ))
}

fn trial(bench: &Bench, number: u64) -> Result<Trial, Failure> {
    let mut plan = generated(number);
    let day = bench::day(&plan)?;
    // The paper divides the first three by the population's largest. A vehicle for each shipment stands in for that.
    plan["routes"] = (1..=SHIPMENTS).map(|id| json!({"vehicle": id, "stops": [id, id]})).collect();
    let largest = bench::day(&plan)?.version().measures;
    let parameters = json!({"population": 50, "crossover_rate": 0.3, "mutation_rate": 0.03, "local_search": false,
                            "crossovers": ["segment_to_front"], "mutations": ["swap_two", "relocate"]});
    let solve = |[vehicles, distance, waiting, dissatisfaction]: [f64; 4], search: &Value| {
        let weights = json!({"vehicles": vehicles / f64::from(largest.vehicles), "distance": distance / largest.distance,
                             "waiting": waiting / largest.waiting.max(1.0), "dissatisfaction": dissatisfaction});
        bench::plan(&day, &json!({"levels": [{"weights": weights}]}), search).map(|solved| solved.report)
    };
    let search = bench.ga_search(400, parameters);
    let ga = WEIGHTS.into_iter().map(|weights| solve(weights, &search)).collect::<Result<_, _>>()?;
    Ok(Trial { ga, insertion: solve(WEIGHTS[4], &json!({"iterations": 0}))? })
}

/// Places in a square of 100 km. Each stop has one preferred time, and may miss it by up to two hours.
fn generated(seed: u64) -> Value {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let stop = |[x, y]: [f64; 2], minute: f64| {
        json!({"location": {"x": x * KILOMETRE, "y": y * KILOMETRE}, "service": 10.0 * MINUTE,
               "windows": [{"start": minute * MINUTE, "end": minute * MINUTE}]})
    };
    let order = |id: u32| {
        let [from, to] = [0, 1].map(|_| [0, 1].map(|_| f64::from(rng.random_range(0..=100))));
        let pickup = f64::from(rng.random_range(120..=480));
        let drive = f64::hypot(from[0] - to[0], from[1] - to[1]).ceil();
        let delivery = pickup + drive + f64::from(rng.random_range(10..=90));
        json!({"id": id, "quantity": rng.random_range(1..=10), "pickup": stop(from, pickup), "delivery": stop(to, delivery)})
    };
    let vehicle = |id: u32| json!({"id": id, "depot": "hub", "capacity": 20, "shift": {"start": 0}});
    json!({
        "depots": [{"id": "hub", "location": {"x": 50.0 * KILOMETRE, "y": 50.0 * KILOMETRE}}],
        "vehicles": Vec::from_iter((1..=SHIPMENTS).map(vehicle)),
        "orders": Vec::from_iter((1..=SHIPMENTS).map(order)),
        "travel": {"type": "straight_line", "speed_kmh": 60},
        "rules": {"tolerance": {"early": 120.0 * MINUTE, "late": 120.0 * MINUTE}, "reloads": "never"},
        "objective": "satisfaction_first",
    })
}

/// In the order of the weights.
fn figures(measures: &Measures) -> [f64; 4] {
    [measures.vehicles.into(), measures.distance / KILOMETRE, measures.waiting / MINUTE, measures.dissatisfaction]
}

fn cells([vehicles, distance, waiting, displeasure]: [f64; 4]) -> [String; 4] {
    [format!("{vehicles:.1}"), format!("{distance:.0}"), format!("{waiting:.1}"), format!("{:.3}", 1.0 - displeasure)]
}

fn weights_table(trials: &[(&u64, Trial)]) -> String {
    let mean_of =
        |row: usize, column: usize| mean(trials.iter().map(|(_, trial)| figures(&trial.ga[row].after)[column]));
    let rows = WEIGHTS.iter().enumerate().map(|(row, weights)| {
        let [vehicles, distance, waiting, satisfaction] = cells([0, 1, 2, 3].map(|column| mean_of(row, column)));
        [weights.map(|weight| format!("{weight:.2}")).join(" "), vehicles, distance, waiting, satisfaction]
    });
    let is_best_under_its_weight = |&own: &usize| (0..WEIGHTS.len()).all(|row| mean_of(own, own) <= mean_of(row, own));
    format!(
        "{}\nMeasures that are at their best under their own heavy weight: {} of 4",
        table(["Weights", ">Vehicles", ">Distance", ">Waiting", ">Satisfaction"], rows),
        (0..4).filter(is_best_under_its_weight).count(),
    )
}

/// The value of the last level, which is the weighted sum.
fn score(report: &Report) -> f64 {
    let weights = report.objective.levels.last().into_iter().flat_map(|level| &level.weights);
    weights.map(|(&measure, weight)| weight * report.after.get(measure)).sum()
}

fn rivals_table(trials: &[(&u64, Trial)], algorithm: &str) -> String {
    let rows = trials.iter().flat_map(|(day, trial)| {
        [(algorithm, &trial.ga[4]), ("insertion", &trial.insertion)].map(|(method, report)| {
            let [vehicles, distance, waiting, satisfaction] = cells(figures(&report.after));
            [name(day), method.into(), vehicles, distance, waiting, satisfaction, format!("{:.3}", score(report))]
        })
    });
    format!(
        "{}\nDays on which {algorithm} beats insertion: {} of {}",
        table(["Day", "Method", ">Vehicles", ">Distance", ">Waiting", ">Satisfaction", ">Objective"], rows),
        trials.iter().filter(|(_, trial)| score(&trial.ga[4]) < score(&trial.insertion) - 1e-9).count(),
        trials.len(),
    )
}
