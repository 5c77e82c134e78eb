//! Orders, vehicles and depots from CSV files and workbooks, as dispatchers keep them.
//!
//! A file becomes [`grid`]s of text, a grid with a header becomes a [`table`], and its [`row`]s become parts of a plan.
//! What could be read in two ways is refused with the row and the cause, and what is assumed gets a warning.

mod calendar;
mod columns;
mod csv;
mod date;
mod fleet;
mod goods;
mod grid;
mod names;
mod number;
mod orders;
mod places;
mod row;
mod table;
#[cfg(test)]
mod tests;
mod time;
mod units;
mod xlsx;

use encoding_rs::Encoding;
use serde_json::json;

use super::draft::Draft;
use super::{File, Options, Warnings, text};
use crate::model::{Error, Limits};
use calendar::Calendar;
use columns::Kind;
use fleet::Fleet;
use goods::Goods;
use grid::{Grid, MAX_TITLE_ROWS};
use row::{Findings, Row};
use table::Table;

/// The most files and sheets that one import takes.
const MAX_TABLES: usize = 64;

pub fn read(files: &[File], options: &Options, limits: &Limits, warnings: &mut Warnings) -> Result<Draft, Error> {
    let mut tables = tables(files, options, limits, warnings)?;
    let mut goods = Goods::pair(&mut tables, options.capacity.is_some())?;
    tables.iter().for_each(|table| table.warn_of_unused(warnings));
    let mut calendar = Calendar::new(&tables, options)?;
    goods.find_units(rows(&tables, Kind::Orders, &Findings::default()).into_iter());

    let findings = Findings::default();
    findings.warnings.replace(std::mem::take(warnings));
    let [depots, vehicles, orders] =
        [Kind::Depots, Kind::Vehicles, Kind::Orders].map(|kind| rows(&tables, kind, &findings));
    for (rows, most, noun) in [
        (&depots, limits.vehicles, "depots"),
        (&vehicles, limits.vehicles, "vehicles"),
        (&orders, limits.orders, "orders"),
    ] {
        if let Some(row) = rows.get(most) {
            return Err(row.origin().error(format_args!("is past the limit of {most} {noun} a plan")));
        }
    }
    let mut draft = Draft::default();
    Fleet { draft: &mut draft, calendar: &mut calendar, findings: &findings, options, limits }
        .read(&depots, &vehicles, &goods)?;
    orders::read(&orders, &goods, &calendar, &mut draft);
    places::check_swaps(&draft, &calendar, &findings);
    findings.check()?;
    draft.metadata = json!(calendar.zone.iana_name().map(|name| json!({"time_zone": name})));
    *warnings = findings.warnings.take();
    Ok(draft)
}

fn rows<'a>(tables: &'a [Table], kind: Kind, findings: &'a Findings) -> Vec<Row<'a>> {
    let of_kind = tables.iter().filter(|table| table.kind == kind);
    of_kind.flat_map(|table| table.rows.iter().map(move |cells| Row { table, cells, findings })).collect()
}

fn tables(files: &[File], options: &Options, limits: &Limits, warnings: &mut Warnings) -> Result<Vec<Table>, Error> {
    let mark = match options.decimal.as_deref() {
        None => None,
        Some("point" | ".") => Some('.'),
        Some("comma" | ",") => Some(','),
        Some(_) => return Err(Options::fault("decimal", "must be `point` or `comma`")),
    };
    let (mut tables, mut seen) = (Vec::new(), 0);
    for file in files {
        let grids = grids(file, options, limits, warnings)?;
        seen += grids.len();
        if seen > MAX_TABLES {
            return Err(Error::at(
                "",
                format!("There are more than {MAX_TABLES} files and sheets. Send one day's tables."),
            ));
        }
        tables.extend(tables_of(file, grids, mark, warnings)?);
    }
    if !tables.iter().any(|table| table.kind == Kind::Orders && !table.rows.is_empty()) {
        return Err(Error::at(
            "",
            "No table has any orders. One needs a header such as `order, lat, lon`, and rows under it.",
        ));
    }
    Ok(tables)
}

/// A workbook's other sheets are passed over, but every file must have a table.
fn tables_of(file: &File, grids: Vec<Grid>, mark: Option<char>, warnings: &mut Warnings) -> Result<Vec<Table>, Error> {
    let (mut tables, mut placeless) = (Vec::new(), None);
    for grid in grids {
        let name = grid.name.clone();
        match Table::new(grid, mark, warnings)? {
            Some(table) if table.kind == Kind::Vehicles || table.has_places() => tables.push(table),
            other => {
                warnings.add(format!("{name} has no header with coordinates or vehicles, and is left out."));
                placeless = placeless.or(other.filter(|table| table.kind == Kind::Orders));
            }
        }
    }
    match placeless.filter(|_| !tables.iter().any(|table| table.kind == Kind::Orders)) {
        Some(table) => Err(table
            .origin(table.header_row)
            .error("has no columns `lat` and `lon`: add them, as addresses are not looked up")),
        None if tables.is_empty() => Err(Error::at(
            "",
            format!(
                "{} has no header that is understood. A row near the top must name the columns, such as `order, lat, lon`.",
                file.name
            ),
        )),
        None => Ok(tables),
    }
}

fn grids(file: &File, options: &Options, limits: &Limits, warnings: &mut Warnings) -> Result<Vec<Grid>, Error> {
    let most_rows = limits.orders.max(limits.vehicles).saturating_add(2 * MAX_TITLE_ROWS);
    match file.bytes {
        [b'P', b'K', 3, 4, ..] => xlsx::read(file, most_rows),
        [0xD0, 0xCF, 0x11, 0xE0, ..] => Err(Error::Malformed(format!(
            "{} is an old .xls workbook, or has a password. Save it as xlsx or CSV, without one.",
            file.name
        ))),
        _ => {
            let named = |label: &str| {
                Encoding::for_label_no_replacement(label.as_bytes())
                    .ok_or_else(|| Options::fault("encoding", "must be a name such as windows-1252"))
            };
            let text = text::decode(file, options.encoding.as_deref().map(named).transpose()?, warnings)?;
            Ok(vec![csv::read(file, &text, most_rows)])
        }
    }
}
