//! Drivers' sheets: one row for each stop, in which no text can become a formula.

use serde::Deserialize;
use utoipa::ToSchema;

use super::{View, numbered, word};
use crate::formats::clock::{WallClock, note, units};
use crate::model::{Amount, Location, Order, Route, Side, Stop, StopKind};

#[rustfmt::skip]
const HEADER: [&str; 18] = [
    "vehicle", "stop", "kind", "order", "name", "address", "date", "arrival", "start", "departure", "window",
    "quantity", "load", "status", "lat", "lon", "notes", "time_zone",
];

/// What parts the cells. With `semicolon`, numbers have a decimal comma.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, ToSchema, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Separator {
    #[default]
    Comma,
    Semicolon,
}

/// UTF-8 with a byte-order mark and CRLF, which Excel opens as it is.
pub fn drivers_csv(view: &View, separator: Separator) -> Vec<u8> {
    let delimiter = if separator == Separator::Comma { b',' } else { b';' };
    let mut builder = csv::WriterBuilder::new();
    let mut writer = builder.delimiter(delimiter).terminator(csv::Terminator::CRLF).from_writer(Vec::from("\u{feff}"));
    let sheet = Sheet { view, clock: WallClock::of(view.version), separator };
    let is_plane =
        view.routes().flat_map(|route| &route.stops).any(|stop| stop.location.is_some_and(|place| place.x.is_some()));
    let header = HEADER.map(|name| match name {
        "lat" if is_plane => "x".to_owned(),
        "lon" if is_plane => "y".to_owned(),
        _ => name.to_owned(),
    });
    let rows = view.routes().flat_map(|route| numbered(route).map(|(number, stop)| sheet.row(route, stop, number)));
    for row in [header].into_iter().chain(rows) {
        writer.write_record(row).expect("rows are alike, and go to memory");
    }
    writer.into_inner().expect("rows go to memory")
}

struct Sheet<'a> {
    view: &'a View<'a>,
    clock: WallClock,
    separator: Separator,
}

impl Sheet<'_> {
    fn row(&self, route: &Route, stop: &Stop, number: Option<usize>) -> [String; 18] {
        let order = stop.order.as_ref().and_then(|id| self.view.orders.get(id));
        let visit = order
            .and_then(|order| order.visit(if stop.kind == StopKind::Pickup { Side::Pickup } else { Side::Delivery }));
        let windows = visit.iter().flat_map(|visit| &visit.windows);
        let windows: Vec<_> = windows
            .map(|window| format!("{}-{}", self.clock.time(window.start), self.clock.time(window.end)))
            .collect();
        let quantity = order.map(|order| quantity_at(stop, order)).unwrap_or_default();
        let notes = Vec::from_iter(self.with_units(&quantity).into_iter().chain(other_notes(stop)));
        let noted = |key| stop.metadata.as_ref().and_then(|notes| note(notes, key));
        let name = noted("name").or(noted("description")).or(stop.depot.as_deref()).or(stop.vehicle.as_deref());
        let address = noted("pickup address").filter(|_| stop.kind == StopKind::Pickup).or(noted("address"));
        let orders: Vec<&str> = stop.order.iter().chain(stop.orders.iter().flatten()).map(|id| &**id).collect();
        let Location { lat, lon, x, y, .. } = stop.location.unwrap_or_default();
        let coordinate = |value: Option<f64>| value.map(|value| self.number(value)).unwrap_or_default();
        [
            as_text(&route.vehicle),
            number.map(|number| number.to_string()).unwrap_or_default(),
            word(stop.kind),
            as_text(&orders.join(", ")),
            as_text(name.unwrap_or_default()),
            as_text(address.unwrap_or_default()),
            self.clock.date(stop.start),
            as_text(&self.clock.time(stop.arrival)),
            as_text(&self.clock.time(stop.start)),
            as_text(&self.clock.time(stop.departure)),
            as_text(&windows.join(", ")),
            self.amounts(quantity.into_iter()),
            self.amounts(stop.load.iter().copied()),
            word(stop.status),
            coordinate(lat.or(x)),
            coordinate(lon.or(y)),
            as_text(&notes.join(" | ")),
            as_text(&self.clock.zone_name()),
        ]
    }

    fn number(&self, value: f64) -> String {
        let text = value.to_string();
        if self.separator == Separator::Semicolon { text.replace('.', ",") } else { text }
    }

    /// Such as `120 kg, 3 pallets`, if the plan names its units. The column of quantities stays one of numbers.
    fn with_units(&self, quantity: &[Amount]) -> Option<String> {
        let named =
            quantity.iter().zip(units(self.view.version.metadata.as_ref())).filter(|(_, unit)| !unit.is_empty());
        let each: Vec<_> =
            named.map(|(&amount, unit)| format!("{} {unit}", self.amounts([amount].into_iter()))).collect();
        (!each.is_empty()).then(|| each.join(", "))
    }

    /// A bar between dimensions, as a spreadsheet would take `3 / 4` for a date.
    fn amounts(&self, amounts: impl Iterator<Item = Amount>) -> String {
        let each: Vec<_> = amounts.map(|amount| self.number((amount.value() * 1e3).round() / 1e3)).collect();
        as_text(&each.join(" | "))
    }
}

/// The part that is served at the stop, which is all of an order that is not split.
fn quantity_at(stop: &Stop, order: &Order) -> Vec<Amount> {
    match &stop.quantity {
        Some(part) => part.as_slice().into(),
        None => (0..order.quantity.dimensions()).map(|dimension| order.quantity.expected(dimension)).collect(),
    }
}

/// Such as a phone number or a door code.
fn other_notes(stop: &Stop) -> Vec<String> {
    let notes = stop.metadata.iter().flat_map(|notes| notes.0.iter());
    let others = notes.filter(|(key, _)| !["name", "description", "address", "pickup address"].contains(&key.as_str()));
    others.filter_map(|(key, value)| Some(format!("{key}: {}", value.as_str()?))).collect()
}

/// Puts an apostrophe wherever a formula could begin. A spreadsheet that expects another separator begins a cell
/// after that one, whatever the quotes say.
fn as_text(text: &str) -> String {
    let mut safe = String::new();
    let mut may_begin_cell = true;
    for character in text.chars().map(|c| if c.is_control() { ' ' } else { c }) {
        if may_begin_cell && "=+-@＝＋－＠".contains(character) {
            safe.push('\'');
        }
        safe.push(character);
        may_begin_cell =
            matches!(character, ',' | ';') || may_begin_cell && (character.is_whitespace() || character == '"');
    }
    safe
}

#[test]
fn no_formula_can_begin_under_any_separator() {
    assert_eq!(as_text("=1+1"), "'=1+1");
    assert_eq!(as_text("\t @SUM(A1)"), "  '@SUM(A1)");
    assert_eq!(as_text("a;=b, \"-c\n+d"), "a;'=b, \"'-c +d");
    assert_eq!(as_text("Stoke-on-Trent + Co"), "Stoke-on-Trent + Co");
}
