//! Fuzzy time windows: how satisfied a customer is with a start time.

use crate::model::{Order, Rules, Visit};
use crate::units::Millis;

/// A window with its defaults filled in. Satisfaction rises from 0 at `earliest` to 1 at `start`, and falls from 1 at
/// `end` to 0 at `latest`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FuzzyWindow {
    pub earliest: Millis,
    /// Service starts no sooner: before this, satisfaction is below the order's minimum.
    pub opens: Millis,
    pub start: Millis,
    pub end: Millis,
    /// Service is overdue after this.
    pub limit: Millis,
    pub latest: Millis,
    /// The exponent of both ramps: 1 makes them straight.
    pub sensitivity: f64,
}

/// How one start time fares.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Verdict {
    /// Past `limit`.
    pub overdue: Millis,
    pub satisfaction: f64,
    /// Outside `[start, end]`, on either side.
    pub deviation: Millis,
    /// Past `end`.
    pub late: Millis,
}

impl FuzzyWindow {
    pub fn of<'a>(order: &Order, visit: &'a Visit, rules: &'a Rules) -> impl Iterator<Item = Self> + use<'a> {
        let sensitivity = order.sensitivity.unwrap_or(rules.sensitivity);
        let floor = order.min_satisfaction.unwrap_or(rules.min_satisfaction);
        // The share of a ramp, from its outer end, on which satisfaction is below the minimum.
        let cut = if sensitivity == 1.0 { floor } else { floor.powf(1.0 / sensitivity) };
        let within = move |ramp: Millis| ramp.scaled(1.0 - cut);
        visit.windows.iter().map(move |window| {
            let (start, end) = (window.start.millis, window.end.millis);
            let earliest = window.earliest.map_or(start - rules.tolerance.early.0, |instant| instant.millis);
            let latest = window.latest.map_or(end + rules.tolerance.late.0, |instant| instant.millis);
            let (opens, limit) = (start - within(start - earliest), end + within(latest - end));
            Self { earliest, opens, start, end, limit, latest, sensitivity }
        })
    }

    /// One with no tolerance on either side.
    pub fn crisp([start, end]: [Millis; 2]) -> Self {
        Self { earliest: start, opens: start, start, end, limit: end, latest: end, sensitivity: 1.0 }
    }

    /// From when a start leaves less of a margin before its end than is wanted.
    pub fn margin_begins(&self) -> Millis {
        const MARGIN: Millis = Millis(15 * Millis::MINUTE.0);
        if self.end < Millis::FOREVER { self.start.max(self.end - MARGIN) } else { Millis::FOREVER }
    }

    /// The same window with no start allowed outside `[start, end]`.
    pub fn hardened(self) -> Self {
        Self { opens: self.start, limit: self.end, ..self }
    }

    #[inline]
    pub fn satisfaction(&self, time: Millis) -> f64 {
        let (inside, ramp) = if time < self.start {
            (time - self.earliest, self.start - self.earliest)
        } else if time > self.end {
            (self.latest - time, self.latest - self.end)
        } else {
            return 1.0;
        };
        if inside <= Millis::ZERO {
            return 0.0;
        }
        let share = inside.as_f64() / ramp.as_f64();
        if self.sensitivity == 1.0 { share } else { share.powf(self.sensitivity) }
    }

    #[inline]
    fn verdict(&self, time: Millis) -> Verdict {
        let late = time.beyond(self.end);
        let (overdue, deviation) = (time.beyond(self.limit), late.max(self.start - time));
        Verdict { overdue, satisfaction: self.satisfaction(time), deviation, late }
    }
}

/// A start's verdict in its window.
#[inline]
pub fn judge(windows: &[FuzzyWindow], time: Millis) -> Verdict {
    let anytime = Verdict { overdue: Millis::ZERO, satisfaction: 1.0, deviation: Millis::ZERO, late: Millis::ZERO };
    window_of(windows, time).map_or(anytime, |window| window.verdict(time))
}

/// For a start, the best of the windows that have opened by then.
#[inline]
pub fn window_of(windows: &[FuzzyWindow], time: Millis) -> Option<&FuzzyWindow> {
    let rank = |window: &FuzzyWindow| {
        let verdict = window.verdict(time);
        (window.opens.beyond(time), verdict.overdue, -verdict.satisfaction, verdict.deviation, verdict.late)
    };
    windows.iter().reduce(|best, other| if rank(other) < rank(best) { other } else { best })
}
