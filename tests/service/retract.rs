//! Taking a mistake back. `tests/cases` has the simplest ones.

use serde_json::{Value, json};

use crate::harness::{Database, Service, on_both_databases};
use crate::remote::Remote;
use crate::support::check::Checker;
use crate::support::generate::{DAY, Generator};
use crate::support::json::{find, list, text, with};
use crate::support::long_days;
use crate::support::play::{Game, Product, Size, setting};

on_both_databases!(a_retraction_can_itself_be_taken_back);

/// A kilometre takes a minute. `a` collects A, B and C at 10, 20 and 30 km, and `b` is idle.
fn service_with_a_day(database: &Database) -> Service {
    let (service, place) = (Service::start(database, &[]), |km: i32| json!({"x": 1000 * km, "y": 0}));
    let van = |id| json!({"id": id, "depot": "hub", "shift": {"start": 0, "end": 60_000}});
    let order = |(id, km)| json!({"id": id, "pickup": {"location": place(km)}});
    service.create(&json!({
        "id": "p",
        "depots": [{"id": "hub", "location": place(0)}],
        "vehicles": [van("a"), van("b")],
        "orders": ([("A", 10), ("B", 20), ("C", 30)].map(order)),
        "routes": [{"vehicle": "a", "stops": ["A", "B", "C"]}],
        "travel": {"type": "straight_line", "speed_kmh": 60},
    }));
    service
}

fn post(service: &Service, at: u32, events: Value) -> Value {
    service.run("p", "disruptions", &json!({"at": at, "events": events, "search": {"iterations": 200}}))
}

fn retract(service: &Service, version: u32) -> Value {
    service.run("p", "retract", &json!({"version": version}))
}

/// The orders that a vehicle has still to serve.
fn ahead(result: &Value, vehicle: &str) -> String {
    let stops = list(&find(&result["plan"]["routes"], "vehicle", vehicle)["stops"]).iter();
    stops.filter(|stop| stop["status"] != "done").map(|stop| text(&stop["order"])).collect()
}

fn a_retraction_can_itself_be_taken_back(database: &Database) {
    let service = service_with_a_day(database);
    post(&service, 60, json!([{"type": "cancellation", "order": "B"}]));
    post(&service, 90, json!([{"type": "cancellation", "order": "C"}]));
    let first = retract(&service, 2);
    assert_eq!((ahead(&first, "a").as_str(), text(&first["report"]["calls"][0]["order"])), ("AB", "B"));
    assert_eq!(ahead(&retract(&service, 3), "a"), "ABC");
    assert_eq!(ahead(&retract(&service, 4), "a"), "AC");
    assert_eq!(ahead(&retract(&service, 6), "a"), "ABC");
    let again = service.ended(&service.submit("p", "retract", &json!({"version": 2})));
    assert_eq!((text(&again["status"]), &again["error"]["status"]), ("failed", &json!(409)));
}

#[test]
fn a_wrong_breakdown_or_assign_is_undone_though_reports_have_followed() {
    for mistake in
        [json!({"type": "vehicle_breakdown", "vehicle": "a"}), json!({"type": "assign", "order": "C", "vehicle": "b"})]
    {
        let service = service_with_a_day(&Database::sqlite());
        assert!(ahead(&post(&service, 60, json!([mistake])), "b").contains('C'));
        post(&service, 100, json!([{"type": "order_change", "order": "B", "priority": 2}]));
        let result = retract(&service, 2);
        assert_eq!([ahead(&result, "a"), ahead(&result, "b")], ["ABC", ""], "{mistake}");
        assert_eq!(service.get("/v1/plans/p/orders/B").expect(200)["order"]["priority"], 2.0);
    }
}

#[test]
fn an_order_that_no_driver_was_sent_to_is_not_assumed_to_be_served() {
    let service = service_with_a_day(&Database::sqlite());
    post(&service, 60, json!([{"type": "cancellation", "order": "B"}]));
    post(&service, 1500, json!([]));
    assert_eq!(ahead(&retract(&service, 2), "a"), "CB");
}

#[test]
fn a_wrong_delay_is_not_kept_for_the_sake_of_the_times_that_it_promised() {
    let service = service_with_a_day(&Database::sqlite());
    post(&service, 60, json!([{"type": "vehicle_delay", "vehicle": "a", "delay": 3000}]));
    let call = service.run("p", "retract", &json!({"version": 2, "at": 120}))["report"]["calls"][0].take();
    assert_eq!((&call["promised"], &call["start"]), (&json!(3600), &json!(600)));
}

#[test]
fn a_wrong_new_order_or_vehicle_is_withdrawn() {
    let service = service_with_a_day(&Database::sqlite());
    let order = json!({"id": "N", "pickup": {"location": {"x": 0, "y": 9000}}, "skills": ["lift"]});
    let vehicle = json!({"id": "c", "depot": "hub", "shift": {"start": 0}, "skills": ["lift"]});
    post(&service, 60, json!([{"type": "new_vehicle", "vehicle": vehicle}, {"type": "new_order", "order": order}]));
    post(&service, 70, json!([{"type": "order_change", "order": "N", "service": 60}]));
    let result = retract(&service, 2);
    assert_eq!((list(&result["plan"]["routes"]).len(), &result["plan"]["unassigned"]), (1, &json!([])));
    assert_eq!(service.get("/v1/plans/p/orders/N").expect(200)["state"], "cancelled");
}

#[test]
fn what_cannot_be_taken_back_is_refused_by_its_field() {
    let service = service_with_a_day(&Database::sqlite());
    post(&service, 60, json!([{"type": "cancellation", "order": "B"}]));
    let wrong = [
        (json!({"version": 1}), "/version"),
        (json!({"version": 3}), "/version"),
        (json!({"version": 2, "events": [0, 1]}), "/events/1"),
        (json!({"version": 2, "events": []}), ""),
    ];
    for (request, pointer) in wrong {
        assert_eq!(service.post("/v1/plans/p/retract", &request).expect(422)["errors"][0]["pointer"], pointer);
    }
}

/// The checker vouches for the result of taking back an older batch as it does for any plan that starts mid-day.
#[test]
fn any_batch_of_a_generated_day_can_be_taken_back() {
    const SIZE: Size = Size { orders: 12, vehicles: 3, batches: 10, iterations: 40 };
    let service = Service::sqlite(&[]);
    for seed in setting("SEED").map_or(0..12 * setting("SEEDS").unwrap_or(1), |seed| seed..seed + 1) {
        let mut generator = Generator::new(seed);
        // The checker cannot know how long a vehicle had driven or waited before such a plan began.
        generator.features.wages = false;
        let mut game = Game::morning(Remote::new(&service.url), &mut generator, SIZE).unwrap();
        let mut before = Value::Null;
        for index in 0..6 {
            before = game.day.version.clone();
            game.turn(&mut generator, SIZE, index).unwrap();
        }
        let undone = game.product.post("retract", &json!({"version": 8, "dry_run": true})).unwrap()["plan"].take();
        assert_eq!((timetable(&undone), &undone["at"]), (timetable(&before), &before["at"]), "seed {seed}");

        let older = json!({"version": generator.between(3.0, 7.0) as u32});
        let corrected = game.product.post("retract", &older).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let mut input = crate::harness::Call::new("GET", &format!("{}/input", game.product.url)).send().expect(200);
        input["id"] = format!("copy-{seed}").into();
        let copy =
            Checker::new(&input, &service.create(&input)).unwrap_or_else(|faults| panic!("seed {seed}: {faults:?}"));
        assert!(list(&copy.version["violations"]).len() <= list(&corrected["plan"]["violations"]).len(), "seed {seed}");
    }
}

/// Every third batch is a mistake, at times with an `at` that is hours ahead. The checker never learns of it.
#[test]
fn a_day_goes_on_under_the_checker_as_if_its_mistakes_had_never_been_posted() {
    const SIZE: Size = Size { orders: 20, vehicles: 4, batches: 24, iterations: 30 };
    let service = Service::sqlite(&["--cache", "1kB"]);
    for day in setting("SEED").map_or(0..16 * setting("SEEDS").unwrap_or(1), |day| day..day + 1) {
        let generator = &mut long_days::generator(day);
        let mut game = Game::morning(Remote::new(&service.url), generator, SIZE).unwrap();
        for index in 0..SIZE.batches {
            game.turn(generator, SIZE, index).unwrap_or_else(|failure| panic!("day {day}: {failure:?}"));
            if index % 3 != 0 {
                continue;
            }
            let now = game.day.at().unwrap() - generator.morning() + generator.one_of([0.0, 60.0, 900.0, DAY]);
            let mistake = with(generator.mistake(&game.day, now), json!({"search": {"iterations": SIZE.iterations}}));
            let wrong = game.product.post("disruptions", &mistake).unwrap();
            let undone = game.product.post("retract", &json!({"version": wrong["plan"]["version"]})).unwrap();
            assert_eq!(timetable(&undone["plan"]), timetable(&game.day.version), "day {day}: {mistake}");
            game.day.note_calls(&wrong["report"]);
            game.day.note_calls(&undone["report"]);
            game.day.set_right(&undone["plan"]);
        }
    }
}

fn timetable(version: &Value) -> Vec<String> {
    let stops = list(&version["routes"]).iter().flat_map(|route| list(&route["stops"]));
    stops
        .map(|stop| json!([stop["kind"], stop["order"], stop["start"], stop["status"], stop["load"]]).to_string())
        .collect()
}
