//! The price of one route, in its parts.

use crate::units::Millis;

#[derive(Clone, Copy, Debug, Default)]
pub struct RoutePrice {
    /// For its way, its changes and using the vehicle.
    pub work: f64,
    /// For its wages and its start times.
    pub time: f64,
    /// The part of `time` that is for waiting and for missed windows.
    pub slack: f64,
    /// The part of a draft's `time` that is for pauses and slow traffic. Another stop seldom wins any of it back.
    pub overhead: f64,
    /// The least that a further millisecond of work costs, and how much more its day can hold at most.
    pub wage: f64,
    pub room: Millis,
    /// Whether a further stop could give it reason to leave after a break, and so save that.
    pub may_shed_a_break: bool,
    /// Whether the summaries vouch that it keeps every rule.
    pub is_sound: bool,
    /// Whether its times are those of a draft, which the exact timing may improve on.
    pub is_drafted: bool,
    /// Whether this is just what its measures are worth. If not, they are worth about as much.
    pub is_exact: bool,
}

impl RoutePrice {
    /// Subtracting part by part keeps a steep price of one kind from drowning a small change of the other.
    #[inline(always)]
    pub fn over(&self, other: &Self) -> f64 {
        (self.work - other.work) + (self.time - other.time)
    }

    pub fn total(&self) -> f64 {
        self.work + self.time
    }
}
