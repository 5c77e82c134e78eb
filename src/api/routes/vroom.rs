//! The routes of vroom-express and of openrouteservice's optimization.

use axum::extract::State;
use axum::http::StatusCode;
use axum::routing::{get, post};
use axum::{Json, Router};
use serde::Serialize;
use utoipa::ToSchema;

use super::{openapi, operations};
use crate::api::app::{App, Shared};
use crate::api::error::ApiError;
use crate::api::transport::respond::JsonText;
use crate::api::transport::upload::Upload;
use crate::formats::{Options, VroomCall};
use crate::recovery::Control;
use crate::worker::{Phase, blocking};

/// The other addresses at which the clients of either look, once they are given one of ours.
pub fn aliases() -> Router<Shared> {
    Router::new()
        .route("/v1/vroom/", post(solve_vroom))
        .route("/v1/vroom/optimization/", post(solve_vroom))
        .route("/v1/vroom/optimization/health", get(vroom_health))
        .route("/v1/vroom/v2/health", get(vroom_health))
}

/// Solve as vroom-express does
///
/// VROOM's input in and its solution out, in one call. Nothing is stored. Of the `options`, `g` adds each route's
/// `geometry`, `c` only times and checks the vehicles' `steps`, `l` is a cap in seconds and `t` one on threads.
#[utoipa::path(post, path = "/v1/vroom", tag = "vroom",
    request_body(content = Object, example = json!(openapi::example("vroom"))),
    responses(Solved))]
pub async fn solve_vroom(app: App, upload: Upload) -> Result<JsonText, ApiError> {
    let limits = app.engine.limits;
    let options = Options { road_profiles: app.engine.roads.profiles().cloned().collect(), ..Options::default() };
    // The body is kept until its turn, so that the calls which wait count against the memory for bodies.
    let read = move || {
        let call = VroomCall::read(&upload.json()?, &options, &limits)?;
        Ok::<_, ApiError>((call, upload))
    };
    let (call, upload) = app.uploads.run(read).await??;
    let has_geometry = call.options.has_geometry;
    let turn =
        app.settings.cores.ask(app.store.tenant().key, call.options.threads, app.engine.control(1), app.max_queued());
    let (control, grant) = tokio::select! {
        granted = turn => granted.ok_or_else(|| too_many(app.max_queued()))?,
        () = app.shutdown.reached(Phase::Draining) => return Err(operations::stopping()),
    };
    drop(upload);
    let search = CancelledOnDrop(control.clone());
    let solving = blocking(move || {
        let _held = grant;
        call.solve(&control)
    });
    let hurry_when_stopping = async {
        app.shutdown.reached(Phase::Draining).await;
        search.0.hurry();
        std::future::pending().await
    };
    let solution = tokio::select! {
        solved = solving => solved??,
        never = hurry_when_stopping => never,
    };
    let servers = has_geometry.then(|| app.engine.roads.clone());
    let lane = if has_geometry { &app.roads } else { &app.queries };
    Ok(JsonText(lane.run(move || solution.into_json(servers.as_ref())).await??))
}

/// Solve as openrouteservice does
///
/// The same as `/v1/vroom`, at the address that openrouteservice's clients add to the one that they are given.
#[utoipa::path(post, path = "/v1/vroom/optimization", tag = "vroom",
    request_body(content = Object, example = json!(openapi::example("vroom"))),
    responses(Solved))]
pub async fn solve_openrouteservice(app: App, upload: Upload) -> Result<JsonText, ApiError> {
    solve_vroom(app, upload).await
}

#[derive(utoipa::IntoResponses)]
#[expect(dead_code, reason = "it only describes")]
enum Solved {
    /// VROOM's solution. It has `warnings` too, if anything had to be assumed.
    #[response(status = 200)]
    Solution(crate::model::Metadata),
    /// Too many of the tenant's calls are waiting for a core.
    #[response(status = 429)]
    TooMany,
    /// The road server has failed, with the `code` 3, or the service has, with 1.
    #[response(status = 500)]
    Failed,
}

/// Nobody waits for the answer of a client that has hung up.
struct CancelledOnDrop(Control);

impl Drop for CancelledOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

fn too_many(most: u32) -> ApiError {
    let detail = format!("{most} calls are already waiting for a core. Try again shortly.");
    ApiError::new(StatusCode::TOO_MANY_REQUESTS, "queue_full", detail)
}

/// As openrouteservice answers its probe.
#[derive(Serialize, ToSchema)]
pub struct VroomHealth {
    /// Always `ready`.
    status: &'static str,
}

/// Can it solve for VROOM's clients?
///
/// It passes when `/readyz` does.
#[utoipa::path(get, path = "/v1/vroom/health", tag = "operations",
    responses((status = 200, description = "It is ready.", body = VroomHealth), (status = 503)))]
pub async fn vroom_health(instance: State<Shared>) -> Result<Json<VroomHealth>, ApiError> {
    operations::readiness(instance).await.map(|_| Json(VroomHealth { status: "ready" }))
}
