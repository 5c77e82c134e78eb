//! Travel that depends on the hour.

use super::faults::{Faults, Path};
use super::node::{Fields, Node};
use super::travel::{SECONDS, location, matrix};
use super::values::{instant, positive};
use crate::model::{
    Area, Cells, Instant, Jam, Location, MAX_JAMS, Metres, TRAFFIC_FACTORS, TrafficFactor, TravelPeriod,
};

/// A change every five minutes of a day.
const MAX_FACTORS: usize = 288;
/// One for every half hour of a day.
const MAX_PERIODS: usize = 48;
/// In all the periods of one matrix, which then take as much memory as one matrix of 4,000 places.
const MAX_PERIOD_CELLS: usize = 16_000_000;
/// Half way round the Earth.
const MAX_RADIUS: f64 = 2e7;

pub fn factor(node: Node) -> f64 {
    node.number(TRAFFIC_FACTORS, " (2 means twice as long)")
}

pub fn traffic(node: Node) -> Vec<TrafficFactor> {
    let entry = |node: Node| {
        node.object(|fields| TrafficFactor {
            from: fields.required("from", instant),
            factor: fields.required("factor", factor),
        })
    };
    in_time_order(node, MAX_FACTORS, entry, |entry| entry.from)
}

/// Those of a matrix that has these `plain` durations.
pub fn periods(node: Node, plain: &[Cells]) -> Vec<TravelPeriod> {
    let durations = |node: Node| {
        let rows = matrix(node, SECONDS, (!plain.is_empty()).then_some(plain.len()));
        check_same_roads(&rows, plain, node.path, node.faults());
        rows
    };
    let period = |node: Node| {
        node.object(|fields| TravelPeriod {
            from: fields.required("from", instant),
            durations: fields.required("durations", durations),
        })
    };
    let periods = in_time_order(node, MAX_PERIODS, period, |period| period.from);
    let cells = periods.len() * plain.len().pow(2);
    if cells > MAX_PERIOD_CELLS {
        node.reject(format_args!(
            "holds {cells} cells, past the limit of {MAX_PERIOD_CELLS}: give fewer periods, or factors as `traffic`"
        ));
    }
    periods
}

fn check_same_roads(rows: &[Cells], plain: &[Cells], path: Path, faults: &Faults) {
    for (from, (row, plain)) in rows.iter().zip(plain).enumerate() {
        if let Some(to) = row.0.iter().zip(&plain.0).position(|(cell, plain)| cell.is_nan() != plain.is_nan()) {
            let detail = "must be null just where the matrix's own `durations` are: for a road that is closed for a \
                          while, give a long duration";
            return faults.add(path.index(from).index(to), detail);
        }
    }
}

fn in_time_order<T>(node: Node, most: usize, read: impl FnMut(Node) -> T, from: fn(&T) -> Instant) -> Vec<T> {
    let raised = node.faults().raised();
    let entries = node.list_up_to(most, read);
    let is_out_of_order = |[earlier, later]: &[T; 2]| from(later).millis <= from(earlier).millis;
    // An instant that could not be read has a stand-in, which says nothing of the order.
    if let Some(index) = entries.array_windows().position(is_out_of_order).filter(|_| node.faults().raised() == raised)
    {
        let detail =
            format_args!("must be later than the one before it, {}: list them earliest first", from(&entries[index]));
        node.faults().add(node.path.index(index + 1).key("from"), detail);
    }
    entries
}

pub fn jams(node: Node) -> Vec<Jam> {
    let jam = |node: Node| {
        node.object(|fields| {
            let (factor, from) = (fields.required("factor", factor), fields.required("from", instant));
            Jam { factor, from, until: until(fields, Some(from)), area: fields.optional("area", area) }
        })
    };
    node.list_up_to(MAX_JAMS, jam)
}

pub fn until(fields: &mut Fields, from: Option<Instant>) -> Option<Instant> {
    fields.optional("until", |node| {
        let (raised, until) = (node.faults().raised(), instant(node));
        if node.faults().raised() == raised && from.is_some_and(|from| until.millis <= from.millis) {
            node.reject("must be later than `from`");
        }
        until
    })
}

pub fn area(node: Node) -> Area {
    let center = |node: Node| {
        let center = location(node);
        if center.index.is_some() && center.lat.or(center.x).is_none() {
            node.reject("needs coordinates: give `lat` and `lon`, or `x` and `y`");
        }
        Location { index: None, ..center }
    };
    node.object(|fields| Area {
        center: fields.required("center", center),
        radius: fields.required("radius", |node| Metres::new(positive(node, MAX_RADIUS, " metres"))),
    })
}
