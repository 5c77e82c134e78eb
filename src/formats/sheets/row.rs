//! Reads one row's cells as values, and records a fault that names the row and the column for each that is not one.

use std::cell::RefCell;
use std::fmt::Display;

use serde_json::{Map, Value};

use super::addresses::{Addresses, address};
use super::choices::comparable;
use super::columns::{Key, Kind, Role};
use super::grid::{Cell, Cells, Form};
use super::hours::{self, Remark};
use super::table::{Column, Table};
use super::time::{self, Range, Time};
use super::units::{self, Measures, Unit};
use super::{number, phrases};
use crate::formats::Warnings;
use crate::formats::draft::Origin;
use crate::formats::text::folded;
use crate::model::reading::{MAX_FAULTS, shortened};
use crate::model::{Error, Fault};

/// What parts the items of a cell that lists several.
pub const LIST_MARKS: [char; 7] = [',', ';', '|', '\n', '，', '；', '、'];

/// What reading the rows has found.
#[derive(Default)]
pub struct Findings {
    faults: RefCell<Vec<Fault>>,
    pub warnings: RefCell<Warnings>,
}

impl Findings {
    pub fn add(&self, fault: Fault) {
        let mut faults = self.faults.borrow_mut();
        if faults.len() < MAX_FAULTS {
            faults.push(fault);
        }
    }

    pub fn warn(&self, message: impl Into<String>) {
        self.warnings.borrow_mut().add(message);
    }

    pub fn check(&self) -> Result<(), Error> {
        let faults = self.faults.take();
        if faults.is_empty() { Ok(()) } else { Err(Error::Invalid(faults)) }
    }
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub table: &'a Table,
    pub cells: &'a Cells,
    pub findings: &'a Findings,
}

impl<'a> Row<'a> {
    pub fn origin(&self) -> Origin {
        self.table.origin(self.cells.number)
    }

    /// This row, and the amounts of its order's further items.
    pub fn with_items(&self) -> impl Iterator<Item = Row<'a>> + use<'a> {
        let row = *self;
        let items = self.table.items.get(&self.cells.number).into_iter().flatten();
        [row].into_iter().chain(items.map(move |cells| Row { cells, ..row }))
    }

    pub fn fault(&self, detail: impl Display) {
        self.findings.add(self.origin().fault(detail));
    }

    pub fn warn(&self, message: impl Into<String>) {
        self.findings.warnings.borrow_mut().add_at(self.origin().label, message);
    }

    /// Says how a range was read, where it was written in words or without am or pm.
    pub fn hours(&self, (range, remark): (Range, Option<Remark>)) -> Range {
        let is_in_words = range.0.or(range.1).is_some_and(Time::is_part_of_day);
        if is_in_words {
            self.warn(format!("A part of the day is read as the hours {}.", hours::spell(range)));
        } else if let Some(remark) = remark {
            let place = format!("{} ({})", self.origin().label, hours::spell(range));
            self.findings.warnings.borrow_mut().add_at(place, remark.sentence());
        }
        range
    }

    fn cell(&self, key: Key) -> Option<(&'a Column, Cell<'a>)> {
        const NOTHING: [&str; 14] =
            ["-", "–", "—", "--", "n/a", "na", "null", "none", "nan", "keine", "geen", "aucun", "ninguno", "无"];
        let index = self.table.column(key)?;
        let cell = self.cells.get(index)?;
        let is_name = matches!(key.role, Role::Id | Role::Name);
        let is_nothing = !is_name && NOTHING.iter().any(|word| cell.text.eq_ignore_ascii_case(word));
        (!is_nothing).then_some((&self.table.columns[index], cell))
    }

    pub fn text(&self, key: impl Into<Key>) -> Option<&'a str> {
        self.cell(key.into()).map(|(_, cell)| cell.text)
    }

    /// `None` for an empty cell, and for one that `parse` refuses.
    pub fn read<T>(&self, key: impl Into<Key>, parse: impl FnOnce(&str) -> Result<T, String>) -> Option<T> {
        let (column, cell) = self.cell(key.into())?;
        let refuse =
            |detail| self.fault(format_args!("{:?} under {:?} {detail}", shortened(cell.text, 60), column.header));
        // East Asian keyboards type digits and signs in full width.
        let narrow = |c: char| if ('！'..='～').contains(&c) { char::from((u32::from(c) - 0xFEE0) as u8) } else { c };
        parse(&cell.text.chars().map(narrow).collect::<String>()).map_err(refuse).ok()
    }

    /// The decimal mark of a cell, and the unit in its header.
    fn style(&self, key: Key) -> (Option<char>, Option<Unit>) {
        let Some((column, cell)) = self.cell(key) else { return (None, None) };
        (
            if cell.form == Form::Number { Some('.') } else { column.mark },
            column.meaning.and_then(|meaning| meaning.unit),
        )
    }

    pub fn id(&self, role: Role) -> Option<&'a str> {
        let is_rounded = |text: &str| text.contains("E+") && text.replace(',', ".").parse::<f64>().is_ok();
        let advice = "is a long number that a spreadsheet has rounded: format the column as text, and enter it again";
        self.read(role, |text| if is_rounded(text) { Err(advice.into()) } else { Ok(()) });
        self.text(role)
    }

    /// A number, with the unit that follows it or heads its column.
    pub fn measure(&self, key: impl Into<Key>, measures: Option<Measures>) -> Option<(f64, Option<Unit>)> {
        let key = key.into();
        let (mark, unit) = self.style(key);
        self.read(key, |text| {
            let (digits, word) = number::split(text);
            let own = units::named(word).find(|unit| Some(unit.measures) == measures);
            if own.is_none() && !word.is_empty() && !(measures.is_none() && units::is_count(word)) {
                return Err("is not a plain number".into());
            }
            Ok((number::parse(&digits, mark)?, own.or(unit)))
        })
    }

    pub fn number(&self, role: Role) -> Option<f64> {
        self.measure(role, None).map(|(value, _)| value)
    }

    /// Seconds. Where nothing gives the unit it is `usual`, as long as that makes no more than `most` of it.
    pub fn duration(&self, key: impl Into<Key>, usual: Unit, most: f64) -> Option<f64> {
        let key = key.into();
        let (mark, unit) = self.style(key);
        let usual_name = if usual == units::HOURS { "hours" } else { "minutes" };
        self.read(key, |text| {
            let seconds = number::duration(text, unit.unwrap_or(usual), mark)?;
            let is_bare = unit.is_none() && number::split(text).1.is_empty();
            if seconds > most * usual.size && text.matches(':').count() == 1 {
                return Err("could be hours and minutes, or minutes and seconds: write it as 5 min or 5 h".into());
            } else if is_bare && seconds > most * usual.size {
                return Err(format!("is a lot of {usual_name}: end the header with its unit, (s), (min) or (h)"));
            } else if is_bare && let Some((column, _)) = self.cell(key) {
                self.findings.warn(format!(
                    "{}: {:?} has no unit, and is read as {usual_name}.",
                    self.table.name, column.header
                ));
            }
            Ok(seconds)
        })
    }

    pub fn time(&self, key: impl Into<Key>) -> Option<Time> {
        self.read(key, time::read)
    }

    pub fn flag(&self, role: Role) -> Option<bool> {
        self.read(role, |text| phrases::flag(&folded(text)).ok_or_else(|| "is neither yes nor no".into()))
    }

    /// The items of a cell that lists several.
    pub fn items(&self, role: Role) -> impl Iterator<Item = &'a str> + use<'a> {
        let items = self.text(role).unwrap_or_default().split(LIST_MARKS);
        items.map(str::trim).filter(|item| !item.is_empty())
    }

    pub fn skills(&self) -> Vec<String> {
        self.items(Role::Skills).map(comparable).collect()
    }

    /// What people read rather than the plan. Each thing has one key, so that replacing it leaves no old copy: the one
    /// that the page looks for, or else its header.
    pub fn metadata(&self, addresses: &Addresses) -> Value {
        let mut notes = Map::new();
        let is_order = self.table.kind == Kind::Orders;
        let [own, pickup] = [false, true].map(|is_pickup| address(self, is_pickup).filter(|_| is_order));
        for (key, address) in [("address", &own), ("pickup address", &pickup)] {
            notes.extend(address.as_deref().map(|address| (key.into(), addresses.corrected(address).into())));
        }
        for (column, cell) in self.table.cells(self.cells) {
            let key = match column.key().map(|key| (key.role, key.is_pickup)) {
                Some((Role::Name, _)) => "name",
                Some((Role::Driver, _)) if !is_order => "driver",
                Some((Role::Phone, _)) => "phone",
                Some((Role::Note, _)) => "note",
                Some((role, false)) if role.is_address() && own.is_some() => continue,
                Some((role, true)) if role.is_address() && pickup.is_some() => continue,
                Some((role, _)) if !role.is_address() && !matches!(role, Role::Driver | Role::Category) => continue,
                _ => &column.header,
            };
            if let Some(key) =
                [key, &column.header].into_iter().find(|key| !key.is_empty() && !notes.contains_key(*key))
            {
                notes.insert(key.into(), cell.text.into());
            }
        }
        if notes.is_empty() { Value::Null } else { notes.into() }
    }
}
