//! Wrong observations in a feed, and taking them back.

use serde_json::{Value, json};

use crate::harness::Service;
use crate::remote::Remote;
use crate::support::generate::Generator;
use crate::support::json::{find, list, time};
use crate::support::play::{Product, setting};
use crate::support::world::{World, difference, history_of};

/// Returns the new version, and whether a route changed.
fn post(plan: &mut Remote, at: f64, events: &[Value]) -> (Value, bool) {
    let batch = json!({"at": at, "events": events, "search": {"iterations": 20, "threads": 1}});
    let mut result = plan.post("disruptions", &batch).unwrap();
    (result["plan"].take(), !list(&result["report"]["changes"]["vehicles"]).is_empty())
}

fn wrong_observation(generator: &mut Generator, world: &World, at: f64) -> Value {
    let visit = &world.visits[generator.between(0.0, world.visits.len() as f64 - 1.0) as usize];
    let vehicle = &visit.vehicle;
    let tap = |kind: &str| json!({"type": kind, "order": visit.order, "stop": visit.kind, "vehicle": vehicle});
    let location = json!({"x": generator.between(-3000.0, 3000.0), "y": generator.between(-3000.0, 3000.0)});
    generator.one_of([
        tap("stop_arrived"),
        tap("stop_completed"),
        json!({"type": "vehicle_position", "vehicle": vehicle, "location": location}),
        json!({"type": "break_taken", "vehicle": vehicle, "start": at - 600.0, "end": at}),
        json!({"type": "vehicle_delay", "vehicle": vehicle, "delay": 900}),
    ])
}

/// Drivers keep the routes that a mistake gave them, so days on which those changed are not compared.
#[test]
fn taking_an_observation_back_equals_never_having_sent_it() {
    let service = Service::sqlite(&[]);
    let days = 12 * setting("SEEDS").unwrap_or(1);
    let mut compared = 0;
    let mut faults = Vec::new();
    for seed in 0..days {
        let generator = &mut Generator::new(seed);
        let world = World::new(generator, &mut Remote::new(&service.url));
        let batches: Vec<_> = world.batches((world.evening / 8.0).ceil()).collect();
        let first_wrong = generator.between(0.0, 4.0) as usize;
        let last = first_wrong + generator.between(0.0, 2.0) as usize;
        let mistake = wrong_observation(generator, &world, batches[first_wrong].0);

        let mut misled = Remote::new(&service.url);
        let mut spared = Remote::new(&service.url);
        misled.create(&world.plan).unwrap();
        spared.create(&world.plan).unwrap();
        let mut was_rerouted = false;
        let mut retraction = Value::Null;
        for (index, &(at, batch)) in batches[..=last].iter().enumerate() {
            was_rerouted |= post(&mut misled, at, batch).1 | post(&mut spared, at, batch).1;
            if index == first_wrong {
                let (version, has_rerouted) = post(&mut misled, at, std::slice::from_ref(&mistake));
                retraction = json!({"version": version["version"]});
                was_rerouted |= has_rerouted;
            }
        }
        let corrected = misled.post("retract", &retraction).unwrap();
        if !was_rerouted {
            compared += 1;
            let found = difference(&history_of(&corrected["plan"]), &history_of(&spared.stored()));
            faults.extend(found.map(|found| format!("seed {seed}, {mistake}: {found}")));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(compared >= days / 3, "only {compared} days kept their routes");
}

#[test]
fn a_van_that_was_sent_out_under_a_mistake_stays_on_the_road() {
    let service = Service::sqlite(&[]);
    let place = |km: i32| json!({"x": 1000 * km, "y": 0});
    let van = |id| json!({"id": id, "depot": "hub", "shift": {"start": 0, "end": 60_000}});
    let order = |(id, km)| json!({"id": id, "pickup": {"location": place(km), "service": 300}});
    let mistakes =
        [json!({"type": "vehicle_breakdown", "vehicle": "a"}), json!({"type": "assign", "order": "C", "vehicle": "b"})];
    for mistake in mistakes {
        for is_seen in [false, true] {
            let mut plan = Remote::new(&service.url);
            let day = json!({
                "depots": [{"id": "hub", "location": place(0)}],
                "vehicles": [van("a"), van("b")],
                "orders": ([("A", 20), ("B", 30), ("C", 40)].map(order)),
                "routes": [{"vehicle": "a", "stops": ["A", "B", "C"]}],
                "travel": {"type": "straight_line", "speed_kmh": 60, "detour": 1},
            });
            plan.create(&day).unwrap();
            let misled = post(&mut plan, 60.0, std::slice::from_ref(&mistake)).0;
            let left = time(&find(&misled["routes"], "vehicle", "b")["stops"][0]["departure"]);
            let fix = json!({"type": "vehicle_position", "vehicle": "b", "location": place(10)});
            post(&mut plan, left + 600.0, is_seen.then_some(fix).as_slice());

            let corrected = plan.post("retract", &json!({"version": 2})).unwrap();
            let route = find(&corrected["plan"]["routes"], "vehicle", "b");
            assert_eq!(route["stops"][0]["status"], "done", "{mistake}: {route}");
            assert_eq!(time(&route["stops"][0]["departure"]), left, "{mistake}");
            assert!(route["distance"].as_f64() >= Some(19_999.0), "{mistake}: {route}");
            assert_eq!(corrected["plan"]["unassigned"], json!([]), "{mistake}");
        }
    }
}
