//! One route, with VROOM's account of each step: it arrives, waits, sets up and serves.

use serde_json::{Value, json};

use super::{Export, describe, entries, id, number, sum, task_metadata, violations, whole};
use crate::formats::vroom::notes::{self, TaskNotes, VehicleNotes};
use crate::model::{Amount, Id, Location, Order, Route, Side, Stop, StopKind, Vehicle};
use crate::travel::Profile;
use crate::units::Millis;

/// How far a vehicle has come.
#[derive(Default)]
struct Progress {
    /// When it left its last step.
    free: Millis,
    driven: Millis,
    metres: f64,
}

impl Export<'_> {
    pub(super) fn route(&self, route: &Route) -> Value {
        let vehicle = self.view.facts.vehicles.iter().find(|vehicle| vehicle.id == route.vehicle);
        let vehicle = vehicle.expect("a route's vehicle is in the plan");
        let (mut steps, metres) = self.steps(route, vehicle);
        let own_violations = violations::place(self.view.version, route, vehicle, &mut steps);
        let steps: Vec<_> = steps.into_iter().map(|(_, step)| step).collect();
        let has_costs = vehicle.profile.as_ref().is_some_and(|name| self.notes.cost_profiles.contains_key(&**name));
        let tasks = || route.stops.iter().filter_map(|stop| self.order_at(stop));
        let priority = |(order, side)| notes::found_in::<TaskNotes>(task_metadata(order, side)).priority;
        let mut json = json!({
            "vehicle": id(&route.vehicle), "cost": whole(route.cost),
            "duration": steps.last().map_or(&json!(0), |step| &step["duration"]),
            "distance": whole(if has_costs { metres } else { route.distance.value() }),
            "priority": whole(tasks().filter_map(priority).sum()),
            "violations": violations::merged(steps.iter().chain([&json!({"violations": own_violations})])),
        });
        for key in ["setup", "service", "waiting_time"] {
            json[key] = steps.iter().filter_map(|step| step[key].as_i64()).sum::<i64>().into();
        }
        if self.has_goods() {
            json["delivery"] = self.amounts(self.goods(route, Side::Delivery));
            json["pickup"] = self.amounts(self.goods(route, Side::Pickup));
        }
        describe(&mut json, entries(route.metadata.as_ref()).and_then(|metadata| metadata.get("description")));
        json["steps"] = steps.into();
        json
    }

    /// The steps, each with its stop, and the metres that they come to.
    fn steps<'a>(&self, route: &'a Route, vehicle: &Vehicle) -> (Vec<(&'a Stop, Value)>, f64) {
        let mut breaks = notes::found_in::<VehicleNotes>(entries(route.metadata.as_ref())).breaks.into_iter();
        let (stops, mut steps, mut rests) = (&route.stops, Vec::new(), 0);
        let mut progress =
            Progress { free: stops.first().map_or(Millis::ZERO, |stop| stop.start.millis), ..Progress::default() };
        // What is left of the leg that the vehicle is on.
        let (mut ahead, mut metres_ahead) = (Millis::ZERO, 0.0);
        for (index, stop) in stops.iter().enumerate() {
            let setup = stop.setup.map_or(Millis::ZERO, |setup| setup.0);
            let begins = (stop.start.millis - setup).max(progress.free);
            let driving = if stop.location.is_some() { ahead } else { ahead.min(begins - progress.free) };
            let metres = if driving == ahead { metres_ahead } else { metres_ahead * driving.as_f64() / ahead.as_f64() };
            let arrival = (progress.free + driving).min(begins);
            (ahead, metres_ahead) = (ahead - driving, metres_ahead - metres);
            progress = Progress {
                free: stop.departure.millis.max(progress.free),
                driven: progress.driven + driving,
                metres: progress.metres + metres,
            };
            if stop.location.is_some() {
                (ahead, metres_ahead) = self.next_leg(&stops[index..], vehicle);
            }

            let mut step = match (stop.kind, self.order_at(stop)) {
                (StopKind::Delay | StopKind::Waypoint, _) => continue,
                (_, Some((order, side))) => self.task(order, side),
                (StopKind::Break, _) => {
                    let (own_id, description) = breaks.next().map(|own| (own.id, own.description)).unwrap_or_default();
                    rests += 1;
                    let mut step = json!({"type": "break", "id": own_id.map_or(json!(rests), |own| id(&own))});
                    describe(&mut step, description.as_ref());
                    step
                }
                (kind, _) => {
                    let mut step = json!({"type": kind});
                    self.locate(&mut step, self.real_place(&stops[index..]));
                    step
                }
            };
            // Rounding the moments, and not the lengths between them, keeps the sums right.
            let serves =
                (stop.start.millis + self.folded_setup(stop, vehicle)).clamp(begins, progress.free.max(begins));
            let [arrival, begins, serves, leaves] =
                [arrival, begins, serves, progress.free.max(serves)].map(|time| whole(time.seconds()));
            for (key, seconds) in [
                ("arrival", arrival),
                ("waiting_time", begins - arrival),
                ("setup", serves - begins),
                ("service", leaves - serves),
                ("duration", whole(progress.driven.seconds())),
            ] {
                step[key] = seconds.into();
            }
            step["distance"] = whole(progress.metres).into();
            if self.has_goods() {
                step["load"] = self.amounts(stop.load.iter().map(|amount| amount.value()).collect());
            }
            step["violations"] = json!([]);
            steps.push((stop, step));
        }
        (steps, progress.metres)
    }

    /// The driving and the metres from the first of these stops to the next that has a place.
    fn next_leg(&self, stops: &[Stop], vehicle: &Vehicle) -> (Millis, f64) {
        let Some(next) = (1..stops.len()).find(|&next| stops[next].location.is_some()) else {
            return Default::default();
        };
        let (left, arrival) = (stops[0].departure.millis, stops[next].arrival.millis);
        let on_the_way = |pause: &Stop| pause.departure.millis.min(arrival).beyond(pause.start.millis.max(left));
        let driving = arrival.beyond(left + stops[1..next].iter().map(on_the_way).sum());
        let Some((from, to)) = stops[0].location.as_ref().zip(stops[next].location.as_ref()) else {
            return (driving, 0.0);
        };
        let network = self.network;
        let leg = |profile| network.view(profile).or_longest(network.leg_between(profile, from, to, left));
        let own = Profile::of(self.view.facts, vehicle);
        let real = match vehicle.profile.as_ref().and_then(|name| self.notes.cost_profiles.get(&**name)) {
            Some(name) => Profile::at_usual_speed(self.view.facts.travel_index(name.as_deref().map(Id::from).as_ref())),
            None => own,
        };
        // An end's arrival comes after any wait there for a last break.
        let may_hide_a_wait = next > 1 && stops[next].kind == StopKind::End;
        (if may_hide_a_wait { driving.min(leg(own).time) } else { driving }, leg(real).distance.metres())
    }

    /// The first stop's place. A vehicle with no start is at its first task.
    fn real_place(&self, stops: &[Stop]) -> Option<Location> {
        let is_real = |place: &Location| place.index.is_none() || place.index != self.notes.no_start_index;
        stops.iter().filter_map(|stop| stop.location).find(is_real)
    }

    fn order_at(&self, stop: &Stop) -> Option<(&Order, Side)> {
        let side = match stop.kind {
            StopKind::Pickup => Side::Pickup,
            StopKind::Delivery => Side::Delivery,
            _ => return None,
        };
        Some((self.view.orders.get(stop.order.as_ref()?)?, side))
    }

    /// The setup that is part of a stop's service, because its visit says so or because the import added it to that.
    fn folded_setup(&self, stop: &Stop, vehicle: &Vehicle) -> Millis {
        let Some((order, side)) = self.order_at(stop) else { return Millis::ZERO };
        let length = stop.departure.millis - stop.start.millis;
        if let Some(visit) = order.visit(side).filter(|visit| visit.setup_in_service) {
            return length.beyond(visit.service_by(vehicle)).min(visit.inner_setup_by(vehicle));
        }
        let own: TaskNotes = notes::found_in(task_metadata(order, side));
        let by_type = vehicle.kind.as_ref().and_then(|kind| own.setup_per_type.get(&**kind));
        Millis::from_seconds(by_type.copied().or(own.setup).unwrap_or(0.0).min(length.seconds()).max(0.0))
    }

    fn has_goods(&self) -> bool {
        self.view.facts.vehicles.iter().any(|vehicle| vehicle.capacity.is_some())
    }

    /// All that a route delivers, or all that it picks up.
    fn goods(&self, route: &Route, wanted: Side) -> Vec<f64> {
        let dimensions = route.stops.first().map_or(0, |stop| stop.load.len());
        let at = |stop: &Stop| -> Option<Vec<Amount>> {
            Some(match (self.order_at(stop)?, &stop.quantity) {
                ((order, Side::Delivery), _) if wanted == Side::Pickup => order.collects.as_ref()?.as_slice().into(),
                ((_, side), _) if side != wanted => return None,
                (_, Some(part)) => part.as_slice().into(),
                ((order, _), None) => (0..dimensions).map(|dimension| order.quantity.expected(dimension)).collect(),
            })
        };
        let mut totals = sum(route.stops.iter().filter_map(at).map(|amounts| amounts.into_iter().map(Amount::value)));
        totals.resize(dimensions, 0.0);
        totals
    }

    /// In the input's units.
    fn amounts(&self, amounts: Vec<f64>) -> Value {
        let units = self.notes.amount_units.iter().chain(std::iter::repeat(&1.0));
        amounts
            .into_iter()
            .zip(units)
            .map(|(amount, unit)| if *unit == 1.0 { number(amount) } else { json!(whole(amount * unit)) })
            .collect()
    }
}
