use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::faults::MAX_FAULTS;
use super::*;
use crate::model::{Event, Fault};

/// Uses every field of a plan.
fn full_plan() -> Value {
    let visit = |index: u32| json!({"location": {"index": index, "lat": 52.1, "lon": 5.1}, "service": 60.5});
    json!({
        "id": "day", "at": 100, "metadata": {"durations": [1.0, 2, null], "orders": []},
        "depots": [{"id": "hub", "location": {"index": 0, "lat": 52.0, "lon": 5.0}, "service": 600}],
        "vehicles": [
            {"id": "v1", "depot": "hub", "capacity": [10, 5], "shift": {"start": 0, "end": 9000}, "max_duration": 8000,
             "max_distance": 1e5, "skills": ["cold"], "breaks": [{"earliest": 100, "latest": 200, "duration": 30}],
             "end": {"type": "any_depot"}, "metadata": {"driver": 7},
             "costs": {"fixed": 1, "per_km": 2, "per_hour": 3, "overtime_after": 4, "per_overtime_hour": 5,
                       "per_waiting_hour": 6, "per_driving_hour": 7},
             "underway": {"location": {"index": 1}, "free_at": 120, "departed": 10, "distance": 5, "stock": [1, 1],
                          "returns": 0, "aboard": ["S1", {"order": "A", "quantity": [1, 0]}], "committed": true,
                          "breaks_taken": 1}},
            {"id": "v2", "depot": "hub", "shift": {"start": 0}, "end": {"type": "depot", "depot": "hub"},
             "broken_down": true, "underway": {"location": {"index": 2}, "aboard": ["S3"], "finished": true}}],
        "orders": [
            {"id": "A", "quantity": [2, 1], "priority": 2, "skills": ["cold"], "depot": "hub", "min_satisfaction": 0.5,
             "sensitivity": 2, "late_cost_per_hour": 3, "cancel_cost": 4, "metadata": {"a": {"b": [true]}},
             "lock": {"vehicle": "v1", "keep": "sequence", "after": "S1"},
             "delivery": {"location": {"index": 1}, "not_before": 5,
                          "windows": [{"earliest": 0, "start": 10, "end": 20, "latest": "1970-01-01T01:00:30+01:00"}]}},
            {"id": "S1", "pickup": visit(1), "delivery": visit(2)},
            {"id": "S2", "pickup": visit(2), "delivery": visit(1)},
            {"id": "S3", "pickup": visit(2), "delivery": visit(1)},
            {"id": "P", "pickup": visit(2), "failed": true}],
        "routes": [{"vehicle": "v1", "departure": 10, "end_depot": "hub",
                    "stops": ["S1", "A", {"depot": "hub"}, "S2", {"vehicle": "v2"}, "S2", "S3"]}],
        "travel": {"type": "matrix", "durations": [[0, 1.5, null], [1, 0, 2], [3, 2, 0]],
                   "distances": [[0, 1, null], [1, 0, 2], [3, 2, 0]],
                   "traffic": [{"from": 200, "factor": 1.5}, {"from": 900, "factor": 1}],
                   "periods": [{"from": 300, "durations": [[0, 2, null], [2, 0, 3], [3, 4, 0]]},
                               {"from": 600, "durations": [[0, 1, null], [1, 0, 2], [3, 2, 0]]}]},
        "jams": [{"factor": 2, "from": 50, "until": 500, "area": {"center": {"lat": 52.0, "lon": 5.0}, "radius": 900}}],
        "rules": {"min_satisfaction": 0.1, "sensitivity": 2, "tolerance": {"early": 1, "late": 2}, "max_overdue": 3,
                  "satisfaction_weight": "quantity", "max_overrun": 4, "goods": "interchangeable", "reloads": "always",
                  "divert": false, "progress": "reported", "balance_depots": true},
        "objective": {"levels": [{"weights": {"cost": 1, "satisfaction": -2}, "tolerance": 0.1, "target": 5,
                                  "normalize": true}]}
    })
}

/// Uses every type of event, and suits [`full_plan`].
fn full_batch() -> Value {
    json!({"at": 200, "objective": "cheapest", "dry_run": true, "compare": true,
    "search": {"algorithm": "vns", "time_limit": 0.5, "iterations": 10, "seed": u64::MAX, "threads": 2},
    "events": [
        {"type": "travel_update", "index": 3, "to": {"durations": [1, null, 3]},
         "from": {"durations": [1, 2, 3, 0], "distances": [1, 2, 3, 0]}},
        {"type": "new_order", "order": {"id": "N", "delivery": {"location": {"index": 3}}}, "metadata": {"n": 1}},
        {"type": "new_vehicle", "vehicle": {"id": "v3", "depot": "hub", "shift": {"start": 0}}},
        {"type": "time_window_change", "order": "S2", "stop": "pickup", "windows": [{"start": 1, "end": 2}]},
        {"type": "demand_change", "order": "N", "quantity": [1, 1]},
        {"type": "address_change", "order": "A", "location": {"index": 3}},
        {"type": "cancellation", "order": "A"},
        {"type": "vehicle_delay", "vehicle": "v3", "delay": 60},
        {"type": "vehicle_breakdown", "vehicle": "v1", "location": {"index": 0}},
        {"type": "vehicle_change", "vehicle": "v1", "shift": {"start": 5}, "capacity": [1, 2], "skills": []},
        {"type": "vehicle_position", "vehicle": "v1", "location": {"index": 1}},
        {"type": "stop_completed", "order": "S1", "time": 150, "vehicle": "v1"},
        {"type": "stop_failed", "order": "S2", "stop": "pickup", "time": 160, "vehicle": "v1", "retry_after": 900},
        {"type": "assign", "order": "N", "vehicle": "v3", "after": "A"},
        {"type": "lock", "order": "N", "keep": "next"},
        {"type": "new_relation", "relation": {"type": "together", "orders": ["A", "N"]}},
        {"type": "remove_relation", "relation": {"type": "together", "orders": ["A", "N"]}},
        {"type": "unlock", "order": "N", "keep": "sequence"},
        {"type": "seal", "vehicle": "v1"},
        {"type": "unseal", "vehicle": "v1"},
        {"type": "customer_told", "order": "N", "stop": "delivery", "start": 900},
        {"type": "stop_arrived", "order": "A", "time": 170, "vehicle": "v1"},
        {"type": "order_change", "order": "A", "service": 60, "priority": 2, "skills": []},
        {"type": "traffic_update", "factor": 1.5, "from": 300, "until": 900,
         "area": {"center": {"lat": 52.1, "lon": 5.1}, "radius": 2000}},
        {"type": "break_taken", "vehicle": "v1", "start": 100, "end": 200},
        {"type": "vehicle_repaired", "vehicle": "v1", "location": {"index": 1}}]})
}

fn small_plan() -> Value {
    json!({"depots": [{"id": "hub", "location": {"x": 0, "y": 0}}],
           "vehicles": [{"id": "v", "depot": "hub", "shift": {"start": 0}}],
           "orders": [{"id": "é", "delivery": {"location": {"x": 1, "y": 1}}}]})
}

fn read_plan(plan: &Value) -> Result<Plan, Error> {
    Plan::from_json(plan.to_string().as_bytes(), &Limits::default())
}

/// Runs `check` against [`full_plan`], whose order `P` counts as cancelled.
fn with_known<T>(queued: &[&Event], limits: &Limits, check: impl FnOnce(Known) -> T) -> T {
    let plan = read_plan(&full_plan()).unwrap();
    let orders = plan.orders.iter().collect();
    check(Known { plan: &plan, orders, at: None, matrix_places: 3, queued, cancelled: &|id| id == "P", limits })
}

fn read_batch(batch: &Value) -> Result<Disruptions, Error> {
    let limits = Limits::default();
    let batch = Disruptions::from_json(batch.to_string().as_bytes(), &limits)?;
    with_known(&[], &limits, |known| known.check_disruptions(&batch))?;
    Ok(batch)
}

fn faults<T: std::fmt::Debug>(result: Result<T, Error>) -> Vec<Fault> {
    match result {
        Err(Error::Invalid(faults)) => faults,
        other => panic!("expected faults, got {other:?}"),
    }
}

fn pointers<T: std::fmt::Debug>(result: Result<T, Error>) -> Vec<String> {
    faults(result).into_iter().map(|fault| fault.pointer).collect()
}

fn with(mut document: Value, pointer: &str, value: Value) -> Value {
    let (parent, key) = pointer.rsplit_once('/').unwrap();
    match document.pointer_mut(parent).unwrap() {
        Value::Array(items) => items[key.parse::<usize>().unwrap()] = value,
        object => object[key] = value,
    }
    document
}

fn all_pointers(value: &Value, here: &str) -> Vec<String> {
    let children: Vec<_> = match value {
        Value::Array(items) => items.iter().enumerate().map(|(index, item)| (index.to_string(), item)).collect(),
        Value::Object(fields) => fields.iter().map(|(key, item)| (key.clone(), item)).collect(),
        _ => Vec::new(),
    };
    let below = |(key, child): (String, &Value)| {
        let pointer = format!("{here}/{key}");
        let inner = if key == "metadata" { Vec::new() } else { all_pointers(child, &pointer) };
        inner.into_iter().chain([pointer])
    };
    children.into_iter().flat_map(below).collect()
}

#[test]
fn reads_every_field_as_storage_does() {
    let plan = read_plan(&full_plan()).unwrap();
    assert_eq!(plan, serde_json::from_value(full_plan()).unwrap());
    assert_eq!(read_plan(&json!(plan)).unwrap(), plan);
    let batch = read_batch(&full_batch()).unwrap();
    assert_eq!(batch, serde_json::from_value(full_batch()).unwrap());
    assert_eq!(read_batch(&json!(batch)).unwrap(), batch);
    for kind in Event::TYPES {
        assert!(batch.events.iter().any(|event| event.type_name() == *kind), "{kind} is not covered");
    }
}

#[test]
fn a_bad_value_in_a_plan_gets_one_fault_that_says_why() {
    let window = "/orders/0/delivery/windows/0";
    let cases = [
        ("/id", json!(".."), "", "URL"),
        ("/id", json!("a\nb"), "", "control character"),
        ("/id", json!("x".repeat(201)), "", "200 characters"),
        ("/id", json!(1e30), "", "in quotes"),
        ("/at", json!("2026-03-03T09:00:00"), "", "no UTC offset"),
        ("/at", json!(1_772_524_800_000_u64), "", "milliseconds"),
        ("/at", json!("0001-01-01T00:00:00Z"), "", "years"),
        ("/depots/0/location/lat", json!(95), "", "-90 to 90"),
        ("/depots/0/location", json!({"index": 0, "lat": 5}), "", "both `lat` and `lon`"),
        ("/orders/4/pickup/location", json!({"index": 0, "x": 1, "y": 2}), "", "need `lat` and `lon`"),
        ("/orders/4/pickup/location", json!({"lat": 1, "lon": 2}), "", "needs an `index`"),
        ("/orders/4/pickup/location/index", json!(3), "", "0 to 2"),
        ("/orders/4/pickup", json!(null), "/orders/4", "has no stop"),
        ("/orders/4/id", json!("A"), "", "/orders/0"),
        ("/orders/4/quantiy", json!(1), "", "nearest is `quantity`"),
        ("/orders/4/pickup/time_windows", json!([]), "", "nearest is `windows`"),
        ("/orders/4/quantity", json!(1), "", "have 2"),
        ("/orders/4/quantity", json!({"low": 1, "likely": 2, "high": 3}), "", "have 2"),
        ("/orders/4/quantity", json!([1, 1, 1, 1, 1, 1, 1, 1, 1]), "", "8 entries"),
        ("/orders/4/priority", json!(0), "", "above 0"),
        ("/orders/4/depot", json!("HUB "), "", "did you mean \"hub\""),
        ("/orders/0/lock/after", json!("A"), "", "itself"),
        ("/orders/0/delivery/windows/0/start", json!(25), window, "`start` (25) after `end` (20)"),
        ("/orders/0/delivery/windows/0/earliest", json!(11), window, "`earliest`"),
        ("/orders/0/delivery/windows/0/end", json!(31), window, "after `latest`"),
        ("/vehicles/0/shift/end", json!(-1), "/vehicles/0/shift", "before it starts"),
        ("/vehicles/0/breaks/0/latest", json!(99), "/vehicles/0/breaks/0", "after `latest`"),
        ("/vehicles/1/shift", json!(null), "", "missing"),
        ("/vehicles/1/end/depot", json!("yard"), "", "no depot \"yard\""),
        ("/vehicles/1/underway/aboard", json!(["S3", "A"]), "/vehicles/1/underway/aboard/1", "already aboard"),
        ("/vehicles/0/end", json!({"type": "open"}), "/routes/0/end_depot", "any_depot"),
        ("/routes/0/stops/5", json!("P"), "/routes/0/stops/3", "twice"),
        ("/routes/0/stops/2", json!("S1"), "/routes/0/stops/0", "once"),
        ("/routes/0/stops/2", json!("A"), "", "no stop left"),
        ("/routes/0/stops/4/vehicle", json!("v1"), "", "broken_down"),
        ("/travel/type", json!("matrx"), "", "nearest is `matrix`"),
        ("/travel/durations/1", json!([1, 0]), "", "square"),
        ("/travel/durations/1/2", json!(-1), "", "null for no road"),
        ("/travel/durations/1/2", json!("2"), "", "must be a number"),
        ("/travel/distances", json!([[0]]), "", "same size"),
        ("/travel/traffic/1/from", json!(200), "", "earliest first"),
        ("/travel/traffic/0/factor", json!(0), "", "0.01 to 100"),
        ("/travel/traffic/0/factor", json!(-2), "", "0.01 to 100"),
        ("/travel/traffic", (0..289).map(|from| json!({"from": from, "factor": 1})).collect(), "", "288"),
        ("/travel/periods/1/from", json!(100), "", "earliest first"),
        ("/travel/periods/0/durations", json!([[0]]), "", "same size"),
        ("/travel/periods/0/durations/0/2", json!(5), "", "null just where"),
        ("/jams/0/until", json!(50), "", "later than `from`"),
        ("/jams/0/area/radius", json!(0), "", "above 0"),
        ("/jams/0/area/center", json!({"x": 1, "y": 2}), "", "need `lat` and `lon`"),
        ("/rules/divert", json!(true), "", "straight_line"),
        ("/rules/goods", json!("interchangable"), "", "nearest is `interchangeable`"),
        ("/objective", json!("cheap"), "", "nearest is `cheapest`"),
        ("/objective/levels/0/weights", json!({}), "", "at least one"),
        ("/objective/levels/0/weights/satisfaction", json!(1), "", "dissatisfaction"),
        ("/objective/levels/0/weights/cots", json!(1), "", "nearest is `cost`"),
    ];
    for (pointer, value, elsewhere, words) in cases {
        let found = faults(read_plan(&with(full_plan(), pointer, value)));
        let expected = if elsewhere.is_empty() { pointer } else { elsewhere };
        assert!(
            found.len() == 1 && found[0].pointer == expected && found[0].detail.contains(words),
            "{pointer}: {found:?}"
        );
    }
}

#[test]
fn routes_and_vehicles_must_agree() {
    let routes = json!([{"vehicle": "v1", "stops": ["A"]}, {"vehicle": "v1", "stops": ["A"]}, {"vehicle": "v2", "stops": ["S1"]}]);
    assert_eq!(
        pointers(read_plan(&with(full_plan(), "/routes", routes))),
        ["/routes/1/vehicle", "/routes/1/stops/0", "/routes/2/stops/0"]
    );
    assert_eq!(
        pointers(read_plan(&with(full_plan(), "/at", json!(null)))),
        ["/vehicles/0/underway", "/vehicles/1/underway"]
    );
    let roads = with(small_plan(), "/travel", json!({"type": "osrm"}));
    assert_eq!(pointers(read_plan(&roads)), ["/depots/0/location", "/orders/0/delivery/location"]);
    let indexed = with(small_plan(), "/depots/0/location/index", json!(0));
    assert_eq!(pointers(read_plan(&indexed)), ["/depots/0/location/index"]);
    assert_eq!(pointers(read_plan(&json!({"depots": []}))), ["/depots", "/vehicles"]);
}

#[test]
fn a_bad_event_gets_one_fault_that_says_why() {
    let cases = [
        ("/events/6/type", json!("cancelation"), "", "nearest is `cancellation`"),
        ("/events/6/order", json!("nobody"), "", "no order"),
        ("/events/3/stop", json!(null), "", "shipment"),
        ("/events/5/stop", json!("pickup"), "", "has no pickup"),
        ("/events/5/location/index", json!(4), "", "0 to 3"),
        ("/events/4/quantity", json!(3), "", "have 2"),
        ("/events/9/capacity", json!(3), "", "have 2"),
        ("/events/9", json!({"type": "vehicle_change", "vehicle": "v1"}), "", "changes nothing"),
        ("/events/0/to/durations", json!([1, 2]), "", "4 places"),
        ("/events/2/vehicle/broken_down", json!(true), "", "new vehicle"),
        ("/events/13/after", json!("nobody"), "", "no order"),
        ("/events/15", full_batch()["events"][1].clone(), "/events/15/order/id", "already has"),
        ("/events/15", full_batch()["events"][2].clone(), "/events/15/vehicle/id", "already has"),
        (
            "/events/15",
            with(full_batch(), "/events/0/index", json!(5))["events"][0].clone(),
            "/events/15/index",
            "or 4",
        ),
        ("/search/time_limit", json!(601), "", "at most 600"),
        ("/search/threads", json!(0), "", "from 1 to 64"),
    ];
    for (pointer, value, elsewhere, words) in cases {
        let found = faults(read_batch(&with(full_batch(), pointer, value)));
        let expected = if elsewhere.is_empty() { pointer } else { elsewhere };
        assert!(
            found.len() == 1 && found[0].pointer == expected && found[0].detail.contains(words),
            "{pointer}: {found:?}"
        );
    }
}

#[test]
fn ids_come_from_queued_jobs_and_from_cancelled_orders() {
    let limits = Limits::default();
    let earlier = read_batch(&full_batch()).unwrap();
    let queued: Vec<_> = earlier.events.iter().collect();
    let later = br#"{"events": [{"type": "address_change", "order": "N", "location": {"index": 3}}]}"#;
    let later = Disruptions::from_json(later, &limits).unwrap();
    assert_eq!(with_known(&queued, &limits, |known| known.check_disruptions(&later)), Ok(()));
    assert_eq!(
        pointers(with_known(&[], &limits, |known| known.check_disruptions(&later))),
        ["/events/0/order", "/events/0/location/index"]
    );
    let new = |id: &str| json!({"type": "new_customer", "order": {"id": id, "delivery": {"location": {"index": 1}}}});
    assert_eq!(
        pointers(read_batch(&json!({"events": [new("P"), new("A"), new("P")]}))),
        ["/events/1/order/id", "/events/2/order/id"]
    );
    let full = Limits { orders: 5, vehicles: 2, matrix_places: 3, ..limits };
    assert_eq!(
        pointers(with_known(&[], &full, |known| known.check_disruptions(&earlier))),
        ["/events/0/index", "/events/1/order", "/events/2/vehicle"]
    );
}

#[test]
fn slot_queries_are_checked() {
    let limits = Limits::default();
    let check = |query: Value| {
        let query = SlotQuery::from_json(query.to_string().as_bytes(), &limits)?;
        with_known(&[], &limits, |known| known.check_slot_query(&query))
    };
    let windows = json!([{"start": 0, "end": 1}]);
    assert_eq!(check(json!({"order": "S2", "windows": windows})), Ok(()));
    assert_eq!(pointers(check(json!({"order": "A", "stop": "pickup", "windows": windows}))), ["/stop"]);
    assert_eq!(pointers(check(json!({"order": "A", "windows": []}))), ["/windows"]);
    assert_eq!(pointers(check(json!({"order": "A", "windows": vec![&windows[0]; 201]}))), ["/windows"]);
    let order = json!({"id": "new", "pickup": {"location": {"index": 9}}});
    assert_eq!(pointers(check(json!({"order": order, "windows": windows}))), ["/order/pickup/location/index"]);
}

#[test]
fn null_and_empty_lists_are_absent_and_numbers_are_ids() {
    let mut sparse = small_plan();
    for pointer in
        ["/rules", "/travel", "/id", "/vehicles/0/capacity", "/orders/0/pickup", "/orders/0/delivery/windows"]
    {
        sparse = with(sparse, pointer, if pointer.len() % 2 == 0 { json!(null) } else { json!([]) });
    }
    assert_eq!(read_plan(&sparse), Ok(read_plan(&small_plan()).unwrap()));
    let numbered = read_plan(&with(small_plan(), "/orders/0/id", json!(u64::MAX))).unwrap();
    assert_eq!(&*numbered.orders[0].id, "18446744073709551615");
    assert_eq!(Optimize::from_json(b" \n", &Limits::default()), Ok(Optimize::default()));
}

#[test]
fn encodings_give_the_same_plan_or_name_the_cause() {
    let read = |bytes: &[u8]| Plan::from_json(bytes, &Limits::default());
    let text = small_plan().to_string();
    let clean = read(text.as_bytes()).unwrap();
    let marked = format!("\u{feff}{text}\r\n");
    let little: Vec<_> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: Vec<_> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for bytes in [marked.as_bytes(), &little, &big] {
        assert_eq!(read(bytes).as_ref(), Ok(&clean));
    }
    let latin: Vec<_> = text.chars().map(|character| character as u8).collect();
    let broken: [(&[u8], _); 6] = [
        (&latin, "not UTF-8"),
        (&little[2..], "not UTF-8"),
        (b"", "empty"),
        (b"{\"a\": [", "cut short"),
        (b"{'a': 1}", "quotes"),
        (b"{} x", "line 1"),
    ];
    for (bytes, words) in broken {
        assert!(matches!(read(bytes), Err(Error::Malformed(message)) if message.contains(words)), "{words}");
    }
}

#[test]
fn repeated_keys_are_faults() {
    let request = br#"{"at": 1, "at": 2, "objective": {"levels": [{"weights": {"cost": 1, "cost": 2}}]}, "a/b~": 1}"#;
    let found = pointers(Optimize::from_json(request, &Limits::default()));
    assert_eq!(found, ["/objective/levels/0/weights/cost", "/at", "/a~1b~0"]);
}

#[test]
fn limits_stop_the_parser_before_the_input_ends() {
    let limits = Limits { orders: 2, matrix_places: 2, nesting: 4, ..Limits::default() };
    let cases = [
        (r#"{"orders": [{}, {}, {}, "#.to_owned(), "/orders"),
        (r#"{"travel": {"durations": [[1, 2, 3, "#.to_owned(), "/travel/durations/0"),
        (format!(r#"{{"metadata": {}"#, "[".repeat(100_000)), "/metadata/0/0/0"),
        (format!(r#"{{"metadata": [{}"#, "0,".repeat(800_000)), ""),
    ];
    for (unfinished, pointer) in cases {
        assert_eq!(pointers(Plan::from_json(unfinished.as_bytes(), &limits)), [pointer]);
    }
}

#[test]
fn goods_are_bounded_in_sum_and_the_list_of_faults_is_capped() {
    let orders = |count: usize| -> Value {
        (0..count).map(|id| json!({"id": id, "quantity": 1e9, "delivery": {"location": {"x": 1, "y": 1}}})).collect()
    };
    assert_eq!(pointers(read_plan(&with(small_plan(), "/orders", orders(501)))), ["/orders/500/quantity"]);
    let found = faults(read_plan(&with(small_plan(), "/orders", orders(900))));
    assert_eq!(found.len(), MAX_FAULTS + 1);
    assert!(found[MAX_FAULTS].detail.contains("more faults"));
}

#[test]
fn a_value_of_the_wrong_kind_is_pointed_at_wherever_it_stands() {
    type Reader = fn(&Value) -> Vec<String>;
    let readers: [(Value, Reader); 2] =
        [(full_plan(), |plan| pointers(read_plan(plan))), (full_batch(), |batch| pointers(read_batch(batch)))];
    for (document, read) in readers {
        for pointer in all_pointers(&document, "") {
            let is_flag = document.pointer(&pointer).unwrap().is_boolean();
            for wrong in [if is_flag { json!("yes") } else { json!(true) }, json!(-1e300), json!("\u{0}")] {
                let found = read(&with(document.clone(), &pointer, wrong.clone()));
                assert!(found.contains(&pointer), "{wrong} at {pointer} gave {found:?}");
            }
        }
    }
}

#[test]
fn mutated_requests_never_panic_and_what_passes_reads_back_the_same() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut passed = 0;
    for round in 0..3000 {
        let mut document = if round % 2 == 0 { full_plan() } else { full_batch() };
        for _ in 0..rng.random_range(1..3) {
            let places = all_pointers(&document, "");
            let [to, from] = [(); 2].map(|()| &places[rng.random_range(0..places.len())]);
            let values =
                [json!(null), json!([]), json!({}), json!(0), json!(1e9), document.pointer(from).unwrap().clone()];
            document = with(document, to, values[rng.random_range(0..values.len())].clone());
        }
        let outcome = if round % 2 == 0 {
            read_plan(&document).map(|plan| assert_eq!(read_plan(&json!(plan)), Ok(plan)))
        } else {
            read_batch(&document).map(|batch| assert_eq!(read_batch(&json!(batch)), Ok(batch)))
        };
        match outcome {
            Ok(()) => passed += 1,
            refused => {
                for pointer in pointers(refused) {
                    let parent = pointer.rsplit_once('/').map_or("", |(parent, _)| parent);
                    assert!(document.pointer(parent).is_some(), "{pointer} is not in {document}");
                }
            }
        }
        let mut bytes = document.to_string().into_bytes();
        let at = rng.random_range(0..bytes.len());
        bytes[at] = rng.random();
        assert!(Plan::from_json(&bytes[..=at], &Limits::default()).is_err());
    }
    assert!((100..2000).contains(&passed), "{passed} passed");
}
