//! Travel that depends on the hour.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Cells, Instant, Location, Metres};
use crate::units::Millis;

/// How many jams a plan may hold. Those that are over make way for new ones.
pub const MAX_JAMS: usize = 500;
/// The least and the most that travel times are multiplied by, which keeps them within the engine's whole numbers.
pub const TRAFFIC_FACTORS: std::ops::RangeInclusive<f64> = 0.01..=100.0;

/// From this instant until the next entry, legs take `factor` times as long.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct TrafficFactor {
    pub from: Instant,
    #[schema(minimum = 0.01, maximum = 100)]
    pub factor: f64,
}

/// From this instant until the next period, these durations hold in place of the matrix's own.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct TravelPeriod {
    pub from: Instant,
    /// Seconds, with `null` just where the matrix's own `durations` have it.
    #[schema(value_type = Vec<Vec<Option<f64>>>)]
    pub durations: Vec<Cells>,
}

/// What a `traffic_update` has reported. It multiplies the travel times of every profile.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Jam {
    #[schema(minimum = 0.01, maximum = 100)]
    pub factor: f64,
    pub from: Instant,
    /// Default never.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub until: Option<Instant>,
    /// Default the whole map.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub area: Option<Area>,
}

impl Jam {
    /// What a `traffic_update` says at `now`. What has been driven stays as it was, so it begins no sooner.
    pub fn reported(
        now: Instant,
        factor: f64,
        from: Option<Instant>,
        until: Option<Instant>,
        area: Option<Area>,
    ) -> Self {
        let from = now.clock.instant(from.map_or(now.millis, |from| from.millis.max(now.millis)));
        Self { factor, from, until: until.map(|until| now.clock.instant(until.millis)), area }
    }

    pub fn is_over_at(&self, time: Millis) -> bool {
        self.until.is_some_and(|until| until.millis <= time)
    }

    /// Whether this report says only what the `jams` say already.
    pub fn repeats(&self, jams: &[Self]) -> bool {
        let mut replaced = jams.iter().filter(|earlier| earlier.overlaps(self));
        match (replaced.next(), replaced.next()) {
            (None, _) => self.factor == 1.0,
            (Some(only), None) => only.factor == self.factor && only.covers(self),
            _ => false,
        }
    }

    /// For its own time, this report replaces those about the same area. One that it prolongs stays one jam.
    pub fn enter_into(mut self, jams: &mut Vec<Self>) {
        *jams = jams.iter().flat_map(|earlier| earlier.left_beside(&self)).collect();
        if self.factor == 1.0 {
            return;
        }
        let mut take_alike = |adjoins: &dyn Fn(&Self) -> bool| {
            let is_alike = |other: &Self| other.area == self.area && other.factor == self.factor;
            jams.iter().position(|other| is_alike(other) && adjoins(other)).map(|index| jams.remove(index))
        };
        let before = take_alike(&|other| other.end() == self.from.millis);
        let after = take_alike(&|other| other.from.millis == self.end());
        self.from = before.map_or(self.from, |before| before.from);
        self.until = after.map_or(self.until, |after| after.until);
        jams.push(self);
    }

    fn end(&self) -> Millis {
        self.until.map_or(Millis::MAX, |until| until.millis)
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.area == other.area && self.from.millis < other.end() && other.from.millis < self.end()
    }

    fn covers(&self, other: &Self) -> bool {
        self.from.millis <= other.from.millis && other.end() <= self.end()
    }

    /// What still holds of it after a later report.
    fn left_beside(&self, later: &Self) -> impl Iterator<Item = Self> + use<> {
        let before = (self.from.millis < later.from.millis).then_some(Self { until: Some(later.from), ..*self });
        let after = later.until.filter(|until| until.millis < self.end()).map(|from| Self { from, ..*self });
        if self.overlaps(later) { [before, after] } else { [Some(*self), None] }.into_iter().flatten()
    }
}

/// A circle. A leg is slowed by the share of its straight line that lies inside.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Area {
    pub center: Location,
    pub radius: Metres,
}
