//! Generated days on which split orders meet every other rule. Each version's `input` is posted back with every part
//! as an order of its own, and the checker judges that.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::library::{Library, seeds};
use crate::random_days::{SMALL, for_each_seed};
use crate::support::check::{Fault, Route, with_parts_as_orders};
use crate::support::generate::{DAY, Generator};
use crate::support::json::{amount, list, text, with};
use crate::support::play::{Failure, Game, Product};

/// Enough to make most orders too big for the room that a van has left.
const GROWTH: f64 = 5.0;

pub fn make_big_and_splittable(order: &mut Value) {
    if order["collects"].is_null() && !order["quantity"].is_null() {
        let grown = (0..).map_while(|dimension| amount(&order["quantity"], dimension)).map(|amount| amount * GROWTH);
        (order["quantity"], order["splittable"]) = (grown.collect(), true.into());
    }
}

/// The pickups and deliveries ahead, under the names of their whole orders.
fn work_ahead(version: &Value) -> Vec<String> {
    let work = |route: Route| {
        let whole = |order: &str| order.split('.').next().unwrap_or_default().to_owned();
        let visits = route.pending_visits();
        visits.map(|stop| format!("{}: {} {}", route.vehicle, stop.kind, whole(&stop.order))).collect::<Vec<_>>()
    };
    list(&version["routes"]).iter().map(Route::read).flat_map(work).collect()
}

fn broken_rules(version: &Value) -> BTreeSet<[&str; 2]> {
    list(&version["violations"]).iter().map(|broken| [text(&broken["code"]), text(&broken["vehicle"])]).collect()
}

/// Posts a job whose result the checker judges only as it stands, and not by how it follows from the one before.
fn post_and_judge(game: &mut Game<Library>, action: &str, body: &Value) -> Result<(), Failure> {
    game.script["steps"].as_array_mut().unwrap().push(json!({"post": action, "body": body}));
    let mut result = game.product.post(action, body).map_err(|detail| Failure {
        script: game.script.clone(),
        faults: vec![Fault { rule: "refused", detail }],
        versions: vec![game.day.version.clone()],
    })?;
    // The generator draws its next events from these facts.
    let newcomers = list(&body["events"]).iter().filter(|event| text(&event["type"]).starts_with("new_"));
    newcomers.for_each(|event| game.day.facts.apply(event, &game.day.routes, 0.0));
    game.day = game.day.trusting(&result["plan"].take());

    let input = game.product.input();
    let as_it_is = Library::default().create(&input);
    game.ensure(as_it_is.is_ok(), "input", format!("{:?}", as_it_is.as_ref().err()), &Value::Null)?;
    let checked = Game::start(Library::default(), &with_parts_as_orders(&input))?.day.version;
    for copy in [&as_it_is.unwrap(), &checked] {
        let [old, new] = [&game.day.version, copy].map(work_ahead);
        game.ensure(new == old, "work", format!("{new:?} against {old:?}"), copy)?;
        let [old, new] = [&game.day.version, copy].map(broken_rules);
        game.ensure(
            new.is_subset(&old) || game.day.lags_behind(),
            "new-violation",
            format!("{new:?} against {old:?}"),
            copy,
        )?;
    }
    Ok(())
}

/// Returns whether the morning's plan had a split order.
fn play_split_day(generator: &mut Generator) -> Result<bool, Failure> {
    generator.draw_fleet_rules();
    // How long a vehicle waited before a plan began is not given, so it cannot be charged for exactly.
    (generator.features.wages, generator.features.fuzzy_quantities) = (false, false);
    let mut plan = generator.plan(SMALL.orders, SMALL.vehicles);
    plan["orders"].as_array_mut().unwrap().iter_mut().step_by(2).for_each(make_big_and_splittable);
    let (mut game, search) = (Game::start(Library::default(), &plan)?, json!({"search": {"iterations": 60}}));
    post_and_judge(&mut game, "optimize", &search)?;
    let morning = game.day.version.clone();
    // Some objectives put a price on lateness, and depots are only kept as even as they can be.
    let is_sound =
        broken_rules(&morning).iter().all(|[code, _]| ["overdue", "overrun", "depot_balance"].contains(code));
    game.ensure(is_sound, "violations", "a fresh plan breaks a rule".into(), &Value::Null)?;
    for index in 1..=SMALL.batches {
        let batch = generator.batch(&game.day, (DAY * index as f64 / SMALL.batches as f64).round());
        post_and_judge(&mut game, "disruptions", &with(batch, search.clone()))?;
    }
    Ok(list(&morning["routes"]).iter().flat_map(|route| list(&route["stops"])).any(|stop| !stop["part"].is_null()))
}

#[test]
fn every_version_of_a_day_with_split_orders_passes_the_checker() {
    let mut split_days = 0;
    for_each_seed("split-day", 60, |generator| {
        play_split_day(generator).map(|is_split| split_days += u64::from(is_split))
    });
    assert!(split_days >= seeds(60).count() as u64 / 3, "only {split_days} days had a split order");
}
