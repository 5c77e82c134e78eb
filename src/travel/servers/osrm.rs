//! OSRM's `table` and `route` services.

use std::sync::Arc;
use std::time::{Duration, Instant};

use reqwest::Url;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::asking::{ask, manners};
use super::{Dialect, Largest, MAX_SNAP_METRES, Point, Refusal, cells, wrong_size};
use crate::outbound::{Client, Pace, Request};
use crate::travel::Cell;

const NAME: &str = "OSRM";
/// Keeps a request line under 8 kB, the least that OSRM and the usual proxies take.
const MAX_PLACES: usize = 280;
/// It leaves room for the largest table that fits such a line.
const TIMEOUT: Duration = Duration::from_secs(15);

pub struct Osrm(Client);

/// A place as OSRM moved it onto a road.
#[derive(Deserialize)]
struct Snapped {
    /// How far it was moved, in metres.
    distance: f64,
}

#[derive(Deserialize)]
struct TableReply {
    durations: Vec<Vec<Option<f64>>>,
    distances: Vec<Vec<Option<f64>>>,
    sources: Vec<Snapped>,
    destinations: Vec<Snapped>,
}

#[derive(Deserialize)]
struct RouteReply {
    routes: Vec<RoadRoute>,
    waypoints: Vec<Snapped>,
}

#[derive(Deserialize)]
struct RoadRoute {
    geometry: LineString,
}

#[derive(Deserialize)]
struct LineString {
    coordinates: Vec<Point>,
}

#[derive(Deserialize)]
struct ErrorReply {
    code: String,
    #[serde(default)]
    message: String,
}

impl Osrm {
    pub fn new(url: Url, pace: Arc<Pace>) -> Self {
        Self(Client::new(manners(NAME, TIMEOUT), url, pace))
    }

    fn get<T: DeserializeOwned>(
        &self,
        service: &str,
        points: &[Point],
        options: &str,
        deadline: Option<Instant>,
    ) -> Result<T, Refusal> {
        let places: Vec<String> = points.iter().map(|[lon, lat]| format!("{lon:.6},{lat:.6}")).collect();
        // A server has the one profile that its map was prepared with, whatever the path calls it.
        let path = format!("{service}/v1/driving/{}", places.join(";"));
        let query = format!("{options}&generate_hints=false");
        let request = Request { path: &path, query: Some(&query), body: None, deadline };
        ask(&self.0, &request, |error: ErrorReply| error.refusal(points))
    }
}

impl Dialect for Osrm {
    fn name(&self) -> &'static str {
        NAME
    }

    fn largest(&self) -> Largest {
        Largest { table_cells: usize::MAX, table_places: MAX_PLACES, line_places: MAX_PLACES }
    }

    fn table(
        &self,
        sources: &[Point],
        destinations: &[Point],
        deadline: Option<Instant>,
    ) -> Result<Vec<Cell>, Refusal> {
        let (points, size) = ([sources, destinations].concat(), (sources.len(), destinations.len()));
        let indices: Vec<String> = (0..points.len()).map(|index| index.to_string()).collect();
        let (rows, columns) = (indices[..sources.len()].join(";"), indices[sources.len()..].join(";"));
        let options = format!("annotations=duration,distance&sources={rows}&destinations={columns}");
        let reply: TableReply = self.get("table", &points, &options, deadline)?;
        if (reply.sources.len(), reply.destinations.len()) != size {
            return Err(wrong_size(NAME));
        }
        let cells = cells(NAME, size, &reply.durations, &reply.distances, 1.0)?;
        let ends = reply.sources.iter().flat_map(|from| reply.destinations.iter().map(move |to| [from, to]));
        let on_the_map = |(cell, ends): (Cell, [&Snapped; 2])| {
            if ends.into_iter().all(Snapped::is_on_the_map) { cell } else { Cell::NO_ROAD }
        };
        Ok(cells.into_iter().zip(ends).map(on_the_map).collect())
    }

    fn line(&self, points: &[Point]) -> Result<Vec<Point>, Refusal> {
        let options = "overview=full&geometries=geojson&continue_straight=false";
        let reply: RouteReply = self.get("route", points, options, None)?;
        let route = reply.routes.into_iter().next().filter(|_| reply.waypoints.iter().all(Snapped::is_on_the_map));
        route.map(|route| route.geometry.coordinates).ok_or(Refusal::NoRoad)
    }
}

impl Snapped {
    fn is_on_the_map(&self) -> bool {
        self.distance <= MAX_SNAP_METRES
    }
}

impl ErrorReply {
    fn refusal(self, points: &[Point]) -> Refusal {
        let Self { code, message } = self;
        let named = || points.get(message.rsplit(' ').next()?.parse::<usize>().ok()?);
        match code.as_str() {
            "TooBig" => Refusal::TooManyCells,
            "NoSegment" => named().map_or(Refusal::NoRoad, |&point| Refusal::OffTheMap(vec![point])),
            "NoRoute" | "NoTable" => Refusal::NoRoad,
            _ => Refusal::Failed(format!("{NAME} answered {code}: {message}")),
        }
    }
}
