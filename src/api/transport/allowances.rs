//! How much time and memory requests may take.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Semaphore;

pub const KIB: usize = 1024;

/// All that the extractors need of the service's state. Clones share their memory.
#[derive(Clone)]
pub struct Allowances {
    /// Bytes, unpacked.
    pub max_body: usize,
    /// The longest `Prefer: wait`.
    pub max_wait: Duration,
    pub client_timeout: Duration,
    /// One permit for each KiB of the large bodies that are in memory.
    pub upload_memory: Arc<Semaphore>,
}

impl Allowances {
    pub fn new(max_body: usize, max_wait: Duration, client_timeout: Duration) -> Self {
        let upload_memory = Arc::new(Semaphore::new(upload_budget(max_body) / KIB));
        Self { max_body, max_wait, client_timeout, upload_memory }
    }

    /// How much of their shared budget large bodies hold now.
    pub fn upload_bytes(&self) -> usize {
        (upload_budget(self.max_body) / KIB - self.upload_memory.available_permits()) * KIB
    }
}

fn upload_budget(max_body: usize) -> usize {
    (2 * max_body).max(64 * KIB * KIB)
}
