//! Hours without am or pm, which are read by when the fleet works.

use super::time::{DAY, HOUR, Range, Time};
use crate::formats::clock::hours_and_minutes;

const HALF_DAY: i64 = 12 * HOUR;
/// How long a shift with no end is taken to last.
pub const OPEN_SHIFT: i64 = HALF_DAY;
/// A range that starts before this and before any shift is not meant for the morning, even if it reaches into one.
const DAWN: i64 = 5 * HOUR;
/// Likewise for a start with no end: `after 6` would otherwise ask for nothing.
const MORNING: i64 = 7 * HOUR;

/// When there is work, in clock seconds since the plan's day began.
pub type Work = (i64, i64);

/// What is to be said of how a range was read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Remark {
    Afternoon,
    /// It was left in the morning, though it might not be.
    Morning,
}

impl Remark {
    pub fn sentence(self) -> &'static str {
        match self {
            Self::Afternoon => {
                "An hour without am or pm is read as pm, to fit the working day. Write `am` if it is not."
            }
            Self::Morning => {
                "An hour without am or pm is read as am, though it could be either. Write `pm` if it is not."
            }
        }
    }
}

/// Reads a window or a break. `has_24_hours` is whether its table has times such as 14:00.
pub fn within(work: Work, range: Range, has_24_hours: bool) -> (Range, Option<Remark>) {
    let (start, end) = range;
    let later = |time: Option<Time>| time.filter(|time| time.is_bare(has_24_hours)).map(Time::in_afternoon);
    let is_before = |end: Option<Time>, start: Option<Time>| end.zip(start).is_some_and(|(a, b)| a.seconds < b.seconds);
    // `9-5` can only end in the afternoon.
    let can_close = is_before(end, start) && !is_before(later(end), start) && !start.is_some_and(Time::shows_24_hours);
    let early = (start, later(end).filter(|_| can_close).or(end));
    let late = match (later(start), later(end)) {
        // `11-1` may be around midnight, which keeps its end.
        (Some(start), _) if is_before(end, range.0) => Some((Some(start), end)),
        (Some(start), Some(end)) => Some((Some(start), Some(end))),
        (Some(start), None) if end.is_none() => Some((Some(start), None)),
        (None, Some(end)) if start.is_none() && end.seconds <= work.1.max(HALF_DAY + MORNING - 1) => {
            Some((None, Some(end)))
        }
        _ => None,
    };
    let closed = (early != range).then_some(Remark::Afternoon);
    // `5-7` before a shift from 7:00 is hard to meet in either half of the day.
    let only_touches = late.is_some() && start.is_some() && early.1.is_some_and(|end| end.seconds == work.0);
    let closed = closed.or(only_touches.then_some(Remark::Morning));
    let Some(late) = late.filter(|late| meets(work, *late)) else { return (early, closed) };
    let too_early = work.0.min(if end.is_some() { DAWN } else { MORNING });
    let is_by_day = work.1 <= DAY;
    if !meets(work, early) || is_by_day && start.is_some_and(|start| start.seconds < too_early) {
        return (late, Some(Remark::Afternoon));
    }
    (early, closed.or((!has_24_hours).then_some(Remark::Morning)))
}

/// Reads a shift, which has nothing to go by but itself.
pub fn shift((start, end): Range, has_24_hours: bool) -> (Range, Option<Remark>) {
    let Some(first) = start else { return ((start, end), None) };
    let closes = |end: &Time| {
        end.is_bare(has_24_hours)
            && !first.shows_24_hours()
            && (end.seconds..end.seconds + HALF_DAY).contains(&first.seconds)
    };
    match end.filter(closes) {
        Some(end) => ((start, Some(end.in_afternoon())), Some(Remark::Afternoon)),
        None => {
            let is_odd = first.is_bare(has_24_hours) && first.seconds < DAWN && !end.is_some_and(Time::shows_24_hours);
            ((start, end), is_odd.then_some(Remark::Morning))
        }
    }
}

/// Puts the tolerated range in the half of the day where it lies closest around the window.
pub fn around((start, end): Range, (earliest, latest): Range, has_24_hours: bool) -> Range {
    let moved = |time: Time, fits: bool| if time.is_bare(has_24_hours) && fits { time.in_afternoon() } else { time };
    let earliest =
        earliest.map(|time| moved(time, start.is_some_and(|start| time.seconds + HALF_DAY <= start.seconds)));
    let is_just_before = |time: Time, end: Time| (time.seconds + 1..=time.seconds + HALF_DAY).contains(&end.seconds);
    (earliest, latest.map(|time| moved(time, end.is_some_and(|end| is_just_before(time, end)))))
}

/// Whether some of the range is worked, on the plan's day or in the night after it.
fn meets((first, last): Work, (start, end): Range) -> bool {
    let from = start.map_or(0, |start| start.seconds);
    let to = end.map_or(DAY, |end| end.seconds + if end.seconds < from { DAY } else { 0 });
    [0, DAY].into_iter().any(|delay| from + delay < last && to + delay >= first)
}

/// As `13:00 to 15:00` or `until 12:00`.
pub fn spell((start, end): Range) -> String {
    match [start, end].map(|time| time.map(|time| hours_and_minutes(time.seconds as f64))) {
        [Some(start), Some(end)] => format!("{start} to {end}"),
        [Some(start), None] => format!("from {start}"),
        [None, end] => format!("until {}", end.unwrap_or_default()),
    }
}
