//! A simulated day: what its drivers really did, and what their phones and trackers made of it.

use serde_json::{Value, json};

use super::generate::{Generator, pruned};
use super::json::{list, number, text, time};
use super::play::Product;

type Point = [f64; 2];

pub struct World {
    /// With the morning's routes.
    pub plan: Value,
    pub visits: Vec<TrueVisit>,
    /// Oldest first. Each has a `time`.
    pub observations: Vec<Value>,
    /// The seconds between one vehicle's fixes.
    pub fix_every: f64,
    /// When all are back.
    pub evening: f64,
}

#[derive(Debug)]
pub struct TrueVisit {
    pub vehicle: String,
    pub order: String,
    pub kind: String,
    pub arrival: f64,
    pub end: f64,
    pub is_end_tapped: bool,
}

/// How a fleet's drivers and trackers behave.
struct Habits {
    tapped_share: f64,
    /// The odds that a driver takes two stops in the other order.
    own_order: f64,
    /// How far from a door a driver parks at most, along each axis.
    parking_metres: f64,
    states_speed: bool,
}

impl World {
    /// The `planner` makes the morning's routes.
    pub fn new(generator: &mut Generator, planner: &mut impl Product) -> Self {
        let mut plan = Self::plan(generator);
        planner.create(&plan).unwrap();
        let morning = planner.post("optimize", &json!({"search": {"iterations": 100, "threads": 1}})).unwrap();
        let routes = &morning["plan"]["routes"];
        plan["routes"] = list(routes).iter().map(as_given).collect();
        Self::drive(generator, plan, routes)
    }

    /// Two vans with no windows to keep, so that the service has little reason to change their routes.
    fn plan(generator: &mut Generator) -> Value {
        let radius = generator.one_of([2500.0, 6000.0]);
        let services = generator.one_of([[120.0, 300.0], [300.0, 900.0], [900.0, 1800.0]]);
        let has_shipments = generator.chance(0.3);
        let visit = |generator: &mut Generator| {
            let location = json!({"x": generator.between(-radius, radius), "y": generator.between(-radius, radius)});
            json!({"location": location, "service": generator.between(services[0], services[1])})
        };
        let order = |number: usize| {
            let pickup = (has_shipments && number.is_multiple_of(3)).then(|| visit(generator));
            json!({"id": format!("o{number}"), "quantity": 1, "pickup": pickup, "delivery": visit(generator)})
        };
        let orders: Vec<Value> = (0..12).map(order).collect();
        let lunch = generator.chance(0.4).then(|| json!([{"earliest": 1800, "latest": 3600, "duration": 1800}]));
        let capacity = generator.one_of([6, 6, 4]);
        let van = |id| json!({"id": id, "depot": "hub", "capacity": capacity, "shift": {"start": 0}, "breaks": lunch});
        pruned(json!({
            "depots": [{"id": "hub", "location": {"x": 0, "y": 0}, "service": 300}],
            "vehicles": [van("v1"), van("v2")],
            "orders": orders,
            "travel": {"type": "straight_line", "speed_kmh": generator.one_of([20, 35, 60]), "detour": 1},
            "rules": {"progress": generator.one_of(["assumed", "reported"]), "reloads": "always"},
        }))
    }

    /// Drives the `routes` of a version of that plan, whatever the service makes of them later.
    fn drive(generator: &mut Generator, plan: Value, routes: &Value) -> Self {
        let habits = Habits {
            tapped_share: generator.one_of([0.0, 0.0, 0.5, 0.9]),
            own_order: generator.one_of([0.0, 0.2]),
            parking_metres: generator.one_of([0.0, 40.0, 100.0]),
            states_speed: generator.chance(0.3),
        };
        let fix_every = generator.one_of([10.0, 30.0, 60.0, 60.0, 120.0, 300.0]);
        let mut world = Self { plan, visits: Vec::new(), observations: Vec::new(), fix_every, evening: 0.0 };
        for route in list(routes) {
            let trail = world.follow(generator, &habits, route);
            world.track(generator, &habits, &route["vehicle"], &trail);
        }
        world.observations.sort_by(|one, other| time(&one["time"]).total_cmp(&time(&other["time"])));
        world
    }

    /// The observations in batches, each with its `at`.
    pub fn batches(&self, every: f64) -> impl Iterator<Item = (f64, &[Value])> {
        let due = move |event: &Value| (time(&event["time"]) / every).ceil() * every;
        self.observations.chunk_by(move |one, other| due(one) == due(other)).map(move |batch| (due(&batch[0]), batch))
    }

    /// Returns the vehicle's trail: it goes straight from each point to the next.
    fn follow(&mut self, generator: &mut Generator, habits: &Habits, route: &Value) -> Vec<(f64, Point)> {
        let metres_a_second = number(&self.plan["travel"]["speed_kmh"], 0.0) / 3.6;
        let pace = generator.between(85.0, 130.0) / 100.0;
        let stops = in_own_order(generator, habits, list(&route["stops"]));
        let mut trail = vec![(time(&stops[0]["departure"]) + generator.between(0.0, 600.0), [0.0, 0.0])];
        for stop in &stops[1..] {
            let (left, from) = trail[trail.len() - 1];
            let planned = time(&stop["departure"]) - time(&stop["start"]);
            if stop["kind"] == "break" {
                trail.push((left.max(time(&self.plan["vehicles"][0]["breaks"][0]["earliest"])) + planned, from));
                continue;
            }
            let parking = habits.parking_metres;
            let to = ["x", "y"].map(|axis| number(&stop["location"][axis], 0.0) + generator.between(-parking, parking));
            let mut really = |seconds: f64| (seconds * pace * generator.between(70.0, 130.0) / 100.0).ceil();
            let arrival = left + really(metres(from, to) / metres_a_second);
            let end = arrival + really(planned);
            trail.extend([(arrival, to), (end, to)]);
            if stop["order"].is_string() {
                let mut tap = |kind: &str, time: f64| {
                    let is_sent = generator.chance(habits.tapped_share);
                    let event = json!({
                        "type": kind, "order": stop["order"], "stop": stop["kind"], "vehicle": route["vehicle"], "time": time,
                    });
                    self.observations.extend(is_sent.then_some(event));
                    is_sent
                };
                tap("stop_arrived", arrival);
                let is_end_tapped = tap("stop_completed", end);
                let [order, kind] = ["order", "kind"].map(|key| text(&stop[key]).to_owned());
                let vehicle = text(&route["vehicle"]).to_owned();
                self.visits.push(TrueVisit { vehicle, order, kind, arrival, end, is_end_tapped });
            }
        }
        trail
    }

    /// One fix in 20 is lost and one in 100 is wild. Some trackers also fall silent for a quarter of an hour.
    fn track(&mut self, generator: &mut Generator, habits: &Habits, vehicle: &Value, trail: &[(f64, Point)]) {
        let switched_off = trail[trail.len() - 1].0 + 600.0;
        let silent_from = if generator.chance(0.2) { generator.between(0.0, switched_off) } else { f64::INFINITY };
        let mut now = generator.between(1.0, self.fix_every);
        while now < switched_off {
            let (place, speed_kmh) = motion(trail, now);
            let error = if generator.chance(0.01) { generator.one_of([400.0, 2000.0, 80_000.0]) } else { 15.0 };
            let [x, y] = place.map(|true_value| {
                (true_value + generator.between(-error, error) + generator.between(-error, error)).round()
            });
            if !generator.chance(0.05) && !(silent_from..silent_from + 900.0).contains(&now) {
                self.observations.push(pruned(json!({
                    "type": "vehicle_position", "vehicle": vehicle, "time": now, "location": {"x": x, "y": y},
                    "speed_kmh": habits.states_speed.then_some(speed_kmh.round()),
                })));
            }
            now += self.fix_every;
        }
        self.evening = self.evening.max(switched_off);
    }
}

fn as_given(route: &Value) -> Value {
    let given = |stop: &Value| match text(&stop["kind"]) {
        "pickup" | "delivery" => Some(stop["order"].clone()),
        "load" => Some(json!({"depot": stop["depot"]})),
        _ => None,
    };
    json!({"vehicle": route["vehicle"], "stops": list(&route["stops"]).iter().filter_map(given).collect::<Value>()})
}

fn in_own_order<'a>(generator: &mut Generator, habits: &Habits, planned: &'a [Value]) -> Vec<&'a Value> {
    let mut stops: Vec<&Value> = planned.iter().collect();
    for index in 1..stops.len() {
        let [one, other] = [index - 1, index].map(|own| &stops[own]["order"]);
        if one.is_string() && other.is_string() && one != other && generator.chance(habits.own_order) {
            stops.swap(index - 1, index);
        }
    }
    stops
}

/// Where a vehicle is, and its speed in km/h.
fn motion(trail: &[(f64, Point)], now: f64) -> (Point, f64) {
    let next = trail.partition_point(|&(time, _)| time <= now);
    if next == 0 || next == trail.len() {
        return (trail[next.saturating_sub(1)].1, 0.0);
    }
    let [(left, from), (reached, to)] = [trail[next - 1], trail[next]];
    let share = (now - left) / (reached - left);
    ([0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis])), metres(from, to) / (reached - left) * 3.6)
}

fn metres(from: Point, to: Point) -> f64 {
    (from[0] - to[0]).hypot(from[1] - to[1])
}

/// The stops that have begun, one to a line, with all that history says of them.
pub fn history_of(version: &Value) -> Vec<String> {
    let mut lines = Vec::new();
    for route in list(&version["routes"]) {
        lines.push(format!("{} was last seen {}", route["vehicle"], route["last_seen"]));
        for stop in
            list(&route["stops"]).iter().filter(|stop| stop["status"] == "done" || stop["status"] == "in_service")
        {
            let keys = ["kind", "order", "status", "evidence", "arrival", "start", "departure", "load"];
            lines.push(keys.map(|key| stop[key].to_string()).join(" "));
        }
    }
    lines
}

/// The first line in which two histories differ.
pub fn difference(one: &[String], other: &[String]) -> Option<String> {
    let index = (0..one.len().max(other.len())).find(|&index| one.get(index) != other.get(index))?;
    Some(format!("{:?} against {:?}", one.get(index), other.get(index)))
}
