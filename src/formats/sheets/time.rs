//! Times of day and ranges of them, as people write them.

use jiff::tz::Offset;

use super::date::{self, Reading};

pub const HOUR: i64 = 3600;
pub const DAY: i64 = 24 * HOUR;
const FORM: &str = "is not a time such as 9:00, 9.30 am or 2026-03-03 14:00";

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Time {
    pub date: Option<Reading>,
    /// As the clock shows them, since midnight. 25:30 is the next day's 1:30.
    pub seconds: i64,
    pub offset: Option<Offset>,
    /// It had `am` or `pm`.
    is_twelve_hour: bool,
}

impl Time {
    pub fn later(self, seconds: i64) -> Self {
        Self { seconds: self.seconds + seconds, ..self }
    }
}

pub type Range = (Option<Time>, Option<Time>);

pub fn read(text: &str) -> Result<Time, String> {
    if text.len() > 80 {
        return Err(FORM.into());
    }
    let text = text.trim().to_lowercase();
    if let Some(time) = from_serial(&text)? {
        return Ok(time);
    }
    let (date, clock) = split_date(&text);
    let (clock, offset) = split_offset(clock, date.is_some() && text.contains('t'));
    let (seconds, is_twelve_hour) = seconds(clock).ok_or(FORM)?;
    Ok(Time { date, seconds, offset, is_twelve_hour })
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

fn seconds(clock: &str) -> Option<(i64, bool)> {
    let clock = clock.trim();
    match clock {
        "noon" | "midday" | "12 noon" => return Some((12 * HOUR, true)),
        "midnight" => return Some((0, true)),
        _ => {}
    }
    let digits = clock.trim_end_matches(|c: char| !c.is_ascii_digit());
    let afternoon = match &*clock[digits.len()..].replace(['.', ' '], "") {
        "am" | "a" => Some(false),
        "pm" | "p" => Some(true),
        "" | "h" | "hr" | "hrs" | "u" | "uhr" | "uur" => None,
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
    Some((i64::from(hours) * HOUR + sixtieths(minutes)? * 60 + sixtieths(seconds)?, afternoon.is_some()))
}

/// From `9:00-11:00`, `1-3 pm`, `before 12:00`, `8-10; 14-16` or `any time`.
pub fn ranges(text: &str) -> Result<Vec<Range>, String> {
    let text = text.to_lowercase();
    if ["any", "anytime", "any time", "all day"].contains(&&*text) {
        return Ok(Vec::new());
    }
    let several =
        || text.replace(" and ", ";").replace(" or ", ";").split([';', ',', '&', '|', '/', '\n']).map(range).collect();
    let ranges = range(&text).map(|range| vec![range]).or_else(several);
    ranges.ok_or_else(|| "is not a range of times such as 9:00-11:00".into())
}

fn range(text: &str) -> Option<Range> {
    let text = Some(text.trim()).filter(|text| text.len() < 160)?;
    let after = |words: &[&str]| words.iter().find_map(|word| read(text.strip_prefix(word)?).ok());
    if let Some(end) = after(&["before", "by", "until", "till", "bis", "<"]) {
        return Some((None, Some(end)));
    } else if let Some(start) = after(&["after", "from", "ab", ">"]) {
        return Some((Some(start), None));
    }
    let text = text.trim_start_matches("from");
    let gaps = [" - ", "–", "—", "to", "until", "bis", "tot", "-", "/", "~"];
    let mut halves =
        gaps.iter().flat_map(|gap| text.match_indices(gap)).map(|(at, gap)| (&text[..at], &text[at + gap.len()..]));
    let (mut start, mut end) = halves.find_map(|(start, end)| Some((read(start).ok()?, read(end).ok()?)))?;
    // In `1-3 pm` the `pm` holds for both, but not in `11-1 pm`.
    if end.is_twelve_hour && !start.is_twelve_hour && start.seconds + 12 * HOUR <= end.seconds {
        start.seconds += 12 * HOUR;
    }
    end.date = end.date.or(start.date);
    Some((Some(start), Some(end)))
}
