//! One vehicle's day, as it is kept from version to version.

use serde::{Deserialize, Serialize};

use super::goods::Transfer;
use super::hours::DriverClock;
use crate::model::{Location, OnDuty, Progress, Side, StopKind};
use crate::travel::Leg;
use crate::units::{Centimetres, Millis};

/// One entry of a vehicle's day. Orders, depots and vehicles are indices into the plan's lists, which only grow.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Call {
    pub kind: StopKind,
    /// Also set at the waypoint that marks a failed stop.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub order: Option<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub depot: Option<usize>,
    /// At a load: the broken-down vehicle that hands over.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub wreck: Option<usize>,
    /// At a break: which of the vehicle's, earliest first. A rest that only its `hours` call for has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rest: Option<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub location: Option<Location>,
    pub arrival: Millis,
    /// How much of the time before its start is setup. At a waypoint: how much of the setup there is done.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub setup: Millis,
    pub start: Millis,
    pub departure: Millis,
    /// The leg from the previous place. It is kept, so that a later change to the matrix cannot rewrite history.
    pub leg: Leg,
    /// Known to have happened, and not only assumed from the schedule.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub reported: bool,
    /// The driver has reported getting there, and has not yet reported it done.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_arrived: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub transfer: Option<Box<Transfer>>,
    /// With variability, at a pickup or a delivery: its chance to start by its window's end, as of its last timing.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub on_time: Option<f64>,
}

fn is_zero(length: &Millis) -> bool {
    *length == Millis::ZERO
}

impl Call {
    pub fn new(kind: StopKind, location: Option<Location>, start: Millis, departure: Millis) -> Self {
        let (order, depot, wreck, rest, leg, reported, transfer, on_time) = Default::default();
        Self {
            kind,
            order,
            depot,
            wreck,
            rest,
            location,
            arrival: start,
            setup: Millis::ZERO,
            start,
            departure,
            leg,
            reported,
            has_arrived: false,
            transfer,
            on_time,
        }
    }

    /// A break or a delay, which has no place of its own.
    pub fn is_pause(&self) -> bool {
        self.location.is_none()
    }

    /// Where a trip ended at a depot, and another followed.
    pub fn is_between_trips(&self) -> bool {
        self.kind == StopKind::Waypoint && self.depot.is_some()
    }

    /// A place on the way at which the vehicle was seen.
    pub fn is_position(&self) -> bool {
        self.kind == StopKind::Waypoint && self.reported && self.order.is_none() && self.depot.is_none()
    }

    /// Where it went on after a breakdown. Only that waypoint hands goods over.
    pub fn is_repair(&self) -> bool {
        self.kind == StopKind::Waypoint && self.transfer.is_some()
    }

    /// Whether goods change hands in the time that it takes.
    pub fn is_work(&self) -> bool {
        matches!(self.kind, StopKind::Pickup | StopKind::Delivery | StopKind::Load)
    }

    /// The setup that is to be done between its arrival and its start.
    pub fn setup_ahead(&self) -> Millis {
        if self.is_work() { self.setup } else { Millis::ZERO }
    }

    /// How much of the setup at its place is done once it is over.
    pub fn setup_done(&self) -> Millis {
        let is_only_passing = self.kind == StopKind::Waypoint && self.order.is_none() && self.depot.is_none();
        if is_only_passing { self.setup } else { Millis::FOREVER }
    }

    /// The order and its stop, at a pickup or a delivery.
    pub fn visit(&self) -> Option<(usize, Side)> {
        match self.kind {
            StopKind::Pickup => Some((self.order?, Side::Pickup)),
            StopKind::Delivery => Some((self.order?, Side::Delivery)),
            _ => None,
        }
    }

    pub fn length(&self) -> Millis {
        self.departure - self.start
    }

    /// Moves the call in time, keeping its length.
    pub fn start_at(&mut self, start: Millis) {
        (self.start, self.departure) = (start, start + self.length());
    }

    /// Moves the start of a stay that ends at a set time, unless the vehicle gets there later than that.
    pub fn stay_from(&mut self, start: Millis) {
        (self.start, self.departure) = (start, self.departure.max(start));
    }
}

pub fn kind_of(side: Side) -> StopKind {
    match side {
        Side::Pickup => StopKind::Pickup,
        Side::Delivery => StopKind::Delivery,
    }
}

/// A vehicle's calls: first its history, reported or assumed, and then those that are pending.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Track {
    /// In time order; none if the vehicle has no route.
    pub calls: Vec<Call>,
    /// How many of them are history.
    pub done: usize,
    /// Whether the first pending pickup or delivery is promised.
    pub committed: bool,
    /// The earliest departure, after a delay that came before it left, or after the notice that its driver needs.
    pub not_before: Option<Millis>,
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
}

/// What a vehicle that was out before the plan began had done by then, and its calls do not show.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct BeforePlan {
    pub stops: usize,
    pub clock: DriverClock,
    /// By its `max_distance_profile`: how much farther it had driven than the direct way to where it then was.
    #[serde(default)]
    pub detour: Centimetres,
}

/// How a route fares, in two parts that the mean cost of a stop converts.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Strain {
    pub cost: f64,
    /// What its pending stops' lateness, dissatisfaction and risk are worth, in mean costs of a stop.
    pub discomfort: f64,
}

impl Track {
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
        let is_position = |call: &Call| call.reported && call.kind == StopKind::Waypoint && call.order.is_none();
        // Only such a vehicle has a reported start.
        self.calls.iter().position(is_position).filter(|_| self.calls[0].reported)
    }

    /// The pickups and deliveries that it has begun today.
    pub fn stops_made(&self) -> usize {
        self.before_plan.map_or(0, |before| before.stops) + self.history().iter().filter_map(Call::visit).count()
    }

    /// The same calls, in a plan whose orders and vehicles have other indices.
    pub fn renumbered(&self, order: impl Fn(usize) -> usize, vehicle: impl Fn(usize) -> usize) -> Self {
        let mut track = self.clone();
        for call in &mut track.calls {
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

    /// Counts as history what the schedule has begun by `at`.
    pub fn advance(&mut self, at: Millis, progress: Progress) {
        let reported = self.calls.iter().rposition(|call| call.reported).map_or(0, |index| index + 1);
        let done = self.done.max(reported);
        if done == 0 && self.calls.first().is_none_or(|start| start.departure >= at) {
            return;
        }
        let is_serving = |call: &&mut Call| call.has_arrived && progress == Progress::Reported;
        if let Some(serving) = self.calls[..done].last_mut().filter(is_serving) {
            // Its service goes on until it is reported done.
            (serving.departure, self.done) = (serving.departure.max(at + Millis::TICK), done);
            let free = serving.departure;
            // A delay that was to follow the service is used up by it.
            let is_used_up = |call: &mut Call| call.kind == StopKind::Delay && call.departure <= free;
            self.calls.extract_if(done.., is_used_up).for_each(drop);
            for delay in self.calls[done..].iter_mut().filter(|call| call.kind == StopKind::Delay) {
                (delay.arrival, delay.start) = (delay.start.max(free), delay.start.max(free));
            }
            return;
        }
        let has_begun = |call: &&Call| call.start <= at && (progress == Progress::Assumed || call.visit().is_none());
        let done = done + self.calls[done..].iter().take_while(has_begun).count();
        // The commitment ends once its stop is history.
        self.committed &= self.calls[self.done.min(done)..done].iter().all(|call| call.visit().is_none());
        self.done = done;
    }

    /// The last call of its history that has a place.
    pub fn last_place(&self) -> Option<&Call> {
        self.history().iter().rfind(|call| !call.is_pause())
    }

    /// The places of its calls, less the positions before its last one, from which it can never set out again.
    pub fn places_in_use(&self) -> impl Iterator<Item = &Location> {
        let last_position = self.calls.iter().rfind(|call| call.is_position());
        self.calls
            .iter()
            .filter(|call| !call.is_position())
            .chain(last_position)
            .filter_map(|call| call.location.as_ref())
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

    /// The share of the way to its heading that it has driven by `at`.
    pub fn share_driven(&self, at: Millis) -> f64 {
        let (Some(last), Some(heading)) = (self.last_place(), self.heading()) else { return 0.0 };
        let driven = at - last.departure - self.paused(last.departure, at);
        if heading.arrival <= at {
            1.0
        } else {
            (driven.as_f64() / heading.leg.time.max(Millis::TICK).as_f64()).clamp(0.0, 1.0)
        }
    }
}
