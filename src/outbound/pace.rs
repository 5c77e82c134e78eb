//! When a host may be asked next: at the operator's rate, after any pause that it asked for, and not while it hangs.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use reqwest::StatusCode;

/// How long a host that did not answer is left alone. The pause doubles for as long as it stays silent, so that few
/// jobs wait in vain, up to a length after which its return is still noticed soon.
const FIRST_PAUSE: Duration = Duration::from_secs(5);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
/// A host may have been only too slow for a job in a hurry. One that can wait this many times as long still asks.
const MORE_PATIENT: u32 = 2;

pub struct Pace {
    interval: Duration,
    state: Mutex<State>,
}

struct State {
    next_turn: Instant,
    bar: Option<Bar>,
    silence: Option<Silence>,
}

/// A pause that the host has asked for.
#[derive(Clone, Copy)]
struct Bar {
    until: Instant,
    status: StatusCode,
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
    Barred(StatusCode, Duration),
    /// Its turn would come after its deadline.
    TooLate,
}

impl Pace {
    pub fn new(interval: Duration) -> Self {
        Self { interval, state: Mutex::new(State { next_turn: Instant::now(), bar: None, silence: None }) }
    }

    /// Fails if the host has asked for a pause that ends after the last moment that the caller would wait for.
    pub fn check_bar(&self, now: Instant, last_moment: Instant) -> Result<(), Hold> {
        match self.state().bar {
            Some(Bar { until, status }) if until > last_moment.max(now) => Err(Hold::Barred(status, until - now)),
            _ => Ok(()),
        }
    }

    /// Books the moment at which a request may be sent. Returns it, and how long the request may then take.
    pub fn book(
        &self,
        now: Instant,
        deadline: Option<Instant>,
        timeout: Duration,
    ) -> Result<(Instant, Duration), Hold> {
        let mut state = self.state();
        let turn = now.max(state.next_turn).max(state.bar.map_or(now, |bar| bar.until));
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

    pub fn note_answer(&self, now: Instant) {
        let mut state = self.state();
        state.silence = None;
        // Counted from the answer too, so that no delay on the way can bring two requests closer.
        state.next_turn = state.next_turn.max(now + self.interval);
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

    pub fn bar_until(&self, until: Instant, status: StatusCode) {
        let mut state = self.state();
        if state.bar.is_none_or(|earlier| earlier.until < until) {
            state.bar = Some(Bar { until, status });
        }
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
        pace.note_answer(now);
        assert!(pace.book(now, Some(now + SECOND), TIMEOUT).is_ok());
    }
}
