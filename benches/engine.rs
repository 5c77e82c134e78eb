//! The engine's hot paths, through the library's public interface: `cargo bench`.

use dispatch_recovery::{Control, Day, Disruptions, Limits, Optimize, Plan, SlotQuery};
use divan::Bencher;
use divan::counter::{BytesCount, ItemsCount};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

const SIZES: [usize; 2] = [1000, 10_000];
const HOUR: u32 = 3600;
const MID_MORNING: u32 = 3 * HOUR;
const ITERATIONS: u64 = 2000;

fn main() {
    divan::main();
}

/// Orders around one depot, with windows of two hours and no routes. `tolerance` makes the windows fuzzy.
fn unplanned(stops: usize, tolerance: u32) -> Value {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut order = |number| {
        let location = json!({"lat": rng.random_range(50.85..51.15), "lon": rng.random_range(5.75..6.25)});
        let start = HOUR * rng.random_range(1..7);
        let delivery = json!({"location": location, "service": 300, "windows": [window(start)]});
        json!({"id": format!("o{number}"), "quantity": rng.random_range(1..10), "delivery": delivery})
    };
    let van = |number| json!({"id": number, "depot": "hub", "capacity": 60, "shift": {"start": 0, "end": 10 * HOUR}});
    json!({
        "depots": [{"id": "hub", "location": {"lat": 51, "lon": 6}}],
        "vehicles": (0..stops / 10).map(van).collect::<Vec<_>>(),
        "orders": (0..stops).map(&mut order).collect::<Vec<_>>(),
        "rules": {"tolerance": {"early": tolerance, "late": tolerance}},
    })
}

fn window(start: u32) -> Value {
    json!({"start": start, "end": start + 2 * HOUR})
}

/// Reads a request with one of the `from_json` functions.
fn read<T, E: std::fmt::Debug>(from_json: fn(&[u8], &Limits) -> Result<T, E>, request: &Value) -> T {
    from_json(request.to_string().as_bytes(), &Limits::default()).unwrap()
}

fn search() -> Value {
    json!({"iterations": ITERATIONS, "time_limit": 600})
}

fn planned(stops: usize, tolerance: u32) -> Day {
    let day = Day::new(read(Plan::from_json, &unplanned(stops, tolerance)), &Control::default()).unwrap();
    day.optimize(&read(Optimize::from_json, &json!({"search": search()})), &Control::default()).unwrap().day
}

#[divan::bench(args = SIZES, max_time = 2)]
fn parse_a_plan(bencher: Bencher, stops: usize) {
    let json = unplanned(stops, 900).to_string();
    bencher.counter(BytesCount::of_str(&json)).bench(|| Plan::from_json(json.as_bytes(), &Limits::default()).unwrap());
}

#[divan::bench(args = SIZES, max_time = 2)]
fn make_version_1(bencher: Bencher, stops: usize) {
    let plan = planned(stops, 900).input();
    bencher.with_inputs(|| plan.clone()).bench_values(|plan| Day::new(plan, &Control::default()).unwrap());
}

#[divan::bench(args = SIZES, max_time = 2)]
fn write_a_version(bencher: Bencher, stops: usize) {
    let day = planned(stops, 900);
    bencher.bench(|| serde_json::to_vec(day.version()).unwrap());
}

#[divan::bench(args = SIZES, max_time = 2)]
fn retime(bencher: Bencher, stops: usize) {
    let (day, batch) = (planned(stops, 900), read(Disruptions::from_json, &json!({"at": MID_MORNING})));
    bencher.bench(|| assert_eq!(day.recover(&batch, &Control::default()).unwrap().report.search.iterations, 0));
}

/// Its items are iterations of the search, and its time includes the set-up and the report.
#[divan::bench(args = ["hard", "fuzzy"], max_time = 3)]
fn recover_from_20_new_orders(bencher: Bencher, windows: &str) {
    let day = planned(1000, if windows == "fuzzy" { 900 } else { 0 });
    let new_order = |number: u32| {
        let location = json!({"lat": 50.9 + f64::from(number) / 100.0, "lon": 5.9});
        let pickup = json!({"location": location, "service": 300, "windows": [window(MID_MORNING + 300 * number)]});
        json!({"type": "new_order", "order": {"id": format!("new{number}"), "quantity": 3, "pickup": pickup}})
    };
    let batch = json!({"at": MID_MORNING, "events": (0..20).map(new_order).collect::<Vec<_>>(), "search": search()});
    let batch = read(Disruptions::from_json, &batch);
    let recover = || day.recover(&batch, &Control::default()).unwrap();
    bencher.counter(ItemsCount::new(recover().report.search.iterations)).bench(recover);
}

#[divan::bench(args = SIZES, max_time = 2)]
fn find_12_slots(bencher: Bencher, stops: usize) {
    let day = planned(stops, 900);
    let order = json!({"id": "new", "quantity": 3, "delivery": {"location": {"lat": 51.05, "lon": 5.9}}});
    let windows: Vec<_> = (0..12).map(|number| window(MID_MORNING + 1200 * number)).collect();
    let query = read(SlotQuery::from_json, &json!({"at": MID_MORNING, "order": order, "windows": windows}));
    bencher.bench(|| day.slots(&query, &Control::default()).unwrap());
}
