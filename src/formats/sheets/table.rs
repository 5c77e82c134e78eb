//! A sheet with its header understood, and with the rows that are not data set aside.

use super::choices::Choices;
use super::columns::{Key, Kind, Meaning, Role, meaning};
use super::grid::{Cell, Cells, Grid, MAX_COLUMNS, cell_name};
use super::header::best_header;
use super::names::TOTALS;
use super::time::{self, Time};
use super::{number, phrases, units, vehicle_rules};
use crate::formats::Warnings;
use crate::formats::draft::Origin;
use crate::formats::text::folded;
use crate::model::Error;
use crate::model::reading::{MAX_FAULTS, shortened};

pub struct Table {
    pub name: String,
    /// Its place among all the import's tables.
    pub rank: usize,
    pub kind: Kind,
    /// Its header names enough columns to be sure that it is one.
    pub is_understood: bool,
    pub header_row: usize,
    pub columns: Vec<Column>,
    pub rows: Vec<Cells>,
    /// Some time in it is written as 14:00 is.
    pub has_24_hours: bool,
    is_cut: bool,
    separator: Option<char>,
}

pub struct Column {
    pub header: String,
    /// `None` for a column that is only kept as metadata.
    pub meaning: Option<Meaning>,
    /// The user has said what it means.
    pub is_chosen: bool,
    /// It has a meaning, but nothing to bear on.
    pub is_idle: bool,
    /// The decimal mark of its numbers, if that can be told.
    pub mark: Option<char>,
}

impl Column {
    pub fn key(&self) -> Option<Key> {
        self.meaning.filter(|_| !self.is_idle).map(|meaning| meaning.key)
    }
}

impl Table {
    /// `None` if the grid has no rows. `mark` is the user's word on the decimal mark.
    pub fn new(mut grid: Grid, rank: usize, mark: Option<char>, choices: &Choices) -> Option<Self> {
        let header = best_header(&grid, choices)?;
        let (kind, rows) = (header.kind, grid.rows.split_off(header.row + 1));
        let names = grid.rows.pop()?;
        let column = |(index, (cell, meaning)): (usize, (&Cell, _))| {
            let is_chosen = choices.meaning(&cell.text, kind).or(choices.meaning_at(index, &cell.text, kind)).is_some();
            Column { header: shortened(&cell.text, 200).into(), meaning, is_chosen, is_idle: false, mark }
        };
        let columns = names.cells.iter().zip(header.meanings).enumerate().map(column).collect();
        let Grid { name, is_cut, separator, .. } = grid;
        let (is_understood, header_row) = (header.score > 0, names.number);
        Some(Self {
            name,
            rank,
            kind,
            is_understood,
            header_row,
            columns,
            rows,
            has_24_hours: false,
            is_cut,
            separator,
        })
    }

    /// Leaves only rows of data, under columns that each have a meaning of their own.
    pub fn tidy(&mut self, warnings: &mut Warnings) -> Result<(), Error> {
        if self.is_cut {
            let detail =
                format_args!("the table has more rows than a plan may have, or more than {MAX_COLUMNS} columns");
            return Err(self.origin(self.header_row).error(detail));
        }
        self.take_units_row();
        self.release_remarks();
        self.settle_rivals()?;
        self.drop_other_rows(warnings);
        self.has_24_hours = self.shows_24_hours();
        self.check_widths()
    }

    pub fn origin(&self, row: usize) -> Origin {
        Origin { pointer: format!("/{}/row/{row}", self.kind.name()), label: format!("{}, row {row}", self.name) }
    }

    pub fn column(&self, key: impl Into<Key>) -> Option<usize> {
        let key = Some(key.into());
        self.columns.iter().position(|column| column.key() == key)
    }

    pub fn has_role(&self, role: Role) -> bool {
        self.columns.iter().any(|column| column.key().is_some_and(|key| key.role == role))
    }

    pub fn has_coordinates(&self) -> bool {
        self.columns.iter().any(|column| column.key().is_some_and(|key| key.role.is_coordinate()))
    }

    pub fn has_addresses(&self) -> bool {
        [Role::Address, Role::Postcode, Role::City].into_iter().any(|role| self.has_role(role))
    }

    fn shows_24_hours(&self) -> bool {
        let shows = |text: &str| {
            let ends = time::ranges(text).into_iter().flatten().flat_map(|(start, end)| [start, end]);
            ends.chain([time::read(text).ok()]).flatten().any(Time::shows_24_hours)
        };
        let of_times = |index: &usize| self.columns[*index].key().is_some_and(|key| key.role.is_time());
        (0..self.columns.len()).filter(of_times).any(|index| self.texts(index).any(shows))
    }

    /// The texts of a column, without the empty ones.
    pub fn texts(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows
            .iter()
            .filter_map(move |row| row.cells.get(column))
            .map(|cell| &*cell.text)
            .filter(|text| !text.is_empty())
    }

    /// A column called `Parking` or `Split` may hold remarks for the driver. It is a rule only if some cell could be one.
    fn release_remarks(&mut self) {
        use Role::*;
        for index in 0..self.columns.len() {
            let column = &self.columns[index];
            let could_be_rule: fn(&str) -> bool = match column.key().filter(|_| !column.is_chosen).map(|key| key.role) {
                Some(Setup | Loading | Speed | Rest) => |text| text.starts_with(char::is_numeric),
                Some(Splittable | Locked) => |text| phrases::flag(&folded(text)).is_some(),
                Some(Unloading) => |text| vehicle_rules::unloading(text).is_ok(),
                _ => continue,
            };
            let is_uncomputed = self.rows.iter().any(|row| row.cells.get(index).is_some_and(|cell| cell.is_uncomputed));
            if self.texts(index).next().is_some() && !self.texts(index).any(could_be_rule) && !is_uncomputed {
                self.columns[index].meaning = None;
            }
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
        let is_unit = |cell: &Cell| units::named(cell.text.trim_matches(['(', ')', '[', ']'])).next().is_some();
        let is_value = |cell: &Cell| cell.text.contains(char::is_numeric) && !is_unit(cell);
        let is_all_signs = |row: &Cells| !row.filled().any(|text| text.contains(char::is_alphanumeric));
        let has_units = |row: &Cells| row.cells.iter().any(is_unit) && !row.cells.iter().any(is_value);
        let is_uncomputed = |row: &Cells| row.cells.iter().any(|cell| cell.is_uncomputed);
        if !self.rows.first().is_some_and(|row| (has_units(row) || is_all_signs(row)) && !is_uncomputed(row)) {
            return;
        }
        for (column, cell) in self.columns.iter_mut().zip(self.rows.remove(0).cells).filter(|(_, cell)| is_unit(cell)) {
            if !column.is_chosen && column.meaning.is_some_and(|meaning| meaning.unit.is_none()) {
                column.meaning = meaning(&format!("{} {}", column.header, cell.text), self.kind).or(column.meaning);
            }
        }
    }

    /// Drops repeated headers, totals, comments and footers.
    fn drop_other_rows(&mut self, warnings: &mut Warnings) {
        let mut rows = std::mem::take(&mut self.rows);
        rows.retain(|row| {
            !row.cells.iter().map(|cell| &cell.text).eq(self.columns.iter().map(|column| &column.header))
        });
        let last_full = rows.iter().rev().find(|row| row.filled().count() > 1).map_or(usize::MAX, |row| row.number);
        let places = [Role::Lat, Role::LatLon, Role::LonLat, Role::X, Role::Address]
            .into_iter()
            .find_map(|role| self.column(role));
        let is_place = |cell: &&Cell| !cell.text.is_empty() && !cell.is_uncomputed && !is_total(&cell.text);
        let place = |row: &Cells| row.cells.get(places?).filter(is_place).map(|cell| cell.text.clone());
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
        if let Some(row) = self.rows.iter().find(|row| row.cells.iter().any(|cell| holds_a_row(&cell.text))) {
            return Err(self
                .origin(row.number)
                .error("has a quote that takes in the rows after it: close or remove it"));
        }
        let Some(row) = self.rows.iter().find(|row| row.cells.len() > self.columns.len()) else { return Ok(()) };
        let (cells, columns) = (row.cells.len(), self.columns.len());
        Err(self.origin(row.number).error(format_args!(
            "has {cells} cells under {columns} headers: name every column, and put quotes round any value that holds {separator:?}"
        )))
    }

    /// Refuses formulas without a result where the plan needs one, and empties the others.
    pub fn check_formulas(&mut self, warnings: &mut Warnings) -> Result<(), Error> {
        const CAUSE: &str = "is a formula that was saved without its result";
        let (mut rows, mut faults) = (std::mem::take(&mut self.rows), Vec::new());
        for row in &mut rows {
            for (index, cell) in row.cells.iter_mut().enumerate().filter(|(_, cell)| cell.is_uncomputed) {
                let (name, origin) = (cell_name(index, row.number), self.origin(row.number));
                if self.columns.get(index).is_none_or(|column| column.key().is_none()) {
                    warnings
                        .add_at(format_args!("{}, cell {name}", self.name), format!("This {CAUSE}, and is left out."));
                    *cell = Cell::default();
                } else if faults.len() < MAX_FAULTS {
                    let advice = "open the workbook in a spreadsheet program, and save it again";
                    faults.push(origin.fault(format_args!("cell {name} {CAUSE}: {advice}")));
                }
            }
        }
        self.rows = rows;
        if faults.is_empty() { Ok(()) } else { Err(Error::Invalid(faults)) }
    }

    /// A column's own numbers decide, or else the whole table's.
    pub fn find_marks(&mut self) {
        use Role::*;
        let separator = self.separator;
        let shown = |index: usize| {
            let role = self.columns[index].meaning.map(|meaning| meaning.key.role);
            let is_numeric = role.is_some_and(Role::is_goods)
                || matches!(role, Some(Speed | SpeedMph | SpeedFactor | Setup))
                || matches!(role, Some(Lat | Lon | X | Y | Service | FixedCost | PerKm | PerMile | PerHour));
            let cells =
                self.rows.iter().filter_map(|row| row.cells.get(index)).filter(|cell| is_numeric && !cell.is_number);
            let marks = cells.filter_map(|cell| number::shown_mark(&number::split(&cell.text).0));
            // Coordinates are pasted with points even into sheets that use the decimal comma, as those with semicolons do.
            let is_pasted = matches!(role, Some(Lat | Lon)) && separator != Some(',');
            marks
                .filter(|mark| !is_pasted || *mark == ',')
                .fold([false; 2], |[point, comma], mark| [point || mark == '.', comma || mark == ','])
        };
        let own: Vec<_> = (0..self.columns.len()).map(shown).collect();
        let all = [own.iter().any(|marks| marks[0]), own.iter().any(|marks| marks[1])];
        for (column, own) in self.columns.iter_mut().zip(own) {
            column.mark = column.mark.or(match if own == [false; 2] { all } else { own } {
                [true, false] => Some('.'),
                [false, true] => Some(','),
                _ => None,
            });
        }
    }

    /// Says which columns bear on nothing, so that a misnamed one is noticed.
    pub fn warn_of_unused(&self, warnings: &mut Warnings) {
        let unused = self.columns.iter().enumerate().filter(|(index, column)| {
            column.key().is_none()
                && !column.is_chosen
                && !column.header.is_empty()
                && self.texts(*index).next().is_some()
        });
        let headers: Vec<_> = unused.map(|(_, column)| format!("{:?}", column.header)).collect();
        if !headers.is_empty() {
            warnings.add(format!("{}: these columns do not bear on the plan: {}.", self.name, headers.join(", ")));
        }
    }
}

fn is_total(text: &str) -> bool {
    TOTALS.contains(&folded(shortened(text, 40)).trim_end_matches(':'))
}
