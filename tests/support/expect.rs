//! The `expect` of a file in `tests/cases`.

use serde_json::Value;

use super::check::Checker;
use super::json::{find, instant, list, number, text};

/// What a checked version, and the report that came with it, fail to meet.
pub fn unmet(expect: &Value, day: &Checker, report: &Value) -> Vec<String> {
    let mut unmet = Vec::new();
    let mut compare = |what: &str, found: Value, holds: &dyn Fn(&Value) -> bool, wanted: &Value| {
        if !holds(&found) {
            unmet.push(format!("{what} is {found}, against {wanted}"));
        }
    };
    for (kind, wanted) in expect.as_object().into_iter().flatten() {
        let entries = wanted.as_object().into_iter().flatten();
        match kind.as_str() {
            "sequences" => {
                entries.for_each(|(id, stops)| compare(id, sequence(day, id), &|found| found == stops, stops))
            }
            "breaks" => entries.for_each(|(id, count)| compare(id, breaks(day, id), &|found| found == count, count)),
            "counts" => entries.for_each(|(id, range)| {
                compare(id, list(&sequence(day, id)).len().into(), &|found| is_in(found, range), range)
            }),
            "departures" => entries.for_each(|(id, range)| {
                compare(id, day.routes[id].departure().into(), &|found| is_in(found, range), range)
            }),
            "done" => entries.for_each(|(id, done)| compare(id, is_done(day, id), &|found| found == done, done)),
            "starts" => {
                entries.for_each(|(id, range)| compare(id, last_start(day, id), &|found| is_in(found, range), range))
            }
            "etas" => {
                entries.for_each(|(id, range)| compare(id, likely_start(day, id), &|found| is_in(found, range), range))
            }
            "measures" => entries.for_each(|(name, range)| {
                compare(name, day.version["measures"][name].clone(), &|found| is_in(found, range), range);
            }),
            "unassigned" => compare(kind, day.version[kind].clone(), &|found| has_reasons(found, wanted), wanted),
            "violations" => {
                compare(kind, day.version[kind].clone(), &|found| *wanted != list(found).is_empty(), wanted)
            }
            "outcomes" => {
                let outcomes = list(&report["events"]).iter().map(|event| text(&event["outcome"])).collect();
                compare(kind, outcomes, &|found| found == wanted, wanted);
            }
            "calls" => {
                let orders = list(&report["calls"]).iter().map(|call| text(&call["order"])).collect();
                compare(kind, orders, &|found| found == wanted, wanted);
            }
            unknown => panic!("a case expects {unknown}, which nothing checks"),
        }
    }
    unmet
}

fn sequence(day: &Checker, vehicle: &str) -> Value {
    day.routes.get(vehicle).into_iter().flat_map(|route| route.visits()).map(|stop| stop.order.as_str()).collect()
}

fn breaks(day: &Checker, vehicle: &str) -> Value {
    day.routes[vehicle].stops.iter().filter(|stop| stop.kind == "break").count().into()
}

fn is_done(day: &Checker, order: &str) -> Value {
    let mut visits = day.routes.values().flat_map(|route| route.visits());
    visits.rfind(|stop| stop.order == order).map(|stop| stop.status == "done").into()
}

fn last_start(day: &Checker, order: &str) -> Value {
    let visits = day.routes.values().flat_map(|route| route.visits()).filter(|stop| stop.order == order);
    visits.map(|stop| stop.start).reduce(f64::max).into()
}

fn likely_start(day: &Checker, order: &str) -> Value {
    let mut stops = list(&day.version["routes"]).iter().flat_map(|route| list(&route["stops"]));
    stops.rfind(|stop| stop["order"] == order).and_then(|stop| instant(&stop["eta"]["likely"])).into()
}

fn is_in(value: &Value, range: &Value) -> bool {
    (number(&range[0], f64::NAN)..=number(&range[1], f64::NAN)).contains(&number(value, f64::NAN))
}

/// Exactly the wanted orders are unassigned, each with at least the wanted reasons.
fn has_reasons(unassigned: &Value, wanted: &Value) -> bool {
    let wanted = wanted.as_object().unwrap();
    let gives =
        |order: &str, code: &Value| find(&find(unassigned, "order", order)["reasons"], "code", text(code)).is_object();
    let is_met = |(order, codes): (&String, &Value)| {
        find(unassigned, "order", order).is_object() && list(codes).iter().all(|code| gives(order, code))
    };
    list(unassigned).len() == wanted.len() && wanted.iter().all(is_met)
}
