//! The day, cut at every instant at which the traffic changes.

use crate::model::{Jam, TRAFFIC_FACTORS, Travel};
use crate::travel::Place;
use crate::travel::line::{Circle, Line};
use crate::units::Millis;

/// Beyond every time, however many legs have been added to it.
pub const NEVER: Millis = Millis(1 << 61);

#[derive(Debug)]
pub struct Timeline {
    /// Period `i` ends, and period `i + 1` begins, at `changes[i]`.
    pub changes: Vec<Millis>,
    pub periods: Vec<Period>,
}

/// A time in which every leg is driven at a steady pace.
#[derive(Debug, PartialEq)]
pub struct Period {
    /// Which of a matrix's durations hold. 0 stands for its own.
    pub durations: usize,
    /// For the whole map.
    factor: f64,
    areas: Vec<(Circle, f64)>,
}

impl Timeline {
    /// There is none where the hour makes no difference.
    pub fn new(travel: &Travel, jams: &[Jam], map: &Line) -> Option<Self> {
        let usual = travel.traffic().iter().map(|entry| entry.from).chain(travel.periods().iter().map(|own| own.from));
        let reported = jams.iter().flat_map(|jam| [Some(jam.from), jam.until]).flatten();
        let mut instants: Vec<Millis> = usual.chain(reported).map(|instant| instant.millis).collect();
        instants.sort_unstable();
        let mut timeline = Self { changes: Vec::new(), periods: vec![Period::at(-NEVER, travel, jams, map)] };
        for instant in instants {
            let period = Period::at(instant, travel, jams, map);
            if timeline.periods.last() != Some(&period) {
                timeline.changes.push(instant);
                timeline.periods.push(period);
            }
        }
        (!timeline.changes.is_empty()).then_some(timeline)
    }

    #[inline(always)]
    pub fn period_at(&self, time: Millis) -> usize {
        self.changes.partition_point(|&change| change <= time)
    }

    #[inline(always)]
    pub fn end_of(&self, period: usize) -> Millis {
        self.changes.get(period).copied().unwrap_or(NEVER)
    }

    #[inline(always)]
    pub fn beginning_of(&self, period: usize) -> Millis {
        period.checked_sub(1).map_or(-NEVER, |before| self.changes[before])
    }
}

impl Period {
    fn at(time: Millis, travel: &Travel, jams: &[Jam], map: &Line) -> Self {
        let usual = travel.traffic().iter().rfind(|entry| entry.from.millis <= time);
        let durations = travel.periods().partition_point(|period| period.from.millis <= time);
        let mut period = Self { durations, factor: usual.map_or(1.0, |entry| entry.factor), areas: Vec::new() };
        for jam in jams.iter().filter(|jam| jam.from.millis <= time && !jam.is_over_at(time)) {
            match &jam.area {
                Some(area) => period.areas.push((map.circle(area), jam.factor)),
                None => period.factor = within_limits(period.factor * jam.factor),
            }
        }
        period
    }

    /// What the time of the leg between two places is multiplied by.
    #[inline(always)]
    pub fn factor_between(&self, from: &Place, to: &Place) -> f64 {
        if self.areas.is_empty() { self.factor } else { self.factor_with(|circle| circle.share_of(from, to)) }
    }

    /// No leg's is less than the first, or more than the second.
    pub fn extreme_factors(&self) -> [f64; 2] {
        [f64::min, f64::max].map(|extreme| {
            self.areas.iter().fold(self.factor, |all, &(_, factor)| within_limits(all * extreme(factor, 1.0)))
        })
    }

    #[inline(never)]
    fn factor_with(&self, share: impl Fn(&Circle) -> f64) -> f64 {
        let slowed = |all: f64, (circle, factor): &(Circle, f64)| all * (1.0 + (factor - 1.0) * share(circle));
        self.areas.iter().fold(self.factor, |all, area| within_limits(slowed(all, area)))
    }
}

fn within_limits(factor: f64) -> f64 {
    factor.clamp(*TRAFFIC_FACTORS.start(), *TRAFFIC_FACTORS.end())
}
