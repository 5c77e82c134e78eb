//! VROOM's JSON input, with a warning for each thing that has no counterpart here.

mod fleet;
mod tasks;
mod travel;

use serde_json::{Map, Value, json};

use super::draft::{Draft, Origin};
use super::{Options, Warnings};
use crate::model::reading::{Fields, Json, List, Node, free_value, id, shortened};
use crate::model::{Error, Limits, read_document};
use travel::Matrices;

/// The largest time, amount or cell that VROOM takes.
const MAX_VALUE: f64 = u32::MAX as f64;

pub fn read(bytes: &[u8], options: &Options, limits: &Limits, warnings: &mut Warnings) -> Result<Draft, Error> {
    let list_under = |key: &str| match key {
        "jobs" | "shipments" => List::AtMost(limits.orders),
        "vehicles" => List::AtMost(limits.vehicles),
        "matrix" | "durations" | "distances" | "costs" => List::Cells,
        _ => List::Any,
    };
    read_document(bytes, limits, &list_under, |node| {
        node.object(|fields| {
            let matrices = Matrices::read(fields, warnings);
            let mut import = Import { draft: Draft::default(), matrices, warnings, steps: tasks::Steps::new() };
            fields.list("jobs", |node| import.job(node));
            fields.list("shipments", |node| import.shipment(node));
            fields.ensure(!import.draft.orders.is_empty(), "has no `jobs` or `shipments`: give at least one");
            let engines = import.fleet(fields);
            import.draft.metadata = import.notes(fields, Map::new());
            import.draft.travel = import.matrices.into_travel(&engines, options, import.warnings);
            import.draft
        })
    })
}

struct Import<'a> {
    draft: Draft,
    matrices: Matrices,
    warnings: &'a mut Warnings,
    steps: tasks::Steps,
}

impl Import<'_> {
    /// Warns if the field is there.
    fn unhonoured(&mut self, fields: &mut Fields, name: &'static str, consequence: &str) {
        fields
            .optional(name, |node| self.warnings.add_at(node.path, format!("`{name}` is not honoured{consequence}.")));
    }

    /// Keeps `description`, and the fields that VROOM does not know either, as metadata. It must be asked last.
    fn notes(&mut self, fields: &mut Fields, mut notes: Map<String, Value>) -> Value {
        fields.rest(|key, node| {
            if !matches!(key, "description" | "_comment") {
                let message = format!("`{}` has no effect here, and is kept as metadata.", shortened(key, 60));
                self.warnings.add_at(node.path, message);
            }
            notes.insert(key.into(), free_value(node));
        });
        if notes.is_empty() { Value::Null } else { notes.into() }
    }

    /// `None` if neither field is there.
    fn location(&self, fields: &mut Fields, coordinates: &'static str, index: &'static str) -> Option<Value> {
        let point = fields.optional(coordinates, lon_lat);
        let place = fields.optional(index, |node| node.whole(0..=self.matrices.last_index()));
        if point.is_none() && place.is_none() {
            return None;
        }
        let has_matrix = self.matrices.places() > 0;
        fields.ensure(place.is_some() || !has_matrix, format_args!("needs `{index}`, because there is a matrix"));
        fields.ensure(point.is_some() || has_matrix, format_args!("needs `{coordinates}`, because there is no matrix"));
        let (lon, lat) = point.unzip();
        Some(json!({"index": place.filter(|_| has_matrix), "lat": lat, "lon": lon}))
    }
}

fn origin(node: Node) -> Origin {
    let pointer = node.path.to_string();
    Origin { label: pointer.clone(), pointer }
}

fn value(node: Node) -> f64 {
    node.number(0.0..=MAX_VALUE, "")
}

fn values(node: Node) -> Vec<f64> {
    node.list(value)
}

fn name(node: Node) -> String {
    id(node).to_string()
}

fn pair(node: Node, layout: &str, read: impl FnMut(Node) -> f64) -> (f64, f64) {
    if !matches!(node.json, Json::List(items) if items.len() == 2) {
        node.reject(format_args!("must be a pair, {layout}"));
    }
    match node.list(read)[..] {
        [first, second] => (first, second),
        _ => (0.0, 0.0),
    }
}

fn lon_lat(node: Node) -> (f64, f64) {
    let (lon, lat) = pair(node, "[lon, lat]", |node| node.number(-180.0..=180.0, " degrees"));
    if lat.abs() > 90.0 {
        node.reject(format_args!("has the latitude {lat}, and looks swapped: VROOM's order is [lon, lat]"));
    }
    (lon, lat)
}

fn window(node: Node) -> (f64, f64) {
    let (start, end) = pair(node, "[start, end]", value);
    if start > end {
        node.reject("ends before it starts: give [start, end]");
    }
    (start, end)
}
