//! A plan, its routes and its rules.

use super::Limits;
use super::json::Json;
use super::node::Node;
use super::objective::objective;
use super::order::order;
use super::relations::{incompatible, relation};
use super::same_day::{forecast, given_trip};
use super::traffic::jams;
use super::travel::travel;
use super::values::{allowance, amounts, duration, fraction, id, instant, metadata, sensitivity};
use super::vehicle::{depot, vehicle};
use crate::model::{GivenRoute, GivenStop, Id, Plan, Rules, Seconds, Tolerance, Travel, Variability, Vehicle};

/// A larger share is surely meant as a percentage.
const MOST_VARIABILITY: f64 = 3.0;
/// Each may be a matrix of its own.
const MAX_PROFILES: usize = 16;

pub fn plan(node: Node, limits: &Limits) -> Plan {
    // Later checks take a matrix of no places to mean that the way of travel is unknown.
    let unknown = || Travel::matrix(Vec::new(), Vec::new());
    let (travel, mut has_travel) = (|node: Node| travel(node).unwrap_or_else(unknown), false);
    let mut plan = node.object(|fields| Plan {
        id: fields.optional("id", name_in_a_path),
        at: fields.optional("at", instant),
        depots: fields.required("depots", |node| node.list(depot)),
        vehicles: fields.required("vehicles", |node| node.list(vehicle)),
        orders: fields.list("orders", order),
        relations: fields.list("relations", relation),
        routes: fields.list("routes", route),
        travel: fields.or_default("travel", |node| {
            has_travel = true;
            travel(node)
        }),
        profiles: fields.or_default("profiles", |node| node.by_name(MAX_PROFILES, travel)),
        jams: fields.or_default("jams", jams),
        rules: fields.or_default("rules", rules),
        objective: fields.or_default("objective", objective),
        learn: fields.optional("learn", name_in_a_path),
        forecast: fields.optional("forecast", |node| forecast(node, limits.orders)),
        metadata: fields.optional("metadata", metadata),
    });
    // Straight lines would ask coordinates of a plan whose vehicles all go by matrices.
    let matrix_of = |vehicle: &Vehicle| plan.profiles.get(vehicle.profile.as_ref()?).filter(|own| own.is_matrix());
    if !has_travel && plan.vehicles.iter().all(|vehicle| matrix_of(vehicle).is_some()) {
        plan.travel = plan.vehicles.first().and_then(matrix_of).cloned().unwrap_or_default();
    }
    plan
}

fn name_in_a_path(node: Node) -> Id {
    let id = id(node);
    if matches!(&*id, "." | "..") {
        node.reject("cannot stand in a URL's path: choose another id");
    }
    id
}

fn route(node: Node) -> GivenRoute {
    node.object(|fields| GivenRoute {
        vehicle: fields.required("vehicle", id),
        stops: fields.list("stops", stop),
        departure: fields.optional("departure", instant),
        starts: fields.list("starts", instant),
        end_depot: fields.optional("end_depot", id),
        sealed: fields.flag("sealed"),
        trips: fields.list("trips", given_trip),
    })
}

fn stop(node: Node) -> GivenStop {
    if !matches!(node.json, Json::Object(_)) {
        return GivenStop::Order(id(node));
    }
    let (load, part) = node.object(|fields| {
        let load = (fields.optional("depot", id), fields.optional("vehicle", id));
        (load, (fields.optional("order", id), fields.optional("quantity", amounts), fields.choice("stop")))
    });
    match (load, part) {
        ((Some(depot), None), (None, None, None)) => GivenStop::Depot { depot },
        ((None, Some(vehicle)), (None, None, None)) => GivenStop::Vehicle { vehicle },
        ((None, None), (Some(order), Some(quantity), stop)) => GivenStop::Part { order, quantity, stop },
        _ => {
            node.reject(
                "must be an order's id, a part with `order` and `quantity`, or a call to load with either `depot` or \
                 `vehicle`",
            );
            GivenStop::Order(Id::from(""))
        }
    }
}

fn rules(node: Node) -> Rules {
    node.object(|fields| Rules {
        min_satisfaction: fields.or_default("min_satisfaction", fraction),
        sensitivity: fields.optional("sensitivity", sensitivity).unwrap_or(Rules::default().sensitivity),
        tolerance: fields.or_default("tolerance", tolerance),
        satisfaction_weight: fields.choice("satisfaction_weight").unwrap_or_default(),
        max_overdue: fields.optional("max_overdue", allowance),
        max_overrun: fields.optional("max_overrun", allowance),
        goods: fields.choice("goods").unwrap_or_default(),
        reloads: fields.choice("reloads").unwrap_or_default(),
        depart: fields.choice("depart").unwrap_or_default(),
        divert: fields.flag("divert"),
        progress: fields.choice("progress").unwrap_or_default(),
        balance_depots: fields.flag("balance_depots"),
        promise: fields.choice("promise").unwrap_or_default(),
        promise_slack: fields.optional("promise_slack", allowance),
        notice: fields.or_default("notice", duration),
        variability: fields.optional("variability", variability),
        watch: fields.optional("watch", |node| Seconds::new(node.number(1.0..=86_400.0, " seconds"))),
        incompatible: fields.or_default("incompatible", incompatible),
    })
}

fn variability(node: Node) -> Variability {
    let share = |node: Node| node.number(0.0..=MOST_VARIABILITY, " (a share: 0.2 is 20%)");
    node.object(|fields| Variability {
        travel: fields.or_default("travel", share),
        service: fields.or_default("service", share),
    })
}

fn tolerance(node: Node) -> Tolerance {
    node.object(|fields| Tolerance {
        early: fields.or_default("early", duration),
        late: fields.or_default("late", duration),
    })
}
