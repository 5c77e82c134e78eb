//! Presets, levels, tolerances and targets.

use dispatch_recovery::{Control, Measure, Optimize};
use serde_json::{Value, json};

use crate::library::read;
use crate::line::*;
use crate::support::json::find;

/// One van serves both for 42 with one of them half satisfied; two vans satisfy both for 82.
fn trade_off(objective: Value) -> TestDay {
    let window = json!({"windows": [{"start": 1260, "end": 1260, "latest": 3260}], "service": 940});
    let orders = [delivery("A", 20).stop(window.clone()), delivery("B", 21).stop(window)];
    planned(plan(&[van("v1"), van("v2")], &orders, &[]).and(json!({"objective": objective})))
}

fn vehicles_for(levels: Value) -> f64 {
    trade_off(json!({"levels": levels})).measure("vehicles")
}

#[test]
fn each_preset_takes_its_side() {
    for (preset, cost) in
        [("satisfaction_first", 82), ("punctuality_first", 82), ("cheapest", 42), ("fewest_vehicles", 42)]
    {
        assert_near(trade_off(preset.into()).measure("cost"), cost);
    }
}

#[test]
fn weights_trade_one_measure_for_another() {
    assert_eq!(vehicles_for(json!([{"weights": {"cost": 1, "dissatisfaction": 150}}])), 1.0);
    assert_eq!(vehicles_for(json!([{"weights": {"cost": 1, "dissatisfaction": 170}}])), 2.0);
}

#[test]
fn a_tolerance_lets_the_next_level_decide() {
    let levels =
        |tolerance| json!([{"weights": {"cost": 1}, "tolerance": tolerance}, {"weights": {"dissatisfaction": 1}}]);
    assert_eq!((vehicles_for(levels(0.31)), vehicles_for(levels(0.33))), (1.0, 2.0));
}

#[test]
fn only_the_excess_over_a_target_counts() {
    let levels = |target| json!([{"weights": {"dissatisfaction": 1}, "target": target}, {"weights": {"cost": 1}}]);
    assert_eq!((vehicles_for(levels(0.24)), vehicles_for(levels(0.26))), (2.0, 1.0));
}

#[test]
fn normalizing_keeps_metres_from_drowning_other_measures() {
    let levels = |normalize| json!([{"weights": {"distance": 0.1, "dissatisfaction": 0.9}, "normalize": normalize}]);
    assert_eq!((vehicles_for(levels(false)), vehicles_for(levels(true))), (1.0, 2.0));
}

#[test]
fn naming_unassigned_lets_an_order_go_for_its_price() {
    let objective = json!({"objective": {"levels": [{"weights": {"cost": 1, "unassigned": 50}}]}});
    let day = planned(plan(&[van("v1")], &[delivery("A", 20), delivery("B", -30)], &[]).and(objective));
    assert_eq!((day.route("v1").as_str(), day.reasons("B")), ("A", vec!["objective"]));
}

#[test]
fn the_report_gives_the_levels_as_used_and_a_jobs_objective_holds_for_it_alone() {
    let mut day = trade_off("cheapest".into());
    let own = day.post("optimize", &json!({"objective": "satisfaction_first", "search": {"iterations": 200}})).unwrap();
    let names = |level: usize| {
        own["report"]["objective"]["levels"][level]["weights"].as_object().unwrap().keys().cloned().collect()
    };
    let expected = [vec!["unassigned"], vec!["dropped"], vec!["overdue", "overrun"], vec!["dissatisfaction"]];
    assert_eq!((0..4).map(names).collect::<Vec<Vec<String>>>(), expected);
    day.post("optimize", &json!({"search": {"iterations": 200}})).unwrap();
    assert_eq!(day.measure("vehicles"), 1.0);
}

#[test]
fn compare_shows_what_cost_alone_and_hard_windows_would_give() {
    let orders = [pickup("A", 10), pickup("B", 20), pickup("C", 11), pickup("D", 21)];
    let mut day = start(plan(&[van("v1")], &orders, &["A B C D"]));
    let late = pickup("N", 10).stop(json!({"windows": [{"start": 0, "end": 300, "latest": 3300}]}));
    let batch = json!({"at": 0, "events": [new_order(late)], "objective": "satisfaction_first", "compare": true, "search": {"iterations": 500}});
    let report = day.post("disruptions", &batch).unwrap()["report"].take();
    let other = |name| &find(&report["alternatives"], "name", name)["measures"];
    assert_eq!((day.measure("cost"), &other("replan_for_cost")["cost"]), (60.0, &json!(42.0)));
    assert!(other("hard_windows")["overdue"] == 300.0 || other("hard_windows")["unassigned"] == 1.0, "{report}");
}

#[test]
fn a_level_in_a_report_has_the_weight_of_any_measure() {
    let levels = json!({"levels": [{"weights": {"cost": 1, "imbalance": 0.5}}]});
    let day = start(three_stops().and(json!({"objective": levels})));
    let request = read(Optimize::from_json, &json!({"search": {"iterations": 10}})).unwrap();
    let report = day.product.day().optimize(&request, &Control::default()).unwrap().report;
    let weights = &report.objective.levels.last().unwrap().weights;
    assert_eq!(*weights, [(Measure::Cost, 1.0), (Measure::Imbalance, 0.5)].into());
    assert!(Measure::ALL.iter().any(|measure| measure.name() == "imbalance"));
}
