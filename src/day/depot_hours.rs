//! When a depot is open, and when vehicles may leave it.

use crate::model::Depot;
use crate::units::Millis;

/// A first and a last moment, which may be the same.
pub type Period = [Millis; 2];

/// Each list is in order, and its periods do not touch.
#[derive(Clone, Debug, PartialEq)]
pub struct DepotHours {
    open: Vec<Period>,
    /// Its waves, or else all the time that it is open.
    pub departures: Vec<Period>,
}

impl DepotHours {
    /// There are none for a depot that vehicles may use at any time.
    pub fn of(depot: &Depot) -> Option<Self> {
        if depot.windows.is_empty() && depot.waves.is_empty() {
            return None;
        }
        let mut open = joined(depot.windows.iter().map(|window| [window.start.millis, window.end.millis]));
        if open.is_empty() {
            open.push([-Millis::FOREVER, Millis::FOREVER]);
        }
        let waves = joined(depot.waves.iter().map(|wave| [wave.millis; 2]));
        Some(Self { departures: if waves.is_empty() { open.clone() } else { waves }, open })
    }

    /// When it closes for the last time.
    pub fn closes(&self) -> Millis {
        self.open[self.open.len() - 1][1]
    }

    pub fn last_departure(&self) -> Millis {
        self.departures[self.departures.len() - 1][1]
    }

    #[inline]
    pub fn departure_from(&self, time: Millis) -> Option<Millis> {
        let next = self.departures.partition_point(|&[_, last]| last < time);
        self.departures.get(next).map(|&[first, _]| first.max(time))
    }

    #[inline]
    pub fn departure_by(&self, time: Millis) -> Option<Millis> {
        let begun = self.departures.partition_point(|&[first, _]| first <= time);
        self.departures[..begun].last().map(|&[_, last]| last.min(time))
    }

    /// When loading that may begin at `from` is over. That is after the depot closes if there is no time for it.
    pub fn loaded_by(&self, from: Millis, length: Millis) -> Millis {
        let over = |&[opens, _]: &Period| opens.max(from) + length;
        let fitting = self.open.iter().find(|period| over(period) <= period[1]);
        over(fitting.unwrap_or(&self.open[self.open.len() - 1]))
    }

    /// The starts of a call of this length that lies within the opening hours, and ends when a vehicle may leave.
    pub fn call_starts(&self, length: Millis) -> impl Iterator<Item = Period> {
        self.departures.iter().filter_map(move |&[first, last]| {
            let &[opens, _] = self.open.iter().find(|period| last <= period[1])?;
            Some([opens.max(first - length), last - length]).filter(|[from, to]| from <= to)
        })
    }
}

fn joined(periods: impl Iterator<Item = Period>) -> Vec<Period> {
    let mut periods: Vec<Period> = periods.collect();
    periods.sort_unstable();
    periods.dedup_by(|next, kept| {
        let touches = next[0] <= kept[1] + Millis::TICK;
        if touches {
            kept[1] = kept[1].max(next[1]);
        }
        touches
    });
    periods
}
