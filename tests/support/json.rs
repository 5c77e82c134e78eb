//! Reading the API's JSON without its types.

use serde_json::Value;

pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// Empty where there is no string.
pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

pub fn number(value: &Value, default: f64) -> f64 {
    value.as_f64().unwrap_or(default)
}

/// In seconds, whichever way it is written.
pub fn instant(value: &Value) -> Option<f64> {
    match value {
        Value::String(text) => Some(text.parse::<jiff::Timestamp>().unwrap().as_millisecond() as f64 / 1000.0),
        _ => value.as_f64(),
    }
}

#[track_caller]
pub fn time(value: &Value) -> f64 {
    instant(value).expect("an instant")
}

/// One dimension of a quantity or a capacity.
pub fn amount(value: &Value, dimension: usize) -> Option<f64> {
    match value {
        Value::Array(each) => each.get(dimension)?.as_f64(),
        _ if dimension > 0 => None,
        Value::Object(fuzzy) => {
            Some((fuzzy["low"].as_f64()? + 4.0 * fuzzy["likely"].as_f64()? + fuzzy["high"].as_f64()?) / 6.0)
        }
        _ => value.as_f64(),
    }
}

pub fn same_place(a: &Value, b: &Value) -> bool {
    let keys: &[&str] = if a["index"].is_null() { &["x", "y", "lat", "lon"] } else { &["index"] };
    a.is_object() && keys.iter().all(|key| (number(&a[key], 0.0) - number(&b[key], 0.0)).abs() < 1e-7)
}

/// `base` with the fields of `more` set.
pub fn with(mut base: Value, more: Value) -> Value {
    for (key, value) in more.as_object().into_iter().flatten() {
        base[key] = value.clone();
    }
    base
}

/// The item whose `key` is `wanted`, or null.
pub fn find<'a>(items: &'a Value, key: &str, wanted: &str) -> &'a Value {
    list(items).iter().find(|item| item[key] == wanted).unwrap_or(&Value::Null)
}
