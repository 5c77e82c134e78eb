//! A made-up delivery day in and around Utrecht, and what goes wrong on it. The same seed gives the same day.

mod city;
mod mishaps;

pub use mishaps::MISHAPS;

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::TimeZone;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::model::{Clock, Instant, Limits, Plan};
use crate::units::Millis;

const ZONE: &str = "Europe/Amsterdam";
const ORDERS: usize = 150;
/// The hour and minute from which driving takes so many times as long: a rush in the morning, and one after work.
const TRAFFIC: [(i64, i64, f64); 4] = [(7, 30, 1.5), (9, 0, 1.0), (16, 0, 1.4), (18, 30, 1.0)];

pub struct Demo {
    date: Date,
    zone: TimeZone,
    rng: Xoshiro256PlusPlus,
}

impl Demo {
    /// `None` unless the date, which defaults to today, is in the years 1970 to 2999.
    pub fn new(seed: u64, date: Option<Date>) -> Option<Self> {
        let zone = TimeZone::get(ZONE).expect("the time zones are bundled");
        let date = date.unwrap_or_else(|| zone.to_datetime(Timestamp::now()).date());
        (1970..3000).contains(&date.year()).then(|| Self { date, zone, rng: Xoshiro256PlusPlus::seed_from_u64(seed) })
    }

    /// The day, with no id and no routes.
    pub fn plan(&mut self) -> Plan {
        let orders: Vec<_> = (1..=ORDERS).map(|number| self.order(number)).collect();
        let traffic = TRAFFIC.map(|(hour, minute, factor)| json!({"from": self.at(hour, minute), "factor": factor}));
        let plan = json!({
            "depots": [{"id": "west-hub", "location": {"lat": 52.1071, "lon": 5.0652}, "service": 600},
                       {"id": "south-hub", "location": {"lat": 52.0412, "lon": 5.1089}, "service": 600}],
            "vehicles": self.fleet(),
            "orders": orders,
            "travel": {"type": "straight_line", "speed_kmh": 28, "traffic": traffic},
            "rules": {"min_satisfaction": 0.2, "tolerance": {"early": 900, "late": 1800},
                      "variability": {"travel": 0.2, "service": 0.3}},
            "metadata": {"name": "A demo day in Utrecht", "time_zone": ZONE, "units": ["crates"], "demo": true},
        });
        Plan::from_json(plan.to_string().as_bytes(), &Limits::default()).expect("the demo day is valid")
    }

    fn at(&self, hour: i64, minute: i64) -> Instant {
        // Counted from noon, which is after any change of the clocks.
        let noon = self.zone.to_zoned_datetime(self.date.at(12, 0, 0, 0)).expect("the date is in range");
        Clock::Offset(noon.offset().seconds())
            .instant(Millis(noon.timestamp().as_millisecond()) + Millis::HOUR * (hour - 12) + Millis::MINUTE * minute)
    }

    fn fleet(&self) -> Vec<Value> {
        let kinds = [("van", 6, 90, 55, 0.38), ("chiller", 3, 70, 75, 0.52), ("truck", 2, 180, 110, 0.74)];
        let vehicles = kinds.into_iter().flat_map(|(kind, count, capacity, fixed, per_km)| {
            (1..=count).map(move |number| {
                json!({
                    "id": format!("{kind}-{number}"),
                    "depot": if number % 2 == 1 { "west-hub" } else { "south-hub" },
                    "capacity": capacity,
                    "skills": (kind == "chiller").then_some(["chilled"]),
                    "shift": {"start": self.at(7, 0), "end": self.at(17, 0)},
                    "breaks": [{"earliest": self.at(11, 30), "latest": self.at(13, 30), "duration": 1800}],
                    "costs": {"fixed": fixed, "per_km": per_km, "per_hour": 27, "overtime_after": 8 * 3600,
                              "per_overtime_hour": 40},
                })
            })
        });
        vehicles.collect()
    }

    fn order(&mut self, number: usize) -> Value {
        let customer = city::customer(&mut self.rng);
        let trade = customer.trade;
        let quantity = self.rng.random_range(1..=trade.most_crates);
        let (opens, hours) = (self.rng.random_range(trade.opens.0..=trade.opens.1), self.rng.random_range(2..=3));
        let window = json!({"start": self.at(opens, 0), "end": self.at((opens + hours).min(16), 0)});
        let side = if !trade.is_chilled && self.rng.random_bool(0.12) { "pickup" } else { "delivery" };
        json!({
            "id": format!("U-{}", 1000 + number),
            side: {"location": customer.location, "service": 300 + 45 * quantity, "windows": [window]},
            "quantity": quantity,
            "priority": trade.is_urgent.then_some(3),
            "skills": trade.is_chilled.then_some(["chilled"]),
            "metadata": {"name": customer.name, "address": customer.address, "phone": phone(number)},
        })
    }
}

/// From a range that is set aside for fiction, so that nobody is rung from the demo.
fn phone(order: usize) -> String {
    format!("+44 7700 900{order:03}")
}
