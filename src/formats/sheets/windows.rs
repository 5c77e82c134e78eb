//! A stop's time windows.

use serde_json::{Value, json};

use super::calendar::Calendar;
use super::columns::{Key, Role};
use super::hours;
use super::row::Row;
use super::time::{self, DAY, Range, Time};

pub fn read(row: &Row, is_pickup: bool, calendar: &Calendar) -> Vec<Value> {
    let mut windows = Vec::new();
    let last = row.table.columns.iter().filter_map(|column| column.key()).map(|key| key.window).max().unwrap_or(1);
    for number in 1..=last {
        let key = |role| Key { role, is_pickup, window: number };
        let [start, end, earliest, latest] =
            [Role::Start, Role::End, Role::Earliest, Role::Latest].map(|role| row.time(key(role)));
        let mut ranges = row.read(key(Role::Hours), time::ranges).unwrap_or_default();
        if ranges.is_empty() {
            // With no window beside them, `earliest` and `latest` are the window.
            ranges.extend(Some((start.or(earliest), end.or(latest))).filter(|range| *range != (None, None)));
        } else if start.or(end).is_some() {
            row.fault("has both a range of times and a start or an end: keep one");
        }
        let count = ranges.len();
        for (index, written) in ranges.into_iter().enumerate() {
            let earliest = earliest.filter(|time| index == 0 && Some(*time) != written.0);
            let latest = latest.filter(|time| index + 1 == count && Some(*time) != written.1);
            let range = row.hours(hours::within(calendar.hours, written, row.table.has_24_hours));
            if calendar.is_before_work(range.1)
                && range.0.is_none_or(|start| range.1.is_some_and(|end| start.seconds <= end.seconds))
            {
                row.warn("The window ends before any shift starts, so it cannot be met. Is a `pm` missing?");
            }
            let tolerated = hours::around(range, (earliest, latest), row.table.has_24_hours);
            let window = window(range, tolerated, calendar);
            windows.extend(window.map_err(|detail| row.fault(format_args!("the window {detail}"))).ok());
        }
    }
    windows
}

fn window((start, end): Range, (earliest, latest): Range, calendar: &Calendar) -> Result<Value, String> {
    let after = |before: Option<Time>, time: Option<Time>| {
        time.map(|time| before.map_or(Ok(time), |before| calendar.close(before, time))).transpose()
    };
    let start = after(earliest, start)?;
    // `Before midnight` allows the whole day, and so does a due date with no time, as a workbook gives it.
    let end = end.map(|end| if start.is_none() && end.seconds == 0 { end.later(DAY) } else { end });
    let end = after(start, end)?;
    let latest = after(end, latest)?;
    let delay = if latest.or(end).is_some_and(|last| calendar.is_after_midnight(last)) { DAY } else { 0 };
    let instant = |time: Option<Time>| time.map(|time| calendar.instant(time.later(delay))).transpose();
    let last_day =
        calendar.work.map_or(0, |(_, last)| last).max(start.map_or(Ok(0), |start| calendar.position(start))?) / DAY;
    Ok(json!({
        "earliest": instant(earliest)?, "start": instant(start)?.unwrap_or(calendar.midnight(0)),
        "end": instant(end)?.unwrap_or(calendar.midnight(last_day + 1)), "latest": instant(latest)?,
    }))
}
