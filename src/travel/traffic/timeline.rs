//! The day, cut at every instant at which the traffic changes on the whole map.

use super::areas::{AreaJam, Areas};
use crate::model::{Jam, TRAFFIC_FACTORS, Travel};
use crate::travel::line::Line;
use crate::units::Millis;

/// Beyond every time, however many legs have been added to it.
pub const NEVER: Millis = Millis(1 << 61);

#[derive(Debug)]
pub struct Timeline {
    /// Period `i` ends, and period `i + 1` begins, at `changes[i]`.
    pub changes: Vec<Millis>,
    pub periods: Vec<Period>,
    pub areas: Areas,
    /// From each instant on: the least and the most that any leg's time is ever multiplied by.
    extremes: Vec<(Millis, [f64; 2])>,
}

/// A time in which every leg is driven at a steady pace, but for the jams in areas.
#[derive(Debug, PartialEq)]
pub struct Period {
    /// Which of a matrix's durations hold. 0 stands for its own.
    pub durations: usize,
    /// For the whole map.
    pub factor: f64,
}

impl Timeline {
    /// There is none where the hour makes no difference.
    pub fn new(travel: &Travel, jams: &[Jam], map: &Line) -> Option<Self> {
        let usual = travel.traffic().iter().map(|entry| entry.from).chain(travel.periods().iter().map(|own| own.from));
        let reported = jams.iter().flat_map(|jam| [Some(jam.from), jam.until]).flatten();
        let mut instants: Vec<Millis> = usual.chain(reported).map(|instant| instant.millis).collect();
        instants.sort_unstable();
        let in_area = |jam: &Jam| {
            let time = jam.from.millis..jam.until.map_or(NEVER, |until| until.millis);
            Some(AreaJam { circle: map.circle(jam.area.as_ref()?), factor: jam.factor, time })
        };
        let mut timeline = Self {
            changes: Vec::new(),
            periods: vec![Period::at(-NEVER, travel, jams)],
            areas: Areas::new(jams.iter().filter_map(in_area).filter(|jam| !jam.time.is_empty()).collect()),
            extremes: Vec::new(),
        };
        for &instant in &instants {
            let period = Period::at(instant, travel, jams);
            if timeline.periods.last() != Some(&period) {
                timeline.changes.push(instant);
                timeline.periods.push(period);
            }
        }
        let mut later = [f64::INFINITY, 0.0];
        for &instant in instants.iter().rev().chain(&[-NEVER]) {
            let [least, most] = timeline.extremes_at(instant);
            later = [least.min(later[0]), most.max(later[1])];
            timeline.extremes.push((instant, later));
        }
        (!timeline.changes.is_empty() || !timeline.areas.is_empty()).then_some(timeline)
    }

    fn extremes_at(&self, time: Millis) -> [f64; 2] {
        let everywhere = self.periods[self.period_at(time)].factor;
        [f64::min, f64::max].map(|extreme| {
            let holding = self.areas.jams().iter().filter(|jam| jam.time.contains(&time));
            holding.fold(everywhere, |all, jam| within_limits(all * extreme(jam.factor, 1.0)))
        })
    }

    /// From `time` on, no leg's time is multiplied by less than the first, or by more than the second.
    pub fn extreme_factors(&self, time: Millis) -> [f64; 2] {
        let since = self.extremes.partition_point(|&(instant, _)| instant > time);
        self.extremes[since.min(self.extremes.len() - 1)].1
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
    fn at(time: Millis, travel: &Travel, jams: &[Jam]) -> Self {
        let usual = travel.traffic().iter().rfind(|entry| entry.from.millis <= time);
        let durations = travel.periods().partition_point(|period| period.from.millis <= time);
        let holding = jams.iter().filter(|jam| jam.area.is_none() && jam.from.millis <= time && !jam.is_over_at(time));
        let factor = holding.fold(usual.map_or(1.0, |entry| entry.factor), |all, jam| within_limits(all * jam.factor));
        Self { durations, factor }
    }
}

pub fn within_limits(factor: f64) -> f64 {
    factor.clamp(*TRAFFIC_FACTORS.start(), *TRAFFIC_FACTORS.end())
}
