//! When a host may be asked next: at the operator's rate, after any pause that it asked for, and not while it hangs.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How long a host that did not answer is left alone. The pause doubles for as long as it stays silent, so that few
/// jobs wait in vain, up to a length after which its return is still noticed soon.
const FIRST_PAUSE: Duration = Duration::from_secs(5);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
/// A host may have been only too slow for a job in a hurry. One that can wait this many times as long still asks.
const MORE_PATIENT: u32 = 2;
/// The longest that work with no deadline waits out a `Retry-After`, since a client is waiting for that work.
const LONGEST_WAIT: Duration = Duration::from_secs(60);

pub struct Pace {
    interval: Duration,
    state: Mutex<State>,
}

struct State {
    next_turn: Instant,
    barred_until: Instant,
    silence: Option<Silence>,
}

#[derive(Clone, Copy)]
struct Silence {
    /// How long the request could wait that went unanswered.
    patience: Duration,
    pause: Duration,
    until: Instant,
}

/// Why a request may not be sent, with how long that will last.
#[derive(Debug, PartialEq)]
pub enum Hold {
    Silent(Duration),
    Barred(Duration),
    /// Its turn would come after its deadline.
    TooLate,
}

impl Pace {
    pub fn new(interval: Duration) -> Self {
        let now = Instant::now();
        Self { interval, state: Mutex::new(State { next_turn: now, barred_until: now, silence: None }) }
    }

    /// Books the moment at which a request may be sent. Returns it, and how long the request may then take.
    pub fn book(
        &self,
        now: Instant,
        deadline: Option<Instant>,
        timeout: Duration,
    ) -> Result<(Instant, Duration), Hold> {
        let mut state = self.state();
        if state.barred_until > deadline.unwrap_or(now + LONGEST_WAIT).max(now) {
            return Err(Hold::Barred(state.barred_until - now));
        }
        let turn = now.max(state.next_turn).max(state.barred_until);
        let patience = deadline.map_or(timeout, |deadline| timeout.min(deadline.saturating_duration_since(turn)));
        if patience.is_zero() {
            return Err(Hold::TooLate);
        }
        if let Some(silence) = state.silence.filter(|own| now < own.until && patience < own.patience * MORE_PATIENT) {
            return Err(Hold::Silent(silence.until - now));
        }
        state.next_turn = turn + self.interval;
        Ok((turn, patience))
    }

    pub fn note_answer(&self) {
        self.state().silence = None;
    }

    pub fn note_silence(&self, now: Instant, patience: Duration) {
        let mut state = self.state();
        let (pause, patience) = match state.silence {
            None => (FIRST_PAUSE, patience),
            // Requests that were waiting side by side count once.
            Some(earlier) if now < earlier.until => (earlier.pause, patience.max(earlier.patience)),
            Some(earlier) => ((earlier.pause * 2).min(LONGEST_PAUSE), patience),
        };
        state.silence = Some(Silence { patience, pause, until: now + pause });
    }

    pub fn bar_until(&self, until: Instant) {
        let mut state = self.state();
        state.barred_until = state.barred_until.max(until);
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SECOND: Duration = Duration::from_secs(1);
    const TIMEOUT: Duration = Duration::from_secs(15);

    #[test]
    fn turns_are_an_interval_apart_and_one_that_is_too_late_is_not_taken() {
        let (pace, now) = (Pace::new(SECOND), Instant::now());
        assert_eq!(pace.book(now, None, TIMEOUT), Ok((now, TIMEOUT)));
        assert_eq!(pace.book(now, Some(now + SECOND / 2), TIMEOUT), Err(Hold::TooLate));
        assert_eq!(pace.book(now, Some(now + 3 * SECOND), TIMEOUT), Ok((now + SECOND, 2 * SECOND)));
    }

    #[test]
    fn a_silent_host_is_left_alone_for_ever_longer_until_it_answers() {
        let (pace, mut now) = (Pace::new(Duration::ZERO), Instant::now());
        for pause in [5, 10, 20, 40, 60, 60].map(Duration::from_secs) {
            assert!(pace.book(now, Some(now + SECOND), TIMEOUT).is_ok());
            pace.note_silence(now, SECOND);
            pace.note_silence(now, SECOND);
            assert_eq!(pace.book(now, Some(now + SECOND), TIMEOUT), Err(Hold::Silent(pause)));
            now += pause;
        }
        pace.note_silence(now, SECOND);
        assert!(pace.book(now, None, TIMEOUT).is_ok(), "work that can wait longer still asks");
        pace.note_answer();
        assert!(pace.book(now, Some(now + SECOND), TIMEOUT).is_ok());
    }
}
