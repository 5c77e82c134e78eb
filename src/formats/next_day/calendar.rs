//! Moves times to the new day, where each keeps its place on the clock.

use jiff::civil::Date;
use jiff::{Span, ZonedDateTime};

use crate::day::Zone;
use crate::model::{Clock, Instant, Shift, Window};
use crate::units::Millis;

const DAY: Millis = Millis(24 * 60 * Millis::MINUTE.0);
/// A shift is taken to last this long if it has no end within a day.
const OPEN_SHIFT: Millis = Millis(DAY.0 / 2);

pub struct Calendar {
    zone: Zone,
    /// A plan in seconds from a zero of its own has no dates, and keeps its times as they are.
    new_day: Option<NewDay>,
}

struct NewDay {
    date: Date,
    days_ahead: i32,
    /// Its midnight, or the end of the night's work where that is later: the small hours belong to the day before.
    begins: Millis,
    first_shift: Millis,
}

impl Calendar {
    /// `shifts` are today's, and the first of them tells the date.
    pub fn new(zone: Zone, shifts: &[Shift], date: Option<Date>) -> Result<Self, &'static str> {
        let mut calendar = Self { zone, new_day: None };
        let first = shifts.iter().map(|shift| shift.start).min_by_key(|start| start.millis);
        let Some((first, local)) = first.and_then(|start| Some((start, calendar.zone.local(start)?))) else {
            return if date.is_none() { Ok(calendar) } else { Err("this plan has no dates, so leave date out") };
        };
        let date = date.unwrap_or(local.date().saturating_add(Span::new().days(1)));
        let days_ahead = (date - local.date()).get_days();
        if days_ahead < 1 {
            return Err("date must be after the plan's own day");
        }
        let midnight =
            local.tomorrow().and_then(|next| next.start_of_day()).map_err(|_| "this plan has no next day")?;
        let work_ends = shifts.iter().map(end_of).fold(millis(&midnight), Millis::max);
        let today_ends = work_ends.min(calendar.moved(first, 1).millis);
        let begins = calendar.moved(first.clock.instant(today_ends), days_ahead - 1).millis;
        let first_shift = calendar.moved(first, days_ahead).millis;
        calendar.new_day = Some(NewDay { date, days_ahead, begins, first_shift });
        Ok(calendar)
    }

    /// Whether a time is on the new day or after it.
    pub fn is_ahead(&self, time: Instant) -> bool {
        self.new_day.as_ref().is_some_and(|day| time.millis >= day.begins)
    }

    /// Moves today's times, given earliest first, to the new day.
    pub fn advance<'a>(&self, times: impl IntoIterator<Item = &'a mut Instant>) {
        self.move_in_order(times, self.new_day.as_ref().map_or(0, |day| day.days_ahead));
    }

    /// Moves a table by the hour. Where a clock change skips or repeats an hour, the later entry holds.
    pub fn advance_table<T>(&self, entries: &mut Vec<T>, from: impl Fn(&mut T) -> &mut Instant) {
        let mut next = Millis::MAX;
        entries.reverse();
        entries.retain_mut(|entry| {
            let time = from(entry);
            self.advance([&mut *time]);
            let is_in_order = time.millis < next;
            next = next.min(time.millis);
            is_in_order
        });
        entries.reverse();
    }

    /// Windows that can still be met keep their dates, and the others are dropped. If all have passed, they come again
    /// on the new day.
    pub fn renew(&self, windows: &mut Vec<Window>) {
        let Some(day) = &self.new_day else { return };
        if windows.iter().any(|window| day.can_meet(window)) {
            windows.retain(|window| day.can_meet(window));
            return;
        }
        for window in windows.iter_mut() {
            let Some(end) = self.zone.local(window.end) else { continue };
            // A window in the night is a date off, to either side.
            let days = (day.date - end.date()).get_days();
            let mut tries = (days - 1..=days + 1).map(|days| self.moved_window(*window, days));
            *window = tries.find(|moved| day.can_meet(moved)).unwrap_or(*window);
        }
        windows.dedup();
    }

    fn moved_window(&self, mut window: Window, days: i32) -> Window {
        let wanted = [&mut window.start, &mut window.end];
        self.move_in_order(window.earliest.iter_mut().chain(wanted).chain(&mut window.latest), days);
        window
    }

    /// A time that the clocks skip comes an hour later, and must not overtake those after it.
    fn move_in_order<'a>(&self, times: impl IntoIterator<Item = &'a mut Instant>, days: i32) {
        let mut previous: Option<Instant> = None;
        for time in times {
            let moved = self.moved(*time, days);
            *time = previous.filter(|previous| previous.millis > moved.millis).unwrap_or(moved);
            previous = Some(*time);
        }
    }

    fn moved(&self, time: Instant, days: i32) -> Instant {
        let later = self.zone.local(time).and_then(|local| local.checked_add(Span::new().days(days)).ok());
        let Some(later) = later else { return time };
        let clock = match time.clock {
            Clock::Offset(_) if self.zone.is_given() => Clock::Offset(later.offset().seconds()),
            written => written,
        };
        clock.instant(millis(&later))
    }
}

impl NewDay {
    /// It lies on this day or a later one, or it opened earlier and is still open when work begins.
    fn can_meet(&self, window: &Window) -> bool {
        window.start.millis >= self.begins || window.end.millis > self.first_shift
    }
}

fn end_of(shift: &Shift) -> Millis {
    let start = shift.start.millis;
    shift.end.map(|end| end.millis).filter(|&end| end - start <= DAY).unwrap_or(start + OPEN_SHIFT)
}

fn millis(local: &ZonedDateTime) -> Millis {
    Millis(local.timestamp().as_millisecond())
}
