//! What a version's routes refer to.

use axum::response::IntoResponse;
use serde::Serialize;
use utoipa::ToSchema;

use super::versions::VersionQuery;
use crate::api::app::App;
use crate::api::transport::conditions::IfNoneMatch;
use crate::api::transport::extract::{JobPath, NoQuery, Path, PlanPath, Query};
use crate::api::transport::respond::{Answer, JsonText, not_modified, version_headers};
use crate::day::Zone;
use crate::model::{Depot, Id, Jam, Order, Plan, Relation, Rules, TrafficFactor, Vehicle};
use crate::recovery::Day;
use crate::store::to_json;

/// The depots, vehicles, orders and rules of a version.
#[derive(Serialize, ToSchema)]
pub struct Facts<'a> {
    depots: &'a [Depot],
    vehicles: &'a [Vehicle],
    /// Served and cancelled ones too. A cancelled order is on no route, and is not unassigned.
    orders: &'a [Order],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    #[schema(required = false)]
    relations: &'a [Relation],
    /// The names of its profiles.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false, value_type = Vec<Id>)]
    profiles: Vec<&'a Id>,
    rules: &'a Rules,
    /// The name under which the plan learns.
    #[serde(skip_serializing_if = "Option::is_none")]
    learn: Option<&'a Id>,
    /// Those of the plan's own travel and of each profile, if it has any.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    slow_hours: Vec<SlowHours<'a>>,
    /// What the reports of traffic have left standing.
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    #[schema(required = false)]
    jams: &'a [Jam],
    /// The vehicles that `new_vehicle` brought.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false, value_type = Vec<Id>)]
    extra_vehicles: Vec<&'a Id>,
    /// The zone in which to show times, as `Europe/Amsterdam` or `+01:00`. Absent unless the plan's `metadata.time_zone`
    /// is one that the service knows.
    #[serde(skip_serializing_if = "Option::is_none")]
    time_zone: Option<String>,
}

/// How one way of travelling depends on the hour. The two lists multiply each other.
#[derive(Serialize, ToSchema)]
pub struct SlowHours<'a> {
    /// Absent for the plan's own travel.
    #[serde(skip_serializing_if = "Option::is_none")]
    profile: Option<&'a Id>,
    traffic: &'a [TrafficFactor],
    /// Each of a matrix's periods, as the factor by which the sum of its durations differs from the plain one.
    periods: Vec<TrafficFactor>,
}

/// Read the orders and vehicles
///
/// Every order of the day with its windows, and every vehicle with its shift, as the events so far have left them.
/// Unlike `input` it keeps the orders that are served and leaves out the matrix, which suits a display.
#[utoipa::path(get, path = "/v1/plans/{id}/facts", tag = "plans", params(PlanPath, VersionQuery, IfNoneMatch),
    responses((status = 200, description = "The facts.", body = Facts, headers(
        ("ETag" = String, description = "Names their version."))),
        (status = 304, description = "It is of the version that `If-None-Match` names.")))]
pub async fn get_facts(
    app: App,
    Path(path): Path<PlanPath>,
    Query(query): Query<VersionQuery>,
    held: IfNoneMatch,
) -> Answer {
    let reference = app.store.find_version(&path.id, query.version).await?;
    if held.names(&reference) {
        return Ok(not_modified(&reference));
    }
    let day = app.day_of(&reference, query.version.is_none()).await?;
    Ok((version_headers(&reference), app.queries.run(move || facts_of(&day)).await?).into_response())
}

/// Read the orders and vehicles of a job's result
///
/// As the job's events leave them. A dry run's result is not a stored version, so this is how to show it in full before
/// it is applied.
#[utoipa::path(get, path = "/v1/jobs/{id}/facts", tag = "jobs", params(JobPath),
    responses(
        (status = 200, description = "The facts.", body = Facts),
        (status = 409, description = "The job has not succeeded.")))]
pub async fn get_job_facts(app: App, Path(path): Path<JobPath>, _: Query<NoQuery>) -> Answer {
    let day = app.days.any(&app.store.result_of_job(&path.id).await?).await?;
    Ok(app.queries.run(move || facts_of(&day)).await?.into_response())
}

fn facts_of(day: &Day) -> JsonText {
    let plan @ Plan { depots, vehicles, orders, relations, profiles, rules, jams, .. } = &*day.facts();
    let (profiles, slow_hours) = (profiles.keys().collect(), slow_hours(day, plan));
    let extras = vehicles.iter().filter(|vehicle| day.as_planned().is_extra(vehicle));
    let extra_vehicles = extras.map(|vehicle| &vehicle.id).collect();
    let time_zone = Some(day.zone()).filter(Zone::is_given).map(|zone| zone.name());
    JsonText(to_json(&Facts {
        depots,
        vehicles,
        orders,
        relations,
        profiles,
        rules,
        learn: plan.learn.as_ref(),
        slow_hours,
        jams,
        extra_vehicles,
        time_zone,
    }))
}

fn slow_hours<'a>(day: &Day, plan: &'a Plan) -> Vec<SlowHours<'a>> {
    let names = [None].into_iter().chain(plan.profiles.keys().map(Some));
    let all = names.zip(plan.travels()).enumerate().map(|(mode, (profile, travel))| {
        let factors = travel.periods().iter().zip(day.period_factors(mode));
        let periods = factors.map(|(period, factor)| TrafficFactor { from: period.from, factor }).collect();
        SlowHours { profile, traffic: travel.traffic(), periods }
    });
    all.filter(|own| !own.traffic.is_empty() || !own.periods.is_empty()).collect()
}
