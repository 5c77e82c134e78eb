//! Finds out from its key who a request is from.

use std::sync::Arc;

use axum::extract::{MatchedPath, Request, State};
use axum::http::header::AUTHORIZATION;
use axum::http::{Extensions, HeaderMap, StatusCode};
use axum::middleware::Next;
use subtle::ConstantTimeEq;

use super::respond::Answer;
use super::{Access, vroom};
use crate::api::error::ApiError;
use crate::store::tenant::{KEY_PREFIX, Role, digest};
use crate::store::{Admission, Origin, Storage, Store};

/// The POSTs that change nothing.
const QUESTIONS: [&str; 3] = ["/v1/plans/{id}/slots", "/v1/jobs/{id}/slots", "/v1/sheets/preview"];

/// One of the operator's lists of keys. Only digests are kept, so that a comparison takes the same time whatever the
/// lengths.
pub struct Keys {
    /// With a key's place in the list, it is that key's id.
    name: &'static str,
    digests: Vec<[u8; 32]>,
}

impl Keys {
    pub fn new<'a>(name: &'static str, keys: impl Iterator<Item = &'a str>) -> Self {
        Self { name, digests: keys.map(|key| digest(key.as_bytes())).collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.digests.is_empty()
    }

    pub fn shares_one_with(&self, other: &Self) -> bool {
        self.digests.iter().any(|key| other.digests.contains(key))
    }

    fn id_of(&self, given: &[u8; 32]) -> Option<String> {
        let place = self.digests.iter().position(|key| key.ct_eq(given).into())?;
        Some(format!("{}-{}", self.name, place + 1))
    }
}

/// Who has sent a request to `/v1`.
#[derive(Clone)]
pub enum Caller {
    Admin,
    Tenant(Store),
}

impl Caller {
    pub fn store(extensions: &Extensions) -> Result<&Store, ApiError> {
        match extensions.get() {
            Some(Self::Tenant(store)) => Ok(store),
            _ => Err(forbidden("An admin key manages tenants, and reads no plan. Send one of the tenant's own keys.")),
        }
    }

    pub fn check_admin(extensions: &Extensions) -> Result<(), ApiError> {
        match extensions.get() {
            Some(Self::Admin) => Ok(()),
            _ => Err(forbidden("Tenants are managed with a key from DISPATCH_ADMIN_KEYS.")),
        }
    }
}

#[derive(Clone)]
pub struct Gate {
    pub(super) access: Arc<Access>,
    storage: Storage,
}

impl Gate {
    pub fn new(access: Arc<Access>, storage: Storage) -> Self {
        Self { access, storage }
    }

    async fn identify(&self, key: &[u8], only_reads: bool, origin: Origin) -> Result<Caller, ApiError> {
        let span = tracing::Span::current();
        if let Some(id) = self.access.admin_keys.id_of(&digest(key)) {
            span.record("key", id);
            return Ok(Caller::Admin);
        }
        let Some(Admission { tenant, role, key }) = self.admit(key).await? else {
            let detail = "Send a valid API key in the header Authorization: Bearer KEY.";
            return Err(ApiError::new(StatusCode::UNAUTHORIZED, "unauthorized", detail));
        };
        span.record("tenant", &tenant.id).record("key", &key);
        if role == Role::Read && !only_reads {
            return Err(ApiError::new(StatusCode::FORBIDDEN, "read_only", "This key can only read."));
        }
        Ok(Caller::Tenant(self.storage.store(tenant, Origin { key, ..origin })))
    }

    async fn admit(&self, key: &[u8]) -> Result<Option<Admission>, ApiError> {
        let given = digest(key);
        let lists = [(&self.access.keys, Role::Write), (&self.access.read_keys, Role::Read)];
        if let Some((id, role)) = lists.into_iter().find_map(|(keys, role)| Some((keys.id_of(&given)?, role))) {
            return Ok(Some(Admission { tenant: self.storage.default_tenant().await?, role, key: Some(id) }));
        }
        if key.starts_with(KEY_PREFIX.as_bytes()) {
            return Ok(self.storage.admit(&given).await?);
        }
        if self.access.has_keys() {
            return Ok(None);
        }
        let tenant = self.storage.default_tenant_while_open().await?;
        Ok(tenant.map(|tenant| Admission { tenant, role: Role::Write, key: None }))
    }
}

pub async fn require_key(State(gate): State<Gate>, mut request: Request, next: Next) -> Answer {
    if request.uri().path().starts_with("/v1") && !vroom::is_probe(request.uri().path()) {
        let is_question =
            request.extensions().get::<MatchedPath>().is_some_and(|route| QUESTIONS.contains(&route.as_str()));
        let only_reads = request.method().is_safe() || is_question;
        let origin = request.extensions_mut().remove::<Origin>().unwrap_or_default();
        let key = bearer(request.headers()).map(<[u8]>::to_vec).or_else(|| vroom::key(&request)).unwrap_or_default();
        let caller = gate.identify(&key, only_reads, origin).await?;
        request.extensions_mut().insert(caller);
    }
    Ok(next.run(request).await)
}

fn bearer(headers: &HeaderMap) -> Option<&[u8]> {
    let (scheme, key) = headers.get(AUTHORIZATION)?.as_bytes().split_at_checked("Bearer ".len())?;
    scheme.eq_ignore_ascii_case(b"Bearer ").then(|| key.trim_ascii())
}

fn forbidden(detail: &str) -> ApiError {
    ApiError::new(StatusCode::FORBIDDEN, "forbidden", detail)
}
