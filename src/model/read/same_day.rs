//! A forecast of orders, and what a route says of its trips.

use super::faults::Path;
use super::node::Node;
use super::order::order_with_id;
use super::scope::Scope;
use super::values::{id, instant};
use crate::model::{Arrival, GivenTrip, Id, MAX_FORECAST_DAYS, OrderForecast, Plan};

pub fn given_trip(node: Node) -> GivenTrip {
    node.object(|fields| GivenTrip {
        made_up: fields.flag("made_up"),
        waits_until: fields.optional("waits_until", instant),
    })
}

/// `most_orders` is for all of its days together.
pub fn forecast(node: Node, most_orders: usize) -> OrderForecast {
    let mut room = most_orders;
    let day = |node: Node| {
        let Some(left) = room.checked_sub(node.length()) else {
            node.reject(format_args!("brings the forecast past {most_orders} orders: give fewer days"));
            return Vec::new();
        };
        room = left;
        node.list(arrival)
    };
    node.object(|fields| OrderForecast {
        days: fields.or_default("days", |node| node.list_up_to(MAX_FORECAST_DAYS, day)),
    })
}

fn arrival(node: Node) -> Arrival {
    let order = |node: Node| order_with_id(node, |fields| fields.optional("id", id).unwrap_or_else(|| Id::from("")));
    node.object(|fields| Arrival {
        known_at: fields.required("known_at", instant),
        order: fields.required("order", order).into(),
    })
}

pub fn check_forecast(plan: &Plan, scope: &mut Scope) {
    let Some(forecast) = &plan.forecast else { return };
    let path = Path::Root.key("forecast");
    let path = path.key("days");
    if forecast.days.is_empty() && plan.learn.is_none() {
        scope.faults.add(path, "is missing or empty: give at least one day, or give the plan a `learn`");
    }
    for (day, arrivals) in forecast.days.iter().enumerate() {
        for (index, arrival) in arrivals.iter().enumerate() {
            scope.check_order(&arrival.order.0, path.index(day).index(index).key("order"));
        }
    }
}
