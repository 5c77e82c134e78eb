//! The tables of an import's files, and which of them are read.

use encoding_rs::{BIG5, Encoding, GBK};

use super::choices::Choices;
use super::columns::{Kind, Role};
use super::grid::{Grid, MAX_TITLE_ROWS};
use super::header::best_header;
use super::table::Table;
use super::{csv, xlsx};
use crate::formats::{File, Options, Warnings, text};
use crate::geocoder::HOW_TO_SET;
use crate::model::{Error, Limits};

/// The most files and sheets that one import takes.
const MAX_TABLES: usize = 64;

#[derive(Default)]
pub struct Book {
    pub tables: Vec<Table>,
    /// The sheets that are passed over.
    pub others: Vec<Table>,
    /// The first reason why the tables cannot make a plan. They can still be shown.
    pub refusal: Option<Error>,
}

impl Book {
    /// `can_place` is whether addresses can be turned into coordinates.
    pub fn open(
        files: &[File],
        options: &Options,
        limits: &Limits,
        can_place: bool,
        warnings: &mut Warnings,
    ) -> Result<Self, Error> {
        let mark = match options.decimal.as_deref() {
            None => None,
            Some("point" | ".") => Some('.'),
            Some("comma" | ",") => Some(','),
            Some(_) => return Err(Options::fault("decimal", "must be `point` or `comma`")),
        };
        let (choices, mut book) = (Choices::new(options)?, Self::default());
        for file in files {
            let (grids, seen) =
                (grids(file, options, limits, &choices, warnings)?, book.tables.len() + book.others.len());
            if seen + grids.len() > MAX_TABLES {
                let detail = format!("There are more than {MAX_TABLES} files and sheets. Send one day's tables.");
                return Err(Error::at("", detail));
            }
            let tables =
                grids.into_iter().zip(seen..).filter_map(|(grid, rank)| Table::new(grid, rank, mark, &choices));
            book.add(file, tables.collect(), &choices, can_place, warnings);
        }
        let all = book.tables.iter().chain(&book.others);
        let headers = all.map(|it| (&*it.name, it.kind, it.columns.iter().map(|column| &*column.header).collect()));
        choices.warn_of_unused(headers, warnings);
        book.set_aside_needless_addresses(options, can_place);
        for table in &mut book.tables {
            let refusal = table.tidy(warnings).err();
            book.refusal = book.refusal.take().or(refusal);
        }
        if !book.tables.iter().any(|table| table.kind == Kind::Orders && !table.rows.is_empty()) {
            let detail = "No table has any orders. One needs a header such as `order, lat, lon`, and rows under it.";
            book.refuse(Error::at("", detail));
        }
        Ok(book)
    }

    fn refuse(&mut self, error: Error) {
        self.refusal.get_or_insert(error);
    }

    /// A workbook's other sheets are passed over, but every file must have a table.
    fn add(&mut self, file: &File, tables: Vec<Table>, choices: &Choices, can_place: bool, warnings: &mut Warnings) {
        let has_orders =
            |test: fn(&Table) -> bool| tables.iter().any(|it| it.kind == Kind::Orders && it.is_understood && test(it));
        let (has_coordinates, has_addresses) = (has_orders(Table::has_coordinates), has_orders(Table::has_addresses));
        let (before, mut is_settled) = (self.tables.len(), false);
        for table in tables {
            let chosen = choices.kind(&table.name);
            is_settled |= chosen.is_some();
            // Beside orders with coordinates, a sheet of addresses is likelier to list every customer.
            let is_wanted = match table.kind {
                Kind::Orders => {
                    table.has_coordinates() || !has_coordinates && (table.has_addresses() || !has_addresses)
                }
                Kind::Vehicles => true,
                Kind::Depots => table.has_coordinates() || can_place && table.has_addresses(),
            };
            if !chosen.map_or(table.is_understood && is_wanted, |kind| kind.is_some()) {
                if chosen.is_none() {
                    warnings
                        .add(format!("{} has no header with coordinates or vehicles, and is left out.", table.name));
                }
                self.others.push(table);
                continue;
            }
            if table.kind != Kind::Vehicles && !table.has_coordinates() && !(can_place && table.has_addresses()) {
                let advice = match table.has_addresses() {
                    true => HOW_TO_SET,
                    false => "Add them or an `address`, or say which they are with the option `columns`.",
                };
                self.refuse(
                    table.origin(table.header_row).error(format_args!("has no columns `lat` and `lon`. {advice}")),
                );
            }
            self.tables.push(table);
        }
        if self.tables.len() == before && !is_settled {
            let detail = format!(
                "{} has no header that is understood. A row near the top must name the columns, such as `order, lat, \
                 lon`, or the option `columns` must say what they mean.",
                file.name
            );
            self.refuse(Error::at("", detail));
        }
    }

    /// A vehicle's address may be its driver's, so it says where it starts only if nothing else does.
    fn set_aside_needless_addresses(&mut self, options: &Options, can_place: bool) {
        let gives_start = |it: &Table| it.kind == Kind::Depots || it.kind == Kind::Vehicles && it.has_coordinates();
        let has_start = options.depot.is_some() || self.tables.iter().any(gives_start);
        for table in &mut self.tables {
            let kind = table.kind;
            for column in table.columns.iter_mut().filter(|column| !column.is_chosen) {
                column.meaning.take_if(|meaning| {
                    let is_for_show = meaning.key.is_pickup && meaning.key.role == Role::Address && !can_place;
                    is_for_show || meaning.key.role.is_address() && kind == Kind::Vehicles && has_start
                });
            }
        }
    }
}

fn grids(
    file: &File,
    options: &Options,
    limits: &Limits,
    choices: &Choices,
    warnings: &mut Warnings,
) -> Result<Vec<Grid>, Error> {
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
            let stated = options.encoding.as_deref().map(named).transpose()?;
            let shown = || chinese_encoding(file).inspect(|encoding| text::warn_of_guess(file, encoding, warnings));
            let encoding = stated.or_else(shown);
            Ok(vec![csv::read(file, &text::decode(file, encoding, warnings)?, most_rows, choices)])
        }
    }
}

/// A few rows are too little to guess a code page by its letters, but Chinese headers make sense in only one.
fn chinese_encoding(file: &File) -> Option<&'static Encoding> {
    if str::from_utf8(file.bytes).is_ok() || Encoding::for_bom(file.bytes).is_some() {
        return None;
    }
    [GBK, BIG5].into_iter().find(|encoding| {
        let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(file.bytes) else { return false };
        let grid = csv::read(file, &text.replace('\r', "\n"), MAX_TITLE_ROWS, &Choices::default());
        best_header(&grid, &Choices::default()).is_some_and(|header| {
            let mut columns = grid.rows[header.row].cells.iter().zip(header.meanings);
            columns.any(|(cell, meaning)| meaning.is_some() && !cell.text.starts_with(|c: char| c.is_ascii()))
        })
    })
}
