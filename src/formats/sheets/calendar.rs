//! Puts a sheet's times on the plan's day, in its time zone.

use jiff::civil::Date;
use jiff::tz::{AmbiguousOffset, TimeZone};
use jiff::{SignedDuration, Timestamp};

use super::columns::Role;
use super::date::{self, Order, Reading};
use super::hours::{OPEN_SHIFT, Work};
use super::table::Table;
use super::time::{self, DAY, HOUR, Time};
use crate::formats::Options;
use crate::model::{Clock, Error, Instant};
use crate::units::Millis;

pub struct Calendar {
    pub day: Date,
    pub zone: TimeZone,
    order: Option<Order>,
    /// When the first shift starts and the last one ends, in clock seconds since the day began.
    pub work: Option<Work>,
    /// Likewise, where a shift with no end is given a usual length.
    pub hours: Work,
}

impl Calendar {
    pub fn new(tables: &[Table], options: &Options) -> Result<Self, Error> {
        let mut order = match options.date_order.as_deref() {
            None => None,
            Some("dmy") => Some(Order::DayFirst),
            Some("mdy") => Some(Order::MonthFirst),
            Some(_) => return Err(Options::fault("date_order", "must be `dmy` or `mdy`")),
        };
        let given = options.date.as_deref().map(|text| {
            let reading =
                date::read(text).ok_or_else(|| Options::fault("date", "must be a date such as 2026-03-03"))?;
            choose(reading, order).map_err(|detail| Options::fault("date", detail))
        });
        let given = given.transpose()?;
        let written = || tables.iter().flat_map(dates);
        order = order.or_else(|| told_order(written().map(|(_, _, reading)| reading), given));
        let day = match given {
            Some(day) => day,
            None => {
                let days = written().map(|(table, row, reading)| {
                    choose(reading, order).map_err(|detail| table.origin(row).error(format_args!("the date {detail}")))
                });
                let first = days.collect::<Result<Vec<_>, _>>()?.into_iter().min();
                first.ok_or_else(|| {
                    Options::fault("date", "is needed, as the sheets have none: give one such as 2026-03-03")
                })?
            }
        };
        Ok(Self { day, zone: zone(options)?, order, work: None, hours: (i64::MAX, i64::MIN) })
    }

    /// Gives the shift's own span.
    pub fn add_shift(&mut self, start: Time, end: Option<Time>) -> Result<Work, String> {
        let (from, to) = (self.position(start)?, self.position(end.unwrap_or(start))?);
        let span = (from, if end.is_some() { to } else { from + OPEN_SHIFT });
        self.work = Some(self.work.map_or((from, to), |(first, last)| (first.min(from), last.max(to))));
        self.hours = (self.hours.0.min(span.0), self.hours.1.max(span.1));
        Ok(span)
    }

    /// Whether a window that ends then is over before anyone works. Midnight is the end of the day.
    pub fn is_before_work(&self, end: Option<Time>) -> bool {
        let is_early = |end: Time| self.work.is_some_and(|(first, _)| (1..first).contains(&end.seconds));
        end.is_some_and(|end| end.date.is_none() && is_early(end) && !self.is_after_midnight(end))
    }

    /// Checks that a row's date is the plan's.
    pub fn check_date(&self, text: &str) -> Result<(), String> {
        let day = choose(date_of(text).ok_or("is not a date such as 2026-03-03")?, self.order)?;
        if day == self.day {
            return Ok(());
        }
        Err(format!("is {day}, but the plan is for {}: keep one day's rows, or rename the column", self.day))
    }

    /// Clock seconds since the plan's day began.
    pub fn position(&self, time: Time) -> Result<i64, String> {
        let day = time.date.map_or(Ok(self.day), |reading| choose(reading, self.order))?;
        Ok(day.duration_since(self.day).as_secs() + time.seconds)
    }

    /// Reads `22:00` to `2:00` as ending the next day, and refuses any other end before its start.
    pub fn close(&self, start: Time, mut end: Time) -> Result<Time, String> {
        let (from, to) = (self.position(start)?, self.position(end)?);
        let is_undated = end.date.is_none() || end.date == start.date;
        if to >= from || start.offset.is_some() && end.offset.is_some() {
            return Ok(end);
        } else if is_undated && (end.seconds == 0 || start.seconds >= 14 * HOUR && to + DAY - from <= 14 * HOUR) {
            end.seconds += DAY;
            return Ok(end);
        }
        Err("ends before it starts: swap the times, add `pm`, or give the end its date".into())
    }

    /// Whether a window that ends then must be meant for the small hours of a night's work.
    pub fn is_after_midnight(&self, end: Time) -> bool {
        end.date.is_none() && self.work.is_some_and(|(first, last)| end.seconds < first && last > DAY)
    }

    pub fn instant(&self, time: Time) -> Result<Instant, String> {
        let local = self.day.at(0, 0, 0, 0).checked_add(SignedDuration::from_secs(self.position(time)?));
        let local = local.map_err(|error| error.to_string())?;
        let offset = match (time.offset, self.zone.to_ambiguous_timestamp(local).offset()) {
            (Some(offset), _) | (None, AmbiguousOffset::Unambiguous { offset }) => offset,
            (None, AmbiguousOffset::Gap { .. }) => {
                return Err(format!(
                    "does not exist on {}, when the clocks go forward: choose another time",
                    local.date()
                ));
            }
            (None, AmbiguousOffset::Fold { before, after }) => {
                let [first, second] = [before, after].map(|offset| format!("{local}{offset}"));
                return Err(format!(
                    "comes twice on {}, when the clocks go back: write {first} or {second}",
                    local.date()
                ));
            }
        };
        offset.to_timestamp(local).map(|moment| self.at(moment)).map_err(|error| error.to_string())
    }

    /// The midnight that is `days` after the day began. Some zones skip it, so it is not a time to be checked.
    pub fn midnight(&self, days: i64) -> Instant {
        let local = self.day.at(0, 0, 0, 0).saturating_add(SignedDuration::from_hours(24 * days));
        self.at(self.zone.to_timestamp(local).unwrap_or_default())
    }

    fn at(&self, moment: Timestamp) -> Instant {
        Clock::Offset(self.zone.to_offset(moment).seconds()).instant(Millis(moment.as_millisecond()))
    }
}

fn zone(options: &Options) -> Result<TimeZone, Error> {
    const FORM: &str = "a name such as Europe/Amsterdam, or an offset such as +01:00";
    let name = options
        .time_zone
        .as_deref()
        .ok_or_else(|| Options::fault("time_zone", format_args!("is needed: give {FORM}")))?;
    // A plus in a URL arrives as a space.
    let offset = time::offset(&name.replace(' ', "+")).map(TimeZone::fixed);
    offset
        .or_else(|| TimeZone::get(name.trim()).ok())
        .ok_or_else(|| Options::fault("time_zone", format_args!("must be {FORM}")))
}

fn choose(reading: Reading, order: Option<Order>) -> Result<Date, String> {
    match (reading, order) {
        (Reading::Telling(day, own), Some(order)) if own != order => Err(format!(
            "can only be {day}, but the other dates have day and month the other way round: write them alike"
        )),
        (Reading::Plain(day) | Reading::Telling(day, _), _)
        | (Reading::Either { day_first: day, .. }, Some(Order::DayFirst))
        | (Reading::Either { month_first: day, .. }, Some(Order::MonthFirst)) => Ok(day),
        (Reading::Either { day_first, month_first }, None) => Err(format!(
            "is ambiguous, {day_first} or {month_first}: write it like that, or give the option `date_order` as `dmy` or `mdy`"
        )),
    }
}

/// The order that a date such as 25/03 shows, or that makes one of them the plan's day.
fn told_order(mut readings: impl Iterator<Item = Reading>, day: Option<Date>) -> Option<Order> {
    readings.find_map(|reading| match reading {
        Reading::Telling(_, order) => Some(order),
        Reading::Either { day_first, .. } if day == Some(day_first) => Some(Order::DayFirst),
        Reading::Either { month_first, .. } if day == Some(month_first) => Some(Order::MonthFirst),
        _ => None,
    })
}

fn date_of(text: &str) -> Option<Reading> {
    date::read(text).or_else(|| time::read(text).ok()?.date)
}

/// Every date in a table, with its row's number.
fn dates(table: &Table) -> impl Iterator<Item = (&Table, usize, Reading)> {
    table.rows.iter().flat_map(move |row| {
        let readings = table.cells(row).filter_map(|(column, cell)| match column.key()?.role {
            Role::Date => date_of(cell.text),
            Role::Start | Role::End | Role::Earliest | Role::Latest => time::read(cell.text).ok()?.date,
            Role::Hours => time::ranges(cell.text).ok()?.first()?.0?.date,
            _ => None,
        });
        readings.map(move |reading| (table, row.number, reading))
    })
}
