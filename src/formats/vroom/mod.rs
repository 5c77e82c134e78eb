//! VROOM's JSON input, and a solution to it as the plan's routes.

mod amounts;
mod call;
mod diagonal;
mod fleet;
mod morning;
pub mod notes;
mod profile;
mod roads;
mod routes;
mod setup;
mod tasks;
#[cfg(test)]
pub mod tests;
mod travel;

use serde_json::{Map, Value, json};

use super::draft::{Draft, Origin};
use super::{File, Options, Warnings};
use crate::model::reading::{Fields, Json, List, MAX_WINDOWS, Node, free_value, id, shortened};
use crate::model::{Error, Id, Limits, read_document};
use call::CallOptions;
use notes::PlanNotes;
use routes::Steps;
use travel::Matrices;

pub use call::Call;
pub use routes::is_solution;

/// The largest time, amount or cell that VROOM takes.
const MAX_VALUE: f64 = u32::MAX as f64;

/// An input, or an input and a solution in either order.
pub fn read(files: &[File], options: &Options, limits: &Limits, warnings: &mut Warnings) -> Result<Draft, Error> {
    let (solutions, inputs): (Vec<&File>, Vec<&File>) = files.iter().partition(|file| routes::holds_solution(file));
    match (&inputs[..], &solutions[..]) {
        ([input], []) => read_input(input.bytes, Purpose::Plan, options, limits, warnings).map(|input| input.draft),
        ([input], [solution]) => {
            let Input { mut draft, steps, .. } = read_input(input.bytes, Purpose::Plan, options, limits, warnings)
                .map_err(|error| within(input, error))?;
            draft.routes = routes::of_solution(solution, &steps, limits).map_err(|error| within(solution, error))?;
            Ok(draft)
        }
        ([], [solution, ..]) => {
            let detail = "is a solution of VROOM's, which has no places or rules: send its input with it";
            Err(Error::Malformed(format!("{} {detail}.", solution.name)))
        }
        _ => {
            // A solution that is not valid JSON has been taken for an input.
            for file in inputs {
                read_document(file.bytes, limits, &|key| list_under(key, limits), |_| ())
                    .map_err(|error| within(file, error))?;
            }
            Err(Error::Malformed("Send one input of VROOM's, alone or with one solution.".into()))
        }
    }
}

/// Says which of two files is at fault.
fn within(file: &File, error: Error) -> Error {
    match error {
        Error::Invalid(mut faults) => {
            for fault in &mut faults {
                fault.detail = format!("{}: {}: {}", file.name, fault.pointer, fault.detail);
            }
            Error::Invalid(faults)
        }
        Error::Malformed(message) => Error::Malformed(format!("{}: {message}", file.name)),
        other => other,
    }
}

fn list_under(key: &str, limits: &Limits) -> List {
    match key {
        "jobs" | "shipments" => List::AtMost(limits.orders),
        "vehicles" => List::AtMost(limits.vehicles),
        "matrix" | "durations" | "distances" | "costs" => List::Cells,
        _ => List::Any,
    }
}

/// What an input is read for.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Plan,
    /// It is solved at once, as its `options` say.
    Call,
}

/// Beside the draft, it has what a [`Call`] needs to know.
struct Input {
    draft: Draft,
    steps: Steps,
    call_options: CallOptions,
    startless: Vec<Id>,
    has_distances: bool,
}

fn read_input(
    bytes: &[u8],
    purpose: Purpose,
    options: &Options,
    limits: &Limits,
    warnings: &mut Warnings,
) -> Result<Input, Error> {
    let mut call_options = CallOptions::default();
    let (import, mut orders, mut vehicles, metadata) =
        read_document(bytes, limits, &|key| list_under(key, limits), |node| {
            node.object(|fields| {
                let matrices = Matrices::read(fields, warnings);
                let mut import = Import {
                    draft: Draft::default(),
                    matrices,
                    warnings,
                    steps: Steps::default(),
                    startless: Vec::new(),
                };
                if purpose == Purpose::Call {
                    call_options = CallOptions::of(&fields.or_default("options", free_value));
                }
                let mut orders = fields.list("jobs", |node| import.job(node));
                orders.extend(fields.list("shipments", |node| import.shipment(node)));
                fields.ensure(!orders.is_empty(), "has no `jobs` or `shipments`: give at least one");
                let vehicles = import.fleet(fields);
                let metadata = import.notes(fields, Map::new());
                (import, orders, vehicles, metadata)
            })
        })?;
    let Import { mut draft, mut matrices, warnings, steps, mut startless } = import;
    if purpose == Purpose::Plan || matrices.places() > 0 {
        for (_, place) in startless.drain(..) {
            warnings.add_at(place, "Without a matrix, a vehicle with no `start` starts from its `end`.");
        }
    }
    morning::set_starts(&mut vehicles, &orders, &matrices, warnings);
    let has_setup = orders.iter().flat_map(tasks::Order::tasks).any(|task| task.has_setup());
    matrices.keep_used(&vehicles);
    let has_distances = matrices.have_distances();
    diagonal::separate_tasks(&mut orders, &draft.depots, &mut matrices, limits, warnings);
    draft.orders = tasks::as_parts(orders, &vehicles);
    let mut notes = PlanNotes::default();
    matrices.add_to(&mut draft, &mut vehicles, has_setup, &mut notes, options, warnings);
    draft.vehicles = vehicles.into_iter().map(|vehicle| vehicle.part).collect();
    notes.amount_units = amounts::fit(&mut draft, warnings);
    draft.metadata = notes::attached(metadata, &notes);
    let startless = startless.into_iter().map(|(vehicle, _)| vehicle).collect();
    Ok(Input { draft, steps, call_options, startless, has_distances })
}

struct Import<'a> {
    draft: Draft,
    matrices: Matrices,
    warnings: &'a mut Warnings,
    steps: Steps,
    /// The vehicles that have no `start` and no matrix, each with its place in the input.
    startless: Vec<(Id, String)>,
}

impl Import<'_> {
    /// Keeps `description`, and the fields that VROOM does not know either, as metadata. It must be asked last.
    fn notes(&mut self, fields: &mut Fields, mut notes: Map<String, Value>) -> Map<String, Value> {
        fields.rest(|key, node| {
            if !matches!(key, "description" | "_comment") {
                let message = format!("`{}` has no effect here, and is kept as metadata.", shortened(key, 60));
                self.warnings.add_at(node.path, message);
            }
            notes.insert(key.into(), free_value(node));
        });
        notes
    }

    fn ignore_the_rest(&mut self, fields: &mut Fields) {
        fields.optional("description", |_| ());
        fields.rest(|_, node| self.warnings.add_at(node.path, "This field has no effect here, and is left out."));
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

/// Earliest first.
fn windows(node: Node) -> Vec<(f64, f64)> {
    let mut windows = node.list_up_to(MAX_WINDOWS, window);
    windows.sort_by(|a, b| a.0.total_cmp(&b.0));
    windows
}

/// What tells one place from another: its index if there is a matrix, and otherwise its coordinates.
fn place(location: &Value) -> &Value {
    if location["index"].is_null() { location } else { &location["index"] }
}
