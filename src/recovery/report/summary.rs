//! The report in two or three sentences: what happened and what changes, what it costs, and what needs attention.

use std::collections::BTreeSet;

use crate::day::words::{self, count, distance, duration, list};
use crate::day::{State, Track};
use crate::model::{Changes, Code, Id, Report};
use crate::recovery::shown::Shown;
use crate::units::Millis;

/// Money is shown to two decimals, and satisfaction to a tenth of a percent.
const LEAST_MONEY: f64 = 0.005;
const LEAST_SATISFACTION: f64 = 0.001;

/// Why a job ran.
#[derive(Clone)]
pub enum Occasion {
    /// With what the weightiest of them was, as a clause.
    Events {
        headline: Option<String>,
        are_observations: bool,
    },
    Planning,
    Restoring {
        version: u32,
    },
    /// With how many of its events, unless it is the whole request.
    Retracting {
        version: u32,
        events: Option<usize>,
    },
}

/// `previous` is the state that the job began with, and what the day cost then.
pub fn summary(
    state: &State,
    occasion: &Occasion,
    report: &Report,
    (previous, previous_cost): (&State, f64),
    shown: &Shown,
) -> String {
    let (after, routes) = (&report.after, routes(state, &report.changes));
    let opening = match occasion {
        Occasion::Events { headline: None, .. } => format!("The clock moves on; {routes}"),
        Occasion::Events { headline: Some(headline), .. } => match report.events.len() - 1 {
            0 => format!("{headline}; {routes}"),
            more => format!("{headline}, along with {}; {routes}", count(more, "other event")),
        },
        Occasion::Restoring { version } => format!("The routes of version {version} are restored"),
        Occasion::Retracting { version, events: None } => format!("Version {version} is taken back; {routes}"),
        Occasion::Retracting { version, events: Some(events) } => {
            format!(
                "{} of version {version} {} taken back; {routes}",
                count(*events, "event"),
                if *events == 1 { "is" } else { "are" }
            )
        }
        Occasion::Planning if shown.head.at.is_some() => format!("The rest of the day is planned again; {routes}"),
        Occasion::Planning => {
            format!("The day takes {} and {}", count(after.vehicles as usize, "vehicle"), distance(after.distance))
        }
    };
    let cost = match shown.head.at {
        None => format!("It costs {:.2}, and satisfaction is {:.1}%", after.cost, 100.0 * after.satisfaction),
        Some(_) => cost_of_the_day(after.cost, previous_cost, state.as_planned.cost),
    };
    let saving = against_doing_nothing(report);
    let figures = saving.map_or_else(|| cost.clone(), |saving| format!("{cost}; against doing nothing, {saving}"));
    let early = early_departures(state, previous).filter(|_| shown.head.at.is_some());
    let waits = super::waits::sentence(&report.waits).map(|waits| format!(" {waits}")).unwrap_or_default();
    match &troubles(state, report, shown).into_iter().chain(early).collect::<Vec<_>>()[..] {
        [] => format!("{opening}. {figures}.{waits}"),
        troubles => format!("{opening}. {figures}.{waits} Needs attention: {}.", troubles.join("; ")),
    }
}

/// "Planned" is the plan with which the day began, and "before" is the last version.
fn cost_of_the_day(cost: f64, previous: f64, planned: Option<f64>) -> String {
    let difference = |other: f64| Some(to_cents(cost) - to_cents(other)).filter(|money| money.abs() >= LEAST_MONEY);
    let Some(change) = difference(previous).map(more_or_less) else { return format!("The day still costs {cost:.2}") };
    let comparison = match planned.map(|planned| difference(planned).map(more_or_less)) {
        None => format!("{change} than before"),
        Some(None) => format!("{change} than before, and as planned"),
        Some(Some(in_all)) if in_all == change => format!("{change} than planned"),
        Some(Some(in_all)) => format!("{change} than before and {in_all} than planned"),
    };
    format!("The day now costs {cost:.2}, which is {comparison}")
}

/// So that a difference is that of the two sums as they were shown.
fn to_cents(money: f64) -> f64 {
    (100.0 * money).round() / 100.0
}

fn more_or_less(money: f64) -> String {
    format!("{:.2} {}", money.abs(), if money > 0.0 { "more" } else { "less" })
}

fn against_doing_nothing(report: &Report) -> Option<String> {
    let impact = report.impact.filter(|_| !report.changes.vehicles.is_empty())?;
    let spared = report.before.calls.saturating_sub(report.after.calls) as usize;
    let served = impact.unassigned_orders.before.saturating_sub(impact.unassigned_orders.after) as usize;
    let dropped = impact.unassigned_orders.after.saturating_sub(impact.unassigned_orders.before) as usize;
    let punctual = impact.kept_on_time.max(0) as usize;
    let mended = impact.broken_rules.before.saturating_sub(impact.broken_rules.after) as usize;
    // An order that nobody serves costs nothing to drive to, so money alone would make doing nothing look best.
    let gains = [
        (served > 0).then(|| format!("serves {}", count(served, "more order"))),
        (punctual > 0).then(|| format!("keeps {} on time", count(punctual, "more stop"))),
        (punctual == 0 && impact.overdue_saved >= 1.0)
            .then(|| format!("cuts the time overdue by {}", duration(Millis::from_seconds(impact.overdue_saved)))),
        (served == 0 && spared > 0).then(|| format!("spares {}", count(spared, "call"))),
        (mended > 0).then(|| format!("avoids breaking {}", count(mended, "rule"))),
        (impact.saving >= LEAST_MONEY).then(|| format!("saves {:.2}", impact.saving)),
    ];
    let gains = list(&gains.into_iter().flatten().collect::<Vec<_>>());
    let has_gains = !gains.is_empty();
    let outcome = match (has_gains, impact.saving <= -LEAST_MONEY) {
        (false, false) => None,
        (false, true) => Some(format!("costs {}", more_or_less(-impact.saving))),
        (true, true) => Some(format!("{gains} for {}", more_or_less(-impact.saving))),
        (true, false) => Some(gains),
    };
    let loss = (dropped > 0).then(|| format!("leaves {} out", count(dropped, "more order")));
    let clauses: Vec<String> = outcome.into_iter().chain(loss).collect();
    let conjunction = if has_gains { ", but " } else { " and " };
    (!clauses.is_empty()).then(|| format!("recovering {}", clauses.join(conjunction)))
}

/// A driver who is not told of this sets out too late, even for a route that has not changed.
fn early_departures(state: &State, previous: &State) -> Option<String> {
    let departure = |track: &Track| track.calls.first().filter(|_| !track.has_left()).map(|start| start.departure);
    let tracks = state.tracks.iter().zip(&previous.tracks).zip(&state.facts.vehicles);
    let earlier = tracks.filter_map(|((track, old), vehicle)| {
        let (new, old) = departure(track).zip(departure(old))?;
        (old - new >= Millis::MINUTE).then(|| (words::vehicle(vehicle), new))
    });
    match &earlier.collect::<Vec<_>>()[..] {
        [] => None,
        [(name, time)] => Some(format!("{name} must leave earlier, at {}", words::clock_time(state, *time))),
        several => {
            let names: Vec<&String> = several.iter().map(|(name, _)| name).collect();
            Some(format!("{} must leave earlier", list(&names)))
        }
    }
}

fn troubles(state: &State, report: &Report, shown: &Shown) -> Vec<String> {
    let after = &report.after;
    let mut left_out: Vec<String> =
        shown.unassigned.iter().map(|&(order, _)| words::order(&state.facts.orders[order])).collect();
    left_out.dedup();
    let all_violations = shown.violations();
    let to_call = report.calls.iter().map(|call| &call.order).collect::<BTreeSet<_>>().len();
    let past_a_limit = |code: Code, noun: &str, what: &str| {
        let violations = all_violations.iter().filter(|violation| violation.code == code);
        let time = duration(Millis::from_seconds(violations.clone().map(|violation| violation.amount).sum()));
        match violations.count() {
            0 => None,
            1 => Some(format!("1 {noun} is {time} {what}")),
            several => Some(format!("{several} {noun}s are {time} {what} in all")),
        }
    };
    let planned = report.impact.map(|impact| impact.planned_satisfaction);
    let silent = report.silent.iter().filter_map(|own| state.vehicle_index(&own.vehicle));
    let silent: Vec<String> = silent.map(|vehicle| words::vehicle(&state.facts.vehicles[vehicle])).collect();
    let troubles = [
        (!left_out.is_empty())
            .then(|| format!("{} {} no vehicle", list(&left_out), if left_out.len() == 1 { "has" } else { "have" })),
        (to_call > 0).then(|| format!("{} to call", count(to_call, "customer"))),
        (!silent.is_empty())
            .then(|| format!("{} {} stopped reporting", list(&silent), if silent.len() == 1 { "has" } else { "have" })),
        past_a_limit(Code::Overdue, "stop", "overdue"),
        past_a_limit(Code::Overrun, "vehicle", "late back"),
        planned.filter(|planned| planned - after.satisfaction >= LEAST_SATISFACTION).map(|planned| {
            format!("satisfaction falls from {:.1}% to {:.1}%", 100.0 * planned, 100.0 * after.satisfaction)
        }),
    ];
    troubles.into_iter().flatten().collect()
}

fn routes(state: &State, changes: &Changes) -> String {
    let vehicle = |id: &Id| state.vehicle_index(id).map(|vehicle| &state.facts.vehicles[vehicle]);
    let named = |newly: bool| -> Vec<String> {
        let changed = changes.vehicles.iter().filter(|change| change.newly_dispatched == newly);
        // That a broken-down vehicle's route changes goes without saying.
        changed
            .filter_map(|change| vehicle(&change.vehicle))
            .filter(|own| !own.broken_down)
            .map(words::vehicle)
            .collect()
    };
    let (changed, new) = (named(false), named(true));
    let moved = changes.orders.iter().filter(|c| c.old_vehicle.is_some() && c.new_vehicle.is_some());
    let moved = moved.filter(|c| c.old_vehicle != c.new_vehicle).map(|c| &c.order).collect::<BTreeSet<_>>().len();
    let clauses = [
        (!changed.is_empty()).then(|| format!("the route changes for {}", list(&changed))),
        (!new.is_empty()).then(|| format!("{} {} sent out", list(&new), if new.len() == 1 { "is" } else { "are" })),
        (moved > 0).then(|| {
            format!("{} {} to another vehicle", count(moved, "order"), if moved == 1 { "moves" } else { "move" })
        }),
    ];
    match &clauses.into_iter().flatten().collect::<Vec<_>>()[..] {
        [] if changes.vehicles.is_empty() => "every route stays as it is".into(),
        [] => "every other route stays as it is".into(),
        [only] => only.clone(),
        [first, last] => format!("{first}, and {last}"),
        [most @ .., last] => format!("{}; and {last}", most.join("; ")),
    }
}
