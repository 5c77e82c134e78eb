//! Numbers as a dispatcher would say them.

use super::goods::Load;
use crate::model::{Amount, Clock};
use crate::units::Millis;

pub fn duration(Millis(millis): Millis) -> String {
    let seconds = (millis.abs() + 500) / 1000;
    match (seconds / 3600, seconds % 3600 / 60, seconds % 60) {
        (0, 0, 0) if millis != 0 => format!("{} ms", millis.abs()),
        (0, 0, seconds) => format!("{seconds} s"),
        (0, minutes, 0) => format!("{minutes} min"),
        (0, minutes, seconds) => format!("{minutes} min {seconds} s"),
        (hours, 0, _) => format!("{hours} h"),
        (hours, minutes, _) => format!("{hours} h {minutes} min"),
    }
}

/// `late` is negative for early.
pub fn punctuality(late: Millis) -> String {
    match late.0 {
        ..=-1000 => format!("{} ahead of schedule", duration(late)),
        1000.. => format!("{} behind schedule", duration(late)),
        _ => "on schedule".into(),
    }
}

/// The time of day, or the plan's own count of seconds.
pub fn clock_time(clock: Clock, Millis(millis): Millis) -> String {
    let east = match clock {
        Clock::Seconds => return format!("{} s", (millis + 500).div_euclid(1000)),
        Clock::Utc => 0,
        Clock::Offset(east) => i64::from(east),
    };
    let minute = (millis.div_euclid(1000) + east).div_euclid(60).rem_euclid(24 * 60);
    format!("{:02}:{:02}", minute / 60, minute % 60)
}

pub fn distance(metres: f64) -> String {
    if metres < 1000.0 { format!("{metres:.0} m") } else { format!("{:.1} km", metres / 1000.0) }
}

pub fn amount(amount: Amount) -> String {
    ((amount.value() * 1e6).round() / 1e6).to_string()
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
        [most @ .., last] if items.len() <= 4 => format!("{} and {last}", most.join(", ")),
        _ => format!("{} and {} more", items[..3].join(", "), items.len() - 3),
    }
}
