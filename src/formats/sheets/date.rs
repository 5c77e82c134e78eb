//! Dates as people write them.

use jiff::civil::{Date, date};
use jiff::{Span, ToSpan};

use super::columns::is_listed;
use crate::formats::text::folded;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    DayFirst,
    MonthFirst,
}

/// What a date's text can mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    Plain(Date),
    /// Only one order makes a date of it, which tells how the sheet writes others.
    Telling(Date, Order),
    Either {
        day_first: Date,
        month_first: Date,
    },
}

/// How each month's names begin.
const MONTHS: [&str; 12] = [
    "jan ene",
    "feb fev",
    "mar mrz maa mrt maer",
    "apr avr abr",
    "may mai mei",
    "jun juin",
    "jul juil",
    "aug aou ago",
    "sep",
    "oct okt",
    "nov",
    "dec dez dic",
];
/// How the weekdays' names begin. `mardi` and `martes` are whole, as `mar` is March.
const WEEKDAYS: &str = "mon tue wed thu fri sat sun die mit don fre sam son maandag din woe vri zat zon lun mardi mer jeu \
                        ven dim martes mie jue vie sab dom";
/// Two-letter weekdays, and what Spanish puts between day, month and year.
const SMALL_WORDS: &str = "mo di mi do fr sa so ma wo vr za zo de del";

pub fn read(text: &str) -> Option<Reading> {
    let text = folded(text);
    let is_weekday =
        |piece: &str| WEEKDAYS.split(' ').any(|day| piece.starts_with(day)) || is_listed(SMALL_WORDS, piece);
    let pieces =
        text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|piece| !piece.is_empty() && !is_weekday(piece));
    let pieces: Vec<_> = pieces.take(6).collect();
    let month_of = |piece: &&str| MONTHS.iter().position(|names| names.split(' ').any(|name| piece.starts_with(name)));
    let is_word = |piece: &&str| month_of(piece).is_some();
    let digits = |piece: &&str| piece.trim_end_matches(['s', 't', 'n', 'd', 'r', 'h', 'e']).parse::<i32>().ok();
    let numbers: Vec<_> = pieces.iter().filter(|piece| !is_word(piece)).map(digits).collect::<Option<_>>()?;
    let named_month = pieces.iter().find_map(month_of).map(|month| month as i32 + 1);
    match (named_month, &numbers[..]) {
        (Some(month), &[year @ 1000..=9999, day] | &[day, year]) => of(year, month, day).map(Reading::Plain),
        (None, &[year @ 1000..=9999, month, day]) => of(year, month, day).map(Reading::Plain),
        (None, &[day, month, year]) if text.contains('.') => of(year, month, day).map(Reading::Plain),
        (None, &[first, second, year]) => match (of(year, second, first), of(year, first, second)) {
            (Some(day), Some(_)) if first == second => Some(Reading::Plain(day)),
            (Some(day_first), Some(month_first)) => Some(Reading::Either { day_first, month_first }),
            (Some(day), None) => Some(Reading::Telling(day, Order::DayFirst)),
            (None, day) => day.map(|day| Reading::Telling(day, Order::MonthFirst)),
        },
        (None, &[compact @ 19_000_101..=99_991_231]) => {
            of(compact / 10_000, compact / 100 % 100, compact % 100).map(Reading::Plain)
        }
        (None, &[serial]) => from_serial(serial.into()).map(Reading::Plain),
        _ => None,
    }
}

fn of(year: i32, month: i32, day: i32) -> Option<Date> {
    let year = if year < 100 { year + 2000 } else { year };
    Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?)
        .ok()
        .filter(|_| (1970..3000).contains(&year))
}

/// A spreadsheet's count of days, as a date cell shows when it has lost its format.
pub fn from_serial(days: f64) -> Option<Date> {
    let span: Span = (36_526.0..73_051.0).contains(&days).then(|| (days as i32).days())?;
    date(1899, 12, 30).checked_add(span).ok()
}
