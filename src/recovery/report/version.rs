//! Writes a day as the API shows it.

use std::sync::Arc;

use super::measures::{Assessment, rounded};
use super::violations::overload_risk;
use super::waits::wait_at;
use crate::day::{Call, Forecast, Ledger, Load, OnBoard, State, Totals, late_cost};
use crate::model::{
    Code, Eta, Evidence, LastSeen, Metres, OverloadRisk, Pace, Reason, Route, Seconds, Status, Stop, StopKind,
    Unassigned, Violation,
};
use crate::recovery::events::Scope;
use crate::recovery::shown::{Head, Shown, ShownRoute};
use crate::units::Millis;

/// The routes outside the scope are shared with the `previous` version.
pub fn shown(
    state: &State,
    scope: &Scope,
    ledger: &Ledger,
    assessment: Assessment,
    head: Head,
    previous: Option<&Shown>,
) -> Shown {
    let (unbalanced, violations): (Vec<Violation>, Vec<Violation>) =
        assessment.violations.into_iter().partition(|violation| violation.code == Code::DepotBalance);
    let mut violations = violations.into_iter().peekable();
    let mut routes = previous.map(|previous| previous.routes.clone()).unwrap_or_default();
    routes.resize(state.tracks.len(), None);
    let dimensions = state.dimensions();
    for (&vehicle, figures) in scope.vehicles.iter().zip(assessment.route_figures) {
        let id = &state.facts.vehicles[vehicle].id;
        let calls = &state.tracks[vehicle].calls;
        let shown = || ShownRoute {
            route: route(state, vehicle, dimensions),
            violations: std::iter::from_fn(|| violations.next_if(|violation| violation.vehicle == *id)).collect(),
            overload_risk: overload_risk(state, vehicle, calls)
                .map(|amount| OverloadRisk { vehicle: id.clone(), amount }),
            figures,
            postponement: state.postponement(vehicle),
        };
        routes[vehicle] = (!calls.is_empty()).then(shown).map(Arc::new);
    }
    let unassigned = match previous.filter(|_| !scope.is_whole()) {
        Some(previous) => Arc::clone(&previous.unassigned),
        None => {
            Arc::new(assessment.unassigned.iter().map(|&order| (order, unassigned(state, ledger, order))).collect())
        }
    };
    Shown { head, routes, unassigned, unbalanced }
}

pub fn last_seen(state: &State, vehicle: usize) -> Option<LastSeen> {
    let seen = state.tracks[vehicle].last_seen?;
    Some(LastSeen { time: state.clock.instant(seen.time), location: seen.location })
}

pub fn eta(state: &State, Forecast { low, likely, high }: Forecast) -> Eta {
    let [low, likely, high] = [low, likely, high].map(|time| state.clock.instant(time));
    Eta { low, likely, high }
}

fn unassigned(state: &State, ledger: &Ledger, index: usize) -> Unassigned {
    let order = &state.facts.orders[index];
    let reason = |code, detail: &str| vec![Reason { code, vehicle: None, detail: detail.into() }];
    let reasons = match state.reasons.get(&index) {
        _ if order.failed => reason(Code::Failed, "The stop failed, and no retry was asked for."),
        Some(reasons) => reasons.clone(),
        None => reason(Code::NotPlanned, "It is on no route, and no search has tried to place it."),
    };
    let aboard = ledger.holder[index].map(|vehicle| state.facts.vehicles[vehicle].id.clone());
    let quantity = state.part_number(index).map(|_| state.amounts(state.size(index)));
    Unassigned { order: order.id.clone(), quantity, aboard, reasons, metadata: order.metadata.clone() }
}

fn route(state: &State, vehicle: usize, dimensions: usize) -> Route {
    let (facts, track) = (&state.facts.vehicles[vehicle], &state.tracks[vehicle]);
    let committed = track.pending().iter().position(|call| call.visit().is_some()).filter(|_| track.committed);
    let mut hold = OnBoard::default();
    let forecasts = state.forecasts(vehicle);
    let sealed_calls = state.sealed_calls(vehicle);
    let stop = |(index, call): (usize, &Call)| {
        hold.make(call, &state.facts);
        let is_going_on = state.at.is_some_and(|at| call.departure > at);
        let status = match index.checked_sub(track.done) {
            _ if call.kind == StopKind::Waypoint && state.at < Some(call.start) => Status::Planned,
            _ if call.kind == StopKind::Waypoint => Status::Done,
            None if is_going_on => Status::InService,
            None => Status::Done,
            ahead if ahead == committed => Status::Committed,
            Some(_) => Status::Planned,
        };
        let forecast = index.checked_sub(track.done).and_then(|ahead| *forecasts.get(ahead)?);
        let eta = forecast.map(|forecast| eta(state, forecast));
        let wait = wait_at(state, vehicle, index).map(Box::new);
        let sealed = status.is_pending()
            && call.visit().is_some()
            && sealed_calls.as_ref().is_some_and(|calls| index < calls.end);
        Stop { load: hold.total().amounts(dimensions), eta, wait, sealed, ..stop(state, call, status, dimensions) }
    };
    let totals = Totals::of(&track.calls);
    Route {
        vehicle: facts.id.clone(),
        distance: Metres(totals.distance),
        duration: Seconds(totals.duration),
        cost: rounded(totals.cost(facts) + late_cost(state, &track.calls)),
        stops: track.calls.iter().enumerate().map(stop).collect(),
        broken_down: facts.broken_down,
        last_seen: last_seen(state, vehicle),
        sealed: sealed_calls.is_some(),
        silent: track.is_silent(state.at),
        pace: Some(state.todays_pace(vehicle)).filter(|pace| *pace != Pace::default()),
        metadata: facts.metadata.clone(),
    }
}

fn stop(state: &State, call: &Call, status: Status, dimensions: usize) -> Stop {
    let (facts, order) = (&state.facts, call.visit().map(|(order, _)| &state.facts.orders[order]));
    let fetched = call.transfer.as_ref().filter(|_| call.kind == StopKind::Load);
    let is_pending = status.is_pending();
    Stop {
        kind: call.kind,
        order: order.map(|order| order.id.clone()),
        quantity: order.filter(|order| order.splittable).map(|order| Load::of(&order.quantity).as_amounts(dimensions)),
        part: call.visit().and_then(|(order, _)| state.part_number(order)),
        depot: call.depot.map(|depot| facts.depots[depot].id.clone()),
        vehicle: call.wreck.map(|wreck| facts.vehicles[wreck].id.clone()),
        orders: fetched.map(|transfer| transfer.orders().map(|order| facts.orders[order].id.clone()).collect()),
        location: call.location,
        arrival: state.clock.instant(call.arrival),
        setup: Some(Seconds(call.setup_ahead())).filter(|setup| setup.0 > Millis::ZERO),
        start: state.clock.instant(call.start),
        departure: state.clock.instant(call.departure),
        eta: None,
        wait: None,
        sealed: false,
        status,
        load: Vec::new(),
        satisfaction: call.visit().map(|(order, side)| rounded(state.verdict(order, side, call.start).satisfaction)),
        promised: call
            .visit()
            .and_then(|(order, side)| state.promised(order, side))
            .map(|time| state.clock.instant(time)),
        on_time: call.on_time.filter(|_| is_pending),
        evidence: (!is_pending).then(|| call.evidence().unwrap_or(Evidence::Assumed)),
        reported: call.reported && !is_pending,
        lock: order.and_then(|order| order.lock.as_ref()).filter(|_| is_pending).map(|lock| lock.keep),
        metadata: order.and_then(|order| order.metadata.clone()),
    }
}
