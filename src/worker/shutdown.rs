//! The steps by which the process stops.

use tokio::sync::watch;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Phase {
    Serving,
    /// No more jobs are claimed, and `/readyz` fails. Requests are still answered.
    Draining,
    /// No job runs here any more. Polls and streams end, and connections close.
    Closing,
}

/// Clones share their phase.
#[derive(Clone)]
pub struct Shutdown(watch::Sender<Phase>);

impl Default for Shutdown {
    fn default() -> Self {
        Self(watch::Sender::new(Phase::Serving))
    }
}

impl Shutdown {
    pub fn enter(&self, phase: Phase) {
        self.0.send_replace(phase);
    }

    pub fn has_reached(&self, phase: Phase) -> bool {
        *self.0.borrow() >= phase
    }

    pub async fn reached(&self, phase: Phase) {
        let _ = self.0.subscribe().wait_for(|now| *now >= phase).await;
    }
}
