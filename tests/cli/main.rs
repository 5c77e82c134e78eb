//! The commands that work on files, as a real process.

mod reproduce;

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

const DAY: &str = include_str!("../../examples/day.json");
const SHEETS: &str = "$/sheets/orders.csv $/sheets/vehicles.csv --time-zone Europe/Amsterdam";

struct Desk(TempDir);

struct Ran {
    out: String,
    err: String,
}

impl Desk {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// `$` stands for the folder of examples.
    #[track_caller]
    fn run(&self, arguments: &str, input: &str, code: i32) -> Ran {
        let examples = concat!(env!("CARGO_MANIFEST_DIR"), "/examples");
        let mut command = Command::new(env!("CARGO_BIN_EXE_dispatch-recovery"));
        command.args(arguments.split(' ').map(|argument| argument.replace('$', examples))).current_dir(self.0.path());
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(code), "{arguments}\n{out}\n{err}");
        Ran { out, err }
    }
}

impl Ran {
    fn json(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

#[test]
fn a_recovered_day_teaches_the_next_through_a_file() {
    let desk = Desk::new();
    let ids = ["a", "b", "c", "d", "e", "f"];
    let order = |(rank, id): (i32, &str)| json!({"id": id, "delivery": {"location": {"x": 10_000 * rank, "y": 0}, "service": 600}});
    let plan = json!({
        "depots": [{"id": "hub", "location": {"x": 0, "y": 0}}],
        "vehicles": [{"id": "van", "depot": "hub", "shift": {"start": 0}}],
        "orders": (1..).zip(ids).map(order).collect::<Vec<_>>(),
        "routes": [{"vehicle": "van", "stops": ids}],
        "travel": {"type": "straight_line", "speed_kmh": 60},
    });
    let done = |(rank, id): (i32, &str)| json!({"type": "stop_completed", "order": id, "time": 1800 * rank});
    let taps = json!({"at": 11_000, "events": (1..).zip(ids).map(done).collect::<Vec<_>>()}).to_string();
    for day in ["monday.json", "tuesday.json"] {
        fs::write(desk.path(day), plan.to_string()).unwrap();
    }
    let recover = || desk.run("recover monday.json - --learned times.json --outcome", &taps, 0).out;
    let first = recover();
    assert!(first.contains("with the plan in brackets") && first.contains("6 (6)"), "{first}");
    assert_eq!(recover(), first, "a day that is run again does not learn from itself");
    // The first stop shows nothing, since nobody knows when the van left.
    assert!(desk.run("learned times.json", "", 0).out.contains("5 stops on 1 day"));
    let tuesday = desk.run("check tuesday.json --learned times.json --json", "", 0).json();
    assert!(tuesday[0]["routes"][0]["stops"][1]["start"].as_f64() > Some(700.0));
    assert!(desk.run("learned monday.json", "", 3).err.contains("is not a file that"));
}

#[test]
fn spreadsheets_are_planned_checked_and_recovered() {
    let desk = Desk::new();
    let planned = desk.run(&format!("plan {SHEETS} --iterations 200 --strict -o day.json -o day.geojson"), "", 0);
    assert!(planned.out.starts_with("orders: 8 stops on 2 vehicles, 0 unassigned"), "{}", planned.out);
    assert_eq!(planned.err, "");
    let map: Value = serde_json::from_str(&desk.read("day.geojson")).unwrap();
    let bakery = map["features"].as_array().unwrap().iter().find(|feature| feature["properties"]["order"] == "1001");
    assert_eq!(bakery.unwrap()["geometry"], json!({"type": "Point", "coordinates": [5.1214, 52.0907]}));
    assert_eq!(desk.run("check day.json", "", 0).out, planned.out);

    let events = json!({"at": "2026-03-03T08:30:00+01:00", "events": [{"type": "cancellation", "order": 1008}]});
    let arguments = "recover day.json - --iterations 50 --compare --json -o change.svg -o drivers.csv";
    let result = &desk.run(arguments, &events.to_string(), 0).json()[0];
    assert_eq!(result["report"]["alternatives"].as_array().unwrap().len(), 2);
    assert!(result["report"]["after"]["arcs_removed"].as_u64() >= Some(2));
    let picture = desk.read("change.svg");
    assert!(picture.contains(r#"<path class="removed" d="M"#) && picture.contains(">1008</text>"));
    let sheet = desk.read("drivers.csv");
    assert!(
        sheet.contains(",delivery,1001,Alder Bakery,12 Mill Lane,2026-03-03,") && sheet.contains(",07:30-09:00,120.5,")
    );
    assert!(!sheet.contains("Bistro"));
}

#[test]
fn tables_are_in_the_plans_zone_or_say_that_they_are_in_utc() {
    let mut plan: Value = serde_json::from_str(&DAY.replace("+01:00", "Z")).unwrap();
    let in_utc = Desk::new().run("check - --stops", &plan.to_string(), 0).out;
    assert!(in_utc.contains("Times are in UTC.") && in_utc.contains("10:00 UTC  10:00 to"), "{in_utc}");
    plan["metadata"] = json!({"time_zone": "Asia/Tokyo"});
    let in_tokyo = Desk::new().run("check - --stops", &plan.to_string(), 0).out;
    assert!(in_tokyo.contains("19:00  19:00 to") && !in_tokyo.contains("UTC"), "{in_tokyo}");
}

#[test]
fn a_report_reads_as_tables() {
    let ran = Desk::new().run("recover $/day.json $/disruptions.json --iterations 200 --stops", "", 0);
    for words in ["vehicle_delay ", "Old routes", "New plan", "dairy-groenekan"] {
        assert!(ran.out.contains(words), "{words} is not in {}", ran.out);
    }
}

#[test]
fn whole_lists_are_recovered_from_as_events_are() {
    let mut orders = serde_json::from_str::<Value>(DAY).unwrap()["orders"].take();
    let dropped = orders.as_array_mut().unwrap().remove(0);
    let lists = json!({"at": "2026-03-03T05:00:00+01:00", "orders": orders});
    let ran = Desk::new().run("recover $/day.json - --iterations 20 --json", &lists.to_string(), 0);
    let events = ran.json()[0]["report"]["events"].take();
    assert_eq!(events.as_array().unwrap().len(), 1);
    assert_eq!((&events[0]["type"], &events[0]["order"]), (&json!("cancellation"), &dropped["id"]), "{events}");
}

#[test]
fn exit_codes_tell_what_went_wrong() {
    let desk = Desk::new();
    assert!(desk.run("check nothing.json", "", 1).err.starts_with("error: cannot read nothing.json"));
    assert!(desk.run("plan $/day.json --time-limit 0", "", 2).err.contains("--time-limit must be above 0"));
    assert!(desk.run("plan $/day.json --objective cheap", "", 2).err.contains("`cheapest`"));
    desk.run("plan $/day.json -o day.pdf", "", 2);
    let wrong = desk.run("check - --json", &DAY.replacen("52.1071", "95", 1), 3);
    assert!(wrong.err.starts_with("error: standard input: /depots/0/location/lat: must be"), "{}", wrong.err);
    assert_eq!(wrong.json()[0]["errors"][0]["pointer"], "/depots/0/location/lat");
    let unknown = r#"{"events": [{"type": "cancellation", "order": "nobody"}]}"#;
    assert!(desk.run("recover $/day.json -", unknown, 3).err.contains("/events/0/order"));
    let small_vans = DAY.replace(r#""capacity": 40"#, r#""capacity": 1"#);
    assert!(desk.run("check -", &small_vans, 4).out.contains("capacity"));
    desk.run("plan - --iterations 10", &small_vans, 0);
    desk.run("plan - --iterations 10 --strict", &small_vans, 4);
    assert!(desk.run(&format!("check {SHEETS}"), "", 0).out.contains("8 orders and 2 vehicles"));
}

#[test]
fn an_input_is_never_written_over() {
    let desk = Desk::new();
    fs::write(desk.path("day.json"), DAY).unwrap();
    desk.run("plan day.json -o ./day.json", "", 2);
    assert_eq!(desk.read("day.json"), DAY);
}

#[test]
fn names_stay_text_in_every_output() {
    let desk = Desk::new();
    let mut day: Value = serde_json::from_str(&DAY.replace("van-1", "=1+1<script>")).unwrap();
    day["orders"][0]["metadata"] = json!({"name": "\u{1b}[2J@SUM(A1)", "address": "1;+2"});
    let output = |arguments| desk.run(arguments, &day.to_string(), 0).out;
    let sheet = output("convert - --to csv --separator semicolon");
    assert!(
        sheet.contains("\r\n'=1+1<script>;;start;") && sheet.contains("\"1;'+2\"") && sheet.contains(";52,1071;"),
        "{sheet}"
    );
    let picture = output("convert - --to svg");
    assert!(picture.contains("=1+1&lt;script&gt;") && !picture.contains("<script"));
    let table = output("check - --stops");
    assert!(table.contains("[2J@SUM") && !table.contains('\u{1b}'));
}

#[test]
fn the_demo_plays_the_same_whole_day_for_a_seed() {
    let desk = Desk::new();
    let play =
        |seed: u32| desk.run(&format!("demo --json --date 2026-03-29 --iterations 300 --seed {seed}"), "", 0).json();
    let (first, again, other) = (play(1), play(1), play(2));
    assert_eq!(first.len(), 6);
    assert_eq!(first[0]["plan"]["unassigned"], json!([]));
    assert_eq!(first[1]["plan"]["at"], "2026-03-29T08:40:00+02:00");
    assert_eq!(first[5]["plan"], again[5]["plan"]);
    assert_ne!(first[0]["plan"]["routes"], other[0]["plan"]["routes"]);
}

#[test]
fn completions_know_the_commands_and_their_flags() {
    let script = Desk::new().run("completions bash", "", 0).out;
    assert!(script.contains("recover") && script.contains("--time-zone") && script.contains("--listen"));
}
