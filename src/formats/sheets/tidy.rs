//! Leaves a table with only rows of data, under columns that each have a meaning of their own.

use super::columns::{Kind, Role, meaning, words};
use super::grid::{Cell, Cells, MAX_COLUMNS, cell_name};
use super::names::TOTALS;
use super::qualifiers::QUALIFIED;
use super::table::Table;
use super::time::{self, Time};
use super::{number, phrases, units, vehicle_rules};
use crate::formats::Warnings;
use crate::formats::text::folded;
use crate::model::Error;
use crate::model::reading::{MAX_FAULTS, shortened};

impl Table {
    pub fn tidy(&mut self, warnings: &mut Warnings) -> Result<(), Error> {
        if self.is_too_wide {
            return Err(self
                .origin(self.header_row)
                .error(format_args!("the table has more than {MAX_COLUMNS} columns")));
        }
        self.take_units_row();
        self.release_remarks();
        self.find_order_numbers();
        self.settle_rivals()?;
        self.drop_other_rows(warnings);
        self.has_24_hours = self.shows_24_hours();
        self.check_widths()
    }

    fn shows_24_hours(&self) -> bool {
        let shows = |text: &str| {
            let ends = time::ranges(text).into_iter().flatten().flat_map(|(start, end)| [start, end]);
            ends.chain([time::read(text).ok()]).flatten().any(Time::shows_24_hours)
        };
        let of_times = |index: &usize| self.columns[*index].key().is_some_and(|key| key.role.is_time());
        (0..self.columns.len()).filter(of_times).any(|index| self.texts(index).any(shows))
    }

    /// A column called `Parking` or `Split` may hold remarks for the driver. It is a rule only if some cell could be one.
    fn release_remarks(&mut self) {
        use Role::*;
        for index in 0..self.columns.len() {
            let column = &self.columns[index];
            let Some(meaning) = column.meaning.filter(|_| !column.is_chosen) else { continue };
            let is_qualified = meaning.rank >= QUALIFIED;
            let is_number: fn(&str) -> bool = |text| text.starts_with(char::is_numeric);
            let could_be_rule: fn(&str) -> bool = match meaning.key.role {
                Setup | Loading | Speed | Rest => is_number,
                Splittable | Locked => |text| phrases::flag(&folded(text)).is_some(),
                Unloading => |text| vehicle_rules::unloading(text).is_ok(),
                // Likewise `Order service` may be `Express`, and `Late delivery` may be `no`.
                Start | End | Earliest | Latest if is_qualified => {
                    |text| time::read(text).is_ok() && phrases::flag(text).is_none()
                }
                role if is_qualified && (role.is_goods() || role.is_duration()) => is_number,
                _ => continue,
            };
            let is_uncomputed = self.rows.iter().any(|row| row.get(index).is_some_and(|cell| cell.is_uncomputed()));
            if self.texts(index).next().is_some() && !self.texts(index).any(could_be_rule) && !is_uncomputed {
                self.columns[index].meaning = None;
            }
        }
    }

    /// A shop's `Name` is its order's number, such as `#1001`, where another column names the customer.
    fn find_order_numbers(&mut self) {
        let names: Vec<_> = (0..self.columns.len()).filter(|index| self.role_at(*index) == Some(Role::Name)).collect();
        let is_number = |text: &str| text.contains(char::is_numeric) && !text.contains(' ');
        let has_numbers = |index: &&usize| {
            let column = &self.columns[**index];
            // A total or a footer may stand in the column too.
            let has_mostly_numbers =
                2 * self.texts(**index).filter(|text| is_number(text)).count() > self.texts(**index).count();
            !column.is_chosen && words(&column.header) == ["name"] && has_mostly_numbers
        };
        // Its `Id` is the database's own, and stands only in an order's first row.
        let is_better = |id: usize| self.columns[id].is_chosen || words(&self.columns[id].header) != ["id"];
        let has_better_id =
            (0..self.columns.len()).any(|index| self.role_at(index) == Some(Role::Id) && is_better(index));
        let is_shop = self.kind == Kind::Orders && names.len() > 1 && !has_better_id;
        if let Some(&index) = names.iter().find(has_numbers).filter(|_| is_shop) {
            self.columns[index].meaning = meaning("order id", self.kind);
        }
    }

    /// Leaves each meaning to one column.
    fn settle_rivals(&mut self) -> Result<(), Error> {
        let meanings: Vec<_> = self.columns.iter().map(|column| column.meaning).collect();
        for (index, own) in meanings.iter().enumerate().filter_map(|(index, meaning)| Some((index, (*meaning)?))) {
            let rivals = meanings
                .iter()
                .enumerate()
                .filter_map(|(at, other)| Some((other.filter(|other| other.key == own.key)?.rank, at)));
            let Some((rank, best)) = rivals.min().filter(|(_, best)| *best != index) else { continue };
            let is_note = matches!(own.key.role, Role::Name | Role::Phone | Role::Note | Role::Driver)
                || own.key.role.is_address();
            if rank == own.rank && !is_note && !self.texts(index).eq(self.texts(best)) {
                let (first, second) = (&self.columns[best].header, &self.columns[index].header);
                let detail = format_args!(
                    "the columns {first:?} and {second:?} mean the same: rename one, or tell them apart with the option `columns`"
                );
                return Err(self.origin(self.header_row).error(detail));
            }
            self.columns[index].meaning = None;
        }
        Ok(())
    }

    /// Takes units from a row of them under the header.
    fn take_units_row(&mut self) {
        let is_unit = |text: &str| units::named(text.trim_matches(['(', ')', '[', ']'])).next().is_some();
        let is_value = |text: &str| text.contains(char::is_numeric) && !is_unit(text);
        let is_all_signs = |row: &Cells| !row.filled().any(|text| text.contains(char::is_alphanumeric));
        let has_units = |row: &Cells| row.filled().any(is_unit) && !row.filled().any(is_value);
        let is_uncomputed = |row: &Cells| row.iter().any(|(_, cell)| cell.is_uncomputed());
        if !self.rows.first().is_some_and(|row| (has_units(row) || is_all_signs(row)) && !is_uncomputed(row)) {
            return;
        }
        let units = self.rows.remove(0);
        let columns = self.columns.iter_mut().enumerate().map(|(index, column)| (column, units.text(index)));
        for (column, unit) in columns.filter(|(_, text)| is_unit(text)) {
            if !column.is_chosen && column.meaning.is_some_and(|meaning| meaning.unit.is_none()) {
                column.meaning = meaning(&format!("{} {unit}", column.header), self.kind).or(column.meaning);
            }
        }
    }

    /// Drops repeated headers, totals, comments and footers.
    fn drop_other_rows(&mut self, warnings: &mut Warnings) {
        let mut rows = std::mem::take(&mut self.rows);
        rows.retain(|row| {
            !(0..row.width()).map(|index| row.text(index)).eq(self.columns.iter().map(|column| &*column.header))
        });
        let last_full = rows.iter().rev().find(|row| row.filled().count() > 1).map_or(usize::MAX, |row| row.number);
        let places = [Role::Lat, Role::LatLon, Role::LonLat, Role::X, Role::Address]
            .into_iter()
            .find_map(|role| self.column(role));
        let is_place = |cell: &Cell| !cell.is_uncomputed() && !is_total(cell.text);
        let place = |row: &Cells| row.get(places?).filter(is_place).map(|cell| cell.text.to_owned());
        let sum: f64 = rows.iter().filter_map(|row| number::degrees(&place(row)?).ok()).sum();
        // A customer may be called Total, but its latitude is not that of all the others added up.
        let is_sum = |text: String| number::degrees(&text).is_ok_and(|own| (2.0 * own - sum).abs() < 0.01);
        rows.retain(|row| {
            let first = row.filled().next().unwrap_or_default();
            let is_total = is_total(first) && place(row).is_none_or(is_sum);
            let is_alone = row.filled().count() == 1;
            let is_remark = first.starts_with("# ") || !first.contains(char::is_alphanumeric);
            let is_note = is_alone && (is_remark || row.number > last_full && first.contains(' '));
            if is_total || is_note {
                warnings.add_at(self.origin(row.number).label, "This looks like a total or a note, and is left out.");
            } else if is_alone && self.kind == Kind::Vehicles {
                warnings.add_at(self.origin(row.number).label, "This has only one cell, and is read as a vehicle.");
            }
            !is_total && !is_note
        });
        self.rows = rows;
    }

    /// A stray quote or separator moves every cell after it, which must not pass unseen.
    fn check_widths(&self) -> Result<(), Error> {
        let Some(separator) = self.separator else { return Ok(()) };
        let holds_a_row =
            |text: &str| text.contains('\n') && text.matches(separator).count() + 1 >= self.columns.len().max(4);
        if let Some(row) = self.rows.iter().find(|row| row.filled().any(holds_a_row)) {
            return Err(self
                .origin(row.number)
                .error("has a quote that takes in the rows after it: close or remove it"));
        }
        let Some(row) = self.rows.iter().find(|row| row.width() > self.columns.len()) else { return Ok(()) };
        let (cells, columns) = (row.width(), self.columns.len());
        Err(self.origin(row.number).error(format_args!(
            "has {cells} cells under {columns} headers: name every column, and put quotes round any value that holds {separator:?}"
        )))
    }

    /// Refuses formulas without a result where the plan needs one, and empties the others.
    pub fn check_formulas(&mut self, warnings: &mut Warnings) -> Result<(), Error> {
        const CAUSE: &str = "is a formula that was saved without its result";
        let (mut rows, mut faults) = (std::mem::take(&mut self.rows), Vec::new());
        for row in &mut rows {
            let uncomputed = row.iter().filter(|(_, cell)| cell.is_uncomputed()).map(|(index, _)| index);
            for index in Vec::from_iter(uncomputed) {
                let (name, origin) = (cell_name(index, row.number), self.origin(row.number));
                if self.columns.get(index).is_none_or(|column| column.key().is_none()) {
                    warnings
                        .add_at(format_args!("{}, cell {name}", self.name), format!("This {CAUSE}, and is left out."));
                    row.clear(index);
                } else if faults.len() < MAX_FAULTS {
                    let advice = "open the workbook in a spreadsheet program, and save it again";
                    faults.push(origin.fault(format_args!("cell {name} {CAUSE}: {advice}")));
                }
            }
        }
        self.rows = rows;
        if faults.is_empty() { Ok(()) } else { Err(Error::Invalid(faults)) }
    }
}

pub fn is_total(text: &str) -> bool {
    TOTALS.contains(&folded(shortened(text, 40)).trim_end_matches(':'))
}
