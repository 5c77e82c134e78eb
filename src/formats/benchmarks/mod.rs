//! The public benchmark formats. One unit is a kilometre and a minute, so that `cost` is the published figure.

mod classic;
mod lines;
mod vrplib;

use serde_json::{Value, json};

use super::draft::{Draft, Origin, Part};
use super::{File, Format, Warnings, text};
use crate::model::{Cells, Error, Limits, Travel};
use lines::Source;

const MINUTE: f64 = 60.0;
const KILOMETRE: f64 = 1000.0;

pub fn read(format: Format, file: &File, limits: &Limits, warnings: &mut Warnings) -> Result<Draft, Error> {
    let text = text::decode(file, encoding_rs::UTF_8)
        .map_err(|cause| Error::Malformed(format!("{cause}. Save the file as UTF-8.")))?;
    text::check_not_empty(file, &text)?;
    let source = Source::new(file.name, &text, limits)?;
    let mut draft = Draft {
        travel: Travel::straight_line(Some(60.0), None),
        rules: json!({"max_overdue": 0, "max_overrun": 0, "reloads": "never"}),
        ..Draft::default()
    };
    match format {
        Format::Solomon => classic::solomon(&source, &mut draft),
        Format::Cordeau => classic::cordeau(&source, &mut draft),
        Format::Lilim => classic::lilim(&source, &mut draft),
        Format::Sartori => classic::sartori(&source, &mut draft),
        _ => vrplib::read(&source, &mut draft, warnings),
    }?;
    Ok(draft)
}

/// A depot and its alike vehicles. Times are in seconds.
struct Base {
    id: String,
    location: Value,
    hours: Option<[f64; 2]>,
    vehicles: f64,
    capacity: Option<f64>,
    max_duration: Option<f64>,
}

impl Base {
    fn add_to(self, draft: &mut Draft, origin: &Origin, limits: &Limits) -> Result<(), Error> {
        let room = limits.vehicles.saturating_sub(draft.vehicles.len());
        if self.vehicles.fract() != 0.0 || !(1.0..=room as f64).contains(&self.vehicles) {
            let (count, most) = (self.vehicles, limits.vehicles);
            return Err(
                origin.error(format_args!("this depot has {count} vehicles, but a plan takes 1 to {most} in all"))
            );
        }
        let shift = self.hours.map_or_else(|| json!({"start": 0}), |[start, end]| json!({"start": start, "end": end}));
        draft.vehicles.extend((1..=self.vehicles as usize).map(|number| {
            origin.part(json!({"id": format!("{}-{number}", self.id), "depot": self.id, "shift": shift,
                               "capacity": self.capacity, "max_duration": self.max_duration}))
        }));
        draft.depots.push(origin.part(json!({"id": self.id, "location": self.location})));
        Ok(())
    }
}

fn point(x: f64, y: f64) -> Value {
    json!({"x": x * KILOMETRE, "y": y * KILOMETRE})
}

/// Times are in seconds.
fn visit(location: Value, service: f64, window: Option<[f64; 2]>) -> Value {
    json!({"location": location, "service": service,
           "windows": window.map(|[start, end]| json!([{"start": start, "end": end}]))})
}

fn delivery(origin: &Origin, id: f64, quantity: f64, visit: Value) -> Part {
    origin.part(json!({"id": id.to_string(), "quantity": quantity, "delivery": visit}))
}

/// A matrix of travel times, `unit` seconds each, in which a minute is a kilometre.
fn matrix(cells: &[f64], places: usize, unit: f64) -> Travel {
    let scaled = |scale: &dyn Fn(f64) -> f64| {
        cells.chunks(places.max(1)).map(|row| Cells(row.iter().map(|cell| scale(cell * unit)).collect())).collect()
    };
    Travel::matrix(
        scaled(&|seconds| seconds),
        scaled(&|seconds| (seconds * KILOMETRE / MINUTE * 100.0).round() / 100.0),
    )
}
