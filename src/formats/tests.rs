use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::*;
use crate::recovery::{Control, Day};

const SOLOMON: &str = "T1\r\n\r\nVEHICLE\r\nNUMBER CAPACITY\r\n 2 50\r\n\r\nCUSTOMER\r\nCUST NO. XCOORD. YCOORD.\r\n \r\n\
                       0 0 0 0 0 200 0\r\n1 3 4 10 20 30 5\r\n";
const CORDEAU: &str = "6 1 1 2\n90 50\n0 60\n1 3 4 5 10 1 2 1 2 20 30\n2 0 0 0 0 0 0 0 200\n3 9 9 0 0 0 0 0 300\n";
const LILIM: &str = "2\t50\t0\n0 0 0 0 0 200 0 0 0\n1 3 4 -10 20 30 5 2 0\n2 1 1 10 0 15 2 0 1\n";
const SARTORI: &str = "NAME: t\nCAPACITY: 50\nNODES\n0 41.0 2.0 0 0 200 0 0 0\n1 41.1 2.1 10 0 15 2 0 2\n\
                       2 41.2 2.2 -10 20 30 5 1 0\nEDGES\n0 1 2\n3 0 4\n5 6 0\nEOF\n";
const VRPLIB: &str = "NAME : t\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : LOWER_ROW\nCAPACITY : 50\n\
                      EDGE_WEIGHT_SECTION\n1 2\n3\nDEMAND_SECTION\n1 0\n3 7\n2 10\nCOLOUR_SECTION\n1 0\nDEPOT_SECTION\n1\n-1\nEOF\n";

fn vroom() -> Value {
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

fn read(text: &str) -> Result<Imported, Error> {
    import(Format::Auto, &[File::new("file", text.as_bytes())], &Options::default(), &Limits::default())
}

fn plan(text: &str) -> Value {
    json!(read(text).unwrap().plan)
}

#[test]
fn a_benchmark_unit_is_a_kilometre_and_a_minute() {
    let stop =
        json!({"location": {"x": 3000.0, "y": 4000.0}, "service": 300, "windows": [{"start": 1200, "end": 1800}]});
    let [solomon, cordeau, lilim, sartori] = [SOLOMON, CORDEAU, LILIM, SARTORI].map(plan);
    for plan in [&solomon, &cordeau] {
        assert_eq!(plan["orders"], json!([{"id": "1", "quantity": 10, "delivery": stop}]));
    }
    assert_eq!(
        solomon["vehicles"][1],
        json!({"id": "hub-2", "depot": "hub", "capacity": 50, "shift": {"start": 0, "end": 12_000}})
    );
    assert_eq!(solomon["travel"]["speed_kmh"], 60.0);
    assert_eq!(cordeau["vehicles"][0]["max_duration"], 5400);
    assert_eq!(
        cordeau["vehicles"][1],
        json!({"id": "d2-1", "depot": "d2", "capacity": 60, "shift": {"start": 0, "end": 18_000}})
    );
    assert_eq!([&lilim["orders"][0]["id"], &lilim["orders"][0]["delivery"]], [&json!("2"), &stop]);
    assert_eq!(sartori["orders"][0]["pickup"]["location"], json!({"index": 1, "lat": 41.1, "lon": 2.1}));
    assert_eq!([&sartori["travel"]["durations"][1][2], &sartori["travel"]["distances"][1][2]], [240.0, 4000.0]);
}

#[test]
fn vrplib_fills_a_triangle_and_warns_of_what_it_leaves() {
    let Imported { plan, warnings } = read(VRPLIB).unwrap();
    let plan = json!(plan);
    assert_eq!(plan["travel"]["distances"][2], json!([2000.0, 3000.0, 0.0]));
    assert_eq!(plan["travel"]["distances"][0], json!([0.0, 1000.0, 2000.0]));
    assert_eq!(plan["orders"][1], json!({"id": "2", "quantity": 7, "delivery": {"location": {"index": 2}}}));
    assert!(warnings[0].contains("VEHICLES") && warnings[1].contains("line 13: COLOUR_SECTION"), "{warnings:?}");
}

#[test]
fn a_damaged_benchmark_is_refused_at_its_line() {
    let cases = [
        (SOLOMON.replace("20 30 5", "20"), "line 11: must have 7 numbers"),
        (SOLOMON.replace("20 30", "40 30"), "line 11: `delivery.windows.0` has `start`"),
        (SOLOMON.replace(" 2 50", " 2e9 50"), "1 to 5000"),
        (CORDEAU.replace("6 1 1 2", "6 1 2 2"), "need 6 more lines"),
        (LILIM.replace("2 0 1\n", "2 0 7\n"), "line 3: is paired with node 2"),
        (SARTORI.replace("5 6 0\n", ""), "lacks 3 of the matrix's 9 numbers"),
        (VRPLIB.replace("3 7", "2 7"), "rows count from 1"),
    ];
    for (text, words) in cases {
        let message = read(&text).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn vroom_routes_cost_what_vroom_charges() {
    let Imported { plan, warnings } = read(&vroom().to_string()).unwrap();
    for word in ["max_tasks", "setup", "`door`", "two orders", "priority", "whole window"] {
        assert!(warnings.iter().any(|warning| warning.contains(word)), "{word} is not in {warnings:?}");
    }
    assert_eq!(json!(plan)["routes"][0]["stops"], json!(["1", "shipment-1", "shipment-1"]));
    assert_eq!(json!(plan)["orders"][0]["delivery"]["service"], 15);
    let day = Day::new(plan, &Control::default()).unwrap();
    // At half speed: 10 + 30 + 10 + 40 seconds with the fixed cost, and 50 for the vehicle that starts at its task.
    let costs: Vec<_> = day.version().routes.iter().map(|route| route.cost.round()).collect();
    assert_eq!(costs, [280.0, 100.0]);
    assert!(day.version().violations.is_empty() && day.version().unassigned.is_empty());
}

#[test]
fn faults_in_vroom_point_into_vroom() {
    let cases = [
        ("/jobs/0/location_index", json!(3), "/jobs/0/location_index"),
        ("/jobs/0/delivery", json!([1, 2]), "/jobs/0"),
        ("/jobs/1/time_windows/0", json!([9, 1]), "/jobs/1/time_windows/0"),
        ("/vehicles/0/steps/1/id", json!(9), "/vehicles/0/steps/1/id"),
        ("/vehicles/1/end_index", json!(null), "/vehicles/1"),
        ("/matrices/car/durations/1", json!([1]), "/matrices/car/durations/1"),
    ];
    for (pointer, value, expected) in cases {
        let mut input = vroom();
        *input.pointer_mut(pointer).unwrap() = value;
        let Err(Error::Invalid(faults)) = read(&input.to_string()) else { panic!("{pointer} passed") };
        assert_eq!(faults[0].pointer, expected);
    }
}

#[test]
fn mutated_files_never_panic() {
    let (vroom, sheet) = (vroom().to_string(), include_str!("../../examples/sheets/orders.csv"));
    let fleet = File::new("vehicles.csv", include_bytes!("../../examples/sheets/vehicles.csv"));
    let pieces = [
        "",
        "0",
        "-1",
        "1e15",
        "9999999999",
        "\n",
        "\"",
        ",",
        ".",
        ":",
        "é",
        " ",
        "-",
        "/",
        "null",
        "[]",
        "pm",
        "+01",
        "T",
    ];
    let options = Options { time_zone: Some("America/Santiago".into()), ..Options::default() };
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut passed = 0;
    for sample in [SOLOMON, CORDEAU, LILIM, SARTORI, VRPLIB, &vroom, sheet] {
        for _ in 0..200 {
            let mut text = sample.to_owned();
            for _ in 0..rng.random_range(1..4) {
                let from = text.floor_char_boundary(rng.random_range(0..text.len()));
                let to = text.floor_char_boundary(from + rng.random_range(0..3));
                text.replace_range(from..to, pieces[rng.random_range(0..pieces.len())]);
            }
            let files = [File::new("file", text.as_bytes()), fleet];
            let files = if sample == sheet { &files[..] } else { &files[..1] };
            passed +=
                usize::from(import(Format::detect(sample.as_bytes()), files, &options, &Limits::default()).is_ok());
        }
    }
    assert!((50..1000).contains(&passed), "{passed} passed");
}
