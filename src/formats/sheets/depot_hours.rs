//! A depot's opening hours and its waves.

use serde_json::{Value, json};

use super::calendar::Calendar;
use super::columns::Role;
use super::hours;
use super::row::Row;
use super::time::{self, Range};

pub fn add(depot: &mut Value, row: &Row, calendar: &Calendar) {
    let mut ranges = row.read(Role::Hours, time::ranges).unwrap_or_default();
    if ranges.is_empty() {
        ranges.extend(Some((row.time(Role::Start), row.time(Role::End))).filter(|range| *range != (None, None)));
    }
    let windows = ranges.into_iter().filter_map(|range| {
        let window = window(row.hours(hours::shift(range, row.table.has_24_hours)), calendar);
        window.map_err(|detail| row.fault(format_args!("the time that it is open {detail}"))).ok()
    });
    depot["windows"] = windows.collect();
    let waves = row.items(Role::Waves).filter_map(|text| {
        let wave = time::read(text).and_then(|time| calendar.instant(time));
        wave.map_err(|detail| row.fault(format_args!("the wave {text:?} {detail}"))).ok()
    });
    depot["waves"] = json!(Vec::from_iter(waves));
}

/// One that has no end stays open through the night.
fn window((start, end): Range, calendar: &Calendar) -> Result<Value, String> {
    let end = end.map(|end| start.map_or(Ok(end), |start| calendar.close(start, end))).transpose()?;
    let opens = start.map_or(Ok(calendar.midnight(0)), |time| calendar.instant(time))?;
    let closes = end.map_or(Ok(calendar.midnight(2)), |time| calendar.instant(time))?;
    Ok(json!({"start": opens, "end": closes}))
}
