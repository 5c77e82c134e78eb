//! Tenants and their keys. These routes need an admin key.

use axum::Json;
use axum::http::StatusCode;
use axum::http::header::{CACHE_CONTROL, LOCATION};
use axum::response::IntoResponse;
use serde::Deserialize;
use utoipa::IntoParams;

use super::paging::{KeyList, Paging, TenantList};
use crate::api::app::Admin;
use crate::api::error::ApiError;
use crate::api::transport::extract::{NoQuery, Path, Query};
use crate::api::transport::respond::Answer;
use crate::api::transport::upload::Upload;
use crate::model::Error;
use crate::store::tenant::{Change, NewKey, NewTenant};
use crate::store::{CreatedKey, KeyView, TenantView};
use crate::worker::blocking;

/// For an answer that may hold a secret.
const NOT_TO_BE_KEPT: (axum::http::HeaderName, &str) = (CACHE_CONTROL, "no-store");

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub struct TenantPath {
    /// The tenant's id.
    #[param(example = "bakery")]
    id: String,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Path)]
pub struct KeyPath {
    /// The tenant's id.
    #[param(example = "bakery")]
    id: String,
    /// The key's id.
    key: String,
}

async fn read<T: Send + 'static>(upload: Upload, from_json: fn(&[u8]) -> Result<T, Error>) -> Result<T, ApiError> {
    blocking(move || Ok(from_json(&upload.json()?)?)).await?
}

/// Make a tenant
///
/// It has no plans and no keys yet. The answer shows its webhooks' secrets.
#[utoipa::path(post, path = "/v1/tenants", tag = "tenants",
    request_body(content = NewTenant, example = json!({"id": "bakery", "limits": {"max_orders": 2000}})),
    responses(
        (status = 201, description = "The tenant.", body = TenantView, headers(
            ("Location" = String, description = "The tenant's address."))),
        (status = 409, description = "The id is taken.")))]
pub async fn create_tenant(admin: Admin, _: Query<NoQuery>, upload: Upload) -> Answer {
    let new = read(upload, NewTenant::from_json).await?;
    new.settings.check_webhooks(admin.guard()).await?;
    let tenant = admin.storage().create_tenant(&new).await?;
    tracing::info!(tenant = tenant.id, "tenant made");
    let location = format!("/v1/tenants/{}", tenant.id);
    Ok((StatusCode::CREATED, [(LOCATION, location)], [NOT_TO_BE_KEPT], Json(tenant)).into_response())
}

/// List the tenants
///
/// In the order that they were made, beginning with `default`.
#[utoipa::path(get, path = "/v1/tenants", tag = "tenants", params(Paging),
    responses((status = 200, description = "A page of tenants.", body = TenantList)))]
pub async fn list_tenants(admin: Admin, Query(paging): Query<Paging>) -> Result<Json<TenantList>, ApiError> {
    Ok(Json(admin.storage().tenants(paging.request()?).await?.into()))
}

/// Read a tenant
///
/// Its own limits, and its webhooks without their secrets.
#[utoipa::path(get, path = "/v1/tenants/{id}", tag = "tenants", params(TenantPath),
    responses((status = 200, description = "The tenant.", body = TenantView)))]
pub async fn get_tenant(admin: Admin, Path(path): Path<TenantPath>, _: Query<NoQuery>) -> Answer {
    Ok(Json(admin.storage().tenant(&path.id).await?).into_response())
}

/// Change a tenant
///
/// It holds on every instance from the next request on. A webhook that is taken away loses its pending messages.
#[utoipa::path(patch, path = "/v1/tenants/{id}", tag = "tenants", params(TenantPath),
    request_body(content = Change, example = json!({"limits": {"keep_plans": 7_776_000}})),
    responses((status = 200, description = "The tenant as it now is.", body = TenantView)))]
pub async fn change_tenant(admin: Admin, Path(path): Path<TenantPath>, _: Query<NoQuery>, upload: Upload) -> Answer {
    let change = read(upload, Change::from_json).await?;
    change.check_webhooks(admin.guard()).await?;
    Ok(([NOT_TO_BE_KEPT], Json(admin.storage().change_tenant(path.id, change).await?)).into_response())
}

/// Delete a tenant
///
/// Its keys stop working, its jobs stop, and all of its data is deleted. Its id can be used again.
#[utoipa::path(delete, path = "/v1/tenants/{id}", tag = "tenants", params(TenantPath),
    responses((status = 204, description = "It is gone."), (status = 409, description = "It is `default`.")))]
pub async fn delete_tenant(admin: Admin, Path(path): Path<TenantPath>, _: Query<NoQuery>) -> Answer {
    admin.delete_tenant(&path.id).await?;
    Ok(StatusCode::NO_CONTENT.into_response())
}

/// Make a key
///
/// It works on every instance at once. The answer is the only place where it is ever shown.
#[utoipa::path(post, path = "/v1/tenants/{id}/keys", tag = "tenants", params(TenantPath),
    request_body(content = NewKey, example = json!({"role": "write", "name": "TMS"})),
    responses((status = 201, description = "The key.", body = CreatedKey, headers(
        ("Location" = String, description = "The address at which to revoke it.")))))]
pub async fn create_key(admin: Admin, Path(path): Path<TenantPath>, _: Query<NoQuery>, upload: Upload) -> Answer {
    let new = read(upload, NewKey::from_json).await?;
    let key = admin.storage().create_key(&path.id, &new).await?;
    tracing::info!(tenant = path.id, new_key = key.about.id, "key made");
    let location = format!("/v1/tenants/{}/keys/{}", path.id, key.about.id);
    Ok((StatusCode::CREATED, [(LOCATION, location)], [NOT_TO_BE_KEPT], Json(key)).into_response())
}

/// List a tenant's keys
///
/// Those that are not revoked, without the keys themselves.
#[utoipa::path(get, path = "/v1/tenants/{id}/keys", tag = "tenants", params(TenantPath, Paging),
    responses((status = 200, description = "A page of keys.", body = KeyList)))]
pub async fn list_keys(admin: Admin, Path(path): Path<TenantPath>, Query(paging): Query<Paging>) -> Answer {
    Ok(Json(KeyList::from(admin.storage().keys(&path.id, paging.request()?).await?)).into_response())
}

/// Read about a key
///
/// Its role and its name.
#[utoipa::path(get, path = "/v1/tenants/{id}/keys/{key}", tag = "tenants", params(KeyPath),
    responses((status = 200, description = "The key, without the key itself.", body = KeyView)))]
pub async fn get_key(admin: Admin, Path(path): Path<KeyPath>, _: Query<NoQuery>) -> Answer {
    Ok(Json(admin.storage().key(&path.id, &path.key).await?).into_response())
}

/// Revoke a key
///
/// Every instance refuses it at once, and ends the streams that it opened. The jobs that it has posted still run.
#[utoipa::path(delete, path = "/v1/tenants/{id}/keys/{key}", tag = "tenants", params(KeyPath),
    responses((status = 204, description = "It is revoked.")))]
pub async fn revoke_key(admin: Admin, Path(path): Path<KeyPath>, _: Query<NoQuery>) -> Answer {
    admin.storage().revoke_key(&path.id, &path.key).await?;
    Ok(StatusCode::NO_CONTENT.into_response())
}
