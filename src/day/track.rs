//! One vehicle's day, as it is kept from version to version.

use serde::{Deserialize, Serialize};

use super::call::Call;
use super::hours::DriverClock;
use super::observations::Observations;
use super::shared::Shared;
use super::sighting::{LastSeen, Whereabouts};
use crate::learning::PaceEstimate;
use crate::model::{OnDuty, Pace, StopKind, is_default};
use crate::units::{Centimetres, Millis};

/// The calls that a driver was given by the last decision about the route, with the times that they then had.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Itinerary {
    /// When that decision was, unless it was before the day began.
    pub at: Option<Millis>,
    pub calls: Vec<Call>,
}

impl Itinerary {
    pub fn joining_point(&self) -> Option<usize> {
        joining_point(&self.calls)
    }
}

/// One vehicle's day. Its history follows from its itinerary and its observations, and the rest of its calls is the
/// forecast.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Track {
    #[serde(default)]
    pub itinerary: Shared<Itinerary>,
    #[serde(default)]
    pub observations: Observations,
    /// In time order; none if the vehicle has no route.
    pub calls: Vec<Call>,
    /// How many of them are history.
    pub done: usize,
    /// Whether the first pending pickup or delivery is promised.
    pub committed: bool,
    #[serde(default, skip_serializing_if = "Whereabouts::is_scheduled")]
    pub whereabouts: Whereabouts,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub last_seen: Option<LastSeen>,
    /// Under `reported` progress: when the stop that is put back for want of a report was to start, or else to end.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub awaited_since: Option<Millis>,
    /// The earliest departure, after the notice that its driver needs or the loading of new goods.
    pub not_before: Option<Millis>,
    /// The earliest departure, after the delays that came while it was at a depot.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub held_until: Option<Millis>,
    /// The departure that the plan came with. It holds until the route is touched.
    pub given_departure: Option<Millis>,
    /// How many of its breaks were already over when the plan began.
    pub breaks_behind: usize,
    /// The least that it has had since a search last looked at it. Small setbacks add up against this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub least_strain: Option<Strain>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub before_plan: Option<BeforePlan>,
    /// With `hours`, once its driver's day has begun.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub on_duty: Option<OnDuty>,
    /// Today's, once its observations show any of it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pace: Option<PaceEstimate>,
    /// While it owes news: from when it counts as silent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub silent_from: Option<Millis>,
}

/// What a vehicle that was out before the plan began had done by then, and its calls do not show.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct BeforePlan {
    pub stops: usize,
    pub clock: DriverClock,
    /// By its `max_distance_profile`: how much farther it had driven than the direct way to where it then was.
    #[serde(default)]
    pub detour: Centimetres,
    #[serde(default, skip_serializing_if = "is_default")]
    pub pace: Pace,
}

/// How a route fares, in two parts that the mean cost of a stop converts.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Strain {
    pub cost: f64,
    /// What its pending stops' lateness, dissatisfaction and risk are worth, in mean costs of a stop.
    pub discomfort: f64,
}

/// Only a vehicle that was out before the plan began has a reported start.
pub(super) fn joining_point(calls: &[Call]) -> Option<usize> {
    calls.first().filter(|start| start.reported).and_then(|_| calls.iter().position(Call::is_marker_of_place))
}

impl Track {
    /// What holds of its vehicle, whatever its route is.
    pub fn without_calls(&self) -> Self {
        Self {
            itinerary: self.itinerary.clone(),
            observations: self.observations.clone(),
            calls: Vec::new(),
            done: 0,
            committed: false,
            whereabouts: Whereabouts::Scheduled,
            awaited_since: None,
            ..*self
        }
    }

    pub fn earliest_departure(&self) -> Option<Millis> {
        self.not_before.max(self.held_until)
    }

    pub fn is_silent(&self, at: Option<Millis>) -> bool {
        self.silent_from.is_some_and(|from| Some(from) <= at)
    }

    pub fn history(&self) -> &[Call] {
        &self.calls[..self.done]
    }

    pub fn pending(&self) -> &[Call] {
        &self.calls[self.done..]
    }

    pub fn has_left(&self) -> bool {
        self.done > 0
    }

    /// Whether it is back, or its route ended in a breakdown.
    pub fn is_over(&self) -> bool {
        self.has_left() && self.done == self.calls.len()
    }

    /// When it last went on after a breakdown.
    pub fn repaired_at(&self) -> Option<Millis> {
        Some(self.history().iter().rfind(|call| call.is_repair())?.start)
    }

    /// For a vehicle that was out before the plan began: the index of the waypoint at which it then was.
    pub fn joining_point(&self) -> Option<usize> {
        joining_point(&self.calls)
    }

    /// The pickups and deliveries that it has begun today.
    pub fn stops_made(&self) -> usize {
        self.before_plan.map_or(0, |before| before.stops) + self.history().iter().filter_map(Call::visit).count()
    }

    /// The same calls, in a plan whose orders and vehicles have other indices.
    pub fn renumbered(&self, order: impl Fn(usize) -> usize, vehicle: impl Fn(usize) -> usize) -> Self {
        let mut track = self.clone();
        track.observations.taps.iter_mut().for_each(|tap| tap.order = order(tap.order));
        track.observations.taps.sort_by_key(|tap| (tap.time, tap.order));
        for call in track.calls.iter_mut().chain(&mut track.itinerary.calls) {
            (call.order, call.wreck) = (call.order.map(&order), call.wreck.map(&vehicle));
            if let Some(transfer) = &mut call.transfer {
                let goods = transfer.on.iter_mut().chain(&mut transfer.off).map(|(own, _)| own);
                goods.chain(&mut transfer.stock_for).for_each(|own| *own = order(*own));
            }
        }
        track
    }

    /// The end of its route, once it is there.
    pub fn back_at(&self) -> Option<&Call> {
        self.history().last().filter(|end| end.kind == StopKind::End)
    }

    /// The last call of its history that has a place.
    pub fn last_place(&self) -> Option<&Call> {
        self.history().iter().rfind(|call| !call.is_pause())
    }

    /// The next call that has a place.
    pub fn heading(&self) -> Option<&Call> {
        self.pending().iter().find(|call| !call.is_pause())
    }

    /// How long it pauses between two moments.
    pub fn paused(&self, from: Millis, to: Millis) -> Millis {
        let pauses = self.calls.iter().filter(|call| call.is_pause());
        pauses.map(|pause| pause.departure.min(to).beyond(pause.start.max(from))).sum()
    }
}
