//! `rules.watch`: where the clock goes when no batch has come for a while.

use super::Day;
use crate::model::Instant;
use crate::units::Millis;

/// A plan whose clock is at most this far behind the real one is being driven now. Any other is a replay.
const LIVE: Millis = Millis(12 * Millis::HOUR.0);

/// A vehicle that has been neither heard from nor due anywhere for this long is not waited for any more.
const GIVEN_UP: Millis = Millis(6 * Millis::HOUR.0);

#[derive(Debug, PartialEq)]
pub enum Watch {
    MoveOn(Instant),
    /// No vehicle is out yet.
    LookAgainIn(Millis),
    /// Only a new version can give it anything to watch.
    Rest,
}

impl Day {
    pub(crate) fn watch_period(&self) -> Option<Millis> {
        self.state.facts.rules.watch.map(|period| period.0)
    }

    /// `now` is the real time, and the version was made `idle` ago.
    pub(crate) fn watch(&self, now: Millis, idle: Millis) -> Watch {
        let state = &self.state;
        let open = || state.tracks.iter().filter(|track| !track.pending().is_empty());
        let Some(first) = open().map(|track| track.calls[0].departure).min() else { return Watch::Rest };
        let is_live = |since: Millis| now - since <= LIVE && state.zone().local(state.clock.instant(since)).is_some();
        let at = match state.at {
            Some(at) if at <= now && is_live(at) => now,
            Some(at) => at + idle,
            None if is_live(first) => now,
            None => return Watch::Rest,
        };
        if at <= first {
            return Watch::LookAgainIn(first - at + Millis::SECOND);
        }
        let last_of_note = open().flat_map(|track| {
            let planned_end = track.itinerary.calls.last().map(|end| end.departure);
            planned_end.into_iter().chain(track.last_seen.map(|seen| seen.time))
        });
        match last_of_note.max() {
            Some(last) if at - last <= GIVEN_UP => Watch::MoveOn(state.clock.instant(at)),
            _ => Watch::Rest,
        }
    }
}
