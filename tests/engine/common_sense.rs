//! What a dispatcher takes for granted, over generated days. The checker adds that no break is lost by leaving later.

use std::collections::BTreeSet;

use dispatch_recovery::{Control, Restore, Version};
use serde_json::{Value, json};

use crate::library::{Library, read, seeds};
use crate::line::{TestDay, event, with};
use crate::random_days::{SMALL, for_each_seed};
use crate::support::check::{Route, Stop};
use crate::support::generate::{DAY, Generator};
use crate::support::json::{list, number, text};
use crate::support::play::{Failure, Game};

/// A day under `balanced`, at some time in the morning, with nothing left to mend.
pub fn day_under_way(generator: &mut Generator) -> Result<TestDay, Failure> {
    let plan = with(generator.plan(SMALL.orders, SMALL.vehicles), json!({"objective": "balanced"}));
    let mut day = Game::start(Library::default(), &plan)?;
    day.post("optimize", &json!({"search": {"iterations": 300}}))?;
    let now = generator.between(0.0, DAY / 3.0);
    day.post("disruptions", &json!({"at": generator.instant(now), "search": {"iterations": 300}}))?;
    Ok(day)
}

pub fn post_now(day: &mut TestDay, events: &[Value]) -> Result<Value, Failure> {
    let batch = json!({"at": day.day.version["at"], "events": events, "search": {"iterations": 500}});
    day.post("disruptions", &batch)
}

pub fn pending_stops(day: &TestDay) -> Vec<(String, Stop)> {
    let of_route =
        |route: &Route| route.pending_visits().map(|stop| (route.vehicle.clone(), stop.clone())).collect::<Vec<_>>();
    day.day.routes.values().flat_map(of_route).collect()
}

#[test]
fn a_delay_moves_no_start_by_much_more_than_itself() {
    let mut compared = 0;
    for_each_seed("delay", 60, |generator| {
        // A stop that misses one window rightly waits for its next.
        generator.features.several_windows = false;
        let mut day = day_under_way(generator)?;
        let (before, version) = (pending_stops(&day), day.day.version.clone());
        let Some((vehicle, _)) = generator.pick(&before) else { return Ok(()) };
        let delay = generator.between(30.0, 900.0);
        post_now(&mut day, &[event("vehicle_delay", json!({"vehicle": vehicle, "delay": delay}))])?;
        if day.measure("vehicles_changed") > 0.0 {
            return Ok(());
        }
        // A break may now fall before a stop instead of after it.
        let rests: f64 =
            list(&day.day.facts.vehicles[&vehicle]["breaks"]).iter().map(|rest| number(&rest["duration"], 0.0)).sum();
        for ((own, old), (_, new)) in before.iter().zip(pending_stops(&day)) {
            let (shift, most) = (new.start - old.start, if *own == vehicle { delay + rests } else { 0.0 });
            let detail = format!("{own}: {} moves by {shift} s after a delay of {delay} s", old.name());
            day.ensure(shift.abs() <= most + 1.0, "overreaction", detail, &version)?;
            compared += 1;
        }
        Ok(())
    });
    assert!(compared >= seeds(60).count() - 1, "only {compared} starts were compared");
}

#[test]
fn an_event_that_changes_nothing_material_changes_no_route() {
    for_each_seed("immaterial", 60, |generator| {
        let mut day = day_under_way(generator)?;
        let Some((vehicle, stop)) = generator.pick(&pending_stops(&day)) else { return Ok(()) };
        let (order, version) = (day.day.facts.orders[&stop.order].clone(), day.day.version.clone());
        let about = |fields: Value| with(json!({"order": stop.order, "stop": stop.kind}), fields);
        let events = [
            event("time_window_change", about(json!({"windows": list(&order[&stop.kind]["windows"])}))),
            event("address_change", about(json!({"location": stop.location}))),
            event("vehicle_change", json!({"vehicle": vehicle, "shift": day.day.facts.vehicles[&vehicle]["shift"]})),
            event("lock", json!({"order": stop.order})),
            event("unlock", json!({"order": stop.order})),
        ];
        let report = post_now(&mut day, &[generator.one_of(events)])?["report"].take();
        // Any search may find a way to mend what an earlier one left.
        let falls = |name: &&str| number(&report["after"][name], 0.0) < number(&report["before"][name], 0.0);
        let is_mended = ["unassigned", "overdue", "overrun"].iter().any(falls);
        day.ensure(
            is_mended || day.measure("vehicles_changed") == 0.0,
            "nervous",
            report["summary"].to_string(),
            &version,
        )
    });
}

#[test]
fn no_single_relocation_makes_an_answer_both_cheaper_and_less_disturbing() {
    let mut tried = 0;
    for_each_seed("relocation", 40, |generator| {
        generator.features.reported = false;
        let mut day = day_under_way(generator)?;
        let (old, now) = (day.day.version.clone(), day.day.at().unwrap() - generator.morning());
        let batch = with(generator.batch(&day.day, now), json!({"search": {"iterations": 1000}}));
        day.post("disruptions", &batch)?;
        let answer = day.day.version.clone();
        for relocated in relocations(&answer).filter(|other| disturbs_less(other, &answer, &old)) {
            let other = timed(&day, &relocated);
            let measure = |version: &Value, name: &str| number(&version["measures"][name], f64::NAN);
            let is_no_worse = |name: &&str| measure(&other, name) <= measure(&answer, name) + 1e-9;
            let wins = measure(&other, "cost") < measure(&answer, "cost") - 0.01
                && ["unassigned", "overdue", "overrun", "dissatisfaction", "expected_late", "calls"]
                    .iter()
                    .all(is_no_worse)
                && measure(&other, "calls") == 0.0
                && list(&other["violations"]).len() <= list(&answer["violations"]).len()
                && disturbs_less(&other, &answer, &old);
            day.ensure(!wins, "relocation", "moving one stop is cheaper and changes less".into(), &other)?;
            tried += 1;
        }
        Ok(())
    });
    assert!(tried >= seeds(40).count() / 4, "only {tried} relocations were tried");
}

/// The version with each planned stop moved to each other place after a route's history. Their times mean nothing.
fn relocations(version: &Value) -> impl Iterator<Item = Value> {
    let places = |is_it: fn(&Value) -> bool| -> Vec<(usize, usize)> {
        let routes = list(&version["routes"]).iter().enumerate();
        let stops = routes.flat_map(|(route, own)| {
            list(&own["stops"]).iter().enumerate().map(move |(place, stop)| (route, place, stop))
        });
        stops
            .filter(|(_, _, stop)| stop["status"] == "planned" && is_it(stop))
            .map(|(route, place, _)| (route, place))
            .collect()
    };
    let (sources, targets) = (places(|stop| stop["order"].is_string()), places(|stop| stop["kind"] != "start"));
    let moves = sources.into_iter().flat_map(move |from| targets.clone().into_iter().map(move |to| (from, to)));
    moves.map(|(from, to)| {
        let mut moved = version.clone();
        let stop = moved["routes"][from.0]["stops"].as_array_mut().unwrap().remove(from.1);
        let place = to.1 - usize::from(from.0 == to.0 && from.1 < to.1);
        moved["routes"][to.0]["stops"].as_array_mut().unwrap().insert(place, stop);
        moved
    })
}

/// What the service makes of these routes, when it is asked to restore them.
fn timed(day: &TestDay, routes: &Value) -> Value {
    let version: Version = serde_json::from_value(routes.clone()).unwrap();
    let request = read(Restore::from_json, &json!({"version": routes["version"], "at": routes["at"]})).unwrap();
    json!(day.product.day().restore(&version, &request, &Control::default()).unwrap().day.version())
}

/// Fewer arcs differ from the old version's, on no other vehicles.
fn disturbs_less(one: &Value, other: &Value, old: &Value) -> bool {
    let [one, other] = [one, other].map(|version| &arcs(version) ^ &arcs(old));
    one.len() < other.len() && one.iter().all(|arc| other.iter().any(|known| known.0 == arc.0))
}

fn arcs(version: &Value) -> BTreeSet<(String, String, String)> {
    let mut arcs = BTreeSet::new();
    for route in list(&version["routes"]) {
        let stops =
            list(&route["stops"]).iter().filter(|stop| !["break", "delay", "waypoint"].contains(&text(&stop["kind"])));
        let names: Vec<String> = stops.map(|stop| format!("{} {}", stop["kind"], stop["order"])).collect();
        arcs.extend(names.windows(2).map(|pair| (route["vehicle"].to_string(), pair[0].clone(), pair[1].clone())));
    }
    arcs
}
