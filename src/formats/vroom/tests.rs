//! What needs no VROOM to check. `tests/vroom` compares the rest with VROOM itself.

use serde_json::{Value, json};

use crate::formats::export::{self, View};
use crate::formats::{File, Format, Imported, Options, import};
use crate::model::{Costing, Disruptions, Error, Limits, Optimize, Plan, RoadProfile};
use crate::recovery::{Control, Day};

pub fn sample() -> Value {
    json!({
        "vehicles": [
            {"id": 1, "start_index": 0, "end_index": 2, "capacity": [4], "skills": [7], "time_window": [0, 9000],
             "max_tasks": 3, "costs": {"fixed": 100}, "speed_factor": 0.5, "description": "blue",
             "steps": [{"type": "start"}, {"type": "job", "id": 1}, {"type": "pickup", "id": 1}, {"type": "delivery", "id": 2}]},
            {"id": 2, "end_index": 0, "capacity": [4], "speed_factor": 0.5, "steps": [{"type": "job", "id": 2}],
             "breaks": [{"id": 1, "service": 60, "time_windows": [[5000, 6000]]}]}],
        "jobs": [{"id": 1, "location_index": 1, "delivery": [2], "setup": 5, "service": 10, "skills": [7], "door": "B"},
                 {"id": 2, "location_index": 2, "delivery": [1], "pickup": [3], "priority": 9, "time_windows": [[0, 500]]}],
        "shipments": [{"amount": [1], "pickup": {"id": 1, "location_index": 0}, "delivery": {"id": 2, "location_index": 1}}],
        "matrices": {"car": {"durations": [[0, 10, 20], [30, 0, 40], [50, 60, 0]]}}
    })
}

fn read(files: &[&Value]) -> Result<Imported, Error> {
    read_with(files, &Options::default(), &Limits::default())
}

fn read_with(files: &[&Value], options: &Options, limits: &Limits) -> Result<Imported, Error> {
    let texts: Vec<_> = files.iter().map(|file| file.to_string()).collect();
    let files: Vec<_> =
        ["first", "second"].iter().zip(&texts).map(|(name, text)| File::new(name, text.as_bytes())).collect();
    import(Format::Auto, &files, options, limits)
}

fn timed(files: &[&Value]) -> Day {
    Day::new(read(files).unwrap().plan, &Control::default()).unwrap()
}

fn planned(input: &Value) -> Value {
    let request = Optimize::from_json(br#"{"search": {"iterations": 100}}"#, &Limits::default()).unwrap();
    solution(&timed(&[input]).optimize(&request, &Control::default()).unwrap().day)
}

fn solution(day: &Day) -> Value {
    serde_json::from_slice(&export::vroom(&View::new(day.version(), &day.facts(), None), day.network())).unwrap()
}

/// One vehicle, at the first of four places that are 100 s apart.
fn small(vehicle: Value, jobs: Value) -> Value {
    let durations = Vec::from_iter((0..4).map(|from| Vec::from_iter((0..4).map(|to| 100 * u32::from(from != to)))));
    let mut input = json!({"vehicles": [vehicle], "jobs": jobs, "matrices": {"car": {"durations": durations}}});
    for (key, value) in [("id", 1), ("start_index", 0), ("end_index", 0)] {
        input["vehicles"][0][key] = json!(value);
    }
    input
}

fn column(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[key].clone()).collect()
}

#[test]
fn given_steps_cost_what_vroom_charges() {
    let Imported { plan, warnings } = read(&[&sample()]).unwrap();
    assert_eq!(warnings, ["/jobs/0/door: `door` has no effect here, and is kept as metadata."]);
    assert_eq!(json!(plan)["routes"][0]["stops"], json!(["1", "shipment-1", "shipment-1"]));
    let solution = solution(&timed(&[&sample()]));
    // At half speed: 10 + 30 + 10 + 40 seconds with the fixed cost, and 50 for the vehicle that starts at its task.
    assert_eq!(column(&solution["routes"], "cost"), json!([280, 100]));
    assert_eq!([&solution["summary"]["violations"], &solution["unassigned"]], [&json!([]); 2]);
    let steps = &solution["routes"][1]["steps"];
    assert_eq!(column(steps, "type"), json!(["start", "job", "break", "end"]));
    assert_eq!(column(steps, "location_index"), json!([2, 2, null, 0]));
    assert_eq!(column(steps, "load"), json!([[1], [3], [3], [3]]));
}

#[test]
fn a_solution_replaces_the_steps_whichever_file_comes_first() {
    let given = json!({"code": 0, "routes": [
        {"vehicle": 1, "cost": 5, "steps": [{"type": "start"}, {"type": "job", "job": 2}, {"type": "job", "id": 1, "job": 1}]}]});
    for files in [[&sample(), &given], [&given, &sample()]] {
        assert_eq!(json!(read(&files).unwrap().plan)["routes"], json!([{"vehicle": "1", "stops": ["2", "1"]}]));
    }
    let refusals = [
        (given.to_string().replace("\"job\":2", "\"id\":9"), "second: /routes/0/steps/1/id: is not the id of any job"),
        (given.to_string().replace("\"vehicle\":1", "\"vehicle\":9"), "second: /routes/0: `vehicle` there is no"),
        (json!({"code": 2, "error": "Invalid profile"}).to_string(), "VROOM found no solution: \"Invalid profile\""),
        (sample().to_string(), "one input"),
    ];
    for (text, words) in refusals {
        let message = read(&[&sample(), &serde_json::from_str(&text).unwrap()]).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    let input = sample().to_string();
    let files = [File::new("first", input.as_bytes()), File::new("second", b"{\"routes\": [],}")];
    let message = import(Format::Vroom, &files, &Options::default(), &Limits::default()).unwrap_err().to_string();
    assert!(message.starts_with("second: This is not valid JSON"), "{message}");
    assert!(read(&[&given]).unwrap_err().to_string().contains("send its input with it"));
}

#[test]
fn priorities_come_first_and_then_tasks_with_a_shipment_counting_twice() {
    let served = |vehicle: Value, priorities: [u32; 3], shipment: u32| {
        let jobs = (1..)
            .zip(priorities)
            .map(|(id, p)| json!({"id": id, "location_index": 1, "priority": p, "service": 50 * id}));
        let mut input = small(vehicle, jobs.collect());
        let end = json!({"id": 9, "location_index": 0, "service": 90});
        input["shipments"] = json!([{"pickup": end, "delivery": end, "priority": shipment}]);
        let summary = &planned(&input)["summary"];
        [&summary["priority"], &summary["unassigned"]].map(|count| count.as_u64().unwrap())
    };
    // There is time for jobs 1 and 2, or for job 3, or for the shipment.
    assert_eq!(served(json!({"time_window": [0, 350]}), [0, 0, 1], 0), [1, 4]);
    assert_eq!(served(json!({"time_window": [0, 350]}), [0, 0, 3], 2), [4, 3]);
    assert_eq!(served(json!({"time_window": [0, 260]}), [0, 0, 0], 0), [0, 3]);
}

#[test]
fn the_highest_priority_fits_in_a_large_input() {
    let job = |id: u32| json!({"id": id, "location_index": 1, "priority": if id == 0 { 100 } else { 0 }});
    let plan = read(&[&small(json!({}), (0..10_001).map(job).collect())]).unwrap().plan;
    let weights: Vec<_> = plan.orders.iter().map(|order| order.priority.unwrap()).collect();
    assert!(weights[0] > 100.0 * weights[1..].iter().sum::<f64>());
}

#[test]
fn a_vehicle_without_hours_works_on_the_day_of_the_windows() {
    const OPENS: u64 = 1_800_000_000;
    let jobs = json!([{"id": 1, "location_index": 1, "time_windows": [[OPENS, OPENS]]},
                      {"id": 2, "location_index": 2, "service": 4000, "time_windows": [[0, OPENS]]},
                      {"id": 3, "location_index": 3}]);
    let solution = planned(&small(json!({}), jobs));
    assert_eq!(solution["unassigned"], json!([]));
    let arrivals = column(&solution["routes"][0]["steps"], "arrival");
    assert!(
        arrivals.as_array().unwrap().iter().all(|time| time.as_u64().unwrap().abs_diff(OPENS) < 5000),
        "{arrivals}"
    );
    // A huge end alone is only a way of writing no limit.
    let open = small(json!({}), json!([{"id": 1, "location_index": 1, "time_windows": [[0, u32::MAX]]}]));
    assert_eq!(json!(read(&[&open]).unwrap().plan)["vehicles"][0]["shift"]["start"], 0);
}

#[test]
fn large_amounts_are_kept_to_the_unit() {
    let served = |capacity: u32| {
        let job = |id: u32| json!({"id": id, "location_index": id, "delivery": [1, 1_200_000_001]});
        planned(&small(json!({"capacity": [u32::MAX, capacity]}), (1..4).map(job).collect()))["summary"]["delivery"]
            .take()
    };
    assert_eq!(served(3_600_000_003), json!([3, 3_600_000_003_u32]));
    assert_eq!(served(3_600_000_002), json!([2, 2_400_000_002_u32]));
}

#[test]
fn a_window_at_a_shared_place_bounds_the_setup_whether_or_not_that_is_skipped() {
    let job = |id: u32, at: u32| json!({"id": id, "location_index": 1, "setup": 60, "service": 10, "time_windows": [[at, at]]});
    let input = small(json!({}), json!([job(1, 100), job(2, 170), job(3, 175)]));
    assert_eq!(read(&[&input]).unwrap().warnings, [""; 0]);
    let solution = planned(&small(json!({}), json!([job(1, 100), job(2, 170)])));
    let steps = &solution["routes"][0]["steps"];
    assert_eq!([column(steps, "arrival"), column(steps, "setup")], [json!([0, 100, 170, 280]), json!([0, 60, 0, 0])]);
    assert_eq!([&solution["summary"]["violations"], &solution["unassigned"]], [&json!([]); 2]);
    // The third is too soon after the second, which needs 10 s even with no setup.
    assert_eq!(planned(&input)["summary"]["unassigned"], 1);
}

#[test]
fn a_vehicle_pays_by_its_costs_and_is_limited_by_its_distances() {
    let planned_within = |metres: u32| {
        let mut input = small(
            json!({"max_distance": metres}),
            json!([{"id": 1, "location_index": 1}, {"id": 2, "location_index": 2}]),
        );
        let car = &mut input["matrices"]["car"];
        car["distances"] = json!([[0, 10, 90, 0], [10, 0, 90, 0], [90, 90, 0, 0], [0, 0, 0, 0]]);
        car["costs"] = json!([[0, 700, 800, 0], [700, 0, 5, 0], [800, 5, 0, 0], [0, 0, 0, 0]]);
        let summary = &planned(&input)["summary"];
        json!([summary["unassigned"], summary["cost"], summary["distance"]])
    };
    assert_eq!([planned_within(190), planned_within(189)], [json!([0, 1505, 190]), json!([1, 1400, 20])]);
}

#[test]
fn without_distances_max_distance_has_no_effect_and_per_km_is_estimated() {
    let jobs = json!([{"id": 1, "location_index": 1}]);
    let limited = small(json!({"max_distance": 1}), jobs.clone());
    assert_eq!(planned(&limited)["unassigned"], json!([]));
    assert!(read(&[&limited]).unwrap().warnings[0].contains("`max_distance` has no effect"));
    assert!(read(&[&small(json!({"costs": {"per_km": 5}}), jobs)]).unwrap().warnings[0].contains("are estimated"));
}

#[test]
fn the_way_from_a_place_to_itself_is_driven_between_two_calls_there() {
    let job = |id: u32, place: u32| json!({"id": id, "location_index": place});
    let mut input = small(json!({}), json!([job(1, 0), job(2, 1), job(3, 1), job(4, 2)]));
    for (place, seconds) in [7, 5, 9_999_999].into_iter().enumerate() {
        input["matrices"]["car"]["durations"][place][place] = json!(seconds);
    }
    input["vehicles"][0]["steps"] = (1..=4).map(|id| json!({"type": "job", "id": id})).collect();
    assert_eq!(read(&[&input]).unwrap().warnings, [""; 0]);
    let steps = solution(&timed(&[&input]))["routes"][0]["steps"].take();
    assert_eq!(column(&steps, "duration"), json!([0, 7, 107, 112, 212, 312]));
    assert_eq!(column(&steps, "location_index"), json!([0, 0, 1, 1, 2, 0]));

    let few_places = Limits { matrix_places: 5, ..Limits::default() };
    let warnings = read_with(&[&input], &Options::default(), &few_places).unwrap().warnings;
    assert!(warnings[0].starts_with("/jobs/2") && warnings[0].contains("too large"), "{warnings:?}");
    input["jobs"][1]["setup"] = json!(30);
    assert!(read(&[&input]).unwrap().warnings[0].contains("read as 0, because a task there has `setup`"));
}

#[test]
fn a_huge_cell_is_still_a_road() {
    let with_huge = |key: &str| {
        let mut input = small(json!({}), json!([{"id": 1, "location_index": 1}]));
        let car = &mut input["matrices"]["car"];
        car[key] = car["durations"].clone();
        car[key][0][1] = json!(2_000_000_001);
        let summary = &planned(&input)["summary"];
        json!([
            summary["unassigned"],
            summary["cost"],
            read(&[&input]).unwrap().warnings.join(" ").contains("as that much")
        ])
    };
    assert_eq!(with_huge("costs"), json!([0, 2_000_000_101, false]));
    assert_eq!(with_huge("distances"), json!([0, 200, true]));
    assert_eq!(with_huge("durations"), json!([0, 4_000_100, true]));
}

#[test]
fn each_profile_takes_its_own_roads() {
    let vehicle = |(id, profile)| json!({"id": id, "profile": profile, "start": [5.0, 52.0]});
    let vehicles: Value = (1..).zip(["truck", "bike", "car", "truck", "barge"]).map(vehicle).collect();
    let input = json!({"vehicles": vehicles, "jobs": [{"id": 1, "location": [5.0, 52.1]}]});
    let travels = |kind: &str| {
        let road_profiles = ["truck", "bike"].map(|name| RoadProfile::Osrm(name.into())).into();
        let options = Options { travel: Some(kind.into()), road_profiles, ..Options::default() };
        let Imported { plan, warnings } = read_with(&[&input], &options, &Limits::default()).unwrap();
        assert!(warnings.len() == 1 && warnings[0].contains("\"barge\""), "{warnings:?}");
        let travel = |vehicle: &crate::model::Vehicle| {
            vehicle.profile.as_ref().map_or(&plan.travel, |name| &plan.profiles[name])
        };
        json!(Vec::from_iter(plan.vehicles.iter().map(travel)))
    };
    assert_eq!(column(&travels("osrm"), "profile"), json!(["truck", "bike", null, "truck", null]));
    assert_eq!(column(&travels("valhalla"), "costing"), json!(["truck", "bicycle", null, "truck", null]));
    assert_eq!(column(&travels("valhalla"), "type"), json!(vec!["valhalla"; 5]));
}

/// How a vehicle of this profile travels, where these servers are set.
fn travel_of(profile: &str, osrm: &[&str], has_valhalla: bool, options: Options) -> Value {
    let vehicles = [json!({"id": 1, "profile": profile, "start": [5.0, 52.0]})];
    let input = json!({"vehicles": vehicles, "jobs": [{"id": 1, "location": [5.0, 52.1]}]});
    let valhalla = Costing::ALL.into_iter().filter(|_| has_valhalla).map(RoadProfile::Valhalla);
    let road_profiles = osrm.iter().map(|&name| RoadProfile::Osrm(name.into())).chain(valhalla).collect();
    let plan = read_with(&[&input], &Options { road_profiles, ..options }, &Limits::default()).unwrap().plan;
    json!(plan.vehicles[0].profile.as_ref().map_or(&plan.travel, |name| &plan.profiles[name]))
}

#[test]
fn the_profiles_of_openrouteservice_take_the_server_that_suits_them() {
    let straight = |speed: f64| json!({"type": "straight_line", "speed_kmh": speed});
    let cycling = ["cycling-regular", "cycling-road", "cycling-mountain", "cycling-electric"];
    for (profiles, costing, osrm, with_cars_alone) in [
        (&["driving-hgv"][..], "truck", "hgv", json!({"type": "osrm"})),
        (&cycling, "bicycle", "bike", straight(15.0)),
        (&["foot-walking", "foot-hiking", "wheelchair"], "pedestrian", "foot", straight(5.0)),
    ] {
        for profile in profiles {
            let travel = |osrm, has_valhalla| travel_of(profile, osrm, has_valhalla, Options::default());
            assert_eq!(travel(&["car"], true), json!({"type": "valhalla", "costing": costing}), "{profile}");
            assert_eq!(travel(&["bike", "car", "foot", "hgv"], true), json!({"type": "osrm", "profile": osrm}));
            assert_eq!(travel(&["car"], false), with_cars_alone, "{profile}");
        }
    }
    assert_eq!(travel_of("driving-car", &["auto", "car"], true, Options::default()), json!({"type": "osrm"}));
    assert_eq!(travel_of("driving-car", &[], true, Options::default()), json!({"type": "valhalla"}));
    assert_eq!(travel_of("car", &["bike"], false, Options::default()), json!({"type": "straight_line"}));
}

#[test]
fn the_options_outrank_the_servers_that_are_set() {
    let by = |travel: &str| Options { travel: Some(travel.into()), ..Options::default() };
    assert_eq!(travel_of("car", &["car"], true, by("straight_line")), json!({"type": "straight_line"}));
    assert_eq!(travel_of("car", &["car"], true, by("valhalla")), json!({"type": "valhalla"}));
    assert_eq!(travel_of("driving-hgv", &["car"], true, by("osrm")), json!({"type": "osrm"}));
    let at_speed = Options { speed_kmh: Some("30".into()), ..Options::default() };
    assert_eq!(travel_of("car", &["car"], true, at_speed), json!({"type": "straight_line", "speed_kmh": 30.0}));
}

#[test]
fn a_profile_without_a_matrix_goes_by_straight_lines() {
    let mut input = json!({
        "vehicles": [{"id": 1, "end_index": 0, "end": [5.0, 52.0]},
                     {"id": 2, "profile": "bike", "start_index": 0, "start": [5.0, 52.0], "steps": [{"type": "job", "id": 1}]}],
        "jobs": [{"id": 1, "location_index": 1, "location": [5.0, 52.1]}],
        "matrices": {"car": {"durations": [[0, 9], [9, 0]]}}});
    // 11.1 km, and 30% more, at 40 km/h.
    assert_eq!(solution(&timed(&[&input]))["summary"]["duration"], 1301);
    input["vehicles"][0]["profile"] = json!("bike");
    assert_eq!(solution(&timed(&[&input]))["summary"]["duration"], 1301);
}

#[test]
fn violations_have_vrooms_causes_at_their_steps() {
    let steps = json!([{"type": "job", "id": 1}, {"type": "job", "id": 2}]);
    let vehicle =
        json!({"capacity": [1], "max_tasks": 1, "max_travel_time": 9, "time_window": [0, 280], "steps": steps});
    let jobs = json!([{"id": 1, "location_index": 1, "delivery": [2], "skills": [1]},
                      {"id": 2, "location_index": 2, "time_windows": [[0, 150]]}]);
    let solution = solution(&timed(&[&small(vehicle, jobs)]));
    let late = |seconds: u32| json!({"cause": "delay", "duration": seconds});
    let at_steps = column(&solution["routes"][0]["steps"], "violations");
    assert!(at_steps[1].as_array().unwrap().contains(&json!({"cause": "skills"})), "{at_steps}");
    assert!(at_steps[2].as_array().unwrap().contains(&late(50)) && at_steps[3] == json!([late(20)]), "{at_steps}");
    let all = solution["summary"]["violations"].as_array().unwrap();
    for entry in ["load", "skills", "max_tasks", "max_travel_time"].map(|cause| json!({"cause": cause})) {
        assert!(all.contains(&entry), "{all:?}");
    }
    assert!(all.contains(&late(70)) && all.len() == 5, "{all:?}");
}

#[test]
fn a_recovered_day_of_our_own_is_written_whole() {
    let (limits, control) = (Limits::default(), Control::default());
    let plan = Plan::from_json(include_bytes!("../../../examples/day.json"), &limits).unwrap();
    let batch = Disruptions::from_json(include_bytes!("../../../examples/disruptions.json"), &limits).unwrap();
    let day = Day::new(plan, &control).unwrap().recover(&batch, &control).unwrap().day;
    let solution = solution(&day);
    assert_eq!(solution["summary"]["routes"], day.version().routes.len());
    for (route, written) in day.version().routes.iter().zip(solution["routes"].as_array().unwrap()) {
        let steps = written["steps"].as_array().unwrap();
        let served = steps.iter().filter(|step| step["id"].is_string()).map(|step| step["id"].as_str().unwrap());
        assert!(served.eq(route.stops.iter().filter_map(|stop| stop.order.as_deref())), "{written}");
        assert_eq!(steps.last().unwrap()["distance"], written["distance"]);
    }
}

#[test]
fn faults_point_into_the_input() {
    let cases = [
        ("/jobs/0/location_index", json!(3), "/jobs/0/location_index"),
        ("/jobs/0/delivery", json!([1, 2]), "/jobs/0"),
        ("/jobs/1/time_windows/0", json!([9, 1]), "/jobs/1/time_windows/0"),
        ("/vehicles/0/steps/1/id", json!(9), "/vehicles/0/steps/1/id"),
        ("/vehicles/0/steps/1", json!({"type": "delivery", "id": 2}), "/vehicles/0/steps/1"),
        ("/vehicles/0/max_tasks", json!(1.5), "/vehicles/0/max_tasks"),
        ("/vehicles/1/end_index", json!(null), "/vehicles/1"),
        ("/vehicles/1/breaks/0/time_windows", json!([[1, 9], [5, 20]]), "/vehicles/1"),
        ("/matrices/car/durations/1", json!([1]), "/matrices/car/durations/1"),
    ];
    for (pointer, value, expected) in cases {
        let mut input = sample();
        *input.pointer_mut(pointer).unwrap() = value;
        let Err(Error::Invalid(faults)) = read(&[&input]) else { panic!("{pointer} passed") };
        assert_eq!(faults[0].pointer, expected);
    }
}
