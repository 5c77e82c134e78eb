//! Goods and riders are aboard no longer than their order's `max_ride`.
//!
//! A ride that has begun ends at a known time, which limits its delivery as a window does. Any other is kept by choosing
//! the start times (`schedule/timing/spans.rs`), which reports what it cannot keep as this rule's excess.

use super::{Cargo, Cause, Checked, DurationSegment, Note, Rule, Segment, Subject, TimedRoute, Verdict, Weakness};
use crate::day::words;
use crate::model::{Code, Side, Violation};
use crate::problem::{Approach, Kind, Node, Problem, VehicleId};
use crate::travel::Leg;
use crate::units::Millis;

pub struct MaxRide;

#[derive(Clone, Copy, Default)]
pub struct RideSegment {
    times: DurationSegment,
    /// For the deliveries before its first load stop: the most that can pass between their loading and the run's start,
    /// and the soonest that they can be loaded if their windows are not to keep them aboard too long.
    room: Millis,
    loaded_from: Millis,
    has_load: bool,
    /// The least `max_ride` of all that it delivers.
    shortest_ride: Millis,
}

impl RideSegment {
    #[inline]
    fn of(times: DurationSegment) -> Self {
        Self {
            times,
            room: Millis::FOREVER,
            loaded_from: -Millis::FOREVER,
            has_load: false,
            shortest_ride: Millis::FOREVER,
        }
    }
}

impl Segment for RideSegment {
    fn parts(problem: &Problem) -> usize {
        usize::from(problem.terms.iter().any(|terms| terms.max_ride.is_some()))
    }

    fn origin(problem: &Problem, vehicle: VehicleId, part: usize) -> Self {
        Self::of(DurationSegment::origin(problem, vehicle, part))
    }

    #[inline]
    fn stop(problem: &Problem, vehicle: VehicleId, part: usize, node: Node) -> Self {
        let (stop, segment) = (problem.stop(node), Self::of(DurationSegment::stop(problem, vehicle, part, node)));
        match problem.delivery_terms(node).and_then(|terms| terms.max_ride) {
            None => Self { has_load: problem.is_load(node), ..segment },
            Some(most) if stop.kind == Kind::Delivery => {
                Self { room: most, loaded_from: stop.opens - most, shortest_ride: most, ..segment }
            }
            Some(most) => Self { shortest_ride: most, ..segment },
        }
    }

    fn end(problem: &Problem, vehicle: VehicleId, part: usize) -> Self {
        Self::of(DurationSegment::end(problem, vehicle, part))
    }

    #[inline]
    fn leg(problem: &Problem, vehicle: VehicleId, part: usize, approach: Approach) -> Leg {
        DurationSegment::leg(problem, vehicle, part, approach)
    }

    #[inline]
    fn merge(&self, leg: Leg, next: &Self) -> Self {
        let (times, shortest_ride) = (self.times.merge(leg, &next.times), self.shortest_ride.min(next.shortest_ride));
        if self.has_load {
            return Self { times, shortest_ride, ..*self };
        }
        let room = self.room.min(next.room - leg.time - self.times.busy);
        let loaded_from = self.loaded_from.max(next.loaded_from).max(self.times.earliest_end + leg.time - next.room);
        Self { times, room, loaded_from, has_load: next.has_load, shortest_ride }
    }

    #[inline]
    fn excess(&self, problem: &Problem, vehicle: VehicleId, _: usize) -> Verdict {
        let vehicle = problem.vehicle(vehicle);
        if self.shortest_ride >= vehicle.longest_day().min(Millis::FOREVER) {
            Verdict::Within
        } else if vehicle.past.is_none() && (self.room < Millis::ZERO || self.loaded_from > self.times.latest_start) {
            Verdict::Exceeds
        } else {
            Verdict::Retimed
        }
    }
}

impl Rule for MaxRide {
    type Excess = Millis;
    type Total = ();
    type Segment = RideSegment;

    const VIOLATIONS: &'static [Code] = &[Code::MaxRide];
    const CAUSE: Cause = Cause::Loading;
    const WEAKNESS: Weakness = Weakness::AnyStop;

    fn applies(problem: &Problem) -> bool {
        problem.terms.iter().any(|terms| terms.max_ride.or(terms.ride_ends).is_some())
    }

    fn check(_: &Checked, _: &mut Cargo) -> Result<(), (usize, Millis)> {
        Ok(())
    }

    fn reason(excess: Millis, subject: &Subject) -> (Code, String) {
        let whom = subject.other_order.map_or_else(|| "it".into(), words::order);
        let how = if excess > Millis::ZERO { format!("{} ", words::duration(excess)) } else { String::new() };
        (Code::MaxRide, format!("would keep {whom} aboard {how}too long"))
    }

    fn violations(route: &TimedRoute, note: &mut impl Note) {
        let facts = &route.state.facts;
        let limit = |order: usize| facts.orders[order].max_ride;
        if !route.track.pending().iter().filter_map(|call| call.order).any(|order| limit(order).is_some()) {
            return;
        }
        let (mut hold, mut began) = (route.ledger.holds[route.vehicle].clone(), route.ledger.rides_began.clone());
        began.retain(|&order, _| route.ledger.holder[order].is_some());
        for call in route.track.pending() {
            hold.rides_begun_by(call, facts)
                .into_iter()
                .for_each(|(order, time)| _ = began.entry(order).or_insert(time));
            hold.make(call, facts);
            if let Some((order, Side::Delivery)) = call.visit()
                && let Some((&began, most)) = began.get(&order).zip(limit(order))
                && call.start - began > most.0
            {
                note(Code::MaxRide, Some(order), (call.start - began - most.0).seconds());
            }
        }
    }

    fn consequence(violation: &Violation) -> (&'static str, String) {
        let (vehicle, time) = (&violation.vehicle, words::duration(Millis::from_seconds(violation.amount)));
        ("max_ride", format!("{vehicle} would keep {} aboard {time} too long.", violation.place()))
    }
}
