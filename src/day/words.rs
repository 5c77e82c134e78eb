//! Numbers as a dispatcher would say them.

use super::goods::Load;
use crate::model::{Amount, Clock};
use crate::units::Millis;

/// A longer list is cut, so that a sentence stays readable.
const MAX_LISTED: usize = 4;
/// Amounts are given to six decimals. More would only show the sixths in the mean of a fuzzy quantity.
const AMOUNT_PRECISION: f64 = 1e6;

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

/// The time of day, or the plan's own count of seconds.
pub fn clock_time(clock: Clock, time: Millis) -> String {
    let east = match clock {
        Clock::Seconds => return format!("{} s", nearest_second(time)),
        Clock::Utc => 0,
        Clock::Offset(east) => i64::from(east),
    };
    let minute = (time.0.div_euclid(Millis::SECOND.0) + east).div_euclid(60).rem_euclid(24 * 60);
    format!("{:02}:{:02}", minute / 60, minute % 60)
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

/// "A", "A and B", "A, B and C"; a long list ends in how many more there are.
pub fn list(items: &[&str]) -> String {
    match items {
        [] => String::new(),
        [one] => (*one).into(),
        [most @ .., last] if items.len() <= MAX_LISTED => format!("{} and {last}", most.join(", ")),
        _ => {
            let (named, others) = items.split_at(MAX_LISTED - 1);
            format!("{} and {} more", named.join(", "), others.len())
        }
    }
}
