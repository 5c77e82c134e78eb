//! Every leg needs a road.

use super::{Cargo, Cause, Checked, Note, Rule, Subject, TimedRoute, Weakness};
use crate::model::{Code, Violation};
use crate::problem::Problem;
use crate::travel::TravelView;

/// It needs no summary: a leg with no road has no price either, so pricing a route counts such legs anyway.
pub struct Roads;

impl Rule for Roads {
    type Excess = ();
    type Total = ();
    type Segment = ();

    const VIOLATIONS: &'static [Code] = &[Code::Unreachable];
    const CAUSE: Cause = Cause::Times;
    const WEAKNESS: Weakness = Weakness::AnyStop;

    fn applies(problem: &Problem) -> bool {
        problem.vehicles.keys().any(|vehicle| matches!(problem.travel(vehicle), TravelView::Matrix(..)))
    }

    fn check(checked: &Checked, _: &mut Cargo) -> Result<(), (usize, ())> {
        checked.legs.iter().position(|leg| !leg.is_road()).map_or(Ok(()), |index| Err((index, ())))
    }

    fn reason((): (), _: &Subject) -> (Code, String) {
        (Code::Unreachable, "has no road there and on".into())
    }

    fn violations(route: &TimedRoute, note: &mut impl Note) {
        let (network, track, profile) = (route.network, route.track, route.state.profile(route.vehicle));
        let places = track.last_place().into_iter().chain(track.pending());
        let places = places.filter_map(|call| Some((call, call.location?)));
        for ((left, from), (call, to)) in places.clone().zip(places.skip(1)) {
            if !network.leg_between(profile, &from, &to, left.departure).is_road() {
                note(Code::Unreachable, call.order, 1.0);
            }
        }
    }

    fn consequence(violation: &Violation) -> (&'static str, String) {
        ("unreachable", format!("{} has no road to {}.", violation.vehicle, violation.place()))
    }
}
