//! Setups, and the times that depend on a vehicle's type or its driver's pace.

use super::CompiledDay;
use crate::model::Vehicle;
use crate::problem::{Handling, Node, Stop};

impl CompiledDay<'_> {
    pub(super) fn add_handling(&mut self) {
        let (state, index) = (self.state(), &self.index);
        let visits = || index.visits.iter().map(|&(order, side)| state.visit(order, side));
        let paces = || self.problem.vehicles.iter().map(|vehicle| vehicle.service_pace);
        let quickest = paces().reduce(f64::min).unwrap_or(1.0);
        if paces().all(|pace| pace == 1.0)
            && visits().all(|visit| visit.setup.value() == 0.0 && visit.by_vehicle_type.is_empty())
        {
            return;
        }
        // One vehicle stands for each type that a stop names, and one for all the others.
        let mut samples: Vec<(Option<&str>, &Vehicle)> = Vec::new();
        let named: std::collections::HashSet<&str> =
            visits().flat_map(|visit| visit.by_vehicle_type.keys()).map(|kind| &**kind).collect();
        for (vehicle, &own) in self.problem.vehicles.iter_mut().zip(index.vehicles.iter()) {
            let facts = &state.facts.vehicles[own];
            let kind = facts.kind.as_deref().filter(|kind| named.contains(kind));
            vehicle.kind = samples.iter().position(|&(other, _)| other == kind).unwrap_or(samples.len());
            samples.extend((vehicle.kind == samples.len()).then_some((kind, facts)));
        }
        let table = |&(_, vehicle): &(_, &Vehicle)| {
            let times = |(node, stop): (Node, &Stop)| match index.visits.get(node) {
                Some(&(order, side)) => {
                    let visit = state.visit(order, side);
                    let (setup, inner_setup) = (visit.setup_by(vehicle), visit.inner_setup_by(vehicle));
                    Handling { setup, inner_setup, service: state.learned_service(visit, visit.service_by(vehicle)) }
                }
                None => Handling { service: stop.service, ..Handling::default() },
            };
            self.problem.stops.entries().map(times).collect()
        };
        self.problem.handling = samples.iter().map(table).collect();
        for (node, stop) in self.problem.stops.entries_mut() {
            let least = self.problem.handling.iter().map(|times| times[node].service).min().unwrap_or(stop.service);
            stop.service = if stop.task.is_some() { least.scaled(quickest) } else { least };
        }
    }
}
