use serde_json::{Value, json};

use crate::formats::{File, Format, Imported, Options, import};
use crate::model::{Error, Limits, Optimize, Plan, Version};
use crate::recovery::{Control, Day};

/// Client 1 is 5 from the depot, client 2 is 10, and client 3 is √2.
fn file(kind: &str, rest: &str) -> String {
    format!(
        "NAME: t\nTYPE: {kind}\nDIMENSION: 4\nVEHICLES: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n\
         1 0 0\n2 3 4\n3 -6 -8\n4 1 1\nDEMAND_SECTION\n1 0\n2 6\n3 6\n4 0\n{rest}EOF\n"
    )
}

fn read(text: &str) -> Result<Imported, Error> {
    import(Format::Auto, &[File::new("file", text.as_bytes())], &Options::default(), &Limits::default())
}

fn with_routes(text: &str, routes: Value) -> Version {
    let Imported { plan, warnings } = read(text).unwrap();
    assert!(warnings.iter().all(|warning| !warning.contains("not honoured")), "{warnings:?}");
    let mut plan = json!(plan);
    plan["routes"] = routes;
    let plan = Plan::from_json(plan.to_string().as_bytes(), &Limits::default()).unwrap();
    Day::new(plan, &Control::default()).unwrap().version().clone()
}

fn codes(version: &Version) -> Vec<Value> {
    version.violations.iter().map(|violation| json!(violation)["code"].clone()).collect()
}

#[test]
fn a_mixed_fleet_has_its_own_capacities_and_costs_in_hundredths() {
    let text = file(
        "HFVRP",
        "CAPACITY_SECTION\n2 12\n1 6\nVEHICLES_FIXED_COST_SECTION\n1 700\n2 2000\n\
         VEHICLES_UNIT_DISTANCE_COST_SECTION\n1 50\n2 150\nVEHICLES_MAX_DISTANCE_SECTION\n1 25\n2 30\n",
    );
    let by = |vehicle: &str| with_routes(&text, json!([{"vehicle": vehicle, "stops": ["1", "2"]}]));
    let (small, large) = (by("hub-1"), by("hub-2"));
    assert_eq!([small.measures.cost, large.measures.cost], [7.0 + 15.0, 20.0 + 45.0]);
    assert!(codes(&small).contains(&json!("capacity")) && codes(&small).contains(&json!("max_distance")));
    assert!(large.violations.is_empty());
    let plain = json!(read(&text.replace("HFVRP", "CVRP")).unwrap().plan);
    assert_eq!(plain["vehicles"][0]["costs"]["fixed"], 700.0);
}

#[test]
fn a_vehicle_serves_only_its_allowed_clients() {
    let text = file("SDVRPTW", "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2 4\n2 3 4\n");
    let serving = |first: Value, second: Value| {
        codes(&with_routes(&text, json!([{"vehicle": "hub-1", "stops": first}, {"vehicle": "hub-2", "stops": second}])))
    };
    assert!(serving(json!(["1", "3"]), json!(["2"])).is_empty());
    assert!(serving(json!(["1"]), json!(["2", "3"])).is_empty());
    assert_eq!(serving(json!(["1", "2"]), json!(["3"])), ["skill"]);
}

#[test]
fn a_second_trip_waits_for_its_goods_and_legs_are_cut() {
    let text = file(
        "MTVRPTWR",
        "CAPACITY: 6\nRELEASE_TIME_SECTION\n1 0\n2 0\n3 50\n4 0\nVEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2 1\n",
    );
    let version = with_routes(&text, json!([{"vehicle": "hub-1", "stops": ["3", "1", {"depot": "hub"}, "2"]}]));
    assert!(version.violations.is_empty());
    assert!((version.measures.cost - (1.4 + 3.6 + 5.0 + 20.0)).abs() < 1e-9);
    let last = version.routes[0].stops.iter().rfind(|stop| stop.order.is_some()).unwrap();
    assert_eq!(last.start.seconds(), 3600.0);
    assert_eq!(json!(read(&text).unwrap().plan)["rules"]["reloads"], "always");
}

#[test]
fn planning_leaves_out_a_client_whose_prize_is_not_worth_the_way() {
    let planned = |prizes: &str| {
        let plan = read(&file("PCVRPTW", &format!("PRIZE_SECTION\n1 0\n{prizes}"))).unwrap().plan;
        let request = Optimize::from_json(br#"{"search": {"iterations": 200}}"#, &Limits::default()).unwrap();
        let day = Day::new(plan, &Control::default()).unwrap();
        let cost = day.optimize(&request, &Control::default()).unwrap().day.version().measures.cost;
        (cost * 10.0).round() / 10.0
    };
    assert_eq!(planned("2 11\n3 19\n4 1\n"), 10.0 + 19.0);
    // With no prize, client 2 must be served.
    assert_eq!(planned("2 11\n3 0\n4 1\n"), 30.0);
}

#[test]
fn a_damaged_fleet_is_refused_at_its_line() {
    let cases = [
        (file("HFVRP", "CAPACITY_SECTION\n1 6\n"), "line 16: has 1 rows, but needs 2"),
        (file("SDVRPTW", "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2\n2 5\n"), "line 18: lists 5"),
        (file("MDVRP", "VEHICLES_DEPOT_SECTION\n1 1\n2 3\n"), "line 18: node 3 is not a depot"),
        (file("CVRP", "").replace("VEHICLES: 2", "VEHICLES: 1e12"), "line 4: VEHICLES is 1000000000000"),
        (file("CVRP", "").replace("EOF", ""), "lacks DEPOT_SECTION"),
    ];
    for (text, words) in cases {
        let message = read(&text).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}
