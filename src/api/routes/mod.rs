//! The handlers, and the shapes of what they take and give.
//!
//! To add a route, write its handler with `#[utoipa::path]` and list it in [`api_routes`]. Its first argument is an
//! `App`, which is all that the caller's tenant may see.

mod demo;
mod erasure;
mod export;
mod facts;
mod files;
mod geometry;
mod job_view;
mod jobs;
mod learned;
mod listing;
mod next_day;
mod openapi;
mod operations;
mod outcome;
mod page;
mod paging;
mod parts;
mod places;
mod plans;
mod slots;
mod stream;
mod submit;
mod tenants;
mod versions;
mod vroom;

use axum::Router;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::app::{Instance, Shared};

/// The API, its description, and the dispatcher's page.
pub fn all(instance: &Instance) -> Router<Shared> {
    let (routes, description) = api_routes().merge(operation_routes()).split_for_parts();
    routes.merge(vroom::aliases()).merge(openapi::routes(description)).merge(page::routes(instance))
}

/// In the order that the docs show them.
fn api_routes() -> OpenApiRouter<Shared> {
    OpenApiRouter::with_openapi(openapi::base())
        .routes(routes!(plans::create_plan, listing::list_plans))
        .routes(routes!(plans::get_plan, plans::delete_plan))
        .routes(routes!(versions::list_versions))
        .routes(routes!(versions::get_version))
        .routes(routes!(parts::get_vehicle))
        .routes(routes!(parts::get_order))
        .routes(routes!(erasure::erase_metadata))
        .routes(routes!(versions::get_input))
        .routes(routes!(next_day::get_next_day))
        .routes(routes!(facts::get_facts))
        .routes(routes!(outcome::list_calls))
        .routes(routes!(outcome::get_outcome))
        .routes(routes!(geometry::get_geometry))
        .routes(routes!(export::export_version))
        .routes(routes!(files::preview_sheets))
        .routes(routes!(places::find_places))
        .routes(routes!(demo::get_demo))
        .routes(routes!(submit::optimize))
        .routes(routes!(submit::post_disruptions))
        .routes(routes!(submit::sync_lists))
        .routes(routes!(submit::restore))
        .routes(routes!(submit::retract))
        .routes(routes!(slots::find_slots))
        .routes(routes!(stream::stream_events))
        .routes(routes!(jobs::list_jobs))
        .routes(routes!(jobs::get_job, jobs::cancel_job))
        .routes(routes!(facts::get_job_facts))
        .routes(routes!(slots::find_slots_after_job))
        .routes(routes!(jobs::apply_job))
        .routes(routes!(vroom::solve_vroom))
        .routes(routes!(vroom::solve_openrouteservice))
        .routes(routes!(vroom::vroom_health))
        .routes(routes!(learned::get_learned, learned::forget_learned))
        .routes(routes!(tenants::create_tenant, tenants::list_tenants))
        .routes(routes!(tenants::get_tenant, tenants::change_tenant, tenants::delete_tenant))
        .routes(routes!(tenants::create_key, tenants::list_keys))
        .routes(routes!(tenants::get_key, tenants::revoke_key))
}

pub fn operation_routes() -> OpenApiRouter<Shared> {
    OpenApiRouter::default()
        .routes(routes!(operations::health))
        .routes(routes!(operations::readiness))
        .routes(routes!(operations::read_metrics))
}
