//! Real roads, from an OSRM server.

mod client;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use serde::Deserialize;

use super::{RoadTable, Roads};
use crate::model::Location;
use client::{Client, Point, Refusal};

/// OSRM moves a place to the nearest road however far that is. Beyond this, the place is off the map.
const MAX_SNAP_METRES: f64 = 2000.0;
/// Keeps a request line under 8 kB, the least that OSRM and the usual proxies take.
const MAX_PLACES: usize = 280;

/// An OSRM server. Its limits on a request's size are learnt from its refusals.
pub struct Osrm {
    client: Client,
    max_cells: AtomicUsize,
    max_places: AtomicUsize,
}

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

/// A source or a destination of a table.
#[derive(Clone, Copy)]
struct Endpoint {
    point: Point,
    /// A cell's index in the whole table is its source's offset plus its destination's.
    offset: usize,
}

impl Osrm {
    /// Checks the address, such as `http://127.0.0.1:5000`. Nothing is sent yet.
    pub fn new(url: &str) -> Result<Self, String> {
        Ok(Self { client: Client::new(url)?, max_cells: usize::MAX.into(), max_places: MAX_PLACES.into() })
    }

    /// The line through these places along the roads, as `[lon, lat]`. A leg that has no road is drawn straight.
    pub fn geometry(&self, places: &[Location]) -> Result<Vec<[f64; 2]>, String> {
        let mut points: Vec<Point> = places.iter().filter_map(point).collect();
        points.dedup();
        let mut line = self.line_through(&points)?;
        line.dedup();
        Ok(line)
    }

    fn line_through(&self, points: &[Point]) -> Result<Vec<Point>, String> {
        if points.len() < 2 {
            return Ok(points.to_vec());
        }
        if points.len() <= self.max_places.load(Relaxed) {
            let options = "overview=full&geometries=geojson&continue_straight=false";
            match self.client.get::<RouteReply>("route", points, options) {
                Ok(mut reply) if !reply.routes.is_empty() && reply.waypoints.iter().all(Snapped::is_on_the_map) => {
                    return Ok(reply.routes.swap_remove(0).geometry.coordinates);
                }
                Err(Refusal::Failed(message)) => return Err(message),
                _ if points.len() == 2 => return Ok(points.to_vec()),
                _ => {}
            }
        }
        let middle = points.len() / 2;
        Ok([self.line_through(&points[..=middle])?, self.line_through(&points[middle..])?].concat())
    }

    /// Fills these cells of `table`, splitting the request until OSRM takes it. Cells with no road stay NaN.
    fn fill(&self, rows: &[Endpoint], columns: &[Endpoint], table: &mut RoadTable) -> Result<(), String> {
        let (cells, places) = (rows.len() * columns.len(), rows.len() + columns.len());
        if cells == 0 {
            return Ok(());
        }
        if cells > self.max_cells.load(Relaxed) || places > self.max_places.load(Relaxed) {
            return self.fill_halves(rows, columns, table);
        }
        match self.ask_table(rows, columns) {
            Ok(reply) => return reply.copy_into(rows, columns, table),
            Err(Refusal::Failed(message)) => return Err(message),
            Err(Refusal::NoRoad(Some(place))) if place < rows.len() => {
                return self.fill(&without(rows, place), columns, table);
            }
            Err(Refusal::NoRoad(Some(place))) if place < places => {
                return self.fill(rows, &without(columns, place - rows.len()), table);
            }
            Err(Refusal::NoRoad(_)) if cells == 1 => return Ok(()),
            Err(Refusal::NoRoad(_)) => {}
            Err(_) if cells == 1 => return Err("OSRM refuses even a table of one cell as too large".into()),
            Err(Refusal::TooBig) => _ = self.max_cells.fetch_min(limit_below(cells), Relaxed),
            Err(Refusal::UrlTooLong) => _ = self.max_places.fetch_min(limit_below(places), Relaxed),
        }
        self.fill_halves(rows, columns, table)
    }

    fn fill_halves(&self, rows: &[Endpoint], columns: &[Endpoint], table: &mut RoadTable) -> Result<(), String> {
        if rows.len() >= columns.len() {
            rows.chunks(rows.len().div_ceil(2)).try_for_each(|half| self.fill(half, columns, table))
        } else {
            columns.chunks(columns.len().div_ceil(2)).try_for_each(|half| self.fill(rows, half, table))
        }
    }

    fn ask_table(&self, rows: &[Endpoint], columns: &[Endpoint]) -> Result<TableReply, Refusal> {
        let points: Vec<Point> = rows.iter().chain(columns).map(|endpoint| endpoint.point).collect();
        let indices: Vec<String> = (0..points.len()).map(|index| index.to_string()).collect();
        let (sources, destinations) = (indices[..rows.len()].join(";"), indices[rows.len()..].join(";"));
        let options = format!("annotations=duration,distance&sources={sources}&destinations={destinations}");
        self.client.get("table", &points, &options)
    }
}

impl Roads for Osrm {
    fn table(&self, sources: &[Location], destinations: &[Location]) -> Result<RoadTable, String> {
        let no_roads = vec![f64::NAN; sources.len() * destinations.len()];
        let mut table = RoadTable { seconds: no_roads.clone(), metres: no_roads };
        self.fill(&endpoints(sources, destinations.len()), &endpoints(destinations, 1), &mut table)?;
        Ok(table)
    }
}

impl Snapped {
    fn is_on_the_map(&self) -> bool {
        self.distance <= MAX_SNAP_METRES
    }
}

impl TableReply {
    fn copy_into(&self, rows: &[Endpoint], columns: &[Endpoint], table: &mut RoadTable) -> Result<(), String> {
        let fits = |cells: &[Vec<_>]| cells.len() == rows.len() && cells.iter().all(|row| row.len() == columns.len());
        let snapped = (self.sources.len(), self.destinations.len());
        if !fits(&self.durations) || !fits(&self.distances) || snapped != (rows.len(), columns.len()) {
            return Err("OSRM answered with a table of the wrong size".into());
        }
        for (i, row) in rows.iter().enumerate().filter(|(i, _)| self.sources[*i].is_on_the_map()) {
            for (j, column) in columns.iter().enumerate().filter(|(j, _)| self.destinations[*j].is_on_the_map()) {
                if let (Some(seconds), Some(metres)) = (self.durations[i][j], self.distances[i][j]) {
                    // Rounding must not make a leg along one stretch of road negative.
                    table.seconds[row.offset + column.offset] = seconds.max(0.0);
                    table.metres[row.offset + column.offset] = metres.max(0.0);
                }
            }
        }
        Ok(())
    }
}

/// The limit to assume once a request of this size is refused. OSRM does not name its limit, and a quarter off finds
/// it in a few refusals without making requests much smaller than they need be.
fn limit_below(refused: usize) -> usize {
    refused * 3 / 4
}

fn point(place: &Location) -> Option<Point> {
    Some([place.lon?, place.lat?])
}

fn endpoints(places: &[Location], stride: usize) -> Vec<Endpoint> {
    places
        .iter()
        .enumerate()
        .filter_map(|(index, place)| Some(Endpoint { point: point(place)?, offset: index * stride }))
        .collect()
}

fn without(endpoints: &[Endpoint], index: usize) -> Vec<Endpoint> {
    [&endpoints[..index], &endpoints[index + 1..]].concat()
}
