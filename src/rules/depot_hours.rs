//! A vehicle leaves a depot and calls at it only while it is open, leaves it only with a wave, and is back before it closes.
//!
//! A call's times are the windows of the depot's load stop, and the timing and the layers know which departures there
//! are. That leaves little for the summary.

use super::{Cargo, Cause, Checked, Note, Rule, Segment, Subject, TimedRoute, Verdict, Weakness};
use crate::day::{DepotHours, Period, words};
use crate::model::{Code, StopKind, Violation};
use crate::problem::{Approach, End, Kind, Node, Problem, Vehicle, VehicleId};
use crate::travel::Leg;
use crate::units::Millis;

pub struct OpenDepots;

/// What a route is too late for, and by how much.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Missed {
    Closing(Millis),
    Call(Millis),
    Departure,
}

/// The first stop of a run.
#[derive(Clone, Copy, Default)]
pub struct FirstStop(Option<Node>);

/// The layers take a vehicle that is back to leave at once, and know only the last closing of all depots.
fn is_beyond_the_layers(problem: &Problem, vehicle: &Vehicle, first: Option<Node>) -> bool {
    let may_end_at_a_closed_depot = vehicle.end == End::AnyDepot && !problem.closing_times.is_empty();
    may_end_at_a_closed_depot || problem.next_trip_begins(vehicle, first) != Some(vehicle.ready)
}

impl Segment for FirstStop {
    fn parts(problem: &Problem) -> usize {
        let may_be_held = |vehicle: &Vehicle| vehicle.past.is_some() && vehicle.depot_hours.is_some();
        let may_matter = |vehicle: &Vehicle| may_be_held(vehicle) || is_beyond_the_layers(problem, vehicle, None);
        usize::from(problem.vehicles.iter().any(may_matter))
    }

    fn origin(_: &Problem, _: VehicleId, _: usize) -> Self {
        Self(None)
    }

    fn stop(_: &Problem, _: VehicleId, _: usize, node: Node) -> Self {
        Self(Some(node))
    }

    fn end(_: &Problem, _: VehicleId, _: usize) -> Self {
        Self(None)
    }

    fn merge(&self, _: Leg, next: &Self) -> Self {
        Self(self.0.or(next.0))
    }

    fn excess(&self, problem: &Problem, vehicle: VehicleId, _: usize) -> Verdict {
        let vehicle = problem.vehicle(vehicle);
        match problem.next_trip_begins(vehicle, self.0) {
            None => Verdict::Exceeds,
            Some(_) if is_beyond_the_layers(problem, vehicle, self.0) => Verdict::Retimed,
            Some(_) => Verdict::Within,
        }
    }
}

impl Rule for OpenDepots {
    type Excess = Missed;
    type Total = ();
    type Segment = FirstStop;

    const VIOLATIONS: &'static [Code] = &[Code::DepotHours];
    const CAUSE: Cause = Cause::Times;
    const WEAKNESS: Weakness = Weakness::AnyStop;

    fn applies(problem: &Problem) -> bool {
        problem.depot_ids().any(|depot| problem.stop(problem.depot_node(depot)).closes < Millis::FOREVER)
    }

    /// It only names the cause of a route that is late at its quickest. Choosing the start times is the exact check.
    fn check(&Checked { problem, route, legs }: &Checked, _: &mut Cargo) -> Result<(), (usize, Missed)> {
        let vehicle = problem.vehicle(route.vehicle);
        let first = problem.next_trip_begins(vehicle, route.nodes.first().copied());
        let mut time = first.filter(|&time| time <= vehicle.last_departure()).ok_or((0, Missed::Departure))?;
        for (index, &node) in route.nodes.iter().enumerate() {
            let (stop, approach) = (problem.stop(node), Approach::of_gap(route.nodes, legs, index));
            time = stop.opens.max(time + problem.time_to_start(route.vehicle, approach));
            if time > stop.closes {
                let is_depot = stop.kind == Kind::DepotLoad;
                return if is_depot { Err((index, Missed::Call(time - stop.closes))) } else { Ok(()) };
            }
            time += problem.service_after(route.vehicle, approach);
        }
        let late = (time + legs[route.nodes.len()].time).beyond(problem.shut_out_after(route));
        if late > Millis::ZERO { Err((route.nodes.len(), Missed::Closing(late))) } else { Ok(()) }
    }

    fn reason(missed: Missed, _: &Subject) -> (Code, String) {
        let what = match missed {
            Missed::Closing(late) => format!("would be back {} too late, with its depot closed", words::duration(late)),
            Missed::Call(late) => format!("would call {} too late for the depot's hours", words::duration(late)),
            Missed::Departure => "is past the last moment at which it may leave its depot".into(),
        };
        (Code::DepotHours, what)
    }

    /// One for the route, with the most by which it misses any depot's hours.
    fn violations(route: &TimedRoute, note: &mut impl Note) {
        let misses = route.track.pending().iter().filter_map(|call| {
            let hours = DepotHours::of(&route.state.facts.depots[call.depot?])?;
            match call.kind {
                StopKind::Start => distance(call.departure, hours.departures.iter().copied()),
                StopKind::Load => distance(call.start, hours.call_starts(call.length())).or(Some(call.length())),
                _ => Some(call.arrival.beyond(hours.closes())),
            }
        });
        if let Some(miss) = misses.max().filter(|&miss| miss > Millis::ZERO) {
            note(Code::DepotHours, None, miss.seconds());
        }
    }

    fn consequence(violation: &Violation) -> (&'static str, String) {
        let time = words::duration(Millis::from_seconds(violation.amount));
        ("depot_hours", format!("{} would miss a depot's hours by {time}.", violation.vehicle))
    }
}

/// From a moment to the nearest of some periods.
fn distance(time: Millis, periods: impl Iterator<Item = Period>) -> Option<Millis> {
    periods.map(|[first, last]| first.beyond(time) + time.beyond(last)).min()
}
