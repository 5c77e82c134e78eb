//! Is it a disruption? The old routes are retimed under all the new facts at once, so that two harmless events that
//! add up are caught; each event then answers for the limits of its own kind that its route newly breaks.

use crate::day::{Call, Load, State, Totals, Track, words};
use crate::model::{Code, Event, EventReport, Outcome, Side, Violation};
use crate::recovery::compile::CompiledDay;
use crate::recovery::events::{Applied, Effect};
use crate::rules::{self, Cause};
use crate::units::Millis;

/// A violation that has grown by less than this is the same one, rounded differently.
const ROUNDING: f64 = 0.01;

struct Judge<'a> {
    compiled: &'a CompiledDay<'a>,
    retimed: &'a [Track],
    /// Those that are new or worse.
    violations: Vec<&'a Violation>,
    /// The objective counts time outside windows, so missing one disrupts however wide the tolerance is.
    minds_windows: bool,
}

pub fn judge_events(
    compiled: &CompiledDay,
    retimed: &[Track],
    [now, before]: [&[Violation]; 2],
    events: &[Event],
    applied: &[Applied],
    minds_windows: bool,
) -> Vec<EventReport> {
    let is_known = |new: &Violation| {
        before.iter().any(|old| {
            (old.code, &old.vehicle, &old.order) == (new.code, &new.vehicle, &new.order)
                && old.amount >= new.amount - ROUNDING
        })
    };
    let judge =
        Judge { compiled, retimed, violations: now.iter().filter(|new| !is_known(new)).collect(), minds_windows };
    let facts = &compiled.state().facts;
    let report = |(event, applied): (&Event, &Applied)| {
        let call = applied.order.and_then(|order| judge.find(order, applied));
        let vehicle = applied.vehicle.or(call.map(|(vehicle, _)| vehicle));
        let (outcome, reason, detail) = judge.outcome(event, applied, vehicle, call.map(|(_, index)| index));
        EventReport {
            kind: event.type_name().into(),
            order: applied.order.map(|order| facts.orders[order].id.clone()),
            vehicle: vehicle.map(|vehicle| facts.vehicles[vehicle].id.clone()),
            outcome,
            reason: reason.into(),
            detail,
            metadata: event.metadata().cloned(),
        }
    };
    events.iter().zip(applied).map(report).collect()
}

impl Judge<'_> {
    /// The vehicle and the pending call that an event is about.
    fn find(&self, order: usize, applied: &Applied) -> Option<(usize, usize)> {
        let vehicle = self.compiled.baseline.vehicles[order]?;
        let is_it = |call: &Call| {
            call.visit().is_some_and(|(other, side)| other == order && applied.side.is_none_or(|own| own == side))
        };
        Some((vehicle, self.retimed[vehicle].done + self.retimed[vehicle].pending().iter().position(is_it)?))
    }

    fn outcome(
        &self,
        event: &Event,
        applied: &Applied,
        vehicle: Option<usize>,
        call: Option<usize>,
    ) -> (Outcome, &'static str, String) {
        let state = self.compiled.state();
        let (what, cause) = match &applied.effect {
            Effect::Ignored(reason, detail) => return (Outcome::Ignored, reason, detail.clone()),
            Effect::Absorbed(reason, detail) => return (Outcome::Absorbed, reason, detail.clone()),
            Effect::Disruptive(reason, detail) => return (Outcome::Disruptive, reason, detail.clone()),
            Effect::Times(what) => (what, Some(Cause::Times)),
            Effect::Goods(what) => (what, Some(Cause::Goods)),
            Effect::Limits(what) => (what, None),
        };
        if vehicle.is_none() && applied.order.is_some() {
            return (Outcome::Absorbed, "not_on_a_route", format!("{what} It is on no route."));
        }
        let is_harmless = vehicle.zip(call).is_some_and(|(vehicle, call)| self.is_harmless(event, vehicle, call));
        let is_own = |violation: &&&Violation| {
            let on_route = vehicle.is_none_or(|vehicle| state.facts.vehicles[vehicle].id == violation.vehicle);
            let of_order =
                applied.order.is_some_and(|order| violation.order.as_ref() == Some(&state.facts.orders[order].id));
            let of_others = violation.code == Code::GoodsNotOnBoard && applied.order.is_some() && !of_order;
            on_route
                && !of_others
                && (of_order || !is_harmless)
                && (cause.is_none() || rules::cause(violation.code) == cause)
        };
        if let Some(worst) = self.violations.iter().filter(is_own).max_by(|a, b| a.amount.total_cmp(&b.amount)) {
            let (reason, consequence) = consequence(worst);
            return (Outcome::Disruptive, reason, format!("{what} {consequence}"));
        }
        let bears_on_windows = self.minds_windows && matches!(applied.effect, Effect::Times(_));
        if let Some(miss) = vehicle.filter(|_| bears_on_windows).and_then(|id| self.miss(id, applied, is_harmless)) {
            return (Outcome::Disruptive, "window_missed", format!("{what} {miss}"));
        }
        match (vehicle, &applied.effect) {
            (Some(vehicle), Effect::Goods(_)) => {
                (Outcome::Absorbed, "within_capacity", format!("{what} {}", self.room(vehicle)))
            }
            (Some(vehicle), _) => (Outcome::Absorbed, "within_slack", format!("{what} {}", self.slack(vehicle, call))),
            (None, _) => (Outcome::Absorbed, "within_slack", format!("{what} Every route keeps its limits.")),
        }
    }

    /// The widest miss of a window on the route: the event's own order's, or one that has grown.
    fn miss(&self, vehicle: usize, applied: &Applied, is_harmless: bool) -> Option<String> {
        let state = self.compiled.state();
        let misses = self.retimed[vehicle].pending().iter().filter_map(|call| {
            let (order, side) = call.visit()?;
            let miss_at = |start| state.verdict(order, side, start).deviation;
            let known =
                self.compiled.baseline.stops[order][side as usize].map_or(Millis::ZERO, |old| miss_at(old.start));
            let (miss, is_own) = (miss_at(call.start), applied.order == Some(order));
            (if is_own { miss > Millis::ZERO } else { miss > known && !is_harmless }).then_some((miss, order))
        });
        let (miss, order) = misses.max()?;
        let (vehicle, order) = (&state.facts.vehicles[vehicle].id, &state.facts.orders[order].id);
        Some(format!("{vehicle} would miss the window of {order} by {}.", words::duration(miss)))
    }

    /// A new window that the vehicle need not wait for, or a smaller load, cannot be what hurts the other stops.
    fn is_harmless(&self, event: &Event, vehicle: usize, index: usize) -> bool {
        let call = &self.retimed[vehicle].calls[index];
        let Some((order, side)) = call.visit() else { return false };
        match event {
            Event::TimeWindowChange { .. } => {
                let was_as_late =
                    self.compiled.baseline.stops[order][side as usize].is_some_and(|old| old.start >= call.start);
                was_as_late || self.compiled.state().windows(order, side).all(|window| window.opens != call.start)
            }
            Event::DemandChange { .. } => {
                // What a smaller delivery leaves aboard takes the room of later pickups.
                let leaves_goods_aboard = side == Side::Delivery && self.retimed[vehicle].has_left();
                !leaves_goods_aboard && !self.compiled.draft.enlarged_orders.contains(&order)
            }
            _ => false,
        }
    }

    fn slack(&self, vehicle: usize, call: Option<usize>) -> String {
        let (state, track) = (self.compiled.state(), &self.retimed[vehicle]);
        let id = &state.facts.vehicles[vehicle].id;
        if track.pending().is_empty() {
            return format!("{id} has no stops ahead.");
        }
        let when = call.map_or(format!("{id} goes on as planned"), |index| {
            format!("{id} starts there at {}", words::clock_time(state.clock, track.calls[index].start))
        });
        match slack_from(state, vehicle, track, call.unwrap_or(track.done)) {
            Some(slack) => format!("{when}, with {} of slack.", words::duration(slack.max(Millis::ZERO))),
            None => format!("{when}, with no limit ahead."),
        }
    }

    fn room(&self, vehicle: usize) -> String {
        let (state, mut hold) = (self.compiled.state(), self.compiled.ledger.holds[vehicle].clone());
        let facts = &state.facts.vehicles[vehicle];
        let Some(capacity) = &facts.capacity else { return format!("{} has no limit on its load.", facts.id) };
        let mut peak = hold.total();
        for call in self.retimed[vehicle].pending() {
            hold.make(call, &state.facts);
            peak = peak + hold.total().beyond(peak);
        }
        let say = |load| words::load(load, capacity.as_slice().len());
        match hold.stock.beyond(Load::default()) {
            stock if stock.is_zero() => {
                format!("{} carries at most {} of {}.", facts.id, say(peak), say(Load::of_amounts(capacity)))
            }
            stock => format!("{} has {} of stock to spare.", facts.id, say(stock)),
        }
    }
}

/// How much later a call could start before it or a later one passes a limit: waiting ahead absorbs a delay.
fn slack_from(state: &State, vehicle: usize, track: &Track, first: usize) -> Option<Millis> {
    let (facts, totals) = (&state.facts.vehicles[vehicle], Totals::of(&track.calls));
    let to_shift = facts.shift.end.map(|end| end.millis - totals.back);
    let mut slack = to_shift.into_iter().chain(facts.max_duration.map(|limit| limit.0 - totals.duration)).min();
    for (index, call) in track.calls.iter().enumerate().skip(first).rev() {
        let Some((order, side)) = call.visit() else { continue };
        let limit =
            state.windows(order, side).filter(|window| window.opens <= call.start).map(|window| window.limit).max();
        let own = limit.map(|limit| limit - call.start).into_iter().chain(slack).min();
        slack = own.map(|own| {
            own + if index > first {
                call.start - call.arrival - track.paused(call.arrival, call.start)
            } else {
                Millis::ZERO
            }
        });
    }
    slack
}

fn consequence(violation: &Violation) -> (&'static str, String) {
    // The depots' balance is a rule of the whole plan, and no one route's.
    let unbalanced = || ("past_limit", format!("{}'s depot would not get a vehicle back.", violation.vehicle));
    rules::consequence(violation).unwrap_or_else(unbalanced)
}
