//! The numbered long days, which are the same whether they are played through the API or through the library.

use super::generate::{Generator, Map};
use super::json::list;
use super::play::{Failure, Size};

pub const FULL: Size = Size { orders: 200, vehicles: 24, batches: 100, iterations: 100 };

/// Each run of twelve days has both kinds of goods under both kinds of progress, on each kind of map. Every
/// other four have fleet rules, and every other eight have traffic.
pub fn generator(day: u64) -> Generator {
    let mut generator = Generator::new(day);
    let features = &mut generator.features;
    (features.interchangeable, features.reported) = (day & 1 == 1, day & 2 == 2);
    (features.shipments, features.breaks) = (true, true);
    features.map = [Map::Plane, Map::Globe, Map::Matrix][day as usize % 3];
    if day & 4 == 4 {
        generator.draw_fleet_rules();
    }
    if day & 8 == 8 {
        generator.draw_traffic();
    }
    generator
}

/// Saves what was posted and the last two versions, since a day this long is too slow to shrink, and says so at once.
pub fn keep_failure(day: u64, failure: &Failure) {
    let path = format!("{}/simulation-{day}", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(format!("{path}.json"), failure.script.to_string()).unwrap();
    std::fs::write(format!("{path}.versions"), serde_json::to_string(&failure.versions).unwrap()).unwrap();
    println!("day {day} fails at post {}: {path}.json\n{failure:?}", list(&failure.script["steps"]).len());
}
