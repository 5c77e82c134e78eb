//! VRPLIB: `KEY : value` lines, then sections. An order's id counts from the first node as 0, as solution files do.

use std::collections::BTreeMap;

use serde_json::json;

use super::lines::{Line, Source};
use super::{Base, MINUTE, delivery, matrix, point, visit};
use crate::formats::Warnings;
use crate::formats::draft::Draft;
use crate::model::Error;
use crate::model::reading::shortened;

pub fn read(source: &Source, draft: &mut Draft, warnings: &mut Warnings) -> Result<(), Error> {
    let mut parts = Parts::split(source)?;
    let size = parts.number("DIMENSION")?.ok_or_else(|| source.lacks("DIMENSION"))? as usize;
    source.check_size(size.saturating_sub(1))?;
    let windows = parts.by_node::<3>("TIME_WINDOW_SECTION", size, "node, earliest and latest")?;
    let demands = parts.by_node::<2>("DEMAND_SECTION", size, "node and demand")?;
    let demands = demands.ok_or_else(|| source.lacks("DEMAND_SECTION"))?;
    let services = parts.by_node::<2>("SERVICE_TIME_SECTION", size, "node and service time")?;
    let points = parts.by_node::<3>("NODE_COORD_SECTION", size, "node, x and y")?;
    let (service, capacity) = (parts.number("SERVICE_TIME")?.unwrap_or(0.0), parts.number("CAPACITY")?);
    let weights = parts.weights(size)?;
    // A matrix that comes with windows is real driving time, in seconds.
    let unit = if weights.is_some() && windows.is_some() { 1.0 } else { MINUTE };
    let locations: Vec<_> = match (weights, points) {
        (Some(cells), _) => {
            draft.travel = matrix(&cells, size, unit);
            (0..size).map(|index| json!({"index": index})).collect()
        }
        (None, Some(points)) => {
            warnings.add("Distances are exact. Published VRPLIB results often round each leg, and so differ a little.");
            points.iter().map(|(_, [_, x, y])| point(*x, *y)).collect()
        }
        (None, None) => return Err(source.lacks("NODE_COORD_SECTION or EDGE_WEIGHT_SECTION")),
    };
    let window = |node: usize| windows.as_ref().map(|rows| [rows[node].1[1] * unit, rows[node].1[2] * unit]);
    let depots = parts.depots(size)?;
    let total = parts.number("VEHICLES")?.unwrap_or_else(|| {
        let loads = capacity.map_or(1.0, |capacity| demands.iter().map(|(_, row)| row[1]).sum::<f64>() / capacity);
        let each = (loads * 1.5 + 2.0).max(if windows.is_some() { size as f64 / 4.0 } else { 0.0 }).ceil();
        let total = (each.min(size as f64) * depots.len() as f64).min(source.limits.vehicles as f64);
        warnings.add(format!("The file gives no VEHICLES, so the plan has {total}."));
        total
    });
    let max_duration = parts.number("DISTANCE")?.or(parts.number("VEHICLES_MAX_DURATION")?).map(|most| most * unit);
    let homes = parts.by_node::<2>("VEHICLES_DEPOT_SECTION", total as usize, "vehicle and depot")?;
    for (rank, &node) in depots.iter().enumerate() {
        let vehicles = match &homes {
            Some(homes) => homes.iter().filter(|(_, row)| row[1] == (node + 1) as f64).count() as f64,
            None => ((total - rank as f64) / depots.len() as f64).ceil(),
        };
        let id = if depots.len() == 1 { "hub".into() } else { format!("d{}", rank + 1) };
        let base =
            Base { id, location: locations[node].clone(), hours: window(node), vehicles, capacity, max_duration };
        base.add_to(draft, &demands[node].0.origin(), source.limits)?;
    }
    for (node, location) in locations.into_iter().enumerate().filter(|(node, _)| !depots.contains(node)) {
        let service = services.as_ref().map_or(service, |rows| rows[node].1[1]);
        let (line, [_, demand]) = demands[node];
        draft.orders.push(delivery(&line.origin(), node as f64, demand, visit(location, service * unit, window(node))));
    }
    parts.warn_of_the_rest(warnings);
    Ok(())
}

/// The entries and sections that are not read yet: each one's own line, and the lines of numbers under it.
struct Parts<'a> {
    source: &'a Source<'a>,
    unread: BTreeMap<String, (Line<'a>, &'a [Line<'a>])>,
}

type Rows<'a, const N: usize> = Vec<(Line<'a>, [f64; N])>;

impl<'a> Parts<'a> {
    fn split(source: &'a Source<'a>) -> Result<Self, Error> {
        let mut unread = BTreeMap::new();
        for block in source.lines.chunk_by(|_, next| next.starts_with_number()) {
            let (key, _) = block[0].entry();
            if key != "COMMENT" && unread.insert(key, (block[0], &block[1..])).is_some() {
                return Err(block[0].error("repeats an earlier entry: keep one"));
            }
        }
        Ok(Self { source, unread })
    }

    fn number(&mut self, key: &str) -> Result<Option<f64>, Error> {
        self.unread.remove(key).map(|(line, _)| line.number(line.entry().1)).transpose()
    }

    fn word(&mut self, key: &str) -> Option<(Line<'a>, String)> {
        self.unread.remove(key).map(|(line, _)| (line, line.entry().1.to_uppercase()))
    }

    /// One row for each of `size` nodes, in the order of their numbers.
    fn by_node<const N: usize>(&mut self, key: &str, size: usize, layout: &str) -> Result<Option<Rows<'a, N>>, Error> {
        let Some((head, lines)) = self.unread.remove(key) else { return Ok(None) };
        if lines.len() != size {
            return Err(head.error(format_args!("has {} rows, but needs {size}", lines.len())));
        }
        let mut rows =
            lines.iter().map(|line| Ok((*line, line.numbers(layout)?))).collect::<Result<Rows<N>, Error>>()?;
        rows.sort_by(|(_, a), (_, b)| a[0].total_cmp(&b[0]));
        match rows.iter().zip(1..).find(|((_, row), due)| row[0] != f64::from(*due)) {
            Some(((line, _), due)) => {
                Err(line.error(format_args!("number {due} is due: rows count from 1, each once")))
            }
            None => Ok(Some(rows)),
        }
    }

    /// The full matrix, row by row, unless distances are Euclidean.
    fn weights(&mut self, size: usize) -> Result<Option<Vec<f64>>, Error> {
        if let Some((line, kind)) = self.word("EDGE_WEIGHT_TYPE")
            && kind != "EXPLICIT"
        {
            let is_euclidean = ["EUC_2D", "EXACT_2D", "CEIL_2D", "FLOOR_2D"].contains(&&*kind);
            return if is_euclidean { Ok(None) } else { Err(line.error("only EUC_2D and EXPLICIT weights are read")) };
        }
        let layout = self.word("EDGE_WEIGHT_FORMAT");
        let (head, lines) = self
            .unread
            .remove("EDGE_WEIGHT_SECTION")
            .ok_or_else(|| self.source.lacks("EDGE_WEIGHT_TYPE or EDGE_WEIGHT_SECTION"))?;
        let columns: fn(usize, usize) -> std::ops::Range<usize> = match layout.as_ref().map(|(_, word)| &**word) {
            None | Some("FULL_MATRIX") => return self.source.cells(lines, size * size, size).map(Some),
            Some("LOWER_ROW" | "UPPER_COL") => |row, _| 0..row,
            Some("LOWER_DIAG_ROW" | "UPPER_DIAG_COL") => |row, _| 0..row + 1,
            Some("UPPER_ROW" | "LOWER_COL") => |row, size| row + 1..size,
            Some("UPPER_DIAG_ROW" | "LOWER_DIAG_COL") => |row, size| row..size,
            Some(_) => {
                return Err(head.error("EDGE_WEIGHT_FORMAT must be FULL_MATRIX, or a triangle such as LOWER_ROW"));
            }
        };
        let triangle = self.source.cells(lines, (0..size).map(|row| columns(row, size).len()).sum(), size)?;
        let mut cells = vec![0.0; size * size];
        let places = (0..size).flat_map(|row| columns(row, size).map(move |column| (row, column)));
        for ((row, column), weight) in places.zip(triangle) {
            (cells[row * size + column], cells[column * size + row]) = (weight, weight);
        }
        Ok(Some(cells))
    }

    fn depots(&mut self, size: usize) -> Result<Vec<usize>, Error> {
        let (head, lines) = self.unread.remove("DEPOT_SECTION").ok_or_else(|| self.source.lacks("DEPOT_SECTION"))?;
        let numbers = lines.iter().flat_map(Line::each_number).take(size + 1).collect::<Result<Vec<_>, _>>()?;
        let nodes: Vec<_> = numbers.into_iter().take_while(|node| *node != -1.0).collect();
        if nodes.is_empty() || nodes.iter().any(|node| node.fract() != 0.0 || !(1.0..=size as f64).contains(node)) {
            return Err(head.error(format_args!("must list nodes from 1 to {size}")));
        }
        Ok(nodes.into_iter().map(|node| node as usize - 1).collect())
    }

    fn warn_of_the_rest(self, warnings: &mut Warnings) {
        const IDLE: &[&str] = &[
            "NAME",
            "TYPE",
            "EOF",
            "EDGE_WEIGHT_FORMAT",
            "NODE_COORD_TYPE",
            "DISPLAY_DATA_TYPE",
            "DISPLAY_DATA_SECTION",
        ];
        for (key, (line, _)) in self.unread.iter().filter(|(key, _)| !IDLE.contains(&key.as_str())) {
            warnings.add_at(line.origin().label, format!("{} is not honoured.", shortened(key, 60)));
        }
    }
}
