//! Compares two sets of routes stop by stop, since their totals would count a late stop that is dropped as a gain.

use std::collections::HashMap;

use crate::day::{State, Track};
use crate::model::Side;
use crate::units::Millis;

/// The pickups and deliveries that are pending on some routes.
#[derive(Clone)]
pub struct Punctuality(HashMap<(usize, Side), Lateness>);

#[derive(Clone, Copy)]
struct Lateness {
    is_on_time: bool,
    overdue: Millis,
}

impl Punctuality {
    pub fn of<'a>(state: &State, tracks: impl Iterator<Item = &'a Track>) -> Self {
        let mut stops = HashMap::new();
        for call in tracks.flat_map(|track| track.pending()) {
            let Some((order, side)) = call.visit() else { continue };
            let verdict = state.verdict(order, side, call.start);
            stops
                .insert((order, side), Lateness { is_on_time: verdict.late <= Millis::ZERO, overdue: verdict.overdue });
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
        old.0.iter().map(|(stop, &old)| (old, self.0.get(stop).copied()))
    }
}
