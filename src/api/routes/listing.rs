//! The list of a tenant's plans.

use std::collections::HashMap;

use axum::Json;
use jiff::civil::Date;
use serde::Deserialize;
use utoipa::IntoParams;

use super::paging::{ListOrder, Paging, PlanList};
use crate::api::app::App;
use crate::api::error::ApiError;
use crate::api::transport::extract::{Query, bad_query};
use crate::model::{Status, StopKind};
use crate::recovery::Day;
use crate::store::{Counts, ListedPlan, Listing, Page, PageRequest, PlanFilter, StoreError};
use crate::worker::WorkError;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct PlanQuery {
    /// Only the plans with this `date`.
    #[param(format = Date)]
    date: Option<String>,
    /// Only the plans whose id begins with this.
    prefix: Option<String>,
    // `Paging` describes these three; serde cannot flatten it into a query.
    #[param(ignore)]
    cursor: Option<String>,
    #[param(ignore)]
    limit: Option<u32>,
    #[param(ignore)]
    order: Option<ListOrder>,
}

/// List the plans
///
/// In the order that they were stored, each with its day, its metadata, and its current version's counts and measures.
#[utoipa::path(get, path = "/v1/plans", tag = "plans", params(PlanQuery, Paging),
    responses((status = 200, description = "A page of plans.", body = PlanList)))]
pub async fn list_plans(app: App, Query(query): Query<PlanQuery>) -> Result<Json<PlanList>, ApiError> {
    let PlanQuery { date, prefix, cursor, limit, order } = query;
    let date = date.map(|text| text.parse::<Date>()).transpose();
    let date = date.map_err(|_| bad_query("date must be written as 2026-03-03"))?;
    let filter = PlanFilter { date: date.map(|date| date.to_string()), prefix };
    let mut wanted = Paging { cursor, limit, order }.request()?;
    let mut items = Vec::new();
    // Some plans may turn out to be of another day, or to be gone, and then the page is filled up.
    loop {
        let Page { items: plans, next } = app.store.plans(&filter, wanted).await?;
        for mut plan in plans {
            let listing = current_listing(&app, &mut plan).await?;
            if let Some(listing) = listing.filter(|listing| filter.date.is_none() || listing.date == filter.date) {
                items.push(plan.summary(listing));
                wanted.limit -= 1;
            }
        }
        if next.is_none() || wanted.limit == 0 {
            return Ok(Json(Page { items, next }.into()));
        }
        wanted = PageRequest { after: next, ..wanted };
    }
}

/// `None` if the plan has been deleted meanwhile.
async fn current_listing(app: &App, plan: &mut ListedPlan) -> Result<Option<Listing>, ApiError> {
    if plan.listing.is_some() {
        return Ok(plan.listing.take());
    }
    let day = match app.days.any(&plan.head).await {
        Err(WorkError::Store(StoreError::NoVersion(_))) => return Ok(None),
        found => found?,
    };
    let listing = app.queries.run(move || listing_of(&day)).await?;
    app.store.keep_listing(&plan.head, &listing).await?;
    Ok(Some(listing))
}

pub fn listing_of(day: &Day) -> Listing {
    let facts = day.facts();
    let version = day.version();
    let regulars = facts.vehicles.iter().filter(|vehicle| !day.as_planned().is_extra(vehicle));
    let first_shift = regulars.map(|vehicle| vehicle.shift.start).min_by_key(|start| start.millis);

    let mut is_done = HashMap::new();
    let stops = version.routes.iter().flat_map(|route| &route.stops);
    for stop in stops.filter(|stop| matches!(stop.kind, StopKind::Pickup | StopKind::Delivery)) {
        *is_done.entry(stop.order.as_ref()).or_insert(true) &= stop.status == Status::Done;
    }
    let unassigned: HashMap<_, _> = version.unassigned.iter().map(|entry| (Some(&entry.order), false)).collect();
    is_done.extend(&unassigned);

    Listing {
        date: first_shift.and_then(|start| day.zone().local(start)).map(|local| local.date().to_string()),
        counts: Counts {
            orders: is_done.len(),
            done: is_done.values().filter(|&&is_done| is_done).count(),
            unassigned: unassigned.len(),
            vehicles: facts.vehicles.len(),
            routes: version.routes.len(),
        },
        metadata: version.metadata.clone(),
    }
}
