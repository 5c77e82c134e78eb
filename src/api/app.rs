//! The state that handlers share.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::FromRef;
use metrics_exporter_prometheus::PrometheusHandle;
use tokio::sync::Semaphore;

use super::error::ApiError;
use super::tiles::Tiles;
use super::transport::{Access, Allowances};
use crate::geocoder::Geocoder;
use crate::recovery::Day;
use crate::store::{Detail, JobRecord, Store, StoreError, StoredVersion, VersionRef};
use crate::worker::{Days, Engine, Shutdown, blocking};

/// Work that waits for another server takes a thread, but no core.
const WAITING_AT_ONCE: usize = 4;

pub struct ApiSettings {
    pub access: Arc<Access>,
    /// Bytes, unpacked.
    pub max_body: usize,
    pub max_queued: u32,
    pub max_wait: Duration,
    pub client_timeout: Duration,
    pub cores: usize,
    pub tiles: Option<Tiles>,
    pub geocoder: Option<Arc<Geocoder>>,
}

/// What handlers share.
pub struct App {
    pub(super) store: Store,
    pub(super) days: Arc<Days>,
    pub(super) engine: Engine,
    pub(super) settings: ApiSettings,
    pub(super) shutdown: Shutdown,
    pub(super) metrics: PrometheusHandle,
    /// For reading plans and other large bodies.
    pub(super) uploads: Lane,
    /// For answers that are computed from a stored day.
    pub(super) queries: Lane,
    /// For work that waits for the road server, which must hold up nothing else.
    pub(super) roads: Lane,
    /// For files that may have addresses to look up, which takes long.
    pub(super) sheets: Lane,
    /// For single addresses, which must not queue behind those files.
    pub(super) addresses: Lane,
    pub(super) allowances: Allowances,
}

pub type Shared = Arc<App>;

impl FromRef<Shared> for Allowances {
    fn from_ref(app: &Shared) -> Self {
        app.allowances.clone()
    }
}

impl App {
    pub fn new(
        days: Arc<Days>,
        store: Store,
        engine: Engine,
        settings: ApiSettings,
        shutdown: Shutdown,
        metrics: PrometheusHandle,
    ) -> Shared {
        let (uploads, queries) = (Lane::new(settings.cores.max(2)), Lane::new(2 * settings.cores.max(2)));
        let [roads, sheets, addresses] = [WAITING_AT_ONCE; 3].map(Lane::new);
        let allowances = Allowances::new(settings.max_body, settings.max_wait, settings.client_timeout);
        Arc::new(Self {
            store,
            days,
            engine,
            settings,
            shutdown,
            metrics,
            uploads,
            queries,
            roads,
            sheets,
            addresses,
            allowances,
        })
    }

    /// The whole day of a version, or of the current one.
    pub(super) async fn day(&self, id: &str, version: Option<u32>) -> Result<(VersionRef, Arc<Day>), ApiError> {
        let reference = self.store.find_version(id, version).await?;
        let day = self.day_of(&reference, version.is_none()).await?;
        Ok((reference, day))
    }

    pub(super) async fn document(&self, reference: VersionRef) -> Result<StoredVersion, StoreError> {
        let held = self.days.lineages(reference.plan_key);
        self.store.document(reference, &held).await
    }

    pub(super) async fn read_result(&self, job: &mut JobRecord, detail: Detail) -> Result<(), StoreError> {
        let held = self.days.lineages(job.plan_key);
        self.store.read_result(job, detail, &held).await
    }

    pub(super) async fn day_of(&self, reference: &VersionRef, is_current: bool) -> Result<Arc<Day>, ApiError> {
        Ok(if is_current { self.days.current(reference).await } else { self.days.any(reference).await }?)
    }
}

/// Runs a bounded number of computations at once, apart from both the solves and the threads that serve requests.
pub struct Lane(Arc<Semaphore>);

impl Lane {
    fn new(width: usize) -> Self {
        Self(Arc::new(Semaphore::new(width)))
    }

    pub async fn run<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T, ApiError> {
        let permit = Arc::clone(&self.0).acquire_owned().await;
        blocking(move || {
            let _held = permit;
            work()
        })
        .await
        .map_err(ApiError::from)
    }
}
