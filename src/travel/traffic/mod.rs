//! Travel that depends on the hour.

mod areas;
mod drive;
mod table;
mod timeline;

use std::ops::Range;
use std::sync::Arc;

use self::areas::Vicinity;
pub use self::drive::Drive;
use self::table::PeriodTable;
use self::timeline::Timeline;
use super::line::Line;
use super::matrix::Matrix;
use super::{Leg, Place, TravelView};
use crate::model::{Jam, Travel};
use crate::units::Millis;

/// What the hour does to one of a plan's ways of travelling.
#[derive(Clone, Debug, Default)]
pub struct Conditions {
    timeline: Option<Arc<Timeline>>,
    /// How many further sets of durations its matrix has. In the network, they follow that matrix.
    pub period_matrices: usize,
    table: Option<Arc<PeriodTable>>,
}

impl Conditions {
    /// `map` says where a jam's area is.
    pub fn set_timeline(&mut self, travel: &Travel, jams: &[Jam], map: &Line) {
        (self.timeline, self.period_matrices) =
            (Timeline::new(travel, jams, map).map(Arc::new), travel.periods().len());
    }

    /// `matrices` begin with its plain one.
    pub fn set_matrices(&mut self, matrices: &[Arc<Matrix>]) {
        self.table = (self.period_matrices > 0).then(|| Arc::new(PeriodTable::new(&matrices[..=self.period_matrices])));
    }

    /// Takes the durations of the same plan's other version, whose jams may differ.
    pub fn with_matrices_of(self, other: &Self) -> Self {
        Self { table: other.table.clone(), ..self }
    }

    /// For each of its matrix's periods, how many times as long all legs together take as they plainly do.
    #[cfg(feature = "server")]
    pub fn period_factors(&self) -> impl Iterator<Item = f64> {
        self.table.iter().flat_map(|table| table.paces[1..].iter().map(|pace| pace / table.paces[0]))
    }

    /// Traffic from a moment on, for a vehicle that would travel as `plain` says without it.
    pub fn from(&self, time: Millis, plain: TravelView) -> Option<Traffic> {
        let timeline = Arc::clone(self.timeline.as_ref()?);
        let [least, most] = timeline.extreme_factors(time);
        let quickest = match (&plain, &self.table) {
            (&TravelView::Matrix(_, slowness), Some(table)) => {
                TravelView::Matrix(Arc::clone(&table.quickest), slowness)
            }
            _ => plain.clone(),
        };
        let pace = |period: &timeline::Period| {
            let table = self.table.as_ref().map_or(1.0, |table| table.paces[period.durations]);
            (table * period.factor / least).max(1.0) as f32
        };
        let slowest_table = self.table.iter().flat_map(|table| &table.paces).copied().fold(1.0, f64::max);
        Some(Traffic {
            quickest: quickest.slowed(least),
            plain,
            least,
            varies: least != most || self.table.is_some(),
            slowest_pace: slowest_table * most / least,
            paces: timeline.periods.iter().map(pace).collect(),
            timeline,
            table: self.table.clone(),
        })
    }
}

/// Travel by the hour, as one vehicle has it.
#[derive(Clone, Debug)]
pub struct Traffic {
    /// No leg takes less than this says.
    pub quickest: TravelView,
    /// Whether any can take longer.
    pub varies: bool,
    /// About how many times as long the legs take at the worst hour.
    pub slowest_pace: f64,
    plain: TravelView,
    /// The least factor of any leg.
    least: f64,
    /// For each period, about how many times as long as at their quickest the legs take, jams in areas aside.
    paces: Vec<f32>,
    timeline: Arc<Timeline>,
    table: Option<Arc<PeriodTable>>,
}

impl Traffic {
    /// `quickest` is the leg as [`Self::quickest`] has it, or what stands in for one with no road.
    #[inline(always)]
    pub fn drive<'a>(&'a self, from: &'a Place, to: &'a Place, quickest: Leg) -> Drive<'a> {
        let timeline = &*self.timeline;
        let ends = [from, to];
        let vicinity = if timeline.areas.is_empty() { Vicinity::default() } else { timeline.areas.vicinity(ends) };
        let drive = Drive { timeline, ends, vicinity, times: &[], scale: quickest.time.as_f64() };
        if self.table.is_none() && self.least == 1.0 { drive } else { self.look_up(drive) }
    }

    #[inline]
    fn look_up<'a>(&'a self, drive: Drive<'a>) -> Drive<'a> {
        let ([from, to], stand_in) = (drive.ends, Drive { scale: drive.scale / self.least, ..drive });
        match (&self.table, &self.plain) {
            (Some(table), &TravelView::Matrix(_, slowness)) => match table.times(from.index(), to.index()) {
                [u32::MAX, ..] => stand_in,
                times if times.iter().all(|&time| time == 0) => drive,
                times => Drive { times, scale: slowness, ..drive },
            },
            (_, plain) => {
                let leg = Some(plain.leg(from, to)).filter(|leg| leg.is_road());
                leg.map_or(stand_in, |leg| Drive { scale: leg.time.as_f64(), ..drive })
            }
        }
    }

    /// The leg of a vehicle that leaves at `left` and stands still in these pauses. It may have no road.
    pub fn leg(&self, from: &Place, to: &Place, left: Millis, pauses: impl Iterator<Item = Range<Millis>>) -> Leg {
        let leg = self.quickest.leg(from, to);
        if leg.is_road() { Leg { time: self.drive(from, to, leg).time_around(left, pauses), ..leg } } else { leg }
    }

    /// The most that legs which take so long at their quickest can be held up. A matrix's periods may do anything to one.
    #[inline]
    pub fn most_delay(&self, driving: Millis) -> Millis {
        if self.table.is_some() { Millis::FOREVER } else { driving.scaled(self.slowest_pace - 1.0) + Millis::SECOND }
    }

    /// About how often the pace changes within `time`, on one leg or another.
    pub fn changes_within(&self, time: Range<Millis>) -> usize {
        let periods = self.timeline.period_at(time.end).saturating_sub(self.timeline.period_at(time.start));
        periods + self.timeline.areas.count_within(time)
    }

    /// About how many times as long as at their quickest the legs take at the best moment of `time`.
    #[inline]
    pub fn least_pace(&self, time: Range<Millis>) -> f32 {
        let first = self.timeline.period_at(time.start);
        let later = self.timeline.changes[first..].iter().zip(&self.paces[first + 1..]);
        later.take_while(|&(&begins, _)| begins < time.end).fold(self.paces[first], |least, (_, &pace)| least.min(pace))
    }
}
