//! The columns for a vehicle's limits, its way of travelling and its driver's hours.

use serde_json::{Value, json};

use super::choices::comparable;
use super::columns::{Role, is_listed};
use super::phrases;
use super::row::Row;
use super::units::{HOURS, KILOMETRES_A_MILE, MINUTES, MOST_HOURS, MOST_MINUTES};
use crate::formats::Options;
use crate::formats::draft::Draft;
use crate::formats::text::folded;

pub fn add(vehicle: &mut Value, row: &Row, options: &Options, draft: &mut Draft) {
    vehicle["max_stops"] = json!(row.number(Role::MaxStops));
    vehicle["max_driving"] = json!(row.duration(Role::MaxDriving, HOURS, MOST_HOURS));
    vehicle["speed_factor"] = json!(row.number(Role::SpeedFactor));
    vehicle["unloading"] = json!(row.read(Role::Unloading, unloading));
    vehicle["hours"] = hours(row);
    vehicle["profile"] = json!(profile(row, options, draft));
    let loading = row.duration(Role::Loading, MINUTES, MOST_MINUTES);
    let depot = draft.depots.iter_mut().find(|depot| depot.json["id"] == vehicle["depot"]);
    if let Some((loading, depot)) = loading.zip(depot) {
        depot.json["loading"] = json!(loading.max(depot.json["loading"].as_f64().unwrap_or_default()));
    }
}

/// The name of a set of rules on driving hours, which may also stand in a column that is just called `hours`.
pub fn named_hours(text: &str) -> Option<&'static str> {
    let word = folded(text).replace([' ', '_', '-'], "");
    [("eu", "eu ue ec"), ("eu_15h", "eu15 eu15h ue15 ue15h"), ("us", "us usa fmcsa")]
        .into_iter()
        .find(|(_, words)| is_listed(words, &word))
        .map(|(name, _)| name)
}

pub fn unloading(text: &str) -> Result<&'static str, String> {
    let word = folded(text).replace([' ', '_', '-', ','], "");
    let is_stacked = phrases::flag(&word).or(is_listed("lifo lastinfirstout 后进先出", &word).then_some(true));
    match is_stacked.or((word == "any").then_some(false)) {
        Some(is_stacked) => Ok(if is_stacked { "last_in_first_out" } else { "any" }),
        None => Err("is neither `any` nor `LIFO`".into()),
    }
}

fn hours(row: &Row) -> Value {
    let read = |text: &str| match named_hours(text) {
        None if phrases::flag(&folded(text)) != Some(false) => Err("is neither `EU`, `EU 15h` nor `US`".into()),
        name => Ok(name),
    };
    let named = row.read(Role::DriversHours, read).flatten().or(row.text(Role::Hours).and_then(named_hours));
    let [driving, working] =
        [Role::RestAfterDriving, Role::RestAfterWork].map(|role| row.duration(role, HOURS, MOST_HOURS));
    let rest = row.duration(Role::Rest, MINUTES, MOST_MINUTES);
    match (named, driving.or(working), rest) {
        (name, None, None) => return json!(name),
        (Some(_), ..) => row.fault("has both `drivers hours` and rests of its own: keep one"),
        (None, Some(_), Some(rest)) => {
            let limit = |after: Option<f64>| after.map(|after| json!({"after": after, "rest": rest}));
            return json!({"driving": limit(driving), "working": limit(working)});
        }
        _ => row.fault("needs both a `rest duration`, and a `rest after driving` or a `rest after work`"),
    }
    Value::Null
}

/// A speed makes a profile along straight lines, which later rows may name without the speed.
fn profile(row: &Row, options: &Options, draft: &mut Draft) -> Option<String> {
    let speed = row.number(Role::Speed).or(row.number(Role::SpeedMph).map(|speed| speed * KILOMETRES_A_MILE));
    let name =
        row.text(Role::Profile).map(comparable).or(speed.map(|speed| format!("{speed:.1} km/h").replace(".0", "")))?;
    if matches!(options.travel.as_deref(), Some("osrm" | "valhalla")) {
        row.warn("A speed or a profile is for straight lines, and is not used on real roads. A `speed factor` is.");
        return None;
    }
    let travel = speed.map(|speed| json!({"type": "straight_line", "speed_kmh": speed}));
    match (draft.profiles.get(&name), travel) {
        (None, None) => row.warn("A profile needs a `speed` in its first row. Without one it is not used."),
        (None, Some(travel)) => _ = draft.profiles.insert(name.clone(), row.origin().part(travel)),
        (Some(known), Some(travel)) if known.json != travel => {
            row.fault(format_args!("gives its profile another speed than {} does", known.origin.label));
        }
        (Some(_), _) => {}
    }
    draft.profiles.contains_key(&name).then_some(name)
}
