//! Invented shops on invented streets, spread over real districts.

use rand::seq::IndexedRandom;
use rand::{Rng, RngExt};
use serde_json::{Value, json};

pub struct Trade {
    name: &'static str,
    /// The first and the last hour at which its window may open.
    pub opens: (i64, i64),
    pub most_crates: u32,
    pub is_chilled: bool,
    pub is_urgent: bool,
}

pub struct Customer {
    pub name: String,
    pub address: String,
    pub location: Value,
    pub trade: &'static Trade,
}

const fn trade(name: &'static str, opens: (i64, i64), most_crates: u32) -> Trade {
    Trade { name, opens, most_crates, is_chilled: false, is_urgent: false }
}

static TRADES: [Trade; 12] = [
    trade("Bakery", (7, 8), 5),
    trade("Café", (7, 9), 4),
    trade("Canteen", (7, 9), 8),
    trade("Hotel", (8, 13), 9),
    trade("Books", (10, 14), 3),
    trade("Cycles", (9, 14), 4),
    trade("Hardware", (8, 14), 8),
    trade("Florist", (8, 12), 4),
    trade("Bistro", (12, 14), 6),
    trade("Grocer", (7, 11), 9),
    Trade { is_chilled: true, ..trade("Deli", (7, 12), 5) },
    Trade { is_urgent: true, ..trade("Pharmacy", (9, 14), 2) },
];

/// Latitude, longitude, radius in kilometres, and share of the customers.
const DISTRICTS: [(f64, f64, f64, u32); 11] = [
    (52.0907, 5.1214, 1.3, 9),
    (52.1160, 5.1080, 1.2, 4),
    (52.0720, 5.0980, 1.0, 3),
    (52.0950, 5.0400, 1.4, 4),
    (52.1040, 5.0080, 0.9, 2),
    (52.1360, 5.0340, 1.0, 3),
    (52.0290, 5.0830, 1.4, 4),
    (52.0290, 5.1700, 1.3, 3),
    (52.0870, 5.2400, 1.4, 4),
    (52.1270, 5.2000, 1.1, 3),
    (52.0210, 5.0400, 0.9, 2),
];

const WORDS: &str = "Alder Anchor Beacon Birch Bramble Canal Cedar Clover Copper Dune Elm Ferry Foundry Garden Granary \
    Harbour Hawthorn Heron Juniper Lantern Linden Lock Maple Market Meadow Mill Orchard Poplar Reed Saffron Swan \
    Tannery Tulip Weir Willow Windmill";
const WAYS: [&str; 8] = ["Street", "Lane", "Quay", "Road", "Square", "Row", "Avenue", "Wharf"];

pub fn customer(rng: &mut impl Rng) -> Customer {
    let words: Vec<_> = WORDS.split_whitespace().collect();
    let [sign, street] = [(); 2].map(|()| words[rng.random_range(0..words.len())]);
    let (way, trade) = (WAYS[rng.random_range(0..WAYS.len())], &TRADES[rng.random_range(0..TRADES.len())]);
    let &(lat, lon, radius, _) =
        DISTRICTS.choose_weighted(rng, |district| district.3).expect("the shares are positive");
    let (away, bearing) = (radius * rng.random::<f64>().sqrt() / 111.2, rng.random_range(0.0..std::f64::consts::TAU));
    let place = [lat + away * bearing.cos(), lon + away * bearing.sin() / lat.to_radians().cos()];
    let [lat, lon] = place.map(|degrees| (degrees * 1e5).round() / 1e5);
    Customer {
        name: format!("{sign} {}", trade.name),
        address: format!("{} {street} {way}", rng.random_range(1..120)),
        location: json!({"lat": lat, "lon": lon}),
        trade,
    }
}
