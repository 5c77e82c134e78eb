//! The state that handlers share, and the two views of it that a key opens: a tenant's and an admin's.

use std::ops::Deref;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::{FromRef, FromRequestParts};
use axum::http::request::Parts;
use metrics_exporter_prometheus::PrometheusHandle;

use super::error::ApiError;
use super::lanes::{Lane, SharedLane};
use super::tiles::Tiles;
use super::transport::{Access, Allowances, Caller, Gate};
use crate::geocoder::Geocoder;
use crate::outbound::Guard;
use crate::recovery::Day;
use crate::store::{Detail, JobRecord, QueueState, Storage, Store, StoreError, StoredVersion, VersionRef};
use crate::travel::RoadServers;
use crate::worker::{Cores, Days, Engine, Shutdown, forget_addresses_of_deleted_tenants};

/// Work that waits for another server takes a thread, but no core.
const WAITING_AT_ONCE: usize = 4;

pub struct ApiSettings {
    pub access: Arc<Access>,
    /// Bytes, unpacked.
    pub max_body: usize,
    pub max_queued: u32,
    pub max_wait: Duration,
    pub client_timeout: Duration,
    pub cores: Arc<Cores>,
    pub tiles: Option<Tiles>,
    pub guard: Guard,
}

/// What all requests share. A handler reaches what belongs to tenants only as an [`App`] or an [`Admin`].
pub struct Instance {
    storage: Storage,
    engine: Engine,
    geocoder: Option<Arc<Geocoder>>,
    lanes: SharedLanes,
    pub(super) days: Arc<Days>,
    pub(super) settings: ApiSettings,
    pub(super) shutdown: Shutdown,
    pub(super) metrics: PrometheusHandle,
    pub(super) allowances: Allowances,
}

struct SharedLanes {
    uploads: Arc<SharedLane>,
    queries: Arc<SharedLane>,
    roads: Arc<SharedLane>,
    sheets: Arc<SharedLane>,
    addresses: Arc<SharedLane>,
}

pub type Shared = Arc<Instance>;

impl FromRef<Shared> for Allowances {
    fn from_ref(instance: &Shared) -> Self {
        instance.allowances.clone()
    }
}

impl Instance {
    pub fn new(
        days: Arc<Days>,
        storage: Storage,
        engine: Engine,
        geocoder: Option<Arc<Geocoder>>,
        settings: ApiSettings,
        shutdown: Shutdown,
        metrics: PrometheusHandle,
    ) -> Shared {
        let lanes = SharedLanes {
            uploads: SharedLane::new(settings.cores.total().max(2)),
            queries: SharedLane::new(2 * settings.cores.total().max(2)),
            roads: SharedLane::new(WAITING_AT_ONCE),
            sheets: SharedLane::new(WAITING_AT_ONCE),
            addresses: SharedLane::new(WAITING_AT_ONCE),
        };
        let allowances = Allowances::new(settings.max_body, settings.max_wait, settings.client_timeout);
        Arc::new(Self { storage, engine, geocoder, lanes, days, settings, shutdown, metrics, allowances })
    }

    pub(super) fn gate(&self) -> Gate {
        Gate::new(Arc::clone(&self.settings.access), self.storage.clone())
    }

    pub(super) fn road_servers(&self) -> &RoadServers {
        &self.engine.roads
    }

    pub(super) fn has_geocoder(&self) -> bool {
        self.geocoder.is_some()
    }

    pub(super) async fn ping(&self) -> Result<(), StoreError> {
        self.storage.ping().await
    }

    pub(super) async fn queue_state(&self) -> Result<QueueState, StoreError> {
        self.storage.queue_state().await
    }
}

/// The service as the tenant whose key a request has sees it.
#[derive(Clone)]
pub struct App {
    instance: Shared,
    pub(super) store: Store,
    /// With the tenant's limits, and the request's trace.
    pub(super) engine: Engine,
    pub(super) geocoder: Option<Geocoder>,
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
}

impl FromRequestParts<Shared> for App {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, instance: &Shared) -> Result<Self, ApiError> {
        let store = Caller::store(&parts.extensions)?.clone();
        let tenant = store.tenant().key;
        // The addresses of `default` are filed as the command line files them, which knows no tenants.
        let shelf = (!store.tenant().is_default()).then(|| tenant.number());
        let lanes = &instance.lanes;
        Ok(Self {
            instance: Arc::clone(instance),
            engine: instance.engine.of(&store),
            geocoder: instance.geocoder.as_ref().map(|geocoder| geocoder.of(shelf, store.origin().trace.clone())),
            uploads: lanes.uploads.of(tenant),
            queries: lanes.queries.of(tenant),
            roads: lanes.roads.of(tenant),
            sheets: lanes.sheets.of(tenant),
            addresses: lanes.addresses.of(tenant),
            store,
        })
    }
}

impl Deref for App {
    type Target = Instance;

    fn deref(&self) -> &Instance {
        &self.instance
    }
}

impl App {
    pub(super) fn max_queued(&self) -> u32 {
        self.store.tenant().settings.limits.max_queued.unwrap_or(self.settings.max_queued)
    }

    /// The whole day of a version, or of the current one.
    pub(super) async fn day(&self, id: &str, version: Option<u32>) -> Result<(VersionRef, Arc<Day>), ApiError> {
        let reference = self.store.find_version(id, version).await?;
        let day = self.day_of(&reference, version.is_none()).await?;
        Ok((reference, day))
    }

    pub(super) async fn document(&self, reference: VersionRef) -> Result<StoredVersion, StoreError> {
        let held = self.days.lineages(reference.plan_key, reference.edition);
        self.store.document(reference, &held).await
    }

    pub(super) async fn read_result(&self, job: &mut JobRecord, detail: Detail) -> Result<(), StoreError> {
        let held = self.days.lineages(job.plan_key, job.edition);
        self.store.read_result(job, detail, &held).await
    }

    pub(super) async fn day_of(&self, reference: &VersionRef, is_current: bool) -> Result<Arc<Day>, ApiError> {
        Ok(if is_current { self.days.current(reference).await } else { self.days.any(reference).await }?)
    }
}

/// The service as an admin key sees it.
pub struct Admin(Shared);

impl FromRequestParts<Shared> for Admin {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, instance: &Shared) -> Result<Self, ApiError> {
        Caller::check_admin(&parts.extensions).map(|()| Self(Arc::clone(instance)))
    }
}

impl Admin {
    pub(super) fn storage(&self) -> &Storage {
        &self.0.storage
    }

    pub(super) fn guard(&self) -> &Guard {
        &self.0.settings.guard
    }

    /// Also from what this instance keeps outside the database.
    pub(super) async fn delete_tenant(&self, id: &str) -> Result<(), StoreError> {
        let Instance { storage, days, geocoder, .. } = &*self.0;
        storage.delete_tenant(id).await?.into_iter().for_each(|plan_key| days.forget(plan_key));
        match geocoder {
            Some(geocoder) => forget_addresses_of_deleted_tenants(storage, geocoder).await,
            None => Ok(()),
        }
    }
}
