//! Generated days on which a TMS posts its whole lists, with any field changed, between other events.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::library::{Library, read, seeds};
use crate::random_days::{SMALL, for_each_seed};
use crate::split_days::make_big_and_splittable;
use crate::support::check::Fault;
use crate::support::generate::{DAY, Generator, pruned};
use crate::support::json::{amount, find, list, text, with};
use crate::support::play::{Failure, Game, Product};

const SIDES: [&str; 2] = ["pickup", "delivery"];
const TURNS: usize = 8;

struct Tms {
    orders: Vec<Value>,
    vehicles: Vec<Value>,
    /// What it has taken off its lists, and may put back.
    dropped_orders: Vec<Value>,
    dropped_vehicles: Vec<Value>,
    splits_orders: bool,
}

impl Tms {
    fn lists(&self, generator: &mut Generator, now: f64) -> Value {
        let mut orders = self.orders.clone();
        let mut vehicles = self.vehicles.clone();
        generator.shuffle(&mut orders);
        generator.shuffle(&mut vehicles);
        let at = generator.instant(now);
        pruned(json!({"at": at, "orders": orders, "vehicles": vehicles, "confirm": true, "search": {"iterations": 30}}))
    }

    fn new_order(&self, generator: &mut Generator, now: f64) -> Value {
        let mut order = pruned(generator.order(now));
        if self.splits_orders && generator.chance(0.5) {
            make_big_and_splittable(&mut order);
        }
        order
    }

    fn change_something(&mut self, generator: &mut Generator, now: f64) {
        match generator.between(0.0, 11.0) {
            0.0 => self.orders.push(self.new_order(generator, now)),
            1.0 => move_one(generator, &mut self.orders, &mut self.dropped_orders),
            2.0 => move_one(generator, &mut self.dropped_orders, &mut self.orders),
            3.0 if self.dropped_vehicles.is_empty() => {
                move_one(generator, &mut self.vehicles, &mut self.dropped_vehicles)
            }
            3.0 => move_one(generator, &mut self.dropped_vehicles, &mut self.vehicles),
            4.0 | 5.0 => self.change_a_vehicle(generator),
            _ => self.change_an_order(generator, now),
        }
    }

    /// It takes a field from another order of its kind, which may lack that field.
    fn change_an_order(&mut self, generator: &mut Generator, now: f64) {
        let donor = self.new_order(generator, now);
        let is_alike =
            |&index: &usize| SIDES.iter().all(|side| self.orders[index][side].is_null() == donor[side].is_null());
        let Some(index) = generator.pick(&Vec::from_iter((0..self.orders.len()).filter(is_alike))) else { return };
        let mut order = self.orders[index].clone();
        let side = generator.one_of(SIDES);
        if order[side].is_object() {
            take_a_field(generator, &mut order[side], &donor[side], &[]);
        }
        take_a_field(generator, &mut order, &donor, &["id", "pickup", "delivery"]);
        order["metadata"] =
            generator.one_of([Value::Null, json!({"note": "ring"}), json!({"address": "Dam 1", "floor": 2})]);
        if read(dispatch_recovery::Lists::from_json, &json!({"orders": [order]})).is_ok() {
            self.orders[index] = pruned(order);
        }
    }

    fn change_a_vehicle(&mut self, generator: &mut Generator) {
        let Some(donor) = generator.pick(&self.vehicles) else { return };
        let index = generator.between(0.0, self.vehicles.len() as f64 - 1.0) as usize;
        // The checker judges a whole route by one depot, one way of travelling and one set of breaks and hours.
        let kept = ["id", "depot", "profile", "speed_factor", "type", "breaks", "hours", "shift"];
        take_a_field(generator, &mut self.vehicles[index], &donor, if self.splits_orders { &kept[..1] } else { &kept });
    }
}

fn move_one(generator: &mut Generator, from: &mut Vec<Value>, to: &mut Vec<Value>) {
    generator.shuffle(from);
    to.extend(from.pop());
}

fn take_a_field(generator: &mut Generator, item: &mut Value, donor: &Value, kept: &[&str]) {
    let names = [&*item, donor].into_iter().flat_map(|own| own.as_object().unwrap().keys());
    let names = names.filter(|name| !kept.contains(&name.as_str()) && item[name] != donor[name]);
    if let Some(name) = generator.pick(&Vec::from_iter(names.cloned())) {
        item[&name] = donor[&name].clone();
    }
}

/// The checker cannot follow split orders, so those days are taken as they are.
fn follow(game: &mut Game<Library>, batch: &Value, answer: Result<Value, String>, checks: bool) -> Result<(), Failure> {
    game.script["steps"].as_array_mut().unwrap().push(json!({"post": "disruptions", "body": batch}));
    let failure = |faults, result: &Value| Failure {
        script: game.script.clone(),
        faults,
        versions: vec![game.day.version.clone(), result["plan"].clone()],
    };
    let result = answer.map_err(|detail| failure(vec![Fault { rule: "refused", detail }], &Value::Null))?;
    if checks {
        game.day = game.day.after("disruptions", batch, &result).map_err(|faults| failure(faults, &result))?;
    } else {
        let newcomers = list(&batch["events"]).iter().filter(|event| text(&event["type"]).starts_with("new_"));
        newcomers.for_each(|event| game.day.facts.apply(event, &game.day.routes, 0.0));
        game.day = game.day.trusting(&result["plan"]);
    }
    Ok(())
}

/// The lists as the service writes them, which is without their defaults.
fn as_read(lists: &Value) -> Value {
    json!(read(dispatch_recovery::Lists::from_json, lists).unwrap())
}

/// The first field in which two things differ, apart from those that are `excused`.
fn difference(listed: &Value, found: &Value, rules: &Value, excused: &[&str]) -> Option<String> {
    let names = [listed, found].into_iter().flat_map(|own| own.as_object().unwrap().keys());
    let sorted = |skills: &Value| BTreeSet::from_iter(list(skills).iter().map(Value::to_string));
    let is_same = |name: &str| match (name, &listed[name], &found[name]) {
        (_, one, other) if one == other => true,
        ("skills" | "windows", one, other) => sorted(one) == sorted(other),
        ("quantity" | "capacity" | "collects", one, other) => {
            (0..8).all(|each| amount(one, each).unwrap_or(0.0) == amount(other, each).unwrap_or(0.0))
        }
        ("priority" | "speed_factor", one, other) => one.as_f64().unwrap_or(1.0) == other.as_f64().unwrap_or(1.0),
        ("sensitivity" | "min_satisfaction", one, other) => {
            one.as_f64().or(rules[name].as_f64()) == other.as_f64().or(rules[name].as_f64())
        }
        _ => false,
    };
    let name = names.filter(|name| !excused.contains(&name.as_str())).find(|name| !is_same(name))?;
    Some(format!("{name} is {}, and was listed as {}", found[name], listed[name]))
}

/// Everything that is open is listed, with the facts that it is listed with. All that is listed is open or has begun.
fn unlike_the_lists(lists: &Value, input: &Value, version: &Value) -> Option<String> {
    let rules = &input["rules"];
    let stops = || list(&version["routes"]).iter().flat_map(|route| list(&route["stops"]));
    let has_begun = |id: &Value, side: &str| {
        let is_past = |stop: &&Value| stop["status"] == "done" || stop["status"] == "in_service";
        stops().filter(is_past).any(|stop| stop["order"] == *id && stop["kind"] == side)
    };
    if let Some(order) =
        list(&input["orders"]).iter().find(|own| find(&lists["orders"], "id", text(&own["id"])).is_null())
    {
        return Some(format!("{} is open, and is not listed", order["id"]));
    }
    let of_order = |listed: &Value| {
        let id = &listed["id"];
        let found = find(&input["orders"], "id", text(id));
        let is_under_way = SIDES.iter().any(|side| has_begun(id, side));
        if found.is_null() {
            return (!is_under_way).then(|| format!("{id} is listed, and is not open"));
        }
        let is_left_as_it_was = list(&version["warnings"]).iter().any(|own| text(own).contains("is left as it was"));
        if is_under_way && is_left_as_it_was {
            return None;
        }
        let the_days_own = ["lock", "failed", "ride_began", "not_before", "promised", "pickup", "delivery"];
        let excused = [&the_days_own[..], if is_under_way { &["quantity"] } else { &[] }].concat();
        let sides = SIDES.into_iter().filter(|side| listed[side].is_object() && !has_begun(id, side));
        let of_side = |side: &str| {
            // The input says which kind of promise an open one has turned out to be.
            let is_settled = listed[side]["promise"].is_null() && found[side]["promise"] == "window";
            let excused = [&excused[..], if is_settled { &["promise"] } else { &[] }].concat();
            difference(&listed[side], &found[side], rules, &excused)
        };
        let mut differences = sides.filter_map(of_side);
        differences.next().or(difference(listed, found, rules, &excused)).map(|what| format!("{id}: {what}"))
    };
    let of_vehicle = |listed: &Value| {
        let found = find(&input["vehicles"], "id", text(&listed["id"]));
        let what_is_left = ["underway", "broken_down", "on_duty", "breaks", "shift"];
        let ends = [listed, found].map(|own| json!({"end of shift": own["shift"]["end"]}));
        let ends_at_home =
            [listed, found].iter().all(|own| own["end"].is_null() || own["end"]["depot"] == own["depot"]);
        let excused = [&what_is_left[..], if ends_at_home { &["end"] } else { &[] }].concat();
        let what = difference(listed, found, rules, &excused).or(difference(&ends[0], &ends[1], rules, &[]));
        what.map(|what| format!("{}: {what}", listed["id"]))
    };
    list(&lists["orders"]).iter().find_map(of_order).or_else(|| list(&lists["vehicles"]).iter().find_map(of_vehicle))
}

fn play(generator: &mut Generator, splits_orders: bool, seen: &mut BTreeSet<String>) -> Result<(), Failure> {
    generator.draw_fleet_rules();
    generator.features.fuzzy_quantities &= !splits_orders;
    let mut plan = generator.plan(SMALL.orders, SMALL.vehicles);
    if splits_orders {
        plan["orders"].as_array_mut().unwrap().iter_mut().step_by(2).for_each(make_big_and_splittable);
    }
    let mut tms = Tms {
        orders: list(&plan["orders"]).to_vec(),
        vehicles: list(&plan["vehicles"]).to_vec(),
        dropped_orders: Vec::new(),
        dropped_vehicles: Vec::new(),
        splits_orders,
    };
    let search = json!({"search": {"iterations": 30}});
    let mut game = Game::start(Library::default(), &plan)?;
    if splits_orders {
        game.script["steps"] = json!([{"post": "optimize", "body": search}]);
        game.day = game.day.trusting(&game.product.post("optimize", &search).unwrap()["plan"]);
    } else {
        game.post("optimize", &search)?;
    }
    for turn in 0..TURNS {
        let now = (DAY * turn as f64 / TURNS as f64).round();
        let batch = with(generator.batch(&game.day, now), search.clone());
        let answer = game.product.post("disruptions", &batch);
        follow(&mut game, &batch, answer, !splits_orders)?;

        (0..4).for_each(|_| tms.change_something(generator, now));
        let later = now + generator.one_of([0.0, 60.0, 1500.0]);
        let lists = tms.lists(generator, later);
        let (batch, answer) = match game.product.sync(&lists) {
            Ok((batch, result)) => (pruned(batch), Ok(result)),
            Err(refusal) => (lists.clone(), Err(refusal)),
        };
        seen.extend(list(&batch["events"]).iter().map(|event| text(&event["type"]).to_owned()));
        let mut batch = batch;
        batch.as_object_mut().unwrap().remove("is_from_lists");
        follow(&mut game, &batch, answer, !splits_orders)?;

        let input = game.product.input();
        let unlike = unlike_the_lists(&as_read(&lists), &input, &game.day.version);
        game.ensure(unlike.is_none(), "unlike", unlike.unwrap_or_default(), &Value::Null)?;
        let posted_back = Library::default().create(&input).err();
        game.ensure(posted_back.is_none(), "input", posted_back.unwrap_or_default(), &Value::Null)?;
        let again = game.product.sync(&with(tms.lists(generator, later), json!({"dry_run": true})));
        // The limit of a vehicle that is not listed follows the stops that the first sync has broken off.
        let is_listed = |event: &&Value| tms.dropped_vehicles.iter().all(|own| own["id"] != event["vehicle"]);
        let events = again.map(|(batch, _)| list(&batch["events"]).iter().filter(is_listed).cloned().collect());
        game.ensure(events == Ok(json!([])), "again", format!("{events:?}"), &Value::Null)?;
    }
    Ok(())
}

#[test]
fn after_a_sync_the_day_has_the_listed_facts_and_a_second_has_no_events() {
    let mut seen = BTreeSet::new();
    for_each_seed("sync", 24, |generator| play(generator, false, &mut seen));
    let kinds = "new_order cancellation time_window_change address_change demand_change order_change vehicle_change";
    for kind in kinds.split(' ') {
        assert!(seen.contains(kind) || seeds(24).count() == 1, "no sync had {kind}");
    }
}

#[test]
fn so_it_is_with_split_orders() {
    for_each_seed("sync-split", 20, |generator| play(generator, true, &mut BTreeSet::new()));
}
