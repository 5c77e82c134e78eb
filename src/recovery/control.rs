//! The caller's hold on a running solve.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use crate::model::Limits;
use crate::search::Signals;
use crate::travel::RoadServers;

/// What a solve may use, and a way to watch or cancel it from another thread. Clones share their state.
#[derive(Clone)]
pub struct Control {
    /// The cores that this solve has been given.
    pub(crate) cores: usize,
    pub(crate) limits: Limits,
    pub(crate) roads: RoadServers,
    pub(crate) signals: Arc<Signals>,
}

impl Default for Control {
    fn default() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self { cores, limits: Limits::default(), roads: RoadServers::default(), signals: Arc::default() }
    }
}

impl Control {
    /// Makes the solve end with [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn cancel(&self) {
        self.signals.cancelled.store(true, Ordering::Relaxed);
    }

    /// Makes the search end now, with the best plan that it has.
    pub(crate) fn hurry(&self) {
        self.signals.hurried.store(true, Ordering::Relaxed);
    }

    pub(crate) fn was_hurried(&self) -> bool {
        self.signals.hurried.load(Ordering::Relaxed)
    }

    /// Whether its time ran out while it made its first plan.
    pub(crate) fn fell_short(&self) -> bool {
        self.signals.fell_short.load(Ordering::Relaxed) && !self.was_hurried()
    }

    /// How much of its budget the search has used, from 0 to 1.
    pub fn progress(&self) -> f64 {
        f64::from(self.signals.thousandths_done.load(Ordering::Relaxed)) / 1000.0
    }
}
