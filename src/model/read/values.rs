//! Single values, and the ranges within which the engine's whole-number sums cannot overflow.

use std::sync::Arc;

use serde_json::{Map, Value};

use super::faults::shortened;
use super::json::Json;
use super::node::{Node, REPEATED};
use crate::model::{Amount, Amounts, FuzzyQuantity, Id, Instant, MAX_DIMENSIONS, Metadata, Metres, Quantity, Seconds};

const MAX_ID_CHARACTERS: usize = 200;
const MAX_SKILLS: usize = 1000;
const EARLIEST_SECONDS: f64 = -1e9;
const LATEST_SECONDS: f64 = 2e11;

/// The stand-in is empty, which no valid id is.
pub fn id(node: Node) -> Id {
    match node.json {
        Json::Text(text) if text.is_empty() => node.reject("is empty: an id needs at least one character"),
        Json::Text(text) if shortened(text, MAX_ID_CHARACTERS).len() < text.len() => {
            node.reject(format_args!("is too long: an id has at most {MAX_ID_CHARACTERS} characters"));
        }
        Json::Text(text) if text.contains(char::is_control) => {
            node.reject("holds a control character, such as a line break or a tab: remove it");
        }
        Json::Text(text) => return Id::from(&**text),
        Json::Number(number) if !number.is_f64() => return Id::from(&*number.to_string()),
        Json::Number(number) => {
            match number.as_f64().filter(|value| (1e-6..1e15).contains(&value.abs()) || *value == 0.0) {
                Some(value) => return Id::from(&*value.to_string()),
                None => node.reject("has more digits than a number keeps: put the id in quotes"),
            }
        }
        _ => node.expected("an id (text or a number)"),
    }
    Id::from("")
}

pub fn skills(node: Node) -> Vec<Id> {
    node.list_up_to(MAX_SKILLS, id)
}

pub fn instant(node: Node) -> Instant {
    match node.json {
        Json::Number(number) if number.as_f64().is_some_and(|value| (LATEST_SECONDS + 1.0..1e14).contains(&value)) => {
            node.reject("is too far ahead, and looks like milliseconds: give seconds");
        }
        Json::Number(_) => return Instant::from_seconds(node.number(EARLIEST_SECONDS..=LATEST_SECONDS, " seconds")),
        Json::Text(text) => match Instant::parse(text) {
            Ok(instant) if (EARLIEST_SECONDS..=LATEST_SECONDS).contains(&instant.seconds()) => return instant,
            Ok(_) => node.reject("must be in the years 1939 to 8306: leave a bound out if there is none"),
            Err(detail) => node.reject(detail),
        },
        _ => node.expected("an instant (RFC 3339 text, or a number of seconds)"),
    }
    Instant::from_seconds(0.0)
}

/// Time that is spent.
pub fn duration(node: Node) -> Seconds {
    Seconds::new(node.number(0.0..=1e7, " seconds"))
}

/// Time that is allowed, where a huge value stands for no limit.
pub fn allowance(node: Node) -> Seconds {
    Seconds::new(node.number(0.0..=1e9, " seconds"))
}

pub fn distance(node: Node) -> Metres {
    Metres::new(node.number(0.0..=1e12, " metres"))
}

pub fn speed(node: Node) -> f64 {
    node.number(0.0..=2000.0, " km/h")
}

pub fn money(node: Node) -> f64 {
    node.number(0.0..=1e9, "")
}

pub fn fraction(node: Node) -> f64 {
    node.number(0.0..=1.0, "")
}

pub fn sensitivity(node: Node) -> f64 {
    node.number(0.01..=100.0, "")
}

/// Above 0, and up to `most`.
pub fn positive(node: Node, most: f64, unit: &str) -> f64 {
    if matches!(node.json, Json::Number(number) if number.as_f64().is_none_or(|value| value <= 0.0 || value > most)) {
        node.reject(format_args!("must be above 0 and at most {most}{unit}"));
    }
    node.number(0.0..=most, unit)
}

pub fn count(node: Node) -> u32 {
    node.whole(0..=u32::MAX.into()) as u32
}

fn amount(node: Node) -> Amount {
    Amount::new(node.number(0.0..=1e9, ""))
}

pub fn amounts(node: Node) -> Amounts {
    match node.json {
        Json::List(_) => Amounts::Each(node.list_up_to(MAX_DIMENSIONS, amount)),
        _ => Amounts::One(amount(node)),
    }
}

pub fn quantity(node: Node) -> Quantity {
    if !matches!(node.json, Json::Object(_)) {
        return Quantity::Exact(amounts(node));
    }
    node.object(|fields| {
        let [low, likely, high] = ["low", "likely", "high"].map(|name| fields.required(name, amount));
        fields.ensure(low <= likely && likely <= high, "must have `low` ≤ `likely` ≤ `high`");
        Quantity::Fuzzy(FuzzyQuantity { low, likely, high })
    })
}

pub fn metadata(node: Node) -> Metadata {
    Metadata(Arc::new(free_object(node)))
}

fn free_object(node: Node) -> Map<String, Value> {
    let mut map = Map::new();
    for (key, json) in node.entries() {
        let child = node.child(node.path.key(key), json);
        if map.insert(key.to_string(), free_value(child)).is_some() {
            child.reject(REPEATED);
        }
    }
    map
}

pub fn free_value(node: Node) -> Value {
    match node.json {
        Json::Null => Value::Null,
        Json::Bool(flag) => Value::Bool(*flag),
        Json::Number(number) => Value::Number(number.clone()),
        Json::Text(text) => Value::String(text.to_string()),
        Json::List(_) => Value::Array(node.list(free_value)),
        Json::Cells(cells) => Value::from(cells.take()),
        Json::Object(_) => Value::Object(free_object(node)),
    }
}
