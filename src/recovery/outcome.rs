//! How a day has turned out against the routes with which it began.

use std::collections::HashMap;

use super::Day;
use super::report::{eta, rounded};
use crate::day::{PlannedRoute, PlannedStop};
use crate::model::{
    Accuracy, ActualVisit, DayOutcome, Evidence, FleetOutcome, Metres, PlannedVisit, Seconds, Side, StopOutcome,
    VehicleOutcome, Work,
};
use crate::units::Millis;

impl Day {
    /// Planned against actual, for each stop, each vehicle and the whole day.
    pub fn outcome(&self) -> DayOutcome {
        let state = &self.state;
        let planned: HashMap<usize, &PlannedRoute> =
            state.as_planned.routes.iter().map(|route| (route.vehicle, route)).collect();
        let stops = self.stop_outcomes();
        let mut served_by: HashMap<_, Vec<&StopOutcome>> = HashMap::new();
        for (stop, actual) in stops.iter().filter_map(|stop| Some((stop, stop.actual.as_ref()?))) {
            served_by.entry(&actual.vehicle).or_default().push(stop);
        }
        let vehicle = |vehicle: usize| {
            let facts = &state.facts.vehicles[vehicle];
            let track = &state.tracks[vehicle];
            (planned.contains_key(&vehicle) || !track.calls.is_empty()).then(|| VehicleOutcome {
                vehicle: facts.id.clone(),
                finished: track.pending().is_empty(),
                planned: planned.get(&vehicle).map(|route| sum([route.work])),
                actual: sum([state.work_of(vehicle)]),
                times: accuracy(served_by.get(&facts.id).into_iter().flatten().copied()),
                metadata: facts.metadata.clone(),
            })
        };
        let vehicles: Vec<VehicleOutcome> = state.vehicles_by_id().into_iter().filter_map(vehicle).collect();
        // The day's costs have those of the orders that are left out, too.
        let as_planned = sum(state.as_planned.routes.iter().map(|route| route.work));
        let day = FleetOutcome {
            planned: state.as_planned.cost.filter(|_| !planned.is_empty()).map(|cost| Work { cost, ..as_planned }),
            actual: Work { cost: self.head().measures.cost, ..sum(vehicles.iter().map(|vehicle| vehicle.actual)) },
            times: accuracy(stops.iter()),
            unserved: self.shown.unassigned.len() as u32,
        };
        let finished = state.at.is_some() && vehicles.iter().all(|vehicle| vehicle.finished);
        DayOutcome { version: self.head().version, at: self.head().at, finished, day, vehicles, stops }
    }

    fn stop_outcomes(&self) -> Vec<StopOutcome> {
        let state = &self.state;
        let mut planned = self.planned_visits();
        let mut actual = self.actual_visits();
        let mut stops = Vec::new();
        for order in state.orders_by_id() {
            let facts = &state.facts.orders[order];
            for (side, _) in facts.visits() {
                let planned = planned.remove(&(order, side));
                let actual = actual.remove(&(order, side));
                let cancelled = state.cancelled.contains(&order);
                if cancelled && planned.is_none() && actual.is_none() {
                    continue;
                }
                let both = planned.as_ref().zip(actual.as_ref());
                let observed = both.filter(|(_, actual)| actual.evidence.is_some_and(|own| own != Evidence::Assumed));
                stops.push(StopOutcome {
                    order: facts.id.clone(),
                    stop: side,
                    part: state.part_number(order),
                    cancelled,
                    shift: both.map(|(planned, actual)| Seconds(actual.start.millis - planned.start.millis)),
                    in_range: observed.map(|(planned, actual)| {
                        (planned.eta.low.millis..=planned.eta.high.millis).contains(&actual.start.millis)
                    }),
                    planned,
                    actual,
                    metadata: facts.metadata.clone(),
                });
            }
        }
        stops
    }

    fn planned_visits(&self) -> HashMap<(usize, Side), PlannedVisit> {
        let state = &self.state;
        let visit = |route: &PlannedRoute, stop: &PlannedStop| PlannedVisit {
            vehicle: state.facts.vehicles[route.vehicle].id.clone(),
            start: state.clock.instant(stop.start),
            service: Seconds(stop.service),
            late: Seconds(stop.late),
            eta: eta(state, stop.forecast),
        };
        let stops = state.as_planned.routes.iter().flat_map(|route| route.stops.iter().map(move |stop| (route, stop)));
        stops.map(|(route, stop)| ((stop.order, stop.side), visit(route, stop))).collect()
    }

    fn actual_visits(&self) -> HashMap<(usize, Side), ActualVisit> {
        let mut visits = HashMap::new();
        for (vehicle, track) in self.state.tracks.iter().enumerate() {
            let Some(shown) = self.shown.route(vehicle) else { continue };
            for (call, stop) in track.calls.iter().zip(&shown.route.stops) {
                let Some((order, side)) = call.visit() else { continue };
                let visit = ActualVisit {
                    vehicle: shown.route.vehicle.clone(),
                    status: stop.status,
                    evidence: stop.evidence,
                    start: stop.start,
                    service: Seconds(call.length()),
                    late: Seconds(self.state.verdict(order, side, call.start).late),
                };
                visits.insert((order, side), visit);
            }
        }
        visits
    }
}

fn sum(parts: impl IntoIterator<Item = Work>) -> Work {
    parts.into_iter().fold(Work::default(), |sum, part| Work {
        stops: sum.stops + part.stops,
        late_stops: sum.late_stops + part.late_stops,
        lateness: Seconds(sum.lateness.0 + part.lateness.0),
        distance: Metres(sum.distance.0 + part.distance.0),
        duration: Seconds(sum.duration.0 + part.duration.0),
        cost: rounded(sum.cost + part.cost),
    })
}

fn accuracy<'a>(stops: impl Iterator<Item = &'a StopOutcome>) -> Accuracy {
    let miss = |stop: &StopOutcome| {
        Some((stop.in_range?, stop.actual.as_ref()?.start.millis - stop.planned.as_ref()?.eta.likely.millis))
    };
    let misses: Vec<(bool, Millis)> = stops.filter_map(miss).collect();
    let count = misses.len();
    let mean = |total: Millis| (count > 0).then(|| Seconds(total / count as i64));
    let inside = misses.iter().filter(|(is_inside, _)| *is_inside).count();
    Accuracy {
        stops: count as u32,
        mean_error: mean(misses.iter().map(|(_, miss)| miss.abs()).sum()),
        bias: mean(misses.iter().map(|&(_, miss)| miss).sum()),
        in_range: (count > 0).then(|| rounded(inside as f64 / count as f64)),
    }
}
