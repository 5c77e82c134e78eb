//! Versions and reports, for people to read.

use std::collections::HashSet;

use super::table::{printable, table};
use crate::day::words::count;
use crate::formats::clock::{WallClock, hours_and_minutes, note};
use crate::formats::export::word;
use crate::model::{
    Accuracy, Code, CustomerCall, DayOutcome, Instant, LearnedFigures, Measures, Report, Route, Version, Violation,
    Work,
};
use crate::recovery::RecoveryOption;

/// The most rows of a list that may be long.
const MOST_ROWS: usize = 15;

fn served(route: &Route) -> usize {
    route.stops.iter().filter(|stop| stop.order.is_some()).count()
}

/// Cuts a list to [`MOST_ROWS`], and says so.
fn short_table<const N: usize>(headers: [&str; N], rows: impl ExactSizeIterator<Item = [String; N]>) -> String {
    let more = rows.len().saturating_sub(MOST_ROWS);
    let note = if more > 0 { format!("and {more} more, which --json lists\n") } else { String::new() };
    table(headers, rows.take(MOST_ROWS)) + &note
}

pub fn overview(version: &Version) -> String {
    let (clock, measures) = (WallClock::of(version), &version.measures);
    let headline = format!(
        "{}: {} on {}, {} unassigned. {:.1} km, cost {:.2}, satisfaction {:.1}%.{}\n",
        printable(&version.id),
        count(version.routes.iter().map(served).sum(), "stop"),
        count(version.routes.len(), "vehicle"),
        HashSet::<_>::from_iter(version.unassigned.iter().map(|part| &part.order)).len(),
        measures.distance / 1000.0,
        measures.cost,
        measures.satisfaction * 100.0,
        if clock.is_only_utc() { " Times are in UTC." } else { "" },
    );
    let routes = version.routes.iter().map(|route| {
        let time = |instant: Option<Instant>| instant.map(|instant| clock.time(instant)).unwrap_or_default();
        [
            route.vehicle.to_string(),
            served(route).to_string(),
            time(route.stops.first().map(|stop| stop.departure)),
            time(route.stops.last().map(|stop| stop.arrival)),
            format!("{:.1}", route.distance.value() / 1000.0),
            format!("{:.2}", route.cost),
        ]
    });
    headline + &table(["Vehicle", ">Stops", ">Leaves", ">Ends", ">km", ">Cost"], routes) + &flaws(version)
}

pub fn flaws(version: &Version) -> String {
    let unassigned = version.unassigned.iter().map(|left| {
        [left.order.to_string(), left.reasons.first().map(|reason| reason.detail.clone()).unwrap_or_default()]
    });
    let violations = version.violations.iter().map(|Violation { code, vehicle, order, amount }| {
        let amount = match code {
            Code::Overdue | Code::Overrun | Code::TimeWindow | Code::Shift | Code::MaxDuration => minutes(*amount),
            Code::MaxDistance => format!("{:.1} km", amount / 1000.0),
            Code::MaxDriving | Code::MaxRide | Code::AvailableFrom | Code::Hours | Code::DepotHours => minutes(*amount),
            Code::Capacity | Code::MaxStops | Code::Incompatible | Code::Unloading => amount.to_string(),
            _ => String::new(),
        };
        [word(code), vehicle.to_string(), order.as_deref().unwrap_or_default().into(), amount]
    });
    short_table(["Unassigned", "Why"], unassigned) + &short_table(["Violation", "Vehicle", "Order", ">By"], violations)
}

pub fn stops(version: &Version) -> String {
    let clock = WallClock::of(version);
    let rows = version.routes.iter().flat_map(|route| route.stops.iter().map(move |stop| (route, stop))).map(
        |(route, stop)| {
            [
                route.vehicle.to_string(),
                clock.lone_time(stop.start),
                stop.eta.map(|eta| format!("{} to {}", clock.time(eta.low), clock.time(eta.high))).unwrap_or_default(),
                word(stop.kind),
                stop.order.as_deref().or(stop.depot.as_deref()).or(stop.vehicle.as_deref()).unwrap_or_default().into(),
                word(stop.status),
                stop.metadata.as_ref().and_then(|notes| note(notes, "name")).unwrap_or_default().into(),
            ]
        },
    );
    table(["Vehicle", ">Start", "Expected", "Stop", "Order", "Status", "Name"], rows)
}

pub fn outcome(outcome: &DayOutcome) -> String {
    let row = |name: &str, planned: Option<Work>, actual: Work, times: &Accuracy| {
        let both = |figure: fn(&Work) -> String| match &planned {
            Some(planned) => format!("{} ({})", figure(&actual), figure(planned)),
            None => figure(&actual),
        };
        [
            name.to_owned(),
            both(|work| work.stops.to_string()),
            both(|work| work.late_stops.to_string()),
            both(|work| format!("{:.1}", work.distance.value() / 1000.0)),
            both(|work| hours_and_minutes(work.duration.value())),
            both(|work| format!("{:.2}", work.cost)),
            times.mean_error.map(|error| minutes(error.value())).unwrap_or_default(),
            times.in_range.map(|share| format!("{:.0}%", share * 100.0)).unwrap_or_default(),
        ]
    };
    let vehicles = outcome.vehicles.iter().map(|own| row(&own.vehicle, own.planned, own.actual, &own.times));
    let day = &outcome.day;
    let rows = vehicles.chain([row("The day", day.planned, day.actual, &day.times)]);
    let when = if outcome.finished { "turned out" } else { "is turning out" };
    format!("\nHow the day {when}, with the plan in brackets:\n")
        + &table(["Vehicle", ">Stops", ">Late", ">km", ">Hours", ">Cost", ">Times off by", ">In range"], rows)
}

pub fn learned(figures: &LearnedFigures) -> String {
    let headline = format!(
        "{}: {} and {} on {}. Legs take {:.2} times as long as stated, and services {:.2}.\n",
        printable(&figures.name),
        count(figures.legs as usize, "leg"),
        count(figures.stops as usize, "stop"),
        count(figures.days as usize, "day"),
        figures.travel.factor,
        figures.service.factor,
    );
    let factor = |factor: f64| format!("{factor:.2}");
    let hours =
        figures.hours.iter().map(|own| [format!("{:02}:00", own.hour), factor(own.factor), own.legs.to_string()]);
    let lengths = figures.leg_lengths.iter().map(|own| {
        let up_to = own.up_to.map_or("longer".into(), |longest| minutes(longest.value()));
        [up_to, factor(own.factor), own.legs.to_string()]
    });
    let drivers = figures
        .drivers
        .iter()
        .map(|own| [own.driver.to_string(), factor(own.travel), factor(own.service), own.stops.to_string()]);
    let customers = figures.customers.iter().map(|own| {
        let name = own.site.as_ref().unwrap_or(&own.order);
        [name.to_string(), minutes(own.planned.value()), minutes(own.takes.value()), own.visits.to_string()]
    });
    [
        headline,
        table(["Hour", ">Factor", ">Legs"], hours),
        table(["Legs up to", ">Factor", ">Legs"], lengths),
        short_table(["Driver", ">Legs", ">Services", ">Stops"], drivers),
        short_table(["Customer", ">Stated", ">Takes", ">Visits"], customers),
    ]
    .concat()
}

/// `version` is the one that the report led to.
pub fn recovery(report: &Report, version: &Version, options: &[RecoveryOption]) -> String {
    let events = report.events.iter().map(|event| [event.kind.clone(), word(event.outcome), event.detail.clone()]);
    let left_out = |report: &Report| report.impact.map(|impact| impact.unassigned_orders);
    let new_plan =
        |name: String, report: &Report| measures_row(name, &report.after, left_out(report).map(|count| count.after));
    let old_routes = measures_row("Old routes".into(), &report.before, left_out(report).map(|count| count.before));
    let rows = [old_routes, new_plan("New plan".into(), report)].into_iter();
    let rows = rows.chain(options.iter().map(|option| new_plan(word(option.name), &option.report)));
    let rows =
        rows.chain(report.alternatives.iter().map(|other| measures_row(word(other.name), &other.measures, None)));
    let headers =
        ["", ">Unassigned", ">Overdue", ">Satisfaction", ">Vehicles", ">km", ">Cost", ">New legs", ">Reassigned"];
    [
        printable(&report.summary) + "\n",
        short_table(["Event", "Outcome", "Detail"], events),
        table(headers, rows),
        calls(&report.calls, &WallClock::of(version)),
        flaws(version),
    ]
    .concat()
}

/// Where the orders that are left out have not been counted, only the sum of their priorities is known.
fn measures_row(name: String, measures: &Measures, left_out: Option<u32>) -> [String; 9] {
    let left_out = left_out.or((measures.unassigned == 0.0).then_some(0));
    [
        name,
        left_out.map_or_else(
            || format!("priority {}", (measures.unassigned * 100.0).round() / 100.0),
            |count| count.to_string(),
        ),
        minutes(measures.overdue),
        format!("{:.1}%", measures.satisfaction * 100.0),
        measures.vehicles.to_string(),
        format!("{:.1}", measures.distance / 1000.0),
        format!("{:.2}", measures.cost),
        measures.arcs_added.to_string(),
        measures.reassigned.to_string(),
    ]
}

fn calls(calls: &[CustomerCall], clock: &WallClock) -> String {
    let time = |instant: Option<Instant>| instant.map_or("-".into(), |instant| clock.lone_time(instant));
    let rows = calls.iter().map(|call| {
        let name = call.metadata.as_ref().and_then(|notes| note(notes, "name")).unwrap_or_default();
        [call.order.to_string(), word(call.stop), time(call.promised), time(call.start), word(call.why), name.into()]
    });
    short_table(["Call", "Stop", ">Promised", ">Now", "Why", "Name"], rows)
}

fn minutes(seconds: f64) -> String {
    match seconds {
        0.0 => "0".into(),
        ..60.0 => format!("{:.0} s", seconds.ceil()),
        ..36_000.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{} h", hours_and_minutes(seconds)),
    }
}
