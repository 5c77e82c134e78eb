//! VROOM's amounts may be larger than a plan's, and are then counted in thousands.

use serde_json::{Value, json};

use crate::formats::Warnings;
use crate::formats::draft::Draft;

/// The most that a plan's amount may be.
const MAX_AMOUNT: f64 = 1e9;
/// It brings any of VROOM's amounts within that, and leaves no more decimals than a plan keeps.
const LARGE_UNIT: f64 = 1000.0;

/// Returns the unit of each dimension, or nothing if all are 1.
pub fn fit(draft: &mut Draft, warnings: &mut Warnings) -> Vec<f64> {
    let goods = draft.orders.iter_mut().flat_map(|order| under(&mut order.json, &["quantity", "collects"]));
    let mut goods: Vec<_> = goods.filter_map(Value::as_array_mut).collect();
    let mut totals = vec![0.0; goods.iter().map(|amounts| amounts.len()).max().unwrap_or(0)];
    for amounts in &goods {
        totals.iter_mut().zip(&**amounts).for_each(|(total, amount)| *total += amount.as_f64().unwrap_or(0.0));
    }
    let units: Vec<_> = totals.iter().map(|&total| if total > MAX_AMOUNT { LARGE_UNIT } else { 1.0 }).collect();
    // A limit that is still too large is above all the goods together, so cutting it changes nothing.
    let convert = |amounts: &mut Vec<Value>| {
        for (amount, unit) in amounts.iter_mut().zip(units.iter().chain(std::iter::repeat(&1.0))) {
            *amount = json!(amount.as_f64().map(|amount| (amount / unit).min(MAX_AMOUNT)));
        }
    };
    goods.drain(..).for_each(convert);
    for vehicle in &mut draft.vehicles {
        under(&mut vehicle.json, &["capacity"]).filter_map(Value::as_array_mut).for_each(convert);
        let breaks = vehicle.json["breaks"].as_array_mut().into_iter().flatten();
        breaks.flat_map(|rest| under(rest, &["max_load"])).filter_map(Value::as_array_mut).for_each(convert);
    }
    for (dimension, _) in (1..).zip(&units).filter(|(_, unit)| **unit == LARGE_UNIT) {
        warnings.add(format!("The amounts of dimension {dimension} are so large that the plan has them in thousands."));
    }
    if units.contains(&LARGE_UNIT) { units } else { Vec::new() }
}

fn under<'a>(object: &'a mut Value, keys: &'a [&str]) -> impl Iterator<Item = &'a mut Value> {
    let entries = object.as_object_mut().into_iter().flatten();
    entries.filter(|(key, _)| keys.contains(&key.as_str())).map(|(_, value)| value)
}
