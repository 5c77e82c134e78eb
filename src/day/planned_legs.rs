//! Estimates the legs to and from a fix, which no matrix has, from the planned leg that the fix lies on.

use super::call::Call;
use crate::model::Location;
use crate::travel::{FlatMap, Leg, Network, Profile};
use crate::units::{Centimetres, Millis};

/// The legs of one route whose ends have coordinates. There are none where the network knows every place.
#[derive(Default)]
pub struct PlannedLegs(Vec<PlannedLeg>);

struct PlannedLeg {
    from: Location,
    to: Location,
    /// In a straight line.
    metres: f64,
    leg: Leg,
}

impl PlannedLegs {
    pub fn of(calls: &[Call], network: &Network, profile: Profile) -> Self {
        if network.knows_every_place(profile) {
            return Self::default();
        }
        let places = calls.iter().filter(|call| !call.is_pause());
        let planned = |(from, to): (&Call, &Call)| {
            let is_known = [from, to].iter().all(|call| network.knows(profile, &call.place()));
            let metres = FlatMap::around(&from.place()).metres(&from.place(), &to.place());
            let is_of_use = is_known && metres.is_normal() && to.leg.is_road();
            is_of_use.then_some(PlannedLeg { from: from.place(), to: to.place(), metres, leg: to.leg })
        };
        Self(places.clone().zip(places.skip(1)).filter_map(planned).collect())
    }

    /// A share of the planned leg that it is most nearly a part of. Any more of it goes at the route's mean pace.
    pub fn estimate(&self, from: &Location, to: &Location) -> Option<Leg> {
        let map = FlatMap::around(from);
        let metres = Some(map.metres(from, to)).filter(|metres| metres.is_finite())?;
        let detour =
            |planned: &PlannedLeg| map.metres(&planned.from, from) + map.metres(to, &planned.to) - planned.metres;
        let (_, likest) = self.0.iter().map(|own| (detour(own), own)).min_by(|one, other| one.0.total_cmp(&other.0))?;
        let share = (metres / likest.metres).min(1.0);
        let share_of_all = (metres - likest.metres).max(0.0) / self.0.iter().map(|own| own.metres).sum::<f64>();
        let scaled = |figure: fn(&Leg) -> f64| {
            let of_all: f64 = self.0.iter().map(|own| figure(&own.leg)).sum();
            (share * figure(&likest.leg) + share_of_all * of_all).round() as i64
        };
        let distance = Centimetres(scaled(|leg| leg.distance.as_f64()));
        Some(Leg { distance, time: Millis(scaled(|leg| leg.time.as_f64())) })
    }
}
