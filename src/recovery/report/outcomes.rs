//! Is it a disruption? The old routes are retimed under all the new facts at once, so that two harmless events that
//! add up are caught; each event then answers for the limits of its own kind that its route newly breaks.

use crate::day::{Call, Load, Shared, State, Totals, Track, words};
use crate::model::{Code, Event, EventReport, Id, Outcome, Report, Side, Vehicle, Violation};
use crate::recovery::compile::CompiledDay;
use crate::recovery::events::{Applied, Effect};
use crate::rules::{self, Cause};
use crate::units::Millis;

/// A violation that has grown by less than this is the same one, rounded differently.
const ROUNDING: f64 = 0.01;

/// A driver who has been silent for this long may well have rested, or be home.
const LONG_SILENCE: Millis = Millis::HOUR;

struct Judge<'a> {
    compiled: &'a CompiledDay<'a>,
    retimed: &'a [Shared<Track>],
    /// Those that are new or worse.
    violations: Vec<&'a Violation>,
    /// The objective counts time outside windows, so missing one disrupts however wide the tolerance is.
    minds_windows: bool,
    /// A driver who has gone round another way can break any limit, as by skipping a load.
    blames_reports: bool,
}

pub fn judge_events(
    compiled: &CompiledDay,
    retimed: &[Shared<Track>],
    [now, before]: [&[Violation]; 2],
    events: &[Event],
    applied: &[Applied],
    minds_windows: bool,
) -> Vec<EventReport> {
    let violations = now.iter().filter(|new| !is_known(before, new) && !is_doubtful(compiled, new)).collect();
    let judge = Judge { compiled, retimed, violations, minds_windows, blames_reports: false };
    let reports = judge_each(&judge, events, applied);
    let is_explained =
        judge.violations.is_empty() || reports.iter().any(|report| report.outcome == Outcome::Disruptive);
    if is_explained { reports } else { judge_each(&Judge { blames_reports: true, ..judge }, events, applied) }
}

fn judge_each(judge: &Judge, events: &[Event], applied: &[Applied]) -> Vec<EventReport> {
    let facts = &judge.compiled.state().facts;
    let report = |(event, applied): (&Event, &Applied)| {
        let call = applied.order.and_then(|order| judge.find(order, applied));
        let vehicle = applied.vehicle.or(call.map(|(vehicle, _)| vehicle)).or_else(|| judge.server(applied));
        // A report may name another vehicle than the one that has the stop.
        let call = call.filter(|&(planned, _)| Some(planned) == vehicle);
        let (outcome, reason, detail) = judge.outcome(event, applied, vehicle, call.map(|(_, index)| index));
        EventReport {
            kind: event.type_name().into(),
            order: applied.order.map(|order| event.order().unwrap_or(&facts.orders[order].id).clone()),
            vehicle: vehicle.map(|vehicle| &facts.vehicles[vehicle].id).or(event.vehicle()).cloned(),
            outcome,
            reason: reason.into(),
            detail,
            metadata: event.metadata().cloned(),
        }
    };
    events.iter().zip(applied).map(report).collect()
}

/// Whether the version before had this violation, and no smaller.
pub fn is_known(before: &[Violation], new: &Violation) -> bool {
    before.iter().any(|old| {
        (old.code, &old.vehicle, &old.order) == (new.code, &new.vehicle, &new.order)
            && old.amount >= new.amount - ROUNDING
    })
}

/// Whether a stop or a vehicle may be late only because its driver has not reported the present stop yet.
pub fn is_doubtful(compiled: &CompiledDay, violation: &Violation) -> bool {
    let Some(vehicle) = compiled.state().vehicle_index(&violation.vehicle) else { return false };
    let head_start = compiled.head_start(vehicle);
    match violation.code {
        Code::Overdue | Code::Overrun | Code::MaxRide | Code::DepotHours => {
            compiled.awaits_review(vehicle) || violation.amount <= head_start.seconds()
        }
        Code::Hours | Code::Break => compiled.is_silent(vehicle) && head_start > LONG_SILENCE,
        _ => false,
    }
}

/// An event disrupts after all if it made one of these vehicles' routes so much worse that the search has changed it.
/// Where no event is to blame, time has told on them, and a warning says so.
pub fn blame_for_worse_routes(state: &State, worse: &[usize], applied: &[Applied], whole: &mut Report) {
    let reports = &mut whole.events;
    for (applied, report) in applied.iter().zip(reports).filter(|(_, report)| report.outcome == Outcome::Absorbed) {
        let (Effect::Times(what) | Effect::Goods(what) | Effect::Limits(what)) = &applied.effect else { continue };
        let is_own = |vehicle: &&Vehicle| match &report.vehicle {
            Some(own) => *own == vehicle.id,
            None => applied.order.is_none(),
        };
        if let Some(vehicle) = worse.iter().map(|&vehicle| &state.facts.vehicles[vehicle]).find(is_own) {
            (report.outcome, report.reason) = (Outcome::Disruptive, "markedly_worse".into());
            let vehicle = words::vehicle(vehicle);
            report.detail = format!("{what} {vehicle} would keep its limits, but its route would be markedly worse.");
        }
    }
    if !worse.is_empty() && whole.events.iter().all(|report| report.outcome != Outcome::Disruptive) {
        let vehicles: Vec<String> = worse.iter().map(|&index| words::vehicle(&state.facts.vehicles[index])).collect();
        let vehicles = words::list(&vehicles);
        whole.warnings.push(format!("Routes change since the outlook for {vehicles} had become markedly worse."));
    }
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

    /// The vehicle that is serving the stop which an event has changed.
    fn server(&self, applied: &Applied) -> Option<usize> {
        let order = applied.order.filter(|_| !applied.is_ignored())?;
        let sides = [Side::Pickup, Side::Delivery].into_iter();
        sides.filter_map(|side| self.compiled.draft.in_service(order, side)).map(|(vehicle, _)| vehicle).next()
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
            let is_of_its_kind =
                cause.is_none_or(|event| rules::cause(violation.code).is_some_and(|own| own.follows_from(event)));
            let is_suspect = self.blames_reports && event.is_progress();
            on_route && (is_suspect || !of_others && (of_order || !is_harmless) && is_of_its_kind)
        };
        if let Some(worst) = self.violations.iter().filter(is_own).max_by(|a, b| a.amount.total_cmp(&b.amount)) {
            let (reason, consequence) = consequence(state, worst);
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
        let (vehicle, order) =
            (words::vehicle(&state.facts.vehicles[vehicle]), words::order(&state.facts.orders[order]));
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
        let id = words::vehicle(&state.facts.vehicles[vehicle]);
        if track.pending().is_empty() {
            return format!("{id} has no stops ahead.");
        }
        let shift_of = |call: &Call| {
            let (order, side) = call.visit()?;
            Some(call.start - self.compiled.baseline.stops[order][side as usize]?.start)
        };
        let shift = track.pending().iter().filter_map(shift_of).max_by_key(|shift| shift.abs()).unwrap_or_default();
        let when = match call {
            Some(index) => format!("{id} starts there at {}", words::clock_time(state, track.calls[index].start)),
            None if shift.abs() < Millis::SECOND => format!("{id} goes on as planned"),
            None => {
                let way = if shift > Millis::ZERO { "later" } else { "earlier" };
                format!("{id} keeps its route, and serves its stops up to {} {way}", words::duration(shift))
            }
        };
        match slack_from(state, vehicle, track, call.unwrap_or(track.done)) {
            Some(slack) => format!("{when}, with {} of slack.", words::duration(slack.max(Millis::ZERO))),
            None => format!("{when}, with no limit ahead."),
        }
    }

    fn room(&self, vehicle: usize) -> String {
        let (state, mut hold) = (self.compiled.state(), self.compiled.ledger.holds[vehicle].clone());
        let facts = &state.facts.vehicles[vehicle];
        let name = words::vehicle(facts);
        let Some(capacity) = &facts.capacity else { return format!("{name} has no limit on its load.") };
        let mut peak = hold.total();
        for call in self.retimed[vehicle].pending() {
            hold.make(call, &state.facts);
            peak = peak + hold.total().beyond(peak);
        }
        let say = |load| words::load(load, capacity.as_slice().len());
        match hold.stock.beyond(Load::default()) {
            stock if stock.is_zero() => {
                format!("{name} carries at most {} of {}.", say(peak), say(Load::of_amounts(capacity)))
            }
            stock => format!("{name} has {} of stock to spare.", say(stock)),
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
                (call.start - call.arrival - track.paused(call.arrival, call.start)).beyond(call.setup)
            } else {
                Millis::ZERO
            }
        });
    }
    slack
}

/// The reason and the sentence for an event that has led to a violation.
pub fn consequence(state: &State, violation: &Violation) -> (&'static str, String) {
    let vehicle = state.vehicle_index(&violation.vehicle).map(|vehicle| words::vehicle(&state.facts.vehicles[vehicle]));
    let order = state.facts.orders.iter().find(|order| violation.order.as_ref() == Some(&order.id)).map(words::order);
    let [vehicle, order] = [vehicle, order].map(|name| name.as_deref().map(Id::from));
    let named = Violation { vehicle: vehicle.unwrap_or_else(|| violation.vehicle.clone()), order, ..*violation };
    // The depots' balance is a rule of the whole plan, and no one route's.
    let unbalanced = || ("past_limit", format!("The depot of {} would not get a vehicle back.", named.vehicle));
    rules::consequence(&named).unwrap_or_else(unbalanced)
}
