//! Depots and vehicles.

use super::faults::{Faults, Path};
use super::json::Json;
use super::node::{Fields, Node};
use super::order::MAX_WINDOWS;
use super::travel::location;
use super::values::{allowance, amounts, count, distance, duration, id, instant, metadata, money, skills};
use crate::model::{
    Aboard, Break, BreakRange, Consignment, Costs, Depot, Hours, NamedHours, OnDuty, OpeningHours, OwnHours, Pace,
    RestAfter, RouteEnd, Seconds, Shift, Underway, Vehicle,
};

/// The most breaks that one vehicle may have.
pub const MAX_BREAKS: usize = 8;
/// One every five minutes of a day.
const MAX_WAVES: usize = 288;
/// A rest that is due sooner than this is surely meant in hours or minutes.
const SHORTEST_STINT_SECONDS: f64 = 60.0;

pub fn depot(node: Node) -> Depot {
    let depot = node.object(|fields| Depot {
        id: fields.required("id", id),
        location: fields.required("location", location),
        service: fields.or_default("service", duration),
        loading: fields.or_default("loading", duration),
        windows: fields.or_default("windows", |node| node.list_up_to(MAX_WINDOWS, opening_hours)),
        waves: fields.or_default("waves", |node| node.list_up_to(MAX_WAVES, instant)),
    });
    for (index, wave) in depot.waves.iter().enumerate().filter(|_| !depot.windows.is_empty()) {
        if !depot.windows.iter().any(|open| (open.start.millis..=open.end.millis).contains(&wave.millis)) {
            let detail = format_args!("is {wave}, when the depot is closed: put it inside one of the `windows`");
            node.faults().add(node.path.key("waves").index(index), detail);
        }
    }
    depot
}

fn opening_hours(node: Node) -> OpeningHours {
    node.object(|fields| {
        let start = fields.required("start", instant);
        let end = fields.required("end", instant);
        fields.ensure(start.millis <= end.millis, format_args!("ends ({end}) before it starts ({start}): correct one"));
        OpeningHours { start, end }
    })
}

pub fn vehicle(node: Node) -> Vehicle {
    node.object(|fields| Vehicle {
        id: fields.required("id", id),
        depot: fields.required("depot", id),
        capacity: fields.optional("capacity", amounts),
        shift: fields.required("shift", shift),
        max_duration: fields.optional("max_duration", allowance),
        max_distance: fields.optional("max_distance", distance),
        max_distance_profile: fields.optional("max_distance_profile", id),
        max_driving: fields.optional("max_driving", allowance),
        max_stops: fields.optional("max_stops", count),
        profile: fields.optional("profile", id),
        speed_factor: fields.optional("speed_factor", speed_factor),
        kind: fields.optional("type", id),
        unloading: fields.choice("unloading").unwrap_or_default(),
        hours: fields.optional("hours", hours),
        on_duty: fields.optional("on_duty", on_duty),
        skills: fields.or_default("skills", skills),
        breaks: fields.or_default("breaks", breaks),
        end: fields.optional("end", route_end),
        costs: fields.or_default("costs", costs),
        underway: fields.optional("underway", underway).map(Box::new),
        broken_down: fields.flag("broken_down"),
        metadata: fields.optional("metadata", metadata),
    })
}

/// A vehicle that joins a running day has none of its work yet.
pub fn check_newcomer(vehicle: &Vehicle, path: Path, faults: &Faults) {
    let Some(underway) = &vehicle.underway else { return };
    let stated =
        [("aboard", !underway.aboard.is_empty()), ("committed", underway.committed), ("finished", underway.finished)];
    for (field, _) in stated.into_iter().filter(|&(_, is_stated)| is_stated) {
        faults.add(path.key("underway").key(field), "is not for a new vehicle, which has no stops yet: leave it out");
    }
}

pub fn shift(node: Node) -> Shift {
    node.object(|fields| {
        let start = fields.required("start", instant);
        let end = fields.optional("end", instant);
        let until = end.unwrap_or(start);
        fields.ensure(
            start.millis <= until.millis,
            format_args!("ends ({until}) before it starts ({start}): correct one"),
        );
        Shift { start, end }
    })
}

pub fn speed_factor(node: Node) -> f64 {
    node.number(0.01..=100.0, "")
}

pub fn hours(node: Node) -> Hours {
    let rest_after = |node: Node| {
        node.object(|fields| RestAfter {
            after: fields.required("after", |node| Seconds::new(node.number(SHORTEST_STINT_SECONDS..=1e9, " seconds"))),
            rest: fields.required("rest", |node| Seconds::new(node.number(1.0..=1e7, " seconds"))),
        })
    };
    if matches!(node.json, Json::Text(_)) {
        return Hours::Named(node.choice().unwrap_or(NamedHours::Eu));
    }
    Hours::Own(node.object(|fields| OwnHours {
        driving: fields.optional("driving", rest_after),
        working: fields.optional("working", rest_after),
    }))
}

pub fn on_duty(node: Node) -> OnDuty {
    node.object(|fields| OnDuty {
        since: fields.required("since", instant),
        other_work: fields.or_default("other_work", duration),
    })
}

pub fn breaks(node: Node) -> Vec<Break> {
    let breaks = node.list_up_to(MAX_BREAKS, rest);
    if let Some(index) = breaks.iter().position(|rest| rest.required != breaks[0].required) {
        let detail = "differs from the first break's: make all of a vehicle's breaks required, or none";
        node.faults().add(node.path.index(index).key("required"), detail);
    }
    breaks
}

fn rest(node: Node) -> Break {
    node.object(|fields| {
        let BreakRange { earliest, latest } = break_range(fields);
        let alternatives = |node: Node| node.list_up_to(MAX_WINDOWS, |node| node.object(break_range));
        let rest = Break {
            earliest,
            latest,
            duration: fields.required("duration", duration),
            required: fields.flag("required"),
            alternatives: fields.or_default("alternatives", alternatives),
            max_load: fields.optional("max_load", amounts),
        };
        fields.ensure(
            rest.required || (rest.alternatives.is_empty() && rest.max_load.is_none()),
            "has `alternatives` or `max_load`, which are only for a break that is `required`",
        );
        let mut pairs = rest.ranges().zip(&rest.alternatives);
        fields.ensure(
            pairs.all(|(range, next)| range.latest.millis <= next.earliest.millis),
            "has `alternatives` out of order: each must begin after the range before it",
        );
        drop(pairs);
        rest
    })
}

fn break_range(fields: &mut Fields) -> BreakRange {
    let earliest = fields.required("earliest", instant);
    let latest = fields.required("latest", instant);
    fields.ensure(
        earliest.millis <= latest.millis,
        format_args!("has `earliest` ({earliest}) after `latest` ({latest}): correct one"),
    );
    BreakRange { earliest, latest }
}

pub fn route_end(node: Node) -> RouteEnd {
    node.object(|fields| match fields.tag(|node| node.word(&["depot", "any_depot", "open"])) {
        Some("depot") => RouteEnd::Depot { depot: fields.required("depot", id) },
        Some("open") => RouteEnd::Open,
        _ => RouteEnd::AnyDepot,
    })
}

pub fn costs(node: Node) -> Costs {
    node.object(|fields| Costs {
        fixed: fields.or_default("fixed", money),
        per_km: fields.optional("per_km", money).unwrap_or(Costs::default().per_km),
        per_hour: fields.or_default("per_hour", money),
        overtime_after: fields.optional("overtime_after", allowance),
        per_overtime_hour: fields.optional("per_overtime_hour", money),
        per_waiting_hour: fields.or_default("per_waiting_hour", money),
        per_driving_hour: fields.or_default("per_driving_hour", money),
        per_service_hour: fields.or_default("per_service_hour", money),
    })
}

fn underway(node: Node) -> Underway {
    node.object(|fields| Underway {
        location: fields.required("location", location),
        free_at: fields.optional("free_at", instant),
        departed: fields.optional("departed", instant),
        distance: fields.optional("distance", distance),
        profile_distance: fields.optional("profile_distance", distance),
        driven: fields.optional("driven", duration),
        stops_made: fields.or_default("stops_made", count),
        setup_done: fields.or_default("setup_done", duration),
        driven_since_rest: fields.optional("driven_since_rest", duration),
        worked_since_rest: fields.optional("worked_since_rest", duration),
        worked: fields.optional("worked", duration),
        rested: fields.optional("rested", duration),
        partly_rested: fields.flag("partly_rested"),
        stood: fields.or_default("stood", duration),
        aboard: fields.list("aboard", aboard),
        stock: fields.optional("stock", amounts),
        returns: fields.optional("returns", amounts),
        return_categories: fields.or_default("return_categories", skills),
        consignments: fields.list("consignments", consignment),
        committed: fields.flag("committed"),
        finished: fields.flag("finished"),
        breaks_taken: fields.optional("breaks_taken", count),
        pace: fields.or_default("pace", pace),
    })
}

fn consignment(node: Node) -> Consignment {
    node.object(|fields| Consignment {
        depot: fields.required("depot", id),
        quantity: fields.required("quantity", amounts),
        categories: fields.or_default("categories", skills),
    })
}

fn pace(node: Node) -> Pace {
    let factor = |node: Node| node.number(Pace::LIMITS, "");
    node.object(|fields| Pace {
        travel: fields.optional("travel", factor).unwrap_or(1.0),
        service: fields.optional("service", factor).unwrap_or(1.0),
    })
}

fn aboard(node: Node) -> Aboard {
    if !matches!(node.json, Json::Object(_)) {
        return Aboard::Whole(id(node));
    }
    node.object(|fields| Aboard::Part {
        order: fields.required("order", id),
        quantity: fields.required("quantity", amounts),
        ride_began: fields.optional("ride_began", instant),
    })
}
