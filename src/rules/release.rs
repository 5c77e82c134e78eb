//! A vehicle leaves a depot only once the goods that it takes are there, and it has had time to load them.

use super::rule::summary_of;
use super::{Cargo, Cause, Checked, DurationSegment, Note, Rule, Segment, Subject, TimedRoute, Verdict, Weakness};
use crate::day::words;
use crate::model::{Code, Violation};
use crate::problem::{Approach, Kind, Node, Problem, VehicleId};
use crate::travel::Leg;
use crate::units::Millis;

pub struct Release;

const AT_ONCE: Millis = Millis(-Millis::FOREVER.0);

/// The times of a run of stops, in which each trip waits for the last of its goods.
#[derive(Clone, Copy, Default)]
pub struct ReleaseSegment {
    times: DurationSegment,
    /// For the deliveries before its first call at a depot: when they can be loaded at such a call, and when the
    /// vehicle can set out with them from its own.
    available: Millis,
    loaded: Millis,
    /// The last trip that begins in the run. Later stops may still hold it up.
    trip: Option<Trip>,
    /// The latest that any trip is held until.
    held_until: Millis,
    /// It has goods that only some depots have, so that a trip may carry those of a later one.
    is_intricate: bool,
}

#[derive(Clone, Copy)]
struct Trip {
    is_first: bool,
    /// From its beginning to the end of the run.
    busy: Millis,
    latest_start: Millis,
}

impl ReleaseSegment {
    #[inline]
    fn of(times: DurationSegment, begins_trip: bool, is_first: bool) -> Self {
        let trip = begins_trip.then_some(Trip { is_first, busy: times.busy, latest_start: times.latest_start });
        Self { times, available: AT_ONCE, loaded: AT_ONCE, trip, held_until: AT_ONCE, is_intricate: false }
    }
}

impl Segment for ReleaseSegment {
    fn parts(_: &Problem) -> usize {
        1
    }

    fn origin(problem: &Problem, vehicle: VehicleId, part: usize) -> Self {
        Self::of(DurationSegment::origin(problem, vehicle, part), problem.vehicle(vehicle).past.is_none(), true)
    }

    #[inline]
    fn stop(problem: &Problem, vehicle: VehicleId, part: usize, node: Node) -> Self {
        let stop = problem.stop(node);
        let segment =
            Self::of(DurationSegment::stop(problem, vehicle, part, node), stop.kind == Kind::DepotLoad, false);
        let Some(task) = stop.task.filter(|_| stop.kind == Kind::Delivery) else { return segment };
        let goods = &problem.task(task).goods;
        if !goods.at_depot {
            return segment;
        }
        Self {
            available: problem.terms[task].available_from.unwrap_or(AT_ONCE),
            loaded: problem.release_at_start(vehicle, task),
            is_intricate: goods.are_choosy(problem) || goods.wreck.is_some(),
            ..segment
        }
    }

    fn end(problem: &Problem, vehicle: VehicleId, part: usize) -> Self {
        Self::of(DurationSegment::end(problem, vehicle, part), false, false)
    }

    #[inline]
    fn leg(problem: &Problem, vehicle: VehicleId, part: usize, approach: Approach) -> Leg {
        DurationSegment::leg(problem, vehicle, part, approach)
    }

    #[inline]
    fn merge(&self, leg: Leg, next: &Self) -> Self {
        let (held_until, is_intricate) = (self.held_until.max(next.held_until), self.is_intricate | next.is_intricate);
        let Some(trip) = self.trip else {
            let (available, loaded) = (self.available.max(next.available), self.loaded.max(next.loaded));
            let times = self.times.merge(leg, &next.times);
            return Self { times, available, loaded, trip: next.trip, held_until, is_intricate };
        };
        let release = if trip.is_first { next.loaded } else { next.available };
        let longer = Trip {
            busy: trip.busy + leg.time + next.times.busy,
            latest_start: trip.latest_start.min(next.times.latest_start - leg.time - trip.busy),
            ..trip
        };
        Self {
            times: self.times.held_until(release, trip.busy, trip.latest_start).merge(leg, &next.times),
            trip: next.trip.or(Some(longer)),
            held_until: held_until.max(release),
            is_intricate,
            ..*self
        }
    }

    #[inline]
    fn excess(&self, problem: &Problem, vehicle: VehicleId, part: usize) -> Verdict {
        match self.times.excess(problem, vehicle, part) {
            _ if self.is_intricate => Verdict::Retimed,
            Verdict::Within if self.held_until > problem.vehicle(vehicle).ready => Verdict::Delayed,
            verdict => verdict,
        }
    }
}

impl Rule for Release {
    /// How long after it is ready the vehicle's last trip could begin.
    type Excess = Millis;
    type Total = ();
    type Segment = ReleaseSegment;

    const VIOLATIONS: &'static [Code] = &[Code::AvailableFrom];
    const CAUSE: Cause = Cause::Loading;
    const WEAKNESS: Weakness = Weakness::ThatStop;

    fn applies(problem: &Problem) -> bool {
        let soonest = problem.vehicles.iter().map(|vehicle| vehicle.ready - vehicle.loading.length).min();
        problem.terms.iter().any(|terms| terms.available_from > soonest)
            || problem.vehicles.iter().any(|vehicle| vehicle.loading.new_goods_by > vehicle.ready)
    }

    /// It only names the cause of a route that is late. Choosing the start times is the exact check.
    fn check(checked @ &Checked { problem, route, .. }: &Checked, _: &mut Cargo) -> Result<(), (usize, Millis)> {
        let (whole, vehicle) = (summary_of::<ReleaseSegment>(checked, 0), route.vehicle);
        let is_late_anyway =
            || summary_of::<DurationSegment>(checked, 0).excess(problem, vehicle, 0) == Verdict::Exceeds;
        if whole.excess(problem, vehicle, 0) != Verdict::Exceeds || is_late_anyway() {
            return Ok(());
        }
        let loaded = |&index: &usize| ReleaseSegment::stop(problem, vehicle, 0, route.nodes[index]).loaded;
        let last_loaded = (0..route.nodes.len()).max_by_key(loaded).unwrap_or(0);
        Err((last_loaded, whole.held_until.beyond(problem.vehicle(vehicle).ready)))
    }

    fn reason(wait: Millis, _: &Subject) -> (Code, String) {
        let wait = words::duration(wait);
        (Code::AvailableFrom, format!("could set out with the goods only {wait} after it is free, which is too late"))
    }

    fn violations(route: &TimedRoute, note: &mut impl Note) {
        for call in route.track.pending().iter().filter(|call| call.depot.is_some()) {
            for order in call.transfer.iter().flat_map(|transfer| transfer.orders()) {
                let available = route.state.facts.orders[order].available_from;
                if let Some(available) = available.filter(|available| available.millis > call.start) {
                    note(Code::AvailableFrom, Some(order), (available.millis - call.start).seconds());
                }
            }
        }
    }

    fn consequence(violation: &Violation) -> (&'static str, String) {
        let (vehicle, time) = (&violation.vehicle, words::duration(Millis::from_seconds(violation.amount)));
        ("available_from", format!("{vehicle} would load {time} before the goods of {} are there.", violation.place()))
    }
}
