//! Plans that start mid-day, and a version's `input`.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::library::{Library, seeds};
use crate::line::*;
use crate::random_days::SMALL;
use crate::support::check::Route;
use crate::support::generate::Generator;
use crate::support::json::{list, text};
use crate::support::play::{Game, Product};

fn pending(version: &Value) -> Vec<String> {
    let work = |route: Route| {
        let stops = route.stops.iter().filter(|stop| stop.is_pending() && stop.is_work());
        stops
            .map(|stop| format!("{}: {} {}{}", route.vehicle, stop.name(), stop.depot, stop.from_vehicle))
            .collect::<Vec<_>>()
    };
    list(&version["routes"]).iter().map(Route::read).flat_map(work).collect()
}

fn listed(items: &Value, keys: &[&str]) -> BTreeSet<Vec<String>> {
    list(items).iter().map(|item| keys.iter().map(|key| text(&item[key]).into()).collect()).collect()
}

#[test]
fn the_input_of_any_version_posts_back_with_the_same_work_and_no_new_violation() {
    for seed in seeds(60) {
        let mut generator = Generator::new(seed);
        let mut game = Game::morning(Library::default(), &mut generator, SMALL).unwrap();
        for index in 0..SMALL.batches {
            let (version, input) = (&game.day.version, game.product.input());
            let context = format!("seed {seed}, version {}", version["version"]);
            let copy = Library::default().create(&input).unwrap_or_else(|refusal| panic!("{context}: {refusal}"));
            assert_eq!(pending(&copy), pending(version), "{context}");
            let [old, new] = [version, &copy].map(|v| listed(&v["violations"], &["code", "vehicle", "order"]));
            assert!(new.is_subset(&old), "{context}: {new:?} against {old:?}");
            let [old, new] = [version, &copy].map(|v| listed(&v["unassigned"], &["order", "aboard"]));
            assert_eq!(new, old, "{context}");
            game.turn(&mut generator, SMALL, index).unwrap();
        }
    }
}

#[test]
fn a_van_that_is_already_out_goes_on_from_there_with_its_goods() {
    let underway = json!({"underway": {"location": km(20), "aboard": ["A", "S"], "returns": 2}});
    let orders = [delivery("A", 25).quantity(3), shipment("S", 5, 30).quantity(4)];
    let mut day =
        start(plan(&[van("v1").capacity(10).and(underway), van("v2")], &orders, &["A S"]).and(json!({"at": 5000})));
    assert_eq!((day.visit("A").start, &day.visit("A").load, day.visit("S").start), (5300.0, &vec![6.0], 5600.0));
    day.at(5000, &[new_order(pickup("P", 31).quantity(8)), new_order(delivery("N", 26).window(0, 7000))]);
    assert_eq!((day.visit("P").start, day.route("v2").as_str()), (5660.0, "N"));
}
