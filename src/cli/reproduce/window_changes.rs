//! The experiment of Wang, Wang and Yang (2010): one customer of each of Cordeau's instances changes its window.

use serde_json::{Value, json};

use super::bench::{self, Bench, MINUTE, mean, yes_or_no};
use crate::cli::offline::{Failure, table};
use crate::formats::Format;
use crate::model::Measures;
use crate::recovery::Day;

const SEEDS: u64 = 10;
const FIRST_PLAN_ITERATIONS: u64 = 60_000;
/// Longer than any instance's day.
const AMPLE: f64 = 2000.0 * MINUTE;
const TOLERANCES: Goals = [0.02, 0.03, 0.02, 0.02];

/// Minutes outside windows, extra cost, 10 × arcs added + 5 × arcs removed, and minutes of overrun.
type Goals = [f64; 4];

/// The instance, the minute, the customer and its new window: the paper's Table 3.
type Event = (u32, u32, u32, [u32; 2]);

#[rustfmt::skip]
const EVENTS: [Event; 20] = [
    (1, 27, 42, [49, 58]), (2, 19, 1, [28, 32]), (3, 86, 73, [78, 81]), (4, 45, 99, [50, 53]),
    (5, 39, 183, [59, 63]), (6, 116, 21, [119, 125]), (7, 77, 54, [84, 86]), (8, 157, 11, [186, 190]),
    (9, 59, 58, [69, 77]), (10, 65, 111, [109, 112]), (11, 100, 4, [123, 126]), (12, 63, 61, [91, 99]),
    (13, 120, 141, [124, 128]), (14, 69, 37, [87, 93]), (15, 74, 139, [83, 84]), (16, 64, 266, [69, 72]),
    (17, 13, 70, [44, 48]), (18, 252, 82, [264, 265]), (19, 69, 112, [70, 79]), (20, 77, 201, [98, 98]),
];

/// The methods, by their place: two recoveries, and two ways of re-planning with no regard to the old routes.
const RECOVERIES: [usize; 2] = [0, 1];
const REPLANS: [usize; 2] = [2, 3];

struct Trial {
    remarks: Vec<String>,
    /// For each method, the goals of each seed.
    runs: [Vec<Goals>; 4],
}

fn name(event: &Event) -> String {
    format!("pr{:02}", event.0)
}

pub fn rows() -> Vec<String> {
    EVENTS.iter().map(name).collect()
}

pub fn run(bench: &Bench) -> Result<String, Failure> {
    let trials = bench.each(&EVENTS, name, |event| trial(bench, event))?;
    let methods = [bench.algorithm("vns"), "auto", "re-plan for cost", "re-plan punctually"];
    let rows = trials.iter().flat_map(|(event, trial)| {
        [0, 1, 2, 3].map(|method| {
            let [missed, cost, arcs, overrun] = [0, 1, 2, 3].map(|goal| spread(&trial.runs[method], goal));
            let verdicts = REPLANS.map(|replan| yes_or_no(trial.wins(method, replan))).join(", ");
            let verdicts = if RECOVERIES.contains(&method) { verdicts } else { String::new() };
            [name(event), methods[method].into(), missed, cost, arcs, overrun, verdicts]
        })
    });
    let headers = ["Instance", "Method", ">Window deviation", ">Extra cost", ">Arcs", ">Overrun", "Beats each re-plan"];
    let mut lines = vec![format!("Window changes, as the mean and deviation of {SEEDS} seeds"), table(headers, rows)];
    for (event, trial) in &trials {
        lines.extend(trial.remarks.iter().map(|remark| format!("{}: {remark}", name(event))));
    }
    lines.extend(RECOVERIES.map(|method| {
        let wins = |replan| trials.iter().filter(|(_, trial)| trial.wins(method, replan)).count();
        let ([for_cost, punctually], method, all) = (REPLANS.map(wins), methods[method], trials.len());
        format!("Of {all}, {method} wins {for_cost} against re-planning for cost, and {punctually} against re-planning punctually")
    }));
    Ok(lines.join("\n"))
}

fn trial(bench: &Bench, event: &Event) -> Result<Trial, Failure> {
    let (day, &(_, minute, named, [start, end])) = (first_plan(bench, &name(event))?, event);
    let at = f64::from(minute) * MINUTE;
    let customer =
        unserved_customer(&day, named, at).ok_or_else(|| Failure::usage("That is not Cordeau's instance."))?;
    let window = json!({"start": f64::from(start) * MINUTE, "end": f64::from(end) * MINUTE});
    let events = json!([{"type": "time_window_change", "order": customer, "windows": [window]}]);
    let batch =
        |objective: &str, search: Value| json!({"at": at, "events": events, "objective": objective, "search": search});
    // Re-planning starts from the same routes, with the new window noted and nothing done about it.
    let noted = bench::recover(&day, &batch("cheapest", json!({"iterations": 0})))?.day;
    let punctual = json!({"levels": [{"weights": {"window_deviation": 1, "overrun": 1}}, {"weights": {"cost": 1}}]});
    let mut runs = [const { Vec::new() }; 4];
    for seed in bench.seed()..bench.seed() + SEEDS {
        for (method, algorithm) in RECOVERIES.into_iter().zip([bench.algorithm("vns"), "auto"]) {
            let recovered = bench::recover(&day, &batch("punctuality_first", search(bench, algorithm, seed)))?;
            runs[method].push(goals(&recovered.report.after));
        }
        for (method, objective) in REPLANS.into_iter().zip([&"cheapest".into(), &punctual]) {
            let request = json!({"at": at, "objective": objective, "search": search(bench, "auto", seed)});
            runs[method].push(goals(&bench::optimize(&noted, &request)?.report.after));
        }
    }
    let left_out = day.version().unassigned.len();
    let remarks = [
        (customer != named.to_string()).then(|| format!("customer {named} is served by then, so {customer} changes")),
        (left_out > 0).then(|| format!("the first plan leaves out {left_out}")),
    ];
    Ok(Trial { remarks: remarks.into_iter().flatten().collect(), runs })
}

/// By iterations, so that the figures repeat. A generation is a hundred children.
fn search(bench: &Bench, algorithm: &str, seed: u64) -> Value {
    let iterations = match algorithm {
        "vns" => 10_000,
        "ga" => 3,
        _ => 3_000,
    };
    json!({"algorithm": algorithm, "iterations": bench.iterations(iterations), "seed": seed})
}

/// The paper prints none. This is the shortest found within every limit, put under the paper's rules for the day.
fn first_plan(bench: &Bench, name: &str) -> Result<Day, Failure> {
    let search = json!({"iterations": bench.iterations(FIRST_PLAN_ITERATIONS), "seed": bench.seed()});
    let instance = bench::day(&bench.instance(name, Format::Cordeau)?)?;
    let mut plan = json!(bench::plan(&instance, &"cheapest".into(), &search)?.day.input());
    plan["objective"] = "punctuality_first".into();
    plan["rules"] = json!({"tolerance": {"early": AMPLE, "late": AMPLE}, "max_overrun": AMPLE,
                           "goods": "interchangeable", "reloads": "never", "divert": true});
    for vehicle in plan["vehicles"].as_array_mut().into_iter().flatten() {
        vehicle["costs"] = json!({"fixed": 100});
    }
    Ok(bench::day(&plan)?)
}

/// The named customer, or if that is served by then, the next by number that is not.
fn unserved_customer(day: &Day, named: u32, at: f64) -> Option<String> {
    let stops = day.version().routes.iter().flat_map(|route| &route.stops);
    let pending = stops.filter(|stop| stop.start.seconds() > at);
    let numbers = pending.filter_map(|stop| stop.order.as_ref()?.parse::<u32>().ok());
    numbers.min_by_key(|number| number.wrapping_sub(named)).map(|number| number.to_string())
}

fn goals(measures: &Measures) -> Goals {
    let arcs = f64::from(10 * measures.arcs_added + 5 * measures.arcs_removed);
    [measures.window_deviation / MINUTE, measures.extra_cost, arcs, measures.overrun / MINUTE]
}

fn spread(runs: &[Goals], goal: usize) -> String {
    let centre = mean(runs.iter().map(|run| run[goal]));
    format!("{centre:.1} ± {:.1}", mean(runs.iter().map(|run| (run[goal] - centre).powi(2))).sqrt())
}

impl Trial {
    fn wins(&self, method: usize, rival: usize) -> bool {
        let means = |runs: &[Goals]| [0, 1, 2, 3].map(|goal| mean(runs.iter().map(|run| run[goal])));
        beats(means(&self.runs[method]), means(&self.runs[rival]), TOLERANCES)
    }
}

/// The paper's comparison: the first goal that differs by more than its tolerance decides, or else the first that
/// differs at all.
fn beats(a: Goals, b: Goals, tolerances: Goals) -> bool {
    let mut differing = (0..4).filter(|&goal| (a[goal] - b[goal]).abs() > 1e-4);
    let clear = differing.clone().find(|&goal| (a[goal] - b[goal]).abs() > tolerances[goal] * (a[goal] + b[goal]));
    clear.or(differing.next()).is_some_and(|goal| a[goal] < b[goal])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_narrow_lead_yields_to_a_clear_one_on_a_later_goal() {
        let (s, t, tolerances) = ([0.50, 0.30, 0.15, 0.20], [0.52, 0.10, 0.39, 0.20], [0.03, 0.05, 0.06, 0.02]);
        assert!(beats(t, s, tolerances) && !beats(s, t, tolerances));
        assert!(beats(s, [0.52, 0.29, 0.15, 0.20], tolerances));
        assert!(!beats(s, s, tolerances));
    }
}
