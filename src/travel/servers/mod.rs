//! Real roads, from OSRM and Valhalla.
//!
//! A [`Dialect`] makes single requests. `table` and `geometry` cut work of any size into requests that the server takes,
//! and `gaps` asks for the legs that a table leaves out.

mod asking;
mod gaps;
mod geometry;
mod osrm;
mod polyline;
mod table;
#[cfg(test)]
mod tests;
mod traced;
mod valhalla;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::{Duration, Instant};

use reqwest::Url;

use self::gaps::Gaps;
use self::osrm::Osrm;
use self::table::TableLimits;
use self::valhalla::Valhalla;
use super::{Cell, RoadServers, Roads};
use crate::model::{Costing, Location, RoadProfile};
use crate::outbound::Pace;

/// Both servers would move a place to a road that is many kilometres away. Beyond this, the place is off the map.
const MAX_SNAP_METRES: f64 = 2000.0;

/// Longitude, then latitude.
type Point = [f64; 2];

/// Where the operator's servers are.
#[derive(Default)]
pub struct RoadSettings {
    /// By profile, since one OSRM server has one.
    pub osrm: BTreeMap<String, Url>,
    pub valhalla: Option<Url>,
    /// The least time between two requests to one host.
    pub interval: Duration,
}

impl RoadServers {
    /// Nothing is sent yet.
    pub fn new(settings: RoadSettings) -> Self {
        // A public host serves several profiles, and counts the requests for them together.
        let mut paces = HashMap::new();
        let mut pace_at =
            |url: &Url| Arc::clone(paces.entry(url.origin()).or_insert_with(|| Arc::new(Pace::new(settings.interval))));
        let mut servers = BTreeMap::new();
        for (name, url) in settings.osrm {
            let pace = pace_at(&url);
            servers.insert(RoadProfile::Osrm(name.as_str().into()), Server::boxed(Osrm::new(url, pace)));
        }
        if let Some(url) = settings.valhalla {
            let client = Arc::new(Valhalla::client(url.clone(), pace_at(&url)));
            for costing in Costing::ALL {
                servers.insert(RoadProfile::Valhalla(costing), Server::boxed(Valhalla::new(&client, costing)));
            }
        }
        Self(Arc::new(servers))
    }
}

/// One kind of server's requests and answers.
trait Dialect: Send + Sync {
    fn name(&self) -> &'static str;

    /// The most that is asked at once, until a refusal shows that the server takes less.
    fn largest(&self) -> Largest;

    /// The legs from each source to each destination, row by row.
    fn table(&self, sources: &[Point], destinations: &[Point], deadline: Option<Instant>)
    -> Result<Vec<Cell>, Refusal>;

    /// The line along the roads through two or more points.
    fn line(&self, points: &[Point]) -> Result<Vec<Point>, Refusal>;

    /// `None` if its tables have every leg that there is.
    fn router(&self) -> Option<&dyn Router> {
        None
    }
}

/// Finds one leg, more thoroughly than a table does.
trait Router {
    fn leg(&self, from: Point, to: Point, deadline: Option<Instant>) -> Result<Cell, Refusal>;
}

struct Largest {
    table_cells: usize,
    /// Sources and destinations together.
    table_places: usize,
    line_places: usize,
}

/// Why a request has no answer. All but the last can be met by asking for less.
enum Refusal {
    TooManyCells,
    /// The request's URL or body is too long.
    TooManyPlaces,
    /// The server does not route between places that are more metres apart than this.
    TooFar(f64),
    /// These points of the request, of which there is at least one.
    OffTheMap(Vec<Point>),
    /// Some pair has no road, and the server does not say which.
    NoRoad,
    Failed(String),
}

struct Server<D> {
    dialect: D,
    limits: TableLimits,
}

impl<D: Dialect + 'static> Server<D> {
    fn boxed(dialect: D) -> Box<dyn Roads> {
        Box::new(Self { limits: TableLimits::new(&dialect.largest()), dialect })
    }
}

impl<D: Dialect> Roads for Server<D> {
    fn table(
        &self,
        sources: &[Location],
        destinations: &[Location],
        deadline: Option<Instant>,
    ) -> Result<Vec<Cell>, String> {
        let Self { dialect, limits } = self;
        let fetched = table::fetch(dialect, limits, sources, destinations, deadline)?;
        match dialect.router() {
            Some(router) => Gaps { dialect, limits, sources, destinations, deadline }.fill(router, fetched),
            None => Ok(fetched.cells),
        }
    }

    fn geometry(&self, places: &[Location]) -> Result<Vec<Point>, String> {
        geometry::fetch(&self.dialect, places)
    }
}

fn point(place: &Location) -> Option<Point> {
    Some([place.lon?, place.lat?])
}

/// The cells of a table that a server has answered with, in seconds and metres. Both write `null` for no road.
fn cells(
    server: &str,
    (rows, columns): (usize, usize),
    seconds: &[Vec<Option<f64>>],
    distances: &[Vec<Option<f64>>],
    metres_per_unit: f64,
) -> Result<Vec<Cell>, Refusal> {
    let fits = |table: &[Vec<_>]| table.len() == rows && table.iter().all(|row| row.len() == columns);
    if !fits(seconds) || !fits(distances) {
        return Err(wrong_size(server));
    }
    let cell = |(seconds, distance): (&Option<f64>, &Option<f64>)| match seconds.zip(*distance) {
        // Rounding must not make a leg along one stretch of road negative.
        Some((seconds, distance)) => Cell::new(seconds.max(0.0), Some(distance.max(0.0) * metres_per_unit)),
        None => Cell::NO_ROAD,
    };
    Ok(seconds.iter().flatten().zip(distances.iter().flatten()).map(cell).collect())
}

fn wrong_size(server: &str) -> Refusal {
    Refusal::Failed(format!("{server} answered with a table of the wrong size"))
}
