//! This instance's cores, and the jobs that hold them. [`fairness`] has the rules.

use std::collections::HashMap;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tokio::sync::{Notify, oneshot};

use super::fairness::{self, Load};
use crate::recovery::Control;
use crate::search::Signals;
use crate::store::{TenantKey, Urgency, WaitingJob};

/// After this long, what a tenant has had of the cores counts half when its next turn is decided.
const HALF_LIFE: Duration = Duration::from_secs(60);
/// Seconds of a core. Less than this is forgotten.
const NEGLIGIBLE: f64 = 1e-4;

/// How many cores a job would take.
#[derive(Clone, Copy)]
pub enum Appetite {
    UpTo(usize),
    /// A long search that names no number of threads leaves a core for requests.
    AllButOne,
}

pub struct Cores {
    total: usize,
    state: Mutex<State>,
    changed: Notify,
}

struct State {
    holders: Vec<Holder>,
    /// Seconds of a core, as of `counted_at`.
    used: HashMap<TenantKey, f64>,
    counted_at: Instant,
    guests: Vec<Guest>,
    guests_so_far: i64,
}

/// Planning that a request to this instance waits for, and that is no job of the queue. It takes its turn among those.
struct Guest {
    /// Its `seq` is below zero, which no job's is.
    job: WaitingJob,
    appetite: Appetite,
    control: Control,
    turn: oneshot::Sender<(Control, Grant)>,
}

struct Holder {
    load: Load,
    share: f64,
    signals: Arc<Signals>,
}

/// A job's hold on the cores, which ends when this is dropped.
pub struct Grant {
    cores: Arc<Cores>,
    signals: Arc<Signals>,
}

impl Cores {
    pub fn new(total: usize) -> Arc<Self> {
        metrics::gauge!("dispatch_cores").set(total as f64);
        let state = State {
            holders: Vec::new(),
            used: HashMap::new(),
            counted_at: Instant::now(),
            guests: Vec::new(),
            guests_so_far: 0,
        };
        let cores = Self { total, state: Mutex::new(state), changed: Notify::new() };
        cores.state().share_out(total);
        Arc::new(cores)
    }

    /// Takes the jobs that should start now out of `waiting`, and starts the guests whose turn has come.
    pub fn choose(self: &Arc<Self>, waiting: &mut Vec<WaitingJob>) -> Vec<WaitingJob> {
        let mut state = self.state();
        state.count_use();
        state.guests.retain(|guest| !guest.turn.is_closed());
        waiting.extend(state.guests.iter().map(|guest| guest.job));
        let used = |tenant| state.used.get(&tenant).copied().unwrap_or(0.0);
        let mut chosen = fairness::choose(self.total, &state.loads(), waiting, used);
        let is_chosen = |guest: &mut Guest| chosen.iter().any(|job| job.seq == guest.job.seq);
        let guests: Vec<Guest> = state.guests.extract_if(.., is_chosen).collect();
        drop(state);
        for (starting, Guest { job, appetite, mut control, turn }) in (1..=chosen.len()).rev().zip(guests) {
            let grant = self.grant(job, appetite, starting, &mut control);
            _ = turn.send((control, grant));
        }
        waiting.retain(|job| job.seq >= 0);
        chosen.retain(|job| job.seq >= 0);
        chosen
    }

    /// Waits for a turn to plan on up to so many `threads`. There is none if `most` of the tenant's guests are waiting.
    pub async fn ask(
        &self,
        tenant: TenantKey,
        threads: Option<usize>,
        control: Control,
        most: u32,
    ) -> Option<(Control, Grant)> {
        let (turn, granted) = oneshot::channel();
        {
            let mut state = self.state();
            let waiting = state.guests.iter().filter(|guest| guest.job.tenant == tenant && !guest.turn.is_closed());
            if waiting.count() >= most as usize {
                return None;
            }
            state.guests_so_far += 1;
            let job = WaitingJob { seq: i64::MIN + state.guests_so_far, tenant, urgency: Urgency::Planning };
            state.guests.push(Guest {
                job,
                appetite: threads.map_or(Appetite::AllButOne, Appetite::UpTo),
                control,
                turn,
            });
        }
        self.changed.notify_one();
        granted.await.ok()
    }

    /// For an instance that takes no jobs.
    pub async fn serve_only_guests(self: Arc<Self>) {
        loop {
            self.changed().await;
            self.choose(&mut Vec::new());
        }
    }

    /// Gives a job that was chosen its threads, in `control`. It is one of `starting` that are still to get theirs.
    pub fn grant(
        self: &Arc<Self>,
        job: WaitingJob,
        appetite: Appetite,
        starting: usize,
        control: &mut Control,
    ) -> Grant {
        let wanted = match appetite {
            Appetite::UpTo(most) => most,
            Appetite::AllButOne => self.total - 1,
        };
        let mut state = self.state();
        let offered = fairness::threads(self.total, &state.loads(), job.urgency, starting);
        control.cores = offered.min(wanted).min(control.limits.threads as usize).max(1);
        state.count_use();
        let load = Load { tenant: job.tenant, urgency: job.urgency, threads: control.cores };
        state.holders.push(Holder { load, share: 0.0, signals: Arc::clone(&control.signals) });
        state.share_out(self.total);
        Grant { cores: Arc::clone(self), signals: Arc::clone(&control.signals) }
    }

    pub fn total(&self) -> usize {
        self.total
    }

    pub fn are_all_busy(&self) -> bool {
        self.state().threads() >= self.total
    }

    /// Returns once a job has let go, or a guest has come, since the last call.
    pub async fn changed(&self) {
        self.changed.notified().await;
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn loads(&self) -> Vec<Load> {
        self.holders.iter().map(|holder| holder.load).collect()
    }

    fn threads(&self) -> usize {
        self.holders.iter().map(|holder| holder.load.threads).sum()
    }

    /// It must be called before the holders change.
    fn count_use(&mut self) {
        let elapsed = std::mem::replace(&mut self.counted_at, Instant::now()).elapsed();
        let remembered = 0.5_f64.powf(elapsed.div_duration_f64(HALF_LIFE));
        self.used.values_mut().for_each(|used| *used *= remembered);
        self.used.retain(|_, used| *used > NEGLIGIBLE);
        for holder in &self.holders {
            *self.used.entry(holder.load.tenant).or_default() += holder.share * elapsed.as_secs_f64();
        }
    }

    fn share_out(&mut self, total: usize) {
        let shares = fairness::shares(total, &self.loads());
        for (holder, share) in self.holders.iter_mut().zip(shares) {
            holder.share = share;
            let lent = 1.0 - share / holder.load.threads as f64;
            holder.signals.thousandths_lent.store((1000.0 * lent).round() as u32, Ordering::Relaxed);
        }
        metrics::gauge!("dispatch_cores_busy").set(self.threads().min(total) as f64);
        metrics::gauge!("dispatch_cores_lent").set(self.threads().saturating_sub(total) as f64);
    }
}

impl Drop for Grant {
    fn drop(&mut self) {
        let mut state = self.cores.state();
        state.count_use();
        state.holders.retain(|holder| !Arc::ptr_eq(&holder.signals, &self.signals));
        state.share_out(self.cores.total);
        self.cores.changed.notify_one();
    }
}
