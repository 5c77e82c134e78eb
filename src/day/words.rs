//! Names and numbers as a dispatcher would say them.

use jiff::ZonedDateTime;

use super::State;
use super::load::Load;
use crate::model::{Amount, Metadata, Order, Vehicle};
use crate::units::Millis;

/// A longer list is cut, so that a sentence stays readable.
const MAX_LISTED: usize = 4;
/// Amounts are given to six decimals. More would only show the sixths in the mean of a fuzzy quantity.
const AMOUNT_PRECISION: f64 = 1e6;
/// A longer name is more likely a note, and is cut.
const LONGEST_NAME: usize = 60;

/// The first of these keys that the metadata has text for, in any letter case.
fn name_in(metadata: Option<&Metadata>, keys: &[&str]) -> Option<String> {
    let text_of = |key: &&str| metadata?.0.iter().find(|(own, _)| own.eq_ignore_ascii_case(key))?.1.as_str();
    let text = keys.iter().filter_map(text_of).map(str::trim).find(|text| !text.is_empty())?;
    Some(text.chars().take(LONGEST_NAME).map(|letter| if letter.is_control() { ' ' } else { letter }).collect())
}

/// "Bakery Jansen (A-17)", or only its id.
pub fn order(order: &Order) -> String {
    let name = name_in(order.metadata.as_ref(), &["name", "customer", "description"]).filter(|name| *name != *order.id);
    name.map_or_else(|| order.id.to_string(), |name| format!("{name} ({})", order.id))
}

/// "van-2 (Anna)", or only its id.
pub fn vehicle(vehicle: &Vehicle) -> String {
    let name =
        name_in(vehicle.metadata.as_ref(), &["driver", "name", "description"]).filter(|name| *name != *vehicle.id);
    name.map_or_else(|| vehicle.id.to_string(), |name| format!("{} ({name})", vehicle.id))
}

fn nearest_second(time: Millis) -> i64 {
    (time + Millis::SECOND / 2).0.div_euclid(Millis::SECOND.0)
}

/// In its two largest units, without a sign.
pub fn duration(length: Millis) -> String {
    let seconds = nearest_second(length.abs());
    match (seconds / 3600, seconds % 3600 / 60, seconds % 60) {
        (0, 0, 0) if length != Millis::ZERO => format!("{} ms", length.abs().0),
        (0, 0, seconds) => format!("{seconds} s"),
        (0, minutes, 0) => format!("{minutes} min"),
        (0, minutes, seconds) => format!("{minutes} min {seconds} s"),
        (hours, 0, _) => format!("{hours} h"),
        (hours, minutes, _) => format!("{hours} h {minutes} min"),
    }
}

/// `late` is negative for early.
pub fn punctuality(late: Millis) -> String {
    if late.abs() < Millis::SECOND {
        "on schedule".into()
    } else if late < Millis::ZERO {
        format!("{} ahead of schedule", duration(late))
    } else {
        format!("{} behind schedule", duration(late))
    }
}

/// The time of day in the plan's zone, with its date unless that is today's; or the plan's own count of seconds.
pub fn clock_time(state: &State, time: Millis) -> String {
    let (hour, remarks) = hour_and_remarks(state, time);
    hour + &remarks
}

/// "09:00 to 10:00", with whatever else must be said of both said once.
pub fn clock_range(state: &State, from: Millis, to: Millis) -> String {
    let (first, first_remarks) = hour_and_remarks(state, from);
    let (last, last_remarks) = hour_and_remarks(state, to);
    if first_remarks == last_remarks {
        format!("{first} to {last}{last_remarks}")
    } else {
        format!("{first}{first_remarks} to {last}{last_remarks}")
    }
}

/// Such as "09:00" and " UTC on 11 March".
fn hour_and_remarks(state: &State, time: Millis) -> (String, String) {
    let zone = state.zone();
    let Some(local) = zone.local(state.clock.instant(time)) else {
        return (format!("{} s", nearest_second(time)), String::new());
    };
    let mut remarks = String::new();
    if zone.is_only_utc() || comes_twice(&local) {
        remarks += &local.strftime(" %Z").to_string();
    }
    let now = state.at.and_then(|at| zone.local(state.clock.instant(at)));
    if now.is_some_and(|now| now.date() != local.date()) {
        remarks += &local.strftime(" on %-d %B").to_string();
    }
    (local.strftime("%H:%M").to_string(), remarks)
}

/// As when the clocks go back.
fn comes_twice(local: &ZonedDateTime) -> bool {
    local.time_zone().to_ambiguous_timestamp(local.datetime()).is_ambiguous()
}

pub fn distance(metres: f64) -> String {
    if metres < 1000.0 { format!("{metres:.0} m") } else { format!("{:.1} km", metres / 1000.0) }
}

pub fn amount(amount: Amount) -> String {
    ((amount.value() * AMOUNT_PRECISION).round() / AMOUNT_PRECISION).to_string()
}

pub fn load(load: Load, dimensions: usize) -> String {
    match &load.amounts(dimensions).into_iter().map(amount).collect::<Vec<_>>()[..] {
        [one] => one.clone(),
        several => format!("[{}]", several.join(", ")),
    }
}

pub fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The fields of an order or a vehicle that have changed, with "details" for its metadata.
pub fn fields<'a>(names: impl Iterator<Item = &'a str>, has_details: bool) -> String {
    let spoken = |name: &str| match name {
        "service" => "service time".into(),
        "speed_factor" => "speed".into(),
        "max_ride" => "longest ride".into(),
        "max_duration" => "longest day".into(),
        "max_distance" => "longest distance".into(),
        "max_driving" => "most driving".into(),
        "max_stops" => "most stops".into(),
        "not_before" => "earliest start".into(),
        "promised" => "promised time".into(),
        "available_from" => "the time when its goods are ready".into(),
        "by_vehicle_type" => "times by type of vehicle".into(),
        "collects" => "goods to collect".into(),
        "splittable" => "whether it may be split".into(),
        "on_duty" => "time on duty".into(),
        other => other.replace('_', " "),
    };
    list(&names.map(spoken).chain(has_details.then(|| "details".into())).collect::<Vec<String>>())
}

/// "A", "A and B", "A, B and C"; a long list ends in how many more there are.
pub fn list(items: &[impl AsRef<str>]) -> String {
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match &items[..] {
        [] => String::new(),
        [one] => (*one).into(),
        [most @ .., last] if items.len() <= MAX_LISTED => format!("{} and {last}", most.join(", ")),
        _ => {
            let (named, others) = items.split_at(MAX_LISTED - 1);
            format!("{} and {} more", named.join(", "), others.len())
        }
    }
}
