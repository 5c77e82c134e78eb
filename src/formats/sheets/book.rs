//! The tables of an import's files, and which of them are read.

use super::choices::Choices;
use super::columns::{Kind, Role};
use super::grid::Extent;
use super::kinds;
use super::room::Room;
use super::shelf::Shelf;
use super::table::Table;
use crate::formats::{File, Options, Warnings};
use crate::geocoder::HOW_TO_SET;
use crate::model::{Error, Limits};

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
        let choices = Choices::new(options)?;
        let mut shelf = Shelf::open(files, options, limits, &choices)?;
        let mut tops = Vec::new();
        let mut room = Room::new(limits);
        for rank in 0..shelf.sheets.len() {
            tops.extend(Table::new(shelf.grid(rank, Extent::Top, &mut room)?, rank, mark, &choices));
        }
        kinds::reconsider(&mut tops, options, &choices);
        let mut book = Self::default();
        for (index, file) in files.iter().enumerate() {
            let own = tops.extract_if(.., |table| shelf.sheets[table.rank].file == index);
            book.add(file, own.collect(), &choices, can_place, warnings);
        }
        let mut room = Room::new(limits);
        for table in &mut book.tables {
            table.load(shelf.grid(table.rank, Extent::Whole, &mut room)?, &mut room, limits)?;
        }
        let all = book.tables.iter().chain(&book.others);
        let headers = all.map(|it| (&*it.name, it.kind, it.columns.iter().map(|column| &*column.header).collect()));
        choices.warn_of_unused(headers, warnings);
        book.set_aside_needless_addresses(options, can_place);
        for table in &mut book.tables {
            let refusal = table.tidy(warnings).err();
            book.refusal = book.refusal.take().or(refusal);
        }
        book.part_depots_from_orders(options, warnings);
        if !book.tables.iter().any(|table| table.kind == Kind::Orders && !table.rows.is_empty()) {
            let detail = "No table has any orders. One needs a header such as `order, lat, lon`, and rows under it.";
            book.refuse(Error::at("", detail));
        }
        Ok(book)
    }

    /// For sheets that add to a plan, which has its own depots and vehicles.
    pub fn keep_only_orders(&mut self, warnings: &mut Warnings) {
        for table in self.tables.extract_if(.., |table| table.kind != Kind::Orders).filter(|table| !table.is_excerpt) {
            warnings.add(format!("{} is left out, as the plan has its depots and vehicles already.", table.name));
            self.others.push(table);
        }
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

    /// Whether an option or a table says where vehicles start.
    fn has_start(&self, options: &Options) -> bool {
        let gives_start = |it: &Table| it.kind == Kind::Depots || it.kind == Kind::Vehicles && it.has_coordinates();
        options.depot.is_some() || self.tables.iter().any(gives_start)
    }

    /// A depot among the orders is no order. Vehicles start there if nothing else says where.
    fn part_depots_from_orders(&mut self, options: &Options, warnings: &mut Warnings) {
        let orders = self.tables.iter_mut().filter(|table| table.kind == Kind::Orders);
        let depots: Vec<_> = orders.filter_map(|table| kinds::take_depots(table, warnings)).collect();
        if !self.has_start(options) {
            self.tables.extend(depots);
        }
    }

    /// A vehicle's address may be its driver's, so it says where it starts only if nothing else does.
    fn set_aside_needless_addresses(&mut self, options: &Options, can_place: bool) {
        let has_start = self.has_start(options);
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
