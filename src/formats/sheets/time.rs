//! Times of day and ranges of them, as people write them.

use jiff::tz::Offset;

use super::date::{self, Reading};
use super::phrases::{self, each};
use crate::formats::text::folded;

pub const HOUR: i64 = 3600;
pub const DAY: i64 = 24 * HOUR;
const FORM: &str = "is not a time such as 9:00, 9.30 am or 2026-03-03 14:00";

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Time {
    pub date: Option<Reading>,
    /// As the clock shows them, since midnight. 25:30 is the next day's 1:30.
    pub seconds: i64,
    pub offset: Option<Offset>,
    form: Form,
}

/// How a time was written, which tells whether its half of the day is certain.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Form {
    /// As `14:00`, `09:00` or `9 Uhr`.
    #[default]
    Certain,
    /// With `am` or `pm`.
    TwelveHour,
    /// As `3`.
    BareHour,
    /// As `3:00`.
    BareClock,
    /// As `morning`.
    PartOfDay,
}

impl Time {
    pub fn later(self, seconds: i64) -> Self {
        Self { seconds: self.seconds + seconds, ..self }
    }

    /// Whether it could be am or pm. Among times such as 14:00, 3:00 is at night.
    pub fn is_bare(self, among_24_hours: bool) -> bool {
        self.date.is_none() && (self.form == Form::BareHour || self.form == Form::BareClock && !among_24_hours)
    }

    pub fn in_afternoon(self) -> Self {
        Self { form: Form::TwelveHour, ..self.later(12 * HOUR) }
    }

    pub fn shows_24_hours(self) -> bool {
        self.form == Form::Certain && self.seconds >= 13 * HOUR
    }

    pub fn is_part_of_day(self) -> bool {
        self.form == Form::PartOfDay
    }
}

pub type Range = (Option<Time>, Option<Time>);

pub fn read(text: &str) -> Result<Time, String> {
    if text.len() > 80 {
        return Err(FORM.into());
    }
    let text = folded(text.trim());
    let text = without_epoch(&text);
    if let Some(time) = from_serial(text)? {
        return Ok(time);
    }
    let (date, clock) = split_date(text);
    let (clock, offset) = split_offset(clock, date.is_some() && text.contains('t'));
    let (seconds, form) = seconds(&from_chinese(clock)).ok_or(FORM)?;
    Ok(Time { date, seconds, offset, form: if offset.is_some() { Form::Certain } else { form } })
}

/// Programs that have no type for a time of day put it on the first day of their calendar.
fn without_epoch(text: &str) -> &str {
    let Some((day, clock)) = text.split_once([' ', 't']) else { return text };
    let numbers: Option<Vec<u16>> = day.split(['-', '/', '.']).map(|number| number.parse().ok()).collect();
    match numbers.as_deref() {
        Some([1899, _, _] | [_, _, 1899] | [1900 | 1904, 0..=1, 0..=1] | [0..=1, 0..=1, 1900 | 1904]) => clock,
        _ => text,
    }
}

/// Writes `下午2点半` as `2:30pm`.
fn from_chinese(clock: &str) -> String {
    if clock.is_ascii() {
        return clock.into();
    }
    let halves = [("上午", "am"), ("早上", "am"), ("凌晨", "am"), ("中午", ""), ("下午", "pm"), ("晚上", "pm")];
    let clock = clock.trim();
    let (clock, half) =
        halves.iter().find_map(|(word, half)| Some((clock.strip_prefix(word)?, *half))).unwrap_or((clock, ""));
    let clock = clock.replace(['点', '时'], ":").replace('半', "30").replace(['分', '整', '钟'], "");
    // 上午12点 is noon, unlike 12 am.
    let half = if clock.trim_start().starts_with("12") && half == "am" { "" } else { half };
    format!("{}{half}", clock.trim().trim_end_matches(':'))
}

/// A spreadsheet's fraction of a day, as a time cell shows when it has lost its format.
fn from_serial(text: &str) -> Result<Option<Time>, String> {
    let Some((whole, fraction)) = text.split_once(['.', ',']) else { return Ok(None) };
    let Ok(days) = format!("{whole}.{fraction}").parse::<f64>() else { return Ok(None) };
    let date = date::from_serial(days).map(Reading::Plain);
    match (whole, fraction) {
        ("0", "25") => Err("could be 0:25, or a quarter of a day: write it with a colon".into()),
        ("0", _) if fraction.len() == 2 && fraction < "60" => Ok(None),
        _ if whole == "0" || date.is_some() => {
            Ok(Some(Time { date, seconds: (days.fract() * 1440.0).round() as i64 * 60, ..Time::default() }))
        }
        (_, "0") | (_, "00") => Ok(None),
        _ if fraction.len() == 1 => {
            Err("could be minutes or a fraction of an hour: write it with a colon, as 9:30".into())
        }
        _ => Ok(None),
    }
}

/// The longest start of the text that is a date, and the rest.
pub fn split_date(text: &str) -> (Option<Reading>, &str) {
    let gaps =
        text.rmatch_indices([' ', 't', 'T']).filter(|(at, _)| text[at + 1..].starts_with(|c: char| c.is_ascii_digit()));
    let mut splits = gaps.take(4).filter_map(|(at, _)| {
        let before = text[..at].trim_end_matches(" at");
        Some((date::read(before).filter(|_| !before.contains(':'))?, &text[at + 1..]))
    });
    splits.next().map_or((None, text), |(date, rest)| (Some(date), rest))
}

/// `9:00-11:00` is a range, so a minus is an offset only in a full timestamp.
fn split_offset(clock: &str, is_timestamp: bool) -> (&str, Option<Offset>) {
    if let Some(clock) = ["z", "utc", "gmt"].iter().find_map(|zone| clock.strip_suffix(zone)) {
        return (clock, Some(Offset::UTC));
    }
    let may_be_minus = is_timestamp || clock.matches(':').count() == 3;
    let sign = clock.rfind(|c| c == '+' || c == '-' && may_be_minus);
    sign.and_then(|at| Some((&clock[..at], Some(offset(&clock[at..])?)))).unwrap_or((clock, None))
}

/// From `+01:00`, `+0100` or `-5`.
pub fn offset(text: &str) -> Option<Offset> {
    let (sign, digits) = text.split_at_checked(1)?;
    let (seconds, _) = seconds(digits).filter(|(seconds, _)| ["+", "-"].contains(&sign) && *seconds <= 14 * HOUR)?;
    Offset::from_seconds(if sign == "-" { -seconds } else { seconds } as i32).ok()
}

fn seconds(clock: &str) -> Option<(i64, Form)> {
    let clock = clock.trim();
    match clock {
        "noon" | "midday" | "12 noon" | "mittag" | "mittags" | "midi" | "mediodia" => {
            return Some((12 * HOUR, Form::TwelveHour));
        }
        "midnight" | "mitternacht" | "middernacht" | "minuit" | "medianoche" => return Some((0, Form::TwelveHour)),
        _ => {}
    }
    let digits = clock.trim_end_matches(|c: char| !c.is_ascii_digit());
    let afternoon = match &*clock[digits.len()..].replace(['.', ' '], "") {
        "am" | "a" => Some(false),
        "pm" | "p" => Some(true),
        "" | "h" | "hr" | "hrs" | "u" | "uhr" | "uur" | "heures" | "horas" | "hs" => None,
        _ => return None,
    };
    let parts: Vec<_> = digits.split([':', '.', 'h', 'u']).map(str::trim).collect();
    let [hours, minutes, seconds] = match parts[..] {
        [compact] if (3..=4).contains(&compact.len()) => {
            compact.split_at_checked(compact.len() - 2).map(|(h, m)| [h, m, "00"])?
        }
        [hours] => [hours, "00", "00"],
        [hours, "0"] => [hours, "00", "00"],
        [hours, minutes] => [hours, minutes, "00"],
        [hours, minutes, seconds] => [hours, minutes, seconds],
        [hours, minutes, seconds, fraction] if fraction.bytes().all(|b| b.is_ascii_digit()) => {
            [hours, minutes, seconds]
        }
        _ => return None,
    };
    let sixtieths = |part: &str| part.parse::<u8>().ok().filter(|value| part.len() == 2 && *value < 60).map(i64::from);
    let hours = match (hours.parse::<u8>().ok()?, afternoon) {
        (hours @ 0..48, None) | (hours @ 13..24, Some(true)) => hours,
        (hours @ 0..=12, Some(afternoon)) => hours % 12 + if afternoon { 12 } else { 0 },
        _ => return None,
    };
    let is_plain = digits.len() == clock.len() && !digits.starts_with('0') && !digits.contains(['h', 'u']);
    let form = match parts[..] {
        _ if afternoon.is_some() => Form::TwelveHour,
        _ if !is_plain || hours >= 12 => Form::Certain,
        [hour] if hour.len() <= 2 => Form::BareHour,
        _ => Form::BareClock,
    };
    Some((i64::from(hours) * HOUR + sixtieths(minutes)? * 60 + sixtieths(seconds)?, form))
}

/// From `9:00-11:00`, `1-3 pm`, `before 12:00`, `8-10; 14-16`, `mornings` or `any time`.
pub fn ranges(text: &str) -> Result<Vec<Range>, String> {
    let text = folded(text).replace('’', "'");
    if each(phrases::ANY_TIME).any(|phrase| phrase == text) {
        return Ok(Vec::new());
    }
    let several = || {
        let text = each(phrases::AND).chain(each(phrases::OR)).fold(text.clone(), |text, word| text.replace(word, ";"));
        text.split([';', ',', '&', '|', '/', '\n']).map(range).collect()
    };
    let ranges = range(&text).map(|range| vec![range]).or_else(several);
    ranges.ok_or_else(|| "is not a range of times such as 9:00-11:00".into())
}

/// A shift or a break.
pub fn one_range(text: &str) -> Result<Range, String> {
    match ranges(text)?[..] {
        [] => Ok((Some(Time::default()), None)),
        [range] => Ok(range),
        _ => Err("has several ranges: give one, and the gap as a break".into()),
    }
}

fn range(text: &str) -> Option<Range> {
    let text = Some(text.trim()).filter(|text| text.len() < 160)?;
    let bound = |before, after| {
        let rests = each(before).filter_map(|word| text.strip_prefix(word));
        rests.chain(each(after).filter_map(|word| text.strip_suffix(word))).find_map(|rest| read(rest).ok())
    };
    if let Some(part) = part_of_day(text) {
        return Some(part);
    } else if let Some(end) = bound(phrases::UNTIL, phrases::UNTIL_AFTER) {
        return Some((None, Some(end)));
    } else if let Some(start) = bound(phrases::FROM, phrases::FROM_AFTER) {
        return Some((Some(start), None));
    }
    both_ends(text)
}

fn part_of_day(text: &str) -> Option<Range> {
    let words = || each(phrases::DURING).filter_map(|word| text.strip_prefix(word)).chain([text]);
    let mut parts = phrases::PARTS_OF_DAY.iter();
    let (from, to, _) = parts.find(|(_, _, names)| words().any(|word| each(names).any(|name| name == word)))?;
    let time =
        |hour: &Option<i64>| hour.map(|hour| Time { seconds: hour * HOUR, form: Form::PartOfDay, ..Time::default() });
    Some((time(from), time(to)))
}

fn both_ends(text: &str) -> Option<Range> {
    let inner = each(phrases::BETWEEN).find_map(|word| text.strip_prefix(word));
    let text = inner.unwrap_or(text);
    let gaps = each(phrases::TO).chain(each(phrases::AND).filter(|_| inner.is_some()));
    let mut halves =
        gaps.flat_map(|gap| text.match_indices(gap)).map(|(at, gap)| (&text[..at], &text[at + gap.len()..]));
    let (mut start, mut end) = halves.find_map(|(start, end)| Some((read(start).ok()?, read(end).ok()?)))?;
    // In `1-3 pm` the `pm` holds for both, but not in `11-1 pm`.
    if end.form == Form::TwelveHour && start.form != Form::TwelveHour && start.seconds + 12 * HOUR <= end.seconds {
        start = start.in_afternoon();
    }
    end.date = end.date.or(start.date);
    Some((Some(start), Some(end)))
}
