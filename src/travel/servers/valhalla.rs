//! Valhalla's `sources_to_targets`, `locate` and `route` services.

use std::sync::Arc;
use std::time::{Duration, Instant};

use reqwest::Url;
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::{Value, json};

use super::asking::{ask, manners};
use super::{Dialect, Largest, MAX_SNAP_METRES, Point, Refusal, Router, cells, polyline};
use crate::model::Costing;
use crate::outbound::{Client, Pace, Request};
use crate::travel::Cell;

const NAME: &str = "Valhalla";
/// Its stock `max_matrix_location_pairs`, and the least of its stock `max_locations`.
const MAX_CELLS: usize = 2500;
const MAX_LINE_PLACES: usize = 20;
/// It searches from each place of a table, and keeps all those searches in memory at once.
const MAX_TABLE_PLACES: usize = 200;
/// It prepares no shortcuts as OSRM does, so a block across a large map takes long.
const TIMEOUT: Duration = Duration::from_secs(60);
const METRES_A_KILOMETRE: f64 = 1000.0;

/// The `error_code`s that asking for less can meet.
const TOO_MANY_LOCATIONS: u32 = 150;
const TOO_FAR: u32 = 154;
const UNCONNECTED_REGIONS: u32 = 170;
const NO_EDGES_NEAR: u32 = 171;
const UNREACHABLE: u32 = 441;
const NO_PATH: u32 = 442;
/// The `error_code` for a service that the operator has switched off.
const NO_SUCH_SERVICE: u32 = 106;

/// One costing of a server. All of them share its connections.
pub struct Valhalla {
    client: Arc<Client>,
    costing: Costing,
}

#[derive(Deserialize)]
struct MatrixReply {
    sources_to_targets: Matrix,
}

#[derive(Deserialize)]
struct Matrix {
    durations: Vec<Vec<Option<f64>>>,
    distances: Vec<Vec<Option<f64>>>,
}

#[derive(Deserialize)]
struct Located {
    /// The roads near a place. Some releases write none as `null`.
    edges: Option<Vec<IgnoredAny>>,
}

#[derive(Deserialize)]
struct RouteReply {
    trip: Trip,
}

#[derive(Deserialize)]
struct Trip {
    legs: Vec<TripLeg>,
    summary: TripSummary,
}

#[derive(Deserialize)]
struct TripSummary {
    /// In seconds.
    time: f64,
    /// In kilometres.
    length: f64,
}

#[derive(Deserialize)]
struct TripLeg {
    shape: String,
}

#[derive(Deserialize)]
struct ErrorReply {
    error_code: u32,
    error: String,
}

impl Valhalla {
    pub fn client(url: Url, pace: Arc<Pace>) -> Client {
        Client::new(manners(NAME, TIMEOUT), url, pace)
    }

    pub fn new(client: &Arc<Client>, costing: Costing) -> Self {
        Self { client: Arc::clone(client), costing }
    }

    fn post<T: DeserializeOwned>(&self, path: &str, mut body: Value, deadline: Option<Instant>) -> Result<T, Refusal> {
        body["costing"] = json!(self.costing);
        ask(&self.client, &Request { path, query: None, body: Some(&body), deadline }, ErrorReply::refusal)
    }

    /// One place off the map spoils a whole request, under any of these codes, and is not named.
    fn explained(&self, refusal: Refusal, points: Vec<Point>, deadline: Option<Instant>) -> Refusal {
        if !matches!(refusal, Refusal::NoRoad | Refusal::TooFar(_)) {
            return refusal;
        }
        let lost = self.off_the_map(points, deadline);
        if lost.is_empty() { refusal } else { Refusal::OffTheMap(lost) }
    }

    /// There are none to name if the server does not offer `locate`.
    fn off_the_map(&self, points: Vec<Point>, deadline: Option<Instant>) -> Vec<Point> {
        let located: Vec<Located> =
            self.post("locate", json!({"locations": locations(&points)}), deadline).unwrap_or_default();
        let lost = points.into_iter().zip(located).filter(|(_, own)| own.edges.as_ref().is_none_or(Vec::is_empty));
        lost.map(|(point, _)| point).collect()
    }
}

impl Dialect for Valhalla {
    fn name(&self) -> &'static str {
        NAME
    }

    fn largest(&self) -> Largest {
        Largest { table_cells: MAX_CELLS, table_places: MAX_TABLE_PLACES, line_places: MAX_LINE_PLACES }
    }

    fn table(
        &self,
        sources: &[Point],
        destinations: &[Point],
        deadline: Option<Instant>,
    ) -> Result<Vec<Cell>, Refusal> {
        let (size, targets) = ((sources.len(), destinations.len()), locations(destinations));
        let body = json!({"sources": locations(sources), "targets": targets, "units": "kilometers", "verbose": false});
        let MatrixReply { sources_to_targets: Matrix { durations, distances } } = self
            .post("sources_to_targets", body, deadline)
            .map_err(|refusal| self.explained(refusal, [sources, destinations].concat(), deadline))?;
        cells(NAME, size, &durations, &distances, METRES_A_KILOMETRE)
    }

    fn line(&self, points: &[Point]) -> Result<Vec<Point>, Refusal> {
        let body = json!({"locations": locations(points), "directions_type": "none"});
        let RouteReply { trip } = self.post("route", body, None)?;
        let legs: Option<Vec<_>> = trip.legs.iter().map(|leg| polyline::decode(&leg.shape)).collect();
        legs.map(|legs| legs.concat()).ok_or_else(|| Refusal::Failed(format!("{NAME} gave an unreadable shape")))
    }

    fn router(&self) -> Option<&dyn Router> {
        Some(self)
    }
}

impl Router for Valhalla {
    fn leg(&self, from: Point, to: Point, deadline: Option<Instant>) -> Result<Cell, Refusal> {
        let body = json!({"locations": locations(&[from, to]), "units": "kilometers", "directions_type": "none",
                          "costing": self.costing});
        let request = Request { path: "route", query: None, body: Some(&body), deadline };
        let refusal = |error: ErrorReply| match error.error_code {
            // A server that offers no routes has none of any length.
            NO_SUCH_SERVICE => Refusal::TooFar(0.0),
            _ => self.explained(error.refusal(), vec![from, to], deadline),
        };
        let RouteReply { trip: Trip { summary, .. } } = ask(&self.client, &request, refusal)?;
        Ok(Cell::new(summary.time, Some(summary.length * METRES_A_KILOMETRE)))
    }
}

fn locations(points: &[Point]) -> Value {
    points.iter().map(|[lon, lat]| json!({"lat": lat, "lon": lon, "search_cutoff": MAX_SNAP_METRES as u32})).collect()
}

impl ErrorReply {
    fn refusal(self) -> Refusal {
        let named_metres = || self.error.strip_suffix(" meters")?.rsplit(' ').next()?.parse().ok();
        match self.error_code {
            TOO_MANY_LOCATIONS => Refusal::TooManyCells,
            TOO_FAR => named_metres().map_or(Refusal::NoRoad, Refusal::TooFar),
            UNCONNECTED_REGIONS | NO_EDGES_NEAR | UNREACHABLE | NO_PATH => Refusal::NoRoad,
            code => Refusal::Failed(format!("{NAME} answered {code}: {}", self.error)),
        }
    }
}
