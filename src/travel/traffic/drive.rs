//! One leg, driven at the pace of each period that it crosses (Ichoua, Gendreau and Potvin, 2003).
//!
//! An arrival is rounded up to a millisecond and a departure down. So leaving by the departure that is found for some
//! arrival does arrive by then, and leaving any later does not.

use std::ops::Range;

use super::areas::Vicinity;
use super::timeline::{NEVER, Timeline, within_limits};
use crate::travel::Place;
use crate::travel::line::whole;
use crate::units::Millis;

/// A time this little above a whole millisecond is that millisecond, with the error of floating point.
const NOISE: f64 = 1e-6;

#[derive(Clone, Copy)]
pub struct Drive<'a> {
    pub(super) timeline: &'a Timeline,
    pub(super) ends: [&'a Place; 2],
    pub(super) vicinity: Vicinity,
    /// The leg's milliseconds in each of a matrix's sets of durations. It is empty where there is only one.
    pub(super) times: &'a [u32],
    /// What those are multiplied by, or else the leg's own milliseconds. It is zero for a leg that takes no time.
    pub(super) scale: f64,
}

/// A stretch of time in which one leg is driven at a steady pace.
struct Pace {
    /// What the whole leg takes at that pace.
    time: Millis,
    holds: Range<Millis>,
}

impl Drive<'_> {
    #[inline(always)]
    fn pace_at(&self, moment: Millis) -> Pace {
        let index = self.timeline.period_at(moment);
        let period = &self.timeline.periods[index];
        let mut holds = self.timeline.beginning_of(index)..self.timeline.end_of(index);
        let mut factor = period.factor;
        if !self.timeline.areas.is_empty() {
            factor = self.slowed_by_areas(factor, moment, &mut holds);
        }
        let plain = self.times.get(period.durations).map_or(self.scale, |&time| f64::from(time) * self.scale);
        Pace { time: Millis(whole(plain * factor).max(i64::from(self.scale > 0.0))), holds }
    }

    /// It narrows `holds` to the time in which no jam on the leg begins or ends.
    #[inline(never)]
    fn slowed_by_areas(&self, mut factor: f64, moment: Millis, holds: &mut Range<Millis>) -> f64 {
        *holds = self.timeline.areas.spell(moment, holds.clone());
        self.timeline.areas.each_near(self.vicinity, holds.clone(), |jam| {
            let is_aside = jam.time.end <= holds.start || holds.end <= jam.time.start;
            let share = if is_aside { 0.0 } else { jam.circle.share_of(self.ends[0], self.ends[1]) };
            if share == 0.0 {
                return;
            }
            if jam.time.contains(&moment) {
                factor = within_limits(factor * (1.0 + (jam.factor - 1.0) * share));
            }
            for edge in [jam.time.start, jam.time.end] {
                if edge <= moment { holds.start = holds.start.max(edge) } else { holds.end = holds.end.min(edge) }
            }
        });
        factor
    }

    /// How long it takes for a vehicle that leaves at `left` and does not stop.
    #[inline(always)]
    pub fn time_from(&self, left: Millis) -> Millis {
        let Pace { time, holds } = self.pace_at(left);
        if left + time <= holds.end { time } else { self.go_on(left..NEVER, &mut 1.0) }
    }

    /// Likewise for one that arrives just at `arrival`.
    #[inline(always)]
    pub fn time_until(&self, arrival: Millis) -> Millis {
        let Pace { time, holds } = self.pace_at(arrival - Millis::TICK);
        if arrival - time >= holds.start { time } else { self.go_back(-NEVER..arrival, &mut 1.0) }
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
        let Pace { time, holds } = self.pace_at(leaving.start);
        (leaving.end + time <= holds.end).then_some(time)
    }

    /// The instants after the start of `time`, up to its end, at which its pace may change.
    #[inline]
    pub fn changes(&self, time: Range<Millis>) -> impl Iterator<Item = Millis> + Clone {
        let after =
            move |moment: Millis| Some(self.pace_at(moment).holds.end).filter(|&next| next <= time.end && next < NEVER);
        std::iter::successors(after(time.start), move |&change| after(change))
    }

    /// Whether the leg is slower at one moment than at another.
    pub fn is_slower_at(&self, one: Millis, other: Millis) -> bool {
        self.pace_at(one).time > self.pace_at(other).time
    }

    /// The moments after the first of `starts`, up to the last, at which a pause of this length misses more slow
    /// traffic than if it began just before. The best start is one of these, or the first.
    #[inline]
    pub fn worthwhile_pauses(&self, starts: Range<Millis>, length: Millis) -> impl Iterator<Item = Millis> {
        let Range { start: first, end: last } = starts;
        let changes = self.changes(first..if first < last { last + length } else { first });
        let at_the_last = changes.clone().take(1).map(move |_| last);
        let edges = changes.flat_map(move |change| [change - length, change]);
        let within = edges.filter(move |&start| first < start && start < last).chain(at_the_last);
        within.filter(move |&start| self.is_slower_at(start + length - Millis::TICK, start - Millis::TICK))
    }

    /// Drives off what it can of `share` within `time`, between these pauses. Returns how long it drove.
    #[inline]
    pub fn drive_around(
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
    pub fn go_on(&self, time: Range<Millis>, share: &mut f64) -> Millis {
        let mut now = time.start;
        while *share > 0.0 && now < time.end {
            let pace = self.pace_at(now);
            now += use_up(share, pace.time, pace.holds.end.min(time.end) - now);
        }
        now - time.start
    }

    /// Likewise from the end of `time` backwards.
    fn go_back(&self, time: Range<Millis>, share: &mut f64) -> Millis {
        let mut now = time.end;
        while *share > 0.0 && now > time.start {
            let pace = self.pace_at(now - Millis::TICK);
            now -= use_up(share, pace.time, now - pace.holds.start.max(time.start));
        }
        time.end - now
    }
}

/// Drives a leg that takes `time` until `share` of it is used up, or for as long as is `available`.
#[inline(always)]
fn use_up(share: &mut f64, time: Millis, available: Millis) -> Millis {
    if *share == 1.0 && time <= available {
        *share = 0.0;
        return time;
    }
    let needed = *share * time.as_f64() - NOISE;
    if needed <= available.as_f64() {
        *share = 0.0;
        let rounded_down = needed as i64;
        return Millis(rounded_down + i64::from((rounded_down as f64) < needed));
    }
    *share -= available.as_f64() / time.as_f64();
    available
}
