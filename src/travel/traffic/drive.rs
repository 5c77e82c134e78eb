//! One leg, driven at the pace of each period that it crosses (Ichoua, Gendreau and Potvin, 2003).
//!
//! An arrival is rounded up to a millisecond and a departure down. So leaving by the departure that is found for some
//! arrival does arrive by then, and leaving any later does not.

use std::ops::Range;

use super::timeline::{NEVER, Timeline};
use crate::travel::Place;
use crate::travel::line::whole;
use crate::units::Millis;

/// A time this little above a whole millisecond is that millisecond, with the error of floating point.
const NOISE: f64 = 1e-6;

#[derive(Clone, Copy)]
pub struct Drive<'a> {
    pub(super) timeline: &'a Timeline,
    pub(super) ends: [&'a Place; 2],
    /// The leg's milliseconds in each of a matrix's sets of durations. It is empty where there is only one.
    pub(super) times: &'a [u32],
    /// What those are multiplied by, or else the leg's own milliseconds. It is zero for a leg that takes no time.
    pub(super) scale: f64,
}

impl<'a> Drive<'a> {
    /// The milliseconds that the whole leg takes at one period's pace.
    #[inline(always)]
    fn time_in(&self, period: usize) -> i64 {
        let period = &self.timeline.periods[period];
        let plain = self.times.get(period.durations).map_or(self.scale, |&time| f64::from(time) * self.scale);
        whole(plain * period.factor_between(self.ends[0], self.ends[1])).max(i64::from(self.scale > 0.0))
    }

    /// How long it takes for a vehicle that leaves at `left` and does not stop.
    #[inline(always)]
    pub fn time_from(&self, left: Millis) -> Millis {
        let period = self.timeline.period_at(left);
        let time = Millis(self.time_in(period));
        if left + time <= self.timeline.end_of(period) { time } else { self.go_on(left..NEVER, &mut 1.0) }
    }

    /// Likewise for one that arrives just at `arrival`.
    #[inline(always)]
    pub fn time_until(&self, arrival: Millis) -> Millis {
        let period = self.timeline.period_at(arrival - Millis::TICK);
        let time = Millis(self.time_in(period));
        if arrival - time >= self.timeline.beginning_of(period) {
            time
        } else {
            self.go_back(-NEVER..arrival, &mut 1.0)
        }
    }

    /// The time spent driving by a vehicle that leaves at `left`, and stands still in these pauses, earliest first.
    #[inline]
    pub fn time_around(&self, left: Millis, pauses: impl IntoIterator<Item = Range<Millis>>) -> Millis {
        self.drive_around(left..NEVER, pauses, &mut 1.0)
    }

    /// The share of the way that such a vehicle has behind it at the end of `time`.
    pub fn share_driven(&self, time: Range<Millis>, pauses: impl IntoIterator<Item = Range<Millis>>) -> f64 {
        let mut ahead = 1.0;
        self.drive_around(time, pauses, &mut ahead);
        1.0 - ahead
    }

    /// The latest departure that arrives by `arrival` in spite of these pauses, which are given latest first.
    #[inline]
    pub fn departure_around(&self, arrival: Millis, pauses: impl IntoIterator<Item = Range<Millis>>) -> Millis {
        let (mut until, mut share) = (arrival, 1.0);
        for pause in pauses {
            let driven = self.go_back(pause.end.min(until)..until, &mut share);
            if share == 0.0 {
                return until - driven;
            }
            until = until.min(pause.start);
        }
        until - self.go_back(-NEVER..until, &mut share)
    }

    /// The time that it takes whenever it is driven within `time`, if the pace holds for that long.
    #[inline(always)]
    pub fn steady_time(&self, leaving: Range<Millis>) -> Option<Millis> {
        let period = self.timeline.period_at(leaving.start);
        let time = Millis(self.time_in(period));
        (leaving.end + time <= self.timeline.end_of(period)).then_some(time)
    }

    /// The instants within `time` at which its pace may change.
    #[inline]
    pub fn changes(&self, time: Range<Millis>) -> &'a [Millis] {
        let first = self.timeline.period_at(time.start);
        &self.timeline.changes[first..self.timeline.period_at(time.end).max(first)]
    }

    /// The most that it can take from `left` on.
    pub fn longest_from(&self, left: Millis) -> Millis {
        let periods = self.timeline.period_at(left)..self.timeline.periods.len();
        Millis(periods.map(|period| self.time_in(period)).max().unwrap_or(0))
    }

    #[inline]
    fn drive_around(
        &self,
        time: Range<Millis>,
        pauses: impl IntoIterator<Item = Range<Millis>>,
        share: &mut f64,
    ) -> Millis {
        let (mut from, mut driven) = (time.start, Millis::ZERO);
        for pause in pauses {
            driven += self.go_on(from..pause.start.min(time.end), share);
            from = from.max(pause.end);
        }
        driven + self.go_on(from..time.end, share)
    }

    /// Drives off what it can of `share` within `time`. Returns how long it drove.
    fn go_on(&self, time: Range<Millis>, share: &mut f64) -> Millis {
        let (mut now, mut period) = (time.start, self.timeline.period_at(time.start));
        while *share > 0.0 && now < time.end {
            now += self.use_up(share, period, self.timeline.end_of(period).min(time.end) - now);
            period += 1;
        }
        now - time.start
    }

    /// Likewise from the end of `time` backwards.
    fn go_back(&self, time: Range<Millis>, share: &mut f64) -> Millis {
        let (mut now, mut period) = (time.end, self.timeline.period_at(time.end - Millis::TICK));
        while *share > 0.0 && now > time.start {
            now -= self.use_up(share, period, now - self.timeline.beginning_of(period).max(time.start));
            period = period.saturating_sub(1);
        }
        time.end - now
    }

    /// Drives in one period until `share` is used up, or for as long as is `available`.
    #[inline(always)]
    fn use_up(&self, share: &mut f64, period: usize, available: Millis) -> Millis {
        let time = self.time_in(period) as f64;
        let needed = *share * time - NOISE;
        if needed <= available.as_f64() {
            *share = 0.0;
            let rounded_down = needed as i64;
            return Millis(rounded_down + i64::from((rounded_down as f64) < needed));
        }
        *share -= available.as_f64() / time;
        available
    }
}
