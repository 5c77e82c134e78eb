//! The depots' opening hours and waves, as limits on load stops, departures and returns.

use std::sync::Arc;

use super::CompiledDay;
use super::freeze::Standing;
use crate::day::{DepotHours, FuzzyWindow};
use crate::model::{Depot, RouteEnd};
use crate::problem::{End, Kind, Stop, Vehicle};
use crate::units::Millis;

impl CompiledDay<'_> {
    pub(super) fn add_depots(&mut self) {
        let state = self.state();
        for id in self.index.depots.keys() {
            let stop = self.load_stop(&state.facts.depots[self.index.depots[id]]);
            self.problem.stops.push(stop);
        }
        if state.facts.depots.iter().any(|depot| !depot.windows.is_empty()) {
            let closes = |depot| DepotHours::of(depot).map_or(Millis::FOREVER, |hours| hours.closes());
            self.problem.closing_times = self.index.depots.map(|&depot| closes(&state.facts.depots[depot]));
            self.problem.ends_by_the_clock = !state.facts.rules.balance_depots
                && state.facts.vehicles.iter().any(|vehicle| vehicle.end == Some(RouteEnd::AnyDepot))
                && self.problem.closing_times.as_slice().array_windows().any(|[one, next]| one != next);
        }
    }

    fn load_stop(&mut self, depot: &Depot) -> Stop {
        let service = depot.service.max(depot.loading).0;
        let stop = Stop::anytime(Kind::DepotLoad, self.draft.network.place(&depot.location), service);
        let Some(hours) = DepotHours::of(depot) else { return stop };
        let first = self.problem.windows.len();
        self.problem.windows.extend(hours.call_starts(service).map(FuzzyWindow::crisp));
        let windows = &self.problem.windows[first..];
        let closes = windows.last().map_or(hours.last_departure(), |window| window.end);
        let opens = windows.first().map_or(closes + Millis::TICK, |window| window.start);
        Stop { opens, limit: closes, closes, windows: first..self.problem.windows.len(), ..stop }
    }

    /// Those of the depot that a vehicle has yet to leave, for its first trip or for another.
    pub(super) fn hours_of_departure(&self, vehicle: usize) -> Option<DepotHours> {
        let state = self.state();
        match &self.standings[vehicle] {
            Standing::AtDepot => DepotHours::of(state.depot_of(vehicle)),
            _ => DepotHours::of(&state.facts.depots[state.tracks[vehicle].back_at()?.depot?]),
        }
    }

    /// The first moment from `time` on at which both its depot and its breaks let a vehicle leave, if there is one.
    pub(super) fn first_departure(&self, vehicle: usize, mut time: Millis) -> Millis {
        let Some(hours) = self.hours_of_departure(vehicle) else { return time };
        while let Some(later) = hours.departure_from(time).filter(|&later| later > time) {
            time = self.state().clear_of_breaks(vehicle, later);
        }
        time
    }

    /// The closing of the depot at which a vehicle ends counts as the end of its shift.
    pub(super) fn keep_to_depot_hours(&self, index: usize, vehicle: &mut Vehicle, max_overrun: Millis) {
        let closing_times = &self.problem.closing_times;
        let closes = match vehicle.end {
            End::Depot(depot) => closing_times.get(depot).copied(),
            End::AnyDepot => closing_times.iter().copied().max(),
            End::Open => None,
        };
        if let Some(closes) = closes.filter(|&closes| closes < vehicle.shift_end) {
            vehicle.shift_end = closes;
            vehicle.max_overrun = max_overrun;
        }
        let day = [vehicle.ready, vehicle.shift_end + vehicle.max_overrun];
        let is_no_limit = |hours: &DepotHours| hours.departures.iter().any(|own| own[0] <= day[0] && day[1] <= own[1]);
        vehicle.depot_hours = self.hours_of_departure(index).filter(|hours| !is_no_limit(hours)).map(Arc::new);
    }
}
