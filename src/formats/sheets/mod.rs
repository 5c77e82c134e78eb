//! Orders, vehicles and depots from CSV files and workbooks, as dispatchers keep them.
//!
//! A file becomes [`grid`]s of text, a grid with a header becomes a [`table`], and its [`row`]s become parts of a plan.
//! What could be read in two ways is refused with the row and the cause, and what is assumed gets a warning.

mod addresses;
mod base;
mod book;
mod breaks;
mod calendar;
mod choices;
mod columns;
mod csv;
mod date;
mod depot_hours;
mod fleet;
mod goods;
mod grid;
mod header;
mod hours;
mod items;
mod kinds;
mod meanings;
mod names;
mod number;
mod order_rules;
mod orders;
mod package;
mod phrases;
mod places;
mod preview;
mod qualifiers;
mod room;
mod roster;
mod row;
mod shelf;
mod table;
#[cfg(test)]
mod tests;
mod tidy;
mod time;
mod units;
mod vehicle_rules;
mod windows;
mod xlsx;

use serde_json::json;

pub use addresses::Lookup;
pub use base::Base;
pub use preview::Preview;

use super::clock::UNITS_KEY;
use super::draft::Draft;
use super::{File, Options, Warnings};
use crate::day::ZONE_KEY;
use crate::model::{Error, Limits, Location, Plan};
use addresses::Addresses;
use book::Book;
use calendar::Calendar;
use columns::Kind;
use fleet::Fleet;
use goods::Goods;
use preview::WantedAddress;
use roster::Roster;
use row::{Findings, Row};
use table::Table;

pub fn read(
    files: &[File],
    base: Option<&Base>,
    options: &Options,
    limits: &Limits,
    lookup: Option<&Lookup>,
    warnings: &mut Warnings,
) -> Result<Plan, Error> {
    let options = &*Base::complete(base, options);
    let mut addresses = Addresses::new(options, lookup.is_some())?;
    let mut book = Book::open(files, options, limits, addresses.can_place(), warnings)?;
    let goods = settle(&mut book, base, options, warnings)?;
    let mut of_tables = warnings.clone();
    let plan = plan(&book.tables, base, &goods, &addresses, options, limits, warnings)?;
    let Some(lookup) = lookup.filter(|_| !addresses.is_complete()) else { return Ok(plan) };
    // The sheets are sound, so their addresses are worth the requests. They are then read again with the places.
    addresses.look_up(lookup, &mut of_tables)?;
    *warnings = of_tables;
    self::plan(&book.tables, base, &goods, &addresses, options, limits, warnings)
}

/// Reads as [`read`] does, but looks nothing up. Only files and options that cannot be used at all are an error.
pub fn preview(
    files: &[File],
    base: Option<&Base>,
    options: &Options,
    limits: &Limits,
    has_geocoder: bool,
) -> Result<Preview, Error> {
    let options = &*Base::complete(base, options);
    let (addresses, mut warnings) = (Addresses::new(options, has_geocoder)?, Warnings::default());
    let mut book = Book::open(files, options, limits, addresses.can_place(), &mut warnings)?;
    let plan = settle(&mut book, base, options, &mut warnings)
        .and_then(|goods| plan(&book.tables, base, &goods, &addresses, options, limits, &mut warnings));
    let errors = match plan {
        Ok(_) => Vec::new(),
        Err(Error::Invalid(faults)) => faults,
        Err(other) => return Err(other),
    };
    let wanted = addresses.take_wanted().into_iter();
    Ok(Preview {
        tables: preview::tables(&book),
        addresses: wanted.map(|(address, origin)| WantedAddress { address, origin: origin.label }).collect(),
        near: addresses.near.get().map(|[lat, lon]| Location { lat: Some(lat), lon: Some(lon), ..Location::default() }),
        warnings: warnings.into_list(),
        errors,
        ..Preview::default()
    })
}

/// Gives the columns the meanings that take more than one table to tell.
fn settle(book: &mut Book, base: Option<&Base>, options: &Options, warnings: &mut Warnings) -> Result<Goods, Error> {
    book.refusal.take().map_or(Ok(()), Err)?;
    if base.is_some() {
        book.keep_only_orders(warnings);
    }
    let mut goods = match base.map(Base::goods).filter(|names| !names.is_empty()) {
        Some(names) => Goods::pair_with_plan(&mut book.tables, &names, warnings)?,
        None => Goods::pair(&mut book.tables, options.capacity.is_some(), warnings)?,
    };
    for table in &mut book.tables {
        table.check_formulas(warnings)?;
        table.find_marks();
        table.warn_of_unused(warnings);
    }
    goods.find_units(rows(&book.tables, Kind::Orders, &Findings::default()).into_iter());
    for table in book.tables.iter_mut().filter(|table| table.kind == Kind::Orders) {
        items::gather(table, warnings)?;
    }
    Ok(goods)
}

fn plan(
    tables: &[Table],
    base: Option<&Base>,
    goods: &Goods,
    addresses: &Addresses,
    options: &Options,
    limits: &Limits,
    warnings: &mut Warnings,
) -> Result<Plan, Error> {
    let findings = Findings::default();
    findings.warnings.replace(std::mem::take(warnings));
    let draft = draft(tables, base, goods, addresses, options, limits, &findings);
    *warnings = findings.warnings.take();
    draft?.finish(options, limits)
}

fn draft(
    tables: &[Table],
    base: Option<&Base>,
    goods: &Goods,
    addresses: &Addresses,
    options: &Options,
    limits: &Limits,
    findings: &Findings,
) -> Result<Draft, Error> {
    let mut calendar = Calendar::new(tables, options)?;
    let [orders, vehicles, depots] = Kind::ALL.map(|kind| rows(tables, kind, findings));
    for (rows, most, noun) in [
        (&depots, limits.vehicles, "depots"),
        (&vehicles, limits.vehicles, "vehicles"),
        (&orders, limits.orders, "orders"),
    ] {
        if let Some(row) = rows.get(most) {
            return Err(row.origin().error(format_args!("is past the limit of {most} {noun} a plan")));
        }
    }
    let (mut draft, mut roster) = (Draft::default(), Roster::default());
    if let Some(base) = base {
        base.lay_out(&mut draft, &mut calendar, &mut roster, addresses)?;
    } else {
        Fleet { draft: &mut draft, calendar: &mut calendar, roster: &mut roster, addresses, findings, options, limits }
            .read(&depots, &vehicles, goods)?;
        if vehicles.is_empty() {
            roster.seat_drivers(&orders, &mut draft);
        }
    }
    orders::read(&orders, goods, &calendar, &roster, addresses, &mut draft);
    if addresses.is_complete() {
        places::check_swaps(&draft, &calendar, findings);
    }
    findings.check()?;
    if let Some(name) = calendar.zone.iana_name() {
        draft.metadata[ZONE_KEY] = json!(name);
    }
    if let Some(names) = goods.names() {
        draft.metadata[UNITS_KEY] = json!(names);
    }
    if let Some(base) = base {
        base.join(&mut draft, findings);
    }
    Ok(draft)
}

fn rows<'a>(tables: &'a [Table], kind: Kind, findings: &'a Findings) -> Vec<Row<'a>> {
    let of_kind = tables.iter().filter(|table| table.kind == kind);
    of_kind.flat_map(|table| table.rows.iter().map(move |cells| Row { table, cells, findings })).collect()
}
