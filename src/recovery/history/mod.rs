//! Works out what a vehicle has done from its observations, its itinerary and the time.
//!
//! Nothing here remembers an earlier answer, so the order, the batches and the delay in which observations came make no
//! difference. Each step has its file:
//!
//! 1. [`taps`] says which stop each tap is about.
//! 2. [`credibility`] sets aside the fixes that cannot be true.
//! 3. [`stays`] puts the rest, the taps and the breakdowns in one row, as the places where the vehicle was.
//! 4. [`visits`] finds the stays at which it worked.
//! 5. [`pauses`] finds its breaks, and where its delays ended. [`hidden_breaks`] adds those within a stay at a door.
//! 6. [`timeline`] writes the calls. Between two stays, [`fill`] assumes the planned calls that fit, and [`stretch`]
//!    times them. After the last, the itinerary runs on to the present.
//!
//! The passing of time, and news of the [`present`] alone, only add to the history that this has found.

mod assumed_breaks;
mod credibility;
mod fill;
mod hidden_breaks;
mod itinerary;
mod pauses;
pub mod present;
mod setting;
mod stays;
mod stretch;
mod taps;
mod timeline;
mod visits;
mod wrecks;

pub use credibility::{Doubt, Objection, is_far_astray};
pub use itinerary::{has_same_work, itinerary_of};
pub use stays::FIX_OF_A_BREAKDOWN;
pub use taps::{Attempt, Taps};
pub use wrecks::settle_repairs;

use self::setting::Setting;
use crate::day::{Call, LastSeen, State, Track, Whereabouts};
use crate::model::StopKind;
use crate::travel::Network;
use crate::units::Millis;

/// A forecast stands until the vehicle is this far off it. Otherwise every fix would move every time by seconds.
const UNNOTICED_DRIFT: Millis = Millis::MINUTE;

pub struct Inferred {
    pub track: Track,
    pub doubts: Vec<Doubt>,
}

/// The vehicle's track as of the state's `at`. Its pending calls are in their order, but only roughly timed.
pub fn infer(state: &State, network: &Network, vehicle: usize, taps: &Taps) -> Inferred {
    let setting = Setting::new(state, network, vehicle, taps);
    let screened = credibility::screen(&setting);
    let mut stays = visits::find(&setting, stays::in_a_row(&setting, &screened));
    let mut pauses = pauses::find(&setting, &mut stays);
    hidden_breaks::find(&setting, &mut stays, &mut pauses);
    let mut track = timeline::write(&setting, &stays, pauses);
    track.last_seen = last_seen(&setting, &screened.doubts);
    let old = &state.tracks[vehicle];
    track.committed = old.committed && old.heading().map(Call::visit) == track.heading().map(Call::visit);
    Inferred { track, doubts: screened.doubts }
}

/// Whether `new` tells nothing that would be worth retiming the `old` track for.
pub fn is_no_news(old: &Track, new: &Track) -> bool {
    let drift = old.heading().zip(new.heading()).map(|(old, new)| (old.arrival - new.arrival).abs());
    let is_on_course = |track: &Track| matches!(track.whereabouts, Whereabouts::OnTheWay(seen) if !seen.is_off_course);
    let is_on_the_way = old.whereabouts.is_scheduled() || is_on_course(old);
    let is_same_call = |(old, new): (&Call, &Call)| {
        (old.kind, old.order, old.start, old.departure, old.evidence())
            == (new.kind, new.order, new.start, new.departure, new.evidence())
    };
    is_on_course(new)
        && is_on_the_way
        && drift.is_some_and(|drift| drift < UNNOTICED_DRIFT)
        && old.awaited_since == new.awaited_since
        && old.done == new.done
        && old.pending().iter().chain(new.pending()).all(|call| call.kind != StopKind::Delay)
        && old.history().iter().zip(new.history()).all(is_same_call)
        && has_same_work(old, new)
}

fn last_seen(setting: &Setting, doubts: &[Doubt]) -> Option<LastSeen> {
    let observations = setting.observations();
    let by_fix = observations.fixes.last().map(|fix| {
        let is_doubted = doubts.iter().any(|doubt| doubt.time == fix.time && doubt.location == fix.location);
        LastSeen { time: fix.time, location: (!is_doubted).then_some(fix.location) }
    });
    let by_tap = observations.taps.last().map(|tap| {
        let attempt = setting.attempts.iter().find(|attempt| attempt.tap == *tap);
        LastSeen { time: tap.time, location: attempt.map(|attempt| setting.call_for(attempt).1.place()) }
    });
    let by_halt = observations.halts.last().filter(|halt| halt.time > -Millis::FOREVER);
    let by_halt = by_halt.map(|halt| LastSeen { time: halt.time, location: None });
    [by_halt, by_tap, by_fix].into_iter().flatten().max_by_key(|seen| (seen.time, seen.location.is_some()))
}
