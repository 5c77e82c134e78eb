//! What has been reported of one vehicle. An observation keeps the time that it stated, and is never changed.
//!
//! Each list is in the order of those times, whatever the order in which they came, and holds nothing twice.

use serde::{Deserialize, Serialize};

use super::shared::Shared;
use crate::model::{Location, Side};
use crate::units::Millis;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Observations {
    pub fixes: Shared<Vec<Fix>>,
    pub taps: Shared<Vec<Tap>>,
    pub halts: Shared<Vec<Halt>>,
}

/// A position from a tracker.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fix {
    pub time: Millis,
    pub location: Location,
    /// In metres.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub accuracy: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub speed_kmh: Option<f64>,
}

/// A driver's report on a stop.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tap {
    pub time: Millis,
    /// Of an order in parts, the first. Which part and which side are meant follows from the other taps.
    pub order: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub side: Option<Side>,
    pub result: TapResult,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TapResult {
    Arrived,
    /// Without a `retry` the stop is not tried again.
    Failed {
        retry: Option<Millis>,
    },
    Completed,
}

/// News that a vehicle stands still, or may go on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Halt {
    pub time: Millis,
    pub cause: HaltCause,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum HaltCause {
    Break {
        end: Option<Millis>,
    },
    /// A `length` of zero ends the delays before it. A vehicle that is at a depot leaves no sooner than `holds_until`.
    Delay {
        length: Millis,
        holds_until: Millis,
    },
    /// `presumed` is where the vehicle was thought to be. There is none if it was not out.
    Breakdown {
        stated: Option<Location>,
        presumed: Option<Location>,
    },
    Repair {
        location: Option<Location>,
    },
}

impl Halt {
    /// Of a vehicle that is out of service from the outset.
    pub const NEVER_RAN: Self =
        Self { time: Millis(-Millis::FOREVER.0), cause: HaltCause::Breakdown { stated: None, presumed: None } };

    /// Whether it puts the vehicle out of service, or back in. A break or a delay does neither.
    pub fn breaks_down(&self) -> Option<bool> {
        match self.cause {
            HaltCause::Breakdown { .. } => Some(true),
            HaltCause::Repair { .. } => Some(false),
            HaltCause::Break { .. } | HaltCause::Delay { .. } => None,
        }
    }

    pub fn delay(&self) -> Option<Millis> {
        if let HaltCause::Delay { length, .. } = self.cause { Some(length) } else { None }
    }

    fn repeats(&self, earlier: &Self) -> bool {
        match (self.cause, earlier.cause) {
            (HaltCause::Break { end }, HaltCause::Break { end: known }) => end == known,
            _ => (self.delay(), self.breaks_down()) == (earlier.delay(), earlier.breaks_down()) && !self.is_break(),
        }
    }

    fn undoes(&self, other: &Self) -> bool {
        let ends_delay = |halt: &Self| halt.delay().map(|length| length == Millis::ZERO);
        let differ = |one: Option<bool>, other: Option<bool>| one.zip(other).is_some_and(|(one, other)| one != other);
        differ(self.breaks_down(), other.breaks_down()) || differ(ends_delay(self), ends_delay(other))
    }

    pub fn is_break(&self) -> bool {
        matches!(self.cause, HaltCause::Break { .. })
    }
}

/// The `add` methods return whether the observation is new.
impl Observations {
    pub fn add_fix(&mut self, fix: Fix) -> bool {
        let key = |fix: &Fix| {
            let Location { index, lat, lon, x, y } = fix.location;
            (fix.time, index, [lat, lon, x, y, fix.accuracy, fix.speed_kmh].map(|number| number.map(f64::to_bits)))
        };
        insert_once(&mut self.fixes, fix, key)
    }

    pub fn add_tap(&mut self, tap: Tap) -> bool {
        insert_once(&mut self.taps, tap, |tap| (tap.time, tap.order, tap.side.map(|side| side as u8), tap.result))
    }

    /// Those of one instant keep the order in which they came, since that is all that tells a breakdown which was
    /// mended at once from a repair which did not last.
    pub fn add_halt(&mut self, halt: Halt) -> bool {
        let place = self.halts.partition_point(|other| other.time <= halt.time);
        let simultaneous = self.halts[..place].iter().rev().take_while(|other| other.time == halt.time);
        let is_new = !simultaneous.take_while(|other| !other.undoes(&halt)).any(|other| halt.repeats(other));
        if is_new {
            self.halts.insert(place, halt);
        }
        is_new
    }

    /// The breakdown that keeps the vehicle out of service at `time`.
    pub fn breakdown_at(&self, time: Millis) -> Option<&Halt> {
        let so_far = self.halts.iter().take_while(|halt| halt.time <= time);
        so_far.fold(None, |breakdown, halt| match halt.breaks_down() {
            Some(true) => breakdown.or(Some(halt)),
            Some(false) => None,
            None => breakdown,
        })
    }
}

fn insert_once<T: Clone, K: Ord>(list: &mut Shared<Vec<T>>, item: T, key: impl Fn(&T) -> K) -> bool {
    let Err(place) = list.binary_search_by_key(&key(&item), &key) else { return false };
    list.insert(place, item);
    true
}
