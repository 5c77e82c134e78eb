//! Orders that are served in parts. The checker cannot follow parts, so these tests count the goods themselves.

use serde_json::{Value, json};

use crate::library::{Library, seeds};
use crate::line::*;
use crate::support::generate::Generator;
use crate::support::json::{amount, list, number, text};
use crate::support::play::Product;

fn splittable(order: Value) -> Value {
    order.and(json!({"splittable": true}))
}

struct SplitDay {
    library: Library,
    version: Value,
}

impl SplitDay {
    fn given(plan: &Value) -> Self {
        let mut library = Library::default();
        Self { version: library.create(plan).unwrap(), library }
    }

    fn planned(plan: &Value) -> Self {
        let mut day = Self::given(plan);
        day.post("optimize", json!({"search": {"iterations": 200}}));
        day
    }

    fn post(&mut self, action: &str, body: Value) {
        self.version = self.library.post(action, &body).unwrap()["plan"].take();
    }

    fn at(&mut self, at: f64, event: Value) {
        self.post("disruptions", json!({"at": at, "events": [event], "search": {"iterations": 100}}));
    }

    fn stops(&self) -> impl Iterator<Item = &Value> {
        list(&self.version["routes"]).iter().flat_map(|route| list(&route["stops"]))
    }

    /// The sizes of an order's parts that are served, and of those that are not.
    fn parts(&self, order: &str) -> [Vec<f64>; 2] {
        let served = self.stops().filter(|stop| stop["kind"] == "delivery").collect();
        [served, Vec::from_iter(list(&self.version["unassigned"]))].map(|parts: Vec<&Value>| {
            let own = parts.into_iter().filter(|part| part["order"] == order);
            let mut sizes: Vec<f64> = own.map(|part| amount(&part["quantity"], 0).unwrap_or(f64::NAN)).collect();
            sizes.sort_by(f64::total_cmp);
            sizes
        })
    }
}

fn two_vans_for(quantity: i32) -> Value {
    let vans = ["v1", "v2"].map(|id| van(id).capacity(10));
    plan(&vans, &[splittable(delivery("A", 10).quantity(quantity))], &[]).rules(json!({"reloads": "never"}))
}

#[test]
fn an_order_is_cut_only_where_no_van_has_room_for_it() {
    assert_eq!(SplitDay::planned(&two_vans_for(10)).parts("A"), [vec![10.0], vec![]]);
    assert_eq!(SplitDay::planned(&two_vans_for(16)).parts("A"), [vec![6.0, 10.0], vec![]]);
    assert_eq!(SplitDay::planned(&two_vans_for(25)).parts("A"), [vec![10.0, 10.0], vec![5.0]]);
}

#[test]
fn an_order_counts_once_however_many_of_its_parts_have_no_vehicle() {
    let mut day = SplitDay::planned(&two_vans_for(25));
    let breakdowns = ["v1", "v2"].map(|id| event("vehicle_breakdown", json!({"vehicle": id})));
    let result = day.library.post("disruptions", &json!({"at": 60, "events": breakdowns})).unwrap();
    assert_eq!(list(&result["plan"]["unassigned"]).len(), 3);
    assert_eq!(result["report"]["impact"]["unassigned_orders"], json!({"before": 1, "after": 1}));
}

#[test]
fn a_cancellation_takes_every_open_part() {
    let mut day = SplitDay::planned(&two_vans_for(25));
    day.at(60.0, event("cancellation", json!({"order": "A"})));
    assert_eq!(day.parts("A"), [[0.0; 0]; 2]);
}

#[test]
fn a_report_is_about_the_part_on_its_vehicle() {
    let mut day = SplitDay::planned(&two_vans_for(16));
    day.at(300.0, event("stop_completed", json!({"order": "A", "vehicle": "v2", "time": 300})));
    let status = |route: &Value| (text(&route["vehicle"]).to_owned(), text(&route["stops"][1]["status"]).to_owned());
    let statuses: Vec<_> = list(&day.version["routes"]).iter().map(status).collect();
    assert_eq!(statuses, [("v1".into(), "committed".into()), ("v2".into(), "done".into())]);
}

fn draw_order(generator: &mut Generator, id: &str) -> Value {
    let [from, to, quantity] = [(-20.0, 20.0), (-30.0, 30.0), (1.0, 35.0)].map(|(a, b)| generator.between(a, b) as i32);
    splittable(
        if generator.chance(0.3) { shipment(id, from, to) } else { delivery(id, to) }.quantity(quantity).service(300),
    )
}

#[test]
fn no_goods_are_lost_or_doubled_and_no_van_is_overloaded_whatever_happens() {
    let mut split_days = 0;
    for seed in seeds(60) {
        let generator = &mut Generator::new(seed);
        let capacities = [(); 4].map(|()| generator.between(8.0, 25.0));
        let vehicle = |(rank, &capacity)| van(&format!("v{rank}")).and(json!({"capacity": capacity}));
        let vans: Vec<Value> = capacities.iter().enumerate().map(vehicle).collect();
        let mut orders: Vec<Value> = (0..5).map(|rank| draw_order(generator, &format!("o{rank}"))).collect();
        let mut day = SplitDay::planned(
            &plan(&vans, &orders, &[]).rules(json!({"reloads": generator.one_of(["never", "in_recovery", "always"])})),
        );
        split_days += usize::from(day.stops().any(|stop| !stop["part"].is_null()));
        for step in 1..=6 {
            let vehicle = format!("v{}", generator.between(0.0, 3.0));
            let mishap = match generator.between(0.0, 3.0) {
                0.0 => event("vehicle_breakdown", json!({"vehicle": vehicle})),
                1.0 => event("vehicle_delay", json!({"vehicle": vehicle, "delay": 1200})),
                _ => {
                    orders.push(draw_order(generator, &format!("n{step}")));
                    new_order(orders[orders.len() - 1].clone())
                }
            };
            day.at(f64::from(step) * 700.0, mishap);
            for order in &orders {
                let parts = day.parts(text(&order["id"]));
                let is_wholly_left_out = parts[0].is_empty() && parts[1].len() == 1 && parts[1][0].is_nan();
                let total: f64 = parts.iter().flatten().sum();
                assert!(
                    is_wholly_left_out || total == number(&order["quantity"], 0.0),
                    "seed {seed}: {order} is {parts:?}"
                );
            }
            for route in list(&day.version["routes"]) {
                let capacity = capacities[text(&route["vehicle"])[1..].parse::<usize>().unwrap()];
                let fits = |stop: &Value| amount(&stop["load"], 0).is_none_or(|load| (0.0..=capacity).contains(&load));
                assert!(list(&route["stops"]).iter().all(fits), "seed {seed}: {route}");
            }
            let copy =
                Library::default().create(&day.library.input()).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
            assert_eq!([&day.version["violations"], &copy["violations"]], [&json!([]); 2], "seed {seed}");
        }
    }
    assert!(split_days > 40 || seeds(60).count() == 1, "{split_days}");
}

#[test]
fn two_parts_of_one_size_can_be_collected_before_either_is_delivered() {
    let given = |sides: [Value; 4]| {
        let mut plan = plan(&[van("v1").capacity(20)], &[splittable(shipment("S", 10, 30).quantity(20))], &[]);
        let stops = sides.map(|side| json!({"order": "S", "quantity": 10, "stop": side}));
        plan["routes"] = json!([{"vehicle": "v1", "stops": stops}]);
        let mut library = Library::default();
        library.create(&plan).and_then(|_| Library::default().create(&library.input()))
    };
    let copy = given([Value::Null, "pickup".into(), Value::Null, "delivery".into()]).unwrap();
    let kinds: Vec<&str> = list(&copy["routes"][0]["stops"]).iter().map(|stop| text(&stop["kind"])).collect();
    assert_eq!(kinds, ["start", "pickup", "pickup", "delivery", "delivery", "end"]);
    let refusal = given(["delivery", "pickup", "pickup", "delivery"].map(Value::from)).unwrap_err();
    assert!(refusal.contains("/routes/0/stops/0") && refusal.contains("no part of this size aboard"), "{refusal}");
}

#[test]
fn a_part_counts_for_the_mean_of_its_shares() {
    let order = splittable(delivery("A", 10).and(json!({"quantity": [100, 4], "priority": 8})));
    let mut plan = plan(&[van("v1").and(json!({"capacity": [100, 3]}))], &[order], &[]);
    plan["routes"] = json!([{"vehicle": "v1", "stops": [{"order": "A", "quantity": [100, 3]}]}]);
    assert_eq!(Library::default().create(&plan).unwrap()["measures"]["unassigned"], 1.0);
}

#[test]
fn a_van_that_may_reload_fetches_the_rest_whenever_the_order_comes() {
    let big = splittable(delivery("A", 10).quantity(30));
    let plan = |orders: &[Value]| plan(&[van("v1").capacity(20)], orders, &[]).rules(json!({"reloads": "always"}));
    assert_eq!(SplitDay::planned(&plan(std::slice::from_ref(&big))).parts("A"), [vec![10.0, 20.0], vec![]]);
    for at in [0.0, 300.0, 1500.0, 5000.0] {
        let mut day = SplitDay::planned(&plan(&[delivery("B", 20).quantity(15)]));
        day.at(at, new_order(big.clone()));
        assert_eq!(day.parts("A"), [vec![10.0, 20.0], vec![]], "new at {at}");
        let mut day = SplitDay::planned(&plan(&[big.clone().quantity(5)]));
        day.at(at.min(500.0), event("demand_change", json!({"order": "A", "quantity": 30})));
        let [served, left_out] = day.parts("A");
        assert_eq!((served.iter().sum::<f64>(), left_out), (30.0, vec![]), "grown at {at}");
    }
}

#[test]
fn a_stranded_load_is_fetched_in_parts() {
    for seed in seeds(24) {
        let generator = &mut Generator::new(seed);
        let [size, small] = [generator.between(11.0, 20.0), generator.between(5.0, 10.0)];
        let costs = json!({"costs": {"per_hour": if seed % 2 == 0 { 0 } else { 30 }}});
        let mut vans = vec![van("v1").capacity(20), van("v2").capacity(small as i32), van("v3").capacity(10)];
        vans.iter_mut().for_each(|van| *van = van.take().and(costs.clone()));
        let x = generator.between(30.0, 60.0) as i32;
        let (order, route) = generator.one_of([(delivery("A", x), "A"), (shipment("A", 5, x), "A A")]);
        let rules = json!({
            "goods": generator.one_of(["order_specific", "interchangeable"]),
            "reloads": generator.one_of(["never", "in_recovery"]),
        });
        let mut day = SplitDay::given(&plan(&vans, &[splittable(order.quantity(size as i32))], &[route]).rules(rules));
        let mut now = generator.between(600.0, 1500.0);
        day.at(now, event("vehicle_breakdown", json!({"vehicle": "v1"})));
        for _ in 0..4 {
            let [served, left_out] = day.parts("A");
            assert_eq!((served.iter().sum::<f64>(), left_out), (size, vec![]), "seed {seed} at {now}");
            assert_eq!(day.version["violations"], json!([]), "seed {seed} at {now}");
            now += 1000.0;
            day.at(now, event("vehicle_delay", json!({"vehicle": "v3", "delay": 60})));
        }
    }
}

#[test]
fn no_van_is_sent_with_a_crumb() {
    let vans = [van("v1").capacity(60), van("v2").capacity(2)];
    let plan = plan(&vans, &[splittable(delivery("A", 10).quantity(100))], &[]).rules(json!({"reloads": "never"}));
    assert_eq!(SplitDay::planned(&plan).parts("A"), [vec![60.0], vec![40.0]]);
}

#[test]
fn an_order_that_is_locked_as_next_keeps_all_of_its_parts() {
    let orders = [splittable(delivery("A", 10).quantity(16))];
    let mut day = SplitDay::planned(&plan(&[van("v1").capacity(10)], &orders, &[]).rules(json!({"reloads": "always"})));
    day.at(0.0, event("lock", json!({"order": "A", "keep": "next"})));
    assert_eq!((day.parts("A"), &day.version["violations"]), ([vec![6.0, 10.0], vec![]], &json!([])));
}
