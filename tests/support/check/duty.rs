//! When a driver's day begins, and whether it reaches into the night.

use jiff::Timestamp;
use jiff::fmt::temporal::Pieces;
use jiff::tz::TimeZone;
use serde_json::json;

use super::hours::is_eu;
use super::{Facts, Route, SLACK};
use crate::support::json::{instant, number, text};

impl Facts {
    /// The deliveries whose goods it leaves with.
    pub(super) fn first_load<'r>(&self, route: &'r Route) -> Vec<&'r str> {
        let is_fetched = |order: &String| route.stops.iter().any(|stop| stop.orders.contains(order));
        let deliveries = route.visits().filter(|stop| self.sides(&stop.order) == ["delivery"]);
        deliveries.filter(|stop| !is_fetched(&stop.order)).map(|stop| stop.order.as_str()).collect()
    }

    /// How long its driver loads before the route's departure.
    pub(super) fn first_loading(&self, route: &Route) -> f64 {
        let (vehicle, start) = (&self.vehicles[&route.vehicle], &route.stops[0]);
        let as_planned =
            if start.is_pending() { !self.first_load(route).is_empty() } else { vehicle["loads_first"] == true };
        let loads = as_planned || self.orders.keys().any(|order| start.handling.loads(order));
        if loads && vehicle["underway"].is_null() { number(&self.depots[&start.depot]["loading"], 0.0) } else { 0.0 }
    }

    pub(super) fn duty_begins(&self, route: &Route) -> f64 {
        let stated = instant(&self.vehicles[&route.vehicle]["on_duty"]["since"]);
        stated.unwrap_or(f64::INFINITY).min(route.departure() - self.first_loading(route))
    }

    /// A driver who was to begin before `at` on this route has begun.
    pub(super) fn put_on_duty(&mut self, route: &Route, at: f64) {
        let (begins, loads_first) = (self.duty_begins(route), self.first_loading(route) > 0.0);
        let vehicle = self.vehicles.get_mut(&route.vehicle).unwrap();
        vehicle["loads_first"] = loads_first.into();
        if !vehicle["hours"].is_null() && vehicle["on_duty"].is_null() && begins < at - 1e-4 {
            vehicle["on_duty"] = json!({"since": begins});
        }
    }

    /// For a vehicle that is still at its depot, with this route if it has one.
    pub(super) fn hold_up_at_depot(&mut self, id: &str, route: Option<&Route>, at: f64, delay: f64) {
        route.inspect(|route| self.put_on_duty(route, at + 0.001));
        let vehicle = self.vehicles.get_mut(id).unwrap();
        if is_eu(&vehicle["hours"]) && vehicle["on_duty"].is_object() {
            vehicle["on_duty"]["other_work"] = (number(&vehicle["on_duty"]["other_work"], 0.0) + delay).into();
        }
    }

    /// Whether any of this time lies between midnight and four, local time.
    pub(super) fn has_night(&self, vehicle: &str, from: f64, until: f64) -> bool {
        let Ok(shift) = Pieces::parse(text(&self.vehicles[vehicle]["shift"]["start"])) else { return false };
        let zone = TimeZone::get(&self.time_zone).unwrap_or(shift.to_numeric_offset().unwrap().to_time_zone());
        let local = |time: f64| zone.to_datetime(Timestamp::from_millisecond((time * 1000.0) as i64).unwrap());
        let (first, last) = (local(from + SLACK), local(until - SLACK));
        first.hour() < 4 || first.date() != last.date()
    }
}
