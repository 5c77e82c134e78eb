//! A driver's break.

use serde_json::{Value, json};

use super::calendar::Calendar;
use super::columns::Role;
use super::hours::{self, Work};
use super::row::Row;
use super::time::{DAY, HOUR, Range, Time, one_range};
use super::units::{MINUTES, MOST_MINUTES};

/// A break with no time may start this long before or after the middle of the shift.
const LEEWAY: i64 = HOUR;
/// But no later than six hours into it, as European rules on working time ask.
const LATEST_MIDDLE: i64 = 6 * HOUR - LEEWAY;

pub fn read(row: &Row, shift: Work, calendar: &Calendar) -> Option<Value> {
    let range = row.text(Role::Break).and_then(|text| one_range(text).ok());
    let length = range.is_none().then(|| row.duration(Role::Break, MINUTES, MOST_MINUTES)).flatten();
    let length = length.filter(|length| *length > 0.0);
    let range = range.unwrap_or_else(|| (row.time(Role::BreakStart), row.time(Role::BreakEnd)));
    let rest = match (range, length) {
        ((None, None), None) => return None,
        ((None, None), Some(length)) => {
            row.warn("A break with no time starts within an hour of the middle of the shift, and by its sixth hour.");
            around_the_middle(shift, length, calendar)
        }
        _ => timed(row.hours(hours::within(shift, range, row.table.has_24_hours)), length, calendar),
    };
    rest.map_err(|detail| row.fault(format_args!("the break {detail}"))).ok()
}

fn around_the_middle((start, end): Work, length: f64, calendar: &Calendar) -> Result<Value, String> {
    let (middle, leeway) = (start + LATEST_MIDDLE.min((end - start) / 2), LEEWAY.min((end - start) / 4));
    let [earliest, latest] = [-leeway, leeway].map(|offset| calendar.instant(Time::default().later(middle + offset)));
    Ok(json!({"earliest": earliest?, "latest": latest?, "duration": length}))
}

/// With a length, the two times bound the break's start. Without one, they are the break.
fn timed(range: Range, length: Option<f64>, calendar: &Calendar) -> Result<Value, String> {
    let (start, end) = match (range, length) {
        ((Some(start), Some(end)), _) => (start, calendar.close(start, end)?),
        ((Some(start), None), Some(_)) => (start, start),
        _ => return Err("needs a `break duration`, or a `break start` with a `break end`".into()),
    };
    let delay = if calendar.is_after_midnight(end) { DAY } else { 0 };
    let (earliest, latest) = (calendar.instant(start.later(delay))?, calendar.instant(end.later(delay))?);
    let between = latest.seconds() - earliest.seconds();
    Ok(match length.filter(|length| *length != between) {
        Some(length) => json!({"earliest": earliest, "latest": latest, "duration": length}),
        None => json!({"earliest": earliest, "latest": earliest, "duration": between}),
    })
}
