//! Tomorrow's plan from today's.

use jiff::civil::Date;
use serde::Deserialize;
use utoipa::IntoParams;

use crate::api::app::App;
use crate::api::error::ApiError;
use crate::api::transport::extract::{Path, PlanPath, Query, bad_query};
use crate::api::transport::respond::JsonText;
use crate::day::{ZONE_FORM, Zone};
use crate::formats::next_day::{Choices, LeftOver, next_day};
use crate::model::reading::shortened;
use crate::model::{Id, Plan};
use crate::store::to_json;

/// As for every other date that the service takes.
const YEARS: std::ops::Range<i16> = 1970..3000;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct NextDayQuery {
    /// The new plan's id. Default none, so that storing it generates one.
    new_id: Option<String>,
    /// The new day. Default the one after this plan's.
    #[param(format = Date)]
    date: Option<String>,
    /// The zone on whose clock the times keep their places, as `Europe/Amsterdam` or `+01:00`. It becomes the new plan's
    /// `metadata.time_zone`. Default this plan's.
    time_zone: Option<String>,
    /// Whether vehicles that `new_vehicle` brought go on too, unless they have broken down. Default false.
    extra_vehicles: Option<bool>,
    /// Which orders go on. Default `unassigned`, or `unserved` where `rules.progress` is `reported`.
    #[param(inline)]
    left_over: Option<LeftOver>,
}

/// Start the next day
///
/// This plan's depots, vehicles and rules, with the orders that it leaves over, and today's times moved to the new day.
/// Vehicles have the shifts, breaks and limits that they were planned with, and an order that was put off keeps its date.
/// Nothing is stored: add that day's own orders, post the answer to `/v1/plans`, and then to its `optimize`.
#[utoipa::path(get, path = "/v1/plans/{id}/next-day", tag = "plans", params(PlanPath, NextDayQuery),
    responses((status = 200, description = "A plan with no routes.", body = Plan)))]
pub async fn get_next_day(
    app: App,
    Path(path): Path<PlanPath>,
    Query(query): Query<NextDayQuery>,
) -> Result<JsonText, ApiError> {
    let read = |text: String| text.parse::<Date>().ok().filter(|date| YEARS.contains(&date.year()));
    let wrong_date = || bad_query("date must be written as 2026-03-03, in the years 1970 to 2999");
    let date = query.date.map(|text| read(text).ok_or_else(wrong_date)).transpose()?;
    let choices = Choices {
        date,
        zone: query.time_zone.as_deref().map(read_zone).transpose()?,
        left_over: query.left_over,
        keeps_extra_vehicles: query.extra_vehicles.unwrap_or(false),
    };
    let (_, day) = app.day(&path.id, None).await?;
    let write = move || {
        let mut plan = next_day(&day, choices).map_err(bad_query)?;
        plan.id = query.new_id.as_deref().map(Id::from);
        Ok(JsonText(to_json(&plan)))
    };
    app.queries.run(write).await?
}

fn read_zone(text: &str) -> Result<Zone, ApiError> {
    // A plus in a URL arrives as a space.
    let zone = Zone::parse(text).or_else(|| Zone::parse(&text.replace(' ', "+")));
    zone.ok_or_else(|| bad_query(&format!("time_zone {:?} is not known: give {ZONE_FORM}", shortened(text, 80))))
}
