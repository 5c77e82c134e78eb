//! Which breaks a driver owes.
//!
//! A break is due on a route that spans the whole of its range. Wherever in that range it starts, it covers the time
//! from its `latest` to its `earliest` + `duration`. No work begins in that time, even if the break is not due.
//! A required break is due on every route, and covers nothing.

use super::call::Call;
use super::state::State;
use crate::model::{Break, Instant, Seconds};
use crate::units::Millis;

/// The time that a break must cover. It is empty where the range is longer than the break.
fn cover(rest: &Break) -> std::ops::Range<Millis> {
    rest.latest.millis..if rest.required { rest.latest.millis } else { rest.earliest.millis + rest.duration.0 }
}

/// What is left of a break for a vehicle that leaves at `departure`: all of it, only the time that it must cover, or
/// nothing.
fn left_after(rest: Break, departure: Millis) -> Option<Break> {
    if departure < rest.earliest.millis || rest.required {
        return Some(rest);
    }
    let (from, until) = (cover(&rest).start.max(departure + Millis::TICK), cover(&rest).end);
    let begins = Instant { millis: from, ..rest.latest };
    (from < until).then_some(Break { earliest: begins, latest: begins, duration: Seconds(until - from), ..rest })
}

impl State {
    /// Earliest first, or if they are required, as they were given.
    pub fn breaks(&self, vehicle: usize) -> Vec<Break> {
        let mut breaks = self.facts.vehicles[vehicle].breaks.clone();
        breaks
            .sort_by_key(|rest| (!rest.required).then_some((rest.earliest.millis, rest.latest.millis, rest.duration)));
        breaks
    }

    /// What is left of a vehicle's breaks if it leaves at `departure`, each with its rank among all of them.
    pub fn breaks_after(&self, vehicle: usize, departure: Millis) -> Vec<(usize, Break)> {
        let breaks = self.breaks(vehicle).into_iter().enumerate().skip(self.tracks[vehicle].breaks_behind);
        breaks.filter_map(|(rank, rest)| Some((rank, left_after(rest, departure)?))).collect()
    }

    /// The breaks that a vehicle may still have to take, each with its rank among all of its breaks. It has left at
    /// `departure` and has this history, or it has none and leaves no sooner than that.
    pub fn breaks_owed(&self, vehicle: usize, departure: Millis, history: &[Call]) -> Vec<(usize, Break)> {
        let owed = |(rank, rest): (usize, Break)| {
            let is_past = !rest.required && departure >= rest.earliest.millis && self.at >= Some(cover(&rest).end);
            let is_taken = history.iter().any(|call| call.rest == Some(rank));
            Some((rank, left_after(rest, departure).filter(|_| !is_past && !is_taken)?))
        };
        self.breaks(vehicle).into_iter().enumerate().skip(self.tracks[vehicle].breaks_behind).filter_map(owed).collect()
    }

    /// The first moment from `time` on that none of a vehicle's breaks must cover.
    pub fn clear_of_breaks(&self, vehicle: usize, time: Millis) -> Millis {
        let covers = self.breaks(vehicle).into_iter().map(|rest| cover(&rest));
        covers.fold(time, |time, cover| if cover.contains(&time) { cover.end } else { time })
    }
}
