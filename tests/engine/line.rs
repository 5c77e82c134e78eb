//! Days on one straight road, where a kilometre takes a minute, so that each answer can be worked out by hand.

use serde_json::{Value, json};

use crate::library::Library;
use crate::support::check::Stop;
pub use crate::support::json::with;
use crate::support::json::{find, list, text};
use crate::support::play::Game;

pub type TestDay = Game<Library>;

pub fn km(x: impl Into<f64>) -> Value {
    json!({"x": x.into() * 1000.0, "y": 0})
}

pub fn van(id: &str) -> Value {
    json!({"id": id, "depot": "hub", "shift": {"start": 0, "end": 60_000}})
}

pub fn delivery(id: &str, x: i32) -> Value {
    json!({"id": id, "delivery": {"location": km(x)}})
}

pub fn pickup(id: &str, x: i32) -> Value {
    json!({"id": id, "pickup": {"location": km(x)}})
}

pub fn shipment(id: &str, from: i32, to: i32) -> Value {
    with(pickup(id, from), delivery(id, to))
}

/// Ways to add to an order, a vehicle or a plan.
pub trait Build: Sized {
    fn and(self, fields: Value) -> Self;
    /// Adds to an order's last stop.
    fn stop(self, fields: Value) -> Self;

    fn window(self, start: i32, end: i32) -> Self {
        self.stop(json!({"windows": [{"start": start, "end": end}]}))
    }

    fn service(self, seconds: i32) -> Self {
        self.stop(json!({"service": seconds}))
    }

    fn quantity(self, amount: i32) -> Self {
        self.and(json!({"quantity": amount}))
    }

    fn capacity(self, amount: i32) -> Self {
        self.and(json!({"capacity": amount}))
    }

    /// Under the default objective a stop keeps its old time when the van could be earlier; under this one it does not.
    fn cheapest(self) -> Self {
        self.and(json!({"objective": "cheapest"}))
    }

    /// Otherwise a van that would wait leaves later, for a shorter day.
    fn leaving_at_once(self) -> Self;

    fn rules(self, rules: Value) -> Self {
        self.and(json!({"rules": rules}))
    }
}

impl Build for Value {
    fn and(self, fields: Value) -> Self {
        with(self, fields)
    }

    fn leaving_at_once(mut self) -> Self {
        self["routes"].as_array_mut().unwrap().iter_mut().for_each(|route| route["departure"] = 0.into());
        self
    }

    fn stop(mut self, fields: Value) -> Self {
        let side = if self["delivery"].is_object() { "delivery" } else { "pickup" };
        self[side] = with(self[side].take(), fields);
        self
    }
}

/// `routes` holds the stops of each vehicle in turn, such as `["A B", "C"]`.
pub fn plan(vehicles: &[Value], orders: &[Value], routes: &[&str]) -> Value {
    let route = |(vehicle, stops): (&Value, &&str)| json!({"vehicle": vehicle["id"], "stops": stops.split_whitespace().collect::<Vec<_>>()});
    json!({
        "depots": [{"id": "hub", "location": km(0)}],
        "vehicles": vehicles,
        "orders": orders,
        "routes": vehicles.iter().zip(routes).map(route).collect::<Vec<_>>(),
        "travel": {"type": "straight_line", "speed_kmh": 60},
    })
}

/// One van, with deliveries A, B and C at 10, 20 and 30 km that take no time.
pub fn three_stops() -> Value {
    plan(&[van("v1")], &[delivery("A", 10), delivery("B", 20), delivery("C", 30)], &["A B C"])
}

pub fn event(kind: &str, fields: Value) -> Value {
    with(json!({"type": kind}), fields)
}

pub fn new_order(order: Value) -> Value {
    event("new_order", json!({"order": order}))
}

#[track_caller]
pub fn start(plan: Value) -> TestDay {
    Game::start(Library::default(), &plan).unwrap()
}

#[track_caller]
pub fn planned(plan: Value) -> TestDay {
    let mut day = start(plan);
    day.post("optimize", &json!({"search": {"iterations": 1000}})).unwrap();
    day
}

pub fn outcomes(report: &Value) -> Vec<&str> {
    list(&report["events"]).iter().map(|event| text(&event["outcome"])).collect()
}

#[track_caller]
pub fn assert_near(found: f64, expected: impl Into<f64>) {
    let expected = expected.into();
    assert!((found - expected).abs() < 0.01, "{found} is not {expected}");
}

impl TestDay {
    /// Returns the report.
    #[track_caller]
    pub fn at(&mut self, at: i32, events: &[Value]) -> Value {
        let batch = json!({"at": at, "events": events, "search": {"iterations": 1000}});
        self.post("disruptions", &batch).unwrap()["report"].take()
    }

    /// A route's visits by their orders, and its other stops by their kind, such as `A load B`.
    pub fn route(&self, vehicle: &str) -> String {
        let stops = self.day.routes.get(vehicle).into_iter().flat_map(|route| &route.stops);
        let stops = stops.filter(|stop| stop.kind != "start" && stop.kind != "end");
        stops.map(|stop| if stop.is_visit() { stop.order.as_str() } else { &stop.kind }).collect::<Vec<_>>().join(" ")
    }

    /// The pickups and deliveries still to make, by vehicle.
    pub fn work(&self) -> Vec<String> {
        let routes = self.day.routes.values();
        routes
            .flat_map(|route| route.pending_visits().map(|stop| format!("{}: {}", route.vehicle, stop.name())))
            .collect()
    }

    /// An order's last stop.
    #[track_caller]
    pub fn visit(&self, order: &str) -> &Stop {
        let visits = self.day.routes.values().flat_map(|route| route.visits()).filter(|stop| stop.order == order);
        visits.max_by(|a, b| a.start.total_cmp(&b.start)).expect("the order is on a route")
    }

    #[track_caller]
    pub fn first(&self, vehicle: &str, kind: &str) -> &Stop {
        self.day.routes[vehicle].stops.iter().find(|stop| stop.kind == kind).expect("the route has such a stop")
    }

    pub fn measure(&self, name: &str) -> f64 {
        self.day.version["measures"][name].as_f64().unwrap()
    }

    pub fn left_out(&self, order: &str) -> &Value {
        find(&self.day.version["unassigned"], "order", order)
    }

    /// The distinct reason codes of an unassigned order.
    pub fn reasons(&self, order: &str) -> Vec<&str> {
        let mut codes: Vec<&str> = list(&self.left_out(order)["reasons"]).iter().map(|r| text(&r["code"])).collect();
        codes.sort_unstable();
        codes.dedup();
        codes
    }

    pub fn violations(&self) -> Vec<&str> {
        list(&self.day.version["violations"]).iter().map(|violation| text(&violation["code"])).collect()
    }
}
