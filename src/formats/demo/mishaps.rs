//! What goes wrong during the demo day. Each mishap picks its victims from the plan as it then stands.

use serde_json::{Value, json};

use super::{Demo, city};
use crate::formats::clock::note;
use crate::model::{Disruptions, Instant, Limits, Route, Stop, StopKind, Version};

pub struct Mishap {
    time: (i64, i64),
    happen: fn(&mut Demo, &Ahead) -> Option<(String, Value)>,
}

/// In the order of the day.
pub const MISHAPS: [Mishap; 5] = [
    Mishap { time: (8, 40), happen: changed_window },
    Mishap { time: (9, 25), happen: open_bridge },
    Mishap { time: (10, 10), happen: new_and_cancelled },
    Mishap { time: (11, 0), happen: breakdown },
    Mishap { time: (12, 15), happen: larger_pickup },
];

impl Mishap {
    /// A sentence that tells it, and its batch. `None` if the rest of the day offers no victim.
    pub fn strike(&self, demo: &mut Demo, version: &Version) -> Option<(String, Disruptions)> {
        let at = demo.at(self.time.0, self.time.1);
        let (story, events) = (self.happen)(demo, &Ahead { version, at })?;
        let batch = json!({"at": at, "events": events}).to_string();
        Some((
            story,
            Disruptions::from_json(batch.as_bytes(), &Limits::default()).expect("the demo's events are valid"),
        ))
    }
}

/// What is still to come.
struct Ahead<'a> {
    version: &'a Version,
    at: Instant,
}

impl Ahead<'_> {
    fn stops<'a>(&self, route: &'a Route) -> impl Iterator<Item = &'a Stop> {
        route.stops.iter().filter(|stop| stop.order.is_some() && stop.start.seconds() > self.at.seconds() + 1800.0)
    }

    /// The vehicles on the road that have stops left, the busiest first.
    fn routes(&self) -> Vec<&Route> {
        let has_left =
            |route: &&Route| route.stops.first().is_some_and(|start| start.departure.millis < self.at.millis);
        let routes = self.version.routes.iter().filter(has_left).filter(|route| self.stops(route).next().is_some());
        let mut routes: Vec<_> = routes.collect();
        routes.sort_by_key(|route| std::cmp::Reverse(self.stops(route).count()));
        routes
    }

    /// The last such stop of the first vehicle that has one, leaving out the `skip` busiest.
    fn last_of(&self, kind: StopKind, skip: usize) -> Option<&Stop> {
        self.routes().into_iter().skip(skip).find_map(|route| self.stops(route).filter(|stop| stop.kind == kind).last())
    }
}

fn name(stop: &Stop) -> &str {
    stop.metadata.as_ref().and_then(|notes| note(notes, "name")).unwrap_or("A customer")
}

fn changed_window(demo: &mut Demo, ahead: &Ahead) -> Option<(String, Value)> {
    let stop = ahead.last_of(StopKind::Delivery, 0)?;
    let window = json!({"start": demo.at(10, 0), "end": demo.at(11, 30)});
    let story = format!("{} closes early, and wants its delivery between 10:00 and 11:30.", name(stop));
    Some((story, json!([{"type": "time_window_change", "order": stop.order, "windows": [window]}])))
}

fn open_bridge(_: &mut Demo, ahead: &Ahead) -> Option<(String, Value)> {
    let vehicle = &ahead.routes().get(1)?.vehicle;
    let story = format!("A bridge is stuck open, and {vehicle} stands still for 45 minutes.");
    Some((story, json!([{"type": "vehicle_delay", "vehicle": vehicle, "delay": 2700}])))
}

fn new_and_cancelled(demo: &mut Demo, ahead: &Ahead) -> Option<(String, Value)> {
    let stop = ahead.last_of(StopKind::Delivery, 2)?;
    let customer = city::customer(&mut demo.rng);
    let story = format!("{} cancels, and {} wants 4 crates collected after lunch.", name(stop), customer.name);
    let window = json!({"start": demo.at(13, 0), "end": demo.at(15, 0)});
    let order = json!({"id": "U-2001", "quantity": 4, "metadata": {"name": customer.name, "address": customer.address},
                       "pickup": {"location": customer.location, "service": 480, "windows": [window]}});
    Some((story, json!([{"type": "cancellation", "order": stop.order}, {"type": "new_order", "order": order}])))
}

fn breakdown(_: &mut Demo, ahead: &Ahead) -> Option<(String, Value)> {
    let route =
        *ahead.routes().iter().rfind(|route| route.vehicle.starts_with("van") && ahead.stops(route).count() > 3)?;
    let story = format!("{} breaks down, with goods aboard.", route.vehicle);
    Some((story, json!([{"type": "vehicle_breakdown", "vehicle": route.vehicle}])))
}

fn larger_pickup(_: &mut Demo, ahead: &Ahead) -> Option<(String, Value)> {
    let stop = ahead.last_of(StopKind::Pickup, 0)?;
    let story = format!("{} turns out to have 12 crates to collect.", name(stop));
    Some((story, json!([{"type": "demand_change", "order": stop.order, "quantity": 12}])))
}
