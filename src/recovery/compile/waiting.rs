//! Keeps trips at their depots, so that later orders can join them.
//!
//! Routes are chosen as if every trip could leave at once, and wait only when they are timed for an answer. So waiting
//! never costs an order its place, and it shrinks by itself when a jam or a delay uses up the time that it had.

use std::cell::OnceCell;

use super::CompiledDay;
use crate::day::{Track, window_of};
use crate::model::{Depart, StopKind, Version, WaitReason};
use crate::problem::{Node, Sequence, Tally, Term, TripAhead};
use crate::schedule::{Evaluator, Postponer, Precision, Pricing};
use crate::units::Millis;

/// What waiting leaves before the end of a window or of a shift.
const MARGIN: Millis = Millis(15 * Millis::MINUTE.0);
/// Where times vary, it leaves at least this many standard deviations.
const SPREADS: i64 = 2;

/// The trips of one route that wait, by the positions at which they begin.
#[derive(Default)]
pub struct Waits(Vec<usize>);

impl CompiledDay<'_> {
    fn wait_reason(&self) -> WaitReason {
        let is_by_rule = self.state().facts.rules.depart == Depart::Late && self.state().expected.is_none();
        if is_by_rule { WaitReason::DepartLate } else { WaitReason::Forecast }
    }

    /// A forecast serves the objective, and only `balanced` means more than it says.
    pub fn waiting_margin(&self) -> Millis {
        let facts = &self.state().facts;
        if facts.rules.depart == Depart::Late || facts.objective.is_balanced() { MARGIN } else { Millis::ZERO }
    }

    /// The latest that waiting may make a stop, which would start at `soonest` without that.
    pub fn safe_start(&self, node: Node, soonest: Millis) -> Millis {
        let stop = self.problem.stop(node);
        let margin = self.waiting_margin().max(stop.spread * SPREADS);
        let in_window = window_of(self.problem.windows_of(stop), soonest).map(|window| window.end - margin);
        let promised = stop.promise.map(|promise| promise.until).filter(|&until| until < Millis::FOREVER);
        let promised = promised.map(|until| until - self.state().facts.rules.promise_slack());
        in_window.into_iter().chain(promised).fold(stop.closes, Millis::min).max(soonest)
    }

    fn wanted_wait(&self, trip: &TripAhead) -> Option<Millis> {
        let decided = trip.visits(&self.problem).filter_map(|node| self.trips.waits.get(self.order_id(node))).min();
        decided.copied().or((self.state().facts.rules.depart == Depart::Late).then_some(Millis::FOREVER))
    }

    /// Takes over what a forecast led to in another version of the day.
    pub fn wait_as_in(&mut self, version: &Version) {
        for route in version.routes.iter().filter(|_| self.draft.state.expected.is_some()) {
            for stops in route.stops.chunk_by(|_, stop| stop.depot.is_none()) {
                for order in stops.iter().filter_map(|stop| stop.order.as_ref()) {
                    let until = stops[0].wait.as_ref().map_or(self.draft.state.outset(), |wait| wait.until.millis);
                    self.trips.waits.insert(order.clone(), until);
                }
            }
        }
    }

    /// The evaluator has the route's times, and gets those with which its trips wait.
    pub(super) fn let_trips_wait(
        &mut self,
        evaluator: &mut Evaluator,
        (usual, postponing): (&Pricing, &OnceCell<Pricing>),
        route: Sequence,
    ) -> Waits {
        if self.state().facts.rules.depart == Depart::Soon && self.trips.waits.is_empty() {
            return Waits::default();
        }
        let vehicle = self.problem.vehicle(route.vehicle);
        let open =
            self.problem.open_trips(route).into_iter().filter(|trip| trip.begins > 0 || !vehicle.departure_fixed);
        let wanted: Vec<_> = open.filter_map(|trip| Some((trip, self.wanted_wait(&trip)?))).collect();
        if wanted.is_empty() {
            return Waits::default();
        }
        let mut times = evaluator.timer.times.clone();
        let starts = route.nodes.iter().zip(&times[1..]).filter(|&(&node, _)| !self.problem.is_load(node));
        let safe_starts: Vec<_> = starts.map(|(&node, &start)| (node, self.safe_start(node, start))).collect();
        let back_by = (vehicle.shift_end - self.waiting_margin()).max(times[times.len() - 1]);
        let regular_day = vehicle.costs.overtime_after.map_or(f64::INFINITY, |after| after.0.as_f64());
        // Given `starts` can have a trip where it is wanted already.
        let is_pinned = |node: Node| self.problem.stop(node).opens == self.problem.stop(node).closes;
        let has_given_starts = route.nodes.iter().all(|&node| self.problem.is_load(node) || is_pinned(node));
        let ready = vehicle.ready;

        let pricing = postponing.get_or_init(|| Pricing::for_postponing(&self.problem, &usual.goal));
        let mut trial = Evaluator::default();
        trial.timer.appointments.clone_from(&evaluator.timer.appointments);
        let mut postponer = Postponer::new(&mut self.problem, pricing, route, &mut trial);
        safe_starts.into_iter().for_each(|(node, start)| postponer.problem.stops[node].closes = start);
        let Some(unheld) = postponer.time(Precision::Quick) else { return Waits::default() };
        let is_safe = |tally: &Tally, times: &[Millis]| {
            times[times.len() - 1] <= back_by
                && tally[Term::Overrun] <= unheld[Term::Overrun]
                && tally[Term::Duration] <= unheld[Term::Duration].max(regular_day)
        };
        let mut waits = Vec::new();
        for (trip, until) in wanted {
            // For a shorter day, the trips before it would be put off too.
            for (&node, &start) in route.nodes[..trip.begins].iter().zip(&times[1..]) {
                if !postponer.problem.is_load(node) {
                    postponer.problem.stops[node].closes = start;
                }
            }
            let is_held = has_given_starts && times[trip.begins] == until && until > ready;
            if is_held || postponer.postpone(trip, &times, until, is_safe).is_some() {
                waits.push(trip.begins);
                postponer.time(Precision::Quick).inspect(|_| times.clone_from(&postponer.evaluator.timer.times));
            }
        }
        let mut is_timed = |precision| {
            postponer.time(precision).is_some_and(|tally| is_safe(&tally, &postponer.evaluator.timer.times))
        };
        if waits.is_empty() || ![Precision::Exact, Precision::Quick].into_iter().any(&mut is_timed) {
            return Waits::default();
        }
        std::mem::swap(evaluator, postponer.evaluator);
        Waits(waits)
    }

    /// Says on a route's new track why its trips wait.
    pub(super) fn note_waits(&self, Waits(positions): &Waits, track: &mut Track) {
        let done = track.done;
        let first_position = usize::from(track.has_left());
        let places = track.calls[done..].iter_mut().filter(|call| call.is_work() || call.kind == StopKind::Start);
        for (position, call) in (first_position..).zip(places).take_while(|_| !positions.is_empty()) {
            call.waits = positions.contains(&position).then(|| self.wait_reason());
        }
    }
}
