//! Locations and matrices.

use super::json::Json;
use super::node::Node;
use super::traffic::{periods, traffic};
use super::values::{count, id};
use crate::model::{Cells, Location, Travel, TravelLine};

/// The most that one matrix cell may hold, with its unit.
pub type CellRange = (f64, &'static str);
pub const SECONDS: CellRange = (4e6, " seconds");
pub const METRES: CellRange = (4e7, " metres");

pub fn location(node: Node) -> Location {
    let raised = node.faults().raised();
    let plane = |node: Node| node.number(-1e8..=1e8, " metres");
    let place = node.object(|fields| Location {
        index: fields.optional("index", count),
        lat: fields.optional("lat", |node| node.number(-90.0..=90.0, " degrees")),
        lon: fields.optional("lon", |node| node.number(-180.0..=180.0, " degrees")),
        x: fields.optional("x", plane),
        y: fields.optional("y", plane),
    });
    let detail = match [place.lat, place.lon, place.x, place.y].map(|value| value.is_some()) {
        [true, true, false, false] | [false, false, true, true] => None,
        [false, false, false, false] => {
            place.index.is_none().then_some("is empty: give `lat` and `lon`, `x` and `y`, or `index`")
        }
        [_, _, false, false] => Some("needs both `lat` and `lon`"),
        [false, false, _, _] => Some("needs both `x` and `y`"),
        _ => Some("mixes `lat` and `lon` with `x` and `y`: give one pair"),
    };
    if let Some(detail) = detail {
        node.reject(detail);
    }
    // The empty stand-in is passed over by later checks.
    if node.faults().raised() == raised { place } else { Location::default() }
}

/// `None` if it is not clear how the plan travels.
pub fn travel(node: Node) -> Option<Travel> {
    node.object(|fields| match fields.tag(|node| node.word(&["straight_line", "matrix", "osrm", "valhalla"]))? {
        "straight_line" => Some(Travel::StraightLine {
            speed_kmh: fields.optional("speed_kmh", |node| node.number(0.1..=1000.0, " km/h")),
            detour: fields.optional("detour", |node| node.number(1.0..=10.0, "")),
            traffic: fields.or_default("traffic", traffic),
        }),
        "matrix" => {
            let durations = fields.required("durations", |node| matrix(node, SECONDS, None));
            let places = (!durations.is_empty()).then_some(durations.len());
            let distances = fields.or_default("distances", |node| matrix(node, METRES, places));
            let periods = fields.or_default("periods", |node| periods(node, &durations));
            let traffic = fields.or_default("traffic", traffic);
            places.map(|_| Travel::Matrix { durations, distances, periods, traffic })
        }
        "osrm" => Some(Travel::Osrm {
            profile: fields.optional("profile", id),
            traffic: fields.or_default("traffic", traffic),
        }),
        _ => {
            Some(Travel::Valhalla { costing: fields.choice("costing"), traffic: fields.or_default("traffic", traffic) })
        }
    })
}

pub fn matrix(node: Node, range: CellRange, places: Option<usize>) -> Vec<Cells> {
    let rows = node.list(|row| cells(row, range));
    let size = rows.len();
    if let Some(places) = places.filter(|&places| places != size) {
        node.reject(format_args!("has {size} rows, but `durations` has {places}: give both the same size"));
    }
    for (index, row) in rows.iter().enumerate().filter(|(_, row)| row.0.len() != size) {
        let detail = format_args!("has {} cells, but the matrix has {size} rows: it must be square", row.0.len());
        node.faults().add(node.path.index(index), detail);
    }
    rows
}

fn cells(node: Node, (most, unit): CellRange) -> Cells {
    let Json::Cells(cells) = node.json else {
        let cell = |cell: Node| if matches!(cell.json, Json::Null) { f64::NAN } else { cell.number(0.0..=most, unit) };
        return Cells(node.list(cell));
    };
    let cells = cells.take();
    for (index, cell) in cells.iter().enumerate().filter(|(_, cell)| **cell < 0.0 || **cell > most) {
        let detail = format_args!("must be from 0 to {most}{unit}, or null for no road, but is {cell:?}");
        node.faults().add(node.path.index(index), detail);
    }
    Cells(cells)
}

pub fn travel_line(node: Node) -> TravelLine {
    node.object(|fields| TravelLine {
        durations: fields.required("durations", |node| cells(node, SECONDS)),
        distances: fields.optional("distances", |node| cells(node, METRES)),
    })
}
