//! Compares two sets of routes stop by stop, since their totals would count a late stop that is dropped as a gain.

use crate::day::{State, Track};
use crate::units::Millis;

/// For each order, its pickup and its delivery, where they are pending on a route.
#[derive(Clone)]
pub struct Punctuality(Vec<[Option<Lateness>; 2]>);

#[derive(Clone, Copy)]
struct Lateness {
    is_on_time: bool,
    overdue: Millis,
}

impl Punctuality {
    pub fn of(state: &State, tracks: &[Track]) -> Self {
        let mut stops = vec![[None; 2]; state.facts.orders.len()];
        for call in tracks.iter().flat_map(|track| track.pending()) {
            let Some((order, side)) = call.visit() else { continue };
            let verdict = state.verdict(order, side, call.start);
            stops[order][side as usize] =
                Some(Lateness { is_on_time: verdict.late <= Millis::ZERO, overdue: verdict.overdue });
        }
        Self(stops)
    }

    /// Of the stops on the old routes, how many more are on time on these.
    pub fn kept_on_time(&self, old: &Self) -> i32 {
        let gain = |(old, new): (Lateness, Option<Lateness>)| {
            i32::from(new.is_some_and(|new| new.is_on_time)) - i32::from(old.is_on_time)
        };
        self.beside(old).map(gain).sum()
    }

    /// At the stops that are on both sets of routes.
    pub fn overdue_saved(&self, old: &Self) -> Millis {
        self.beside(old).filter_map(|(old, new)| Some(old.overdue - new?.overdue)).sum()
    }

    /// Each stop of the old routes, with what has become of it.
    fn beside(&self, old: &Self) -> impl Iterator<Item = (Lateness, Option<Lateness>)> {
        let stops = old.0.iter().flatten().zip(self.0.iter().flatten());
        stops.filter_map(|(&old, &new)| Some((old?, new)))
    }
}
