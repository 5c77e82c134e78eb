use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::*;

const SOLOMON: &str = "T1\r\n\r\nVEHICLE\r\nNUMBER CAPACITY\r\n 2 50\r\n\r\nCUSTOMER\r\nCUST NO. XCOORD. YCOORD.\r\n \r\n\
                       0 0 0 0 0 200 0\r\n1 3 4 10 20 30 5\r\n";
const CORDEAU: &str = "6 1 1 2\n90 50\n0 60\n1 3 4 5 10 1 2 1 2 20 30\n2 0 0 0 0 0 0 0 200\n3 9 9 0 0 0 0 0 300\n";
const LILIM: &str = "2\t50\t0\n0 0 0 0 0 200 0 0 0\n1 3 4 -10 20 30 5 2 0\n2 1 1 10 0 15 2 0 1\n";
const SARTORI: &str = "NAME: t\nCAPACITY: 50\nNODES\n0 41.0 2.0 0 0 200 0 0 0\n1 41.1 2.1 10 0 15 2 0 2\n\
                       2 41.2 2.2 -10 20 30 5 1 0\nEDGES\n0 1 2\n3 0 4\n5 6 0\nEOF\n";
const VRPLIB: &str = "NAME : t\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : LOWER_ROW\nCAPACITY : 50\n\
                      EDGE_WEIGHT_SECTION\n1 2\n3\nDEMAND_SECTION\n1 0\n3 7\n2 10\nCOLOUR_SECTION\n1 0\nDEPOT_SECTION\n1\n-1\nEOF\n";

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
fn mutated_files_never_panic() {
    let (vroom, sheet) = (vroom::tests::sample().to_string(), include_str!("../../examples/sheets/orders.csv"));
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
