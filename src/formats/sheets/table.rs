//! A sheet with its header understood.

use std::collections::{HashMap, HashSet};

use super::choices::Choices;
use super::columns::{Key, Kind, Meaning, Role};
use super::grid::{Cell, Cells, Form, Grid};
use super::header::{self, best_header, hinted_kind};
use super::number;
use super::room::Room;
use super::row::LIST_MARKS;
use crate::formats::Warnings;
use crate::formats::draft::Origin;
use crate::model::{Error, Limits};

pub struct Table {
    pub name: String,
    /// Its place among all the import's tables.
    pub rank: usize,
    pub kind: Kind,
    /// What its name says that it lists.
    pub hinted: Option<Kind>,
    /// Its header names enough columns to be sure that it is one.
    pub is_understood: bool,
    pub header_row: usize,
    pub columns: Vec<Column>,
    pub rows: Vec<Cells>,
    /// How many more rows it has, until it is loaded.
    pub unread: usize,
    /// The amounts of an order's further items, by the number of its row.
    pub items: HashMap<usize, Vec<Cells>>,
    /// Its rows were taken out of another table.
    pub is_excerpt: bool,
    /// Some time in it is written as 14:00 is.
    pub has_24_hours: bool,
    pub is_too_wide: bool,
    pub separator: Option<char>,
    /// How many of the sheet's rows come before the data.
    rows_above: usize,
}

#[derive(Clone)]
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
    /// From the top of a sheet. `None` if that has no rows. `mark` is the user's word on the decimal mark.
    pub fn new(mut top: Grid, rank: usize, mark: Option<char>, choices: &Choices) -> Option<Self> {
        let header = best_header(&top, choices)?;
        let rows_above = header.row + usize::from(!header.is_missing);
        let column = |header| Column { header, meaning: None, is_chosen: false, is_idle: false, mark };
        let mut table = Self {
            rank,
            kind: header.kind,
            hinted: hinted_kind(&top.hint),
            is_understood: header.score > 0,
            header_row: top.rows[header.row].number,
            columns: header.texts.into_iter().map(column).collect(),
            rows: top.rows.split_off(rows_above),
            unread: top.unread,
            items: HashMap::new(),
            is_excerpt: false,
            has_24_hours: false,
            is_too_wide: top.is_too_wide,
            separator: top.separator,
            rows_above,
            name: top.name,
        };
        table.read_as(header.kind, choices);
        Some(table)
    }

    /// Gives the columns the meanings that they have in a table of that kind.
    pub fn read_as(&mut self, kind: Kind, choices: &Choices) {
        self.kind = kind;
        let texts: Vec<_> = self.columns.iter().map(|column| column.header.clone()).collect();
        for (index, (column, named)) in self.columns.iter_mut().zip(header::meanings(&texts, kind, choices)).enumerate()
        {
            let by_place = choices.meaning_at(index, &column.header, kind);
            column.is_chosen = by_place.is_some() || choices.meaning(&column.header, kind).is_some();
            column.meaning = by_place.unwrap_or(named);
        }
    }

    /// Takes all the rows of the sheet whose top it was made from.
    pub fn load(&mut self, mut whole: Grid, room: &mut Room, limits: &Limits) -> Result<(), Error> {
        self.rows = whole.rows.split_off(self.rows_above);
        self.unread = 0;
        self.is_too_wide = whole.is_too_wide;
        self.rows.iter().try_for_each(|row| self.charge_for_plan(row, room, limits))
    }

    /// A plan holds more than the row does: each note's header, each item of a list, and each copy of a vehicle.
    fn charge_for_plan(&self, row: &Cells, room: &mut Room, limits: &Limits) -> Result<(), Error> {
        use Role::*;
        let count = self.column(Count).and_then(|index| number::parse(row.text(index), Some('.')).ok());
        let copies = (count.unwrap_or(1.0) as usize).min(limits.vehicles).max(1);
        for (column, cell) in self.cells(row) {
            let role = column.key().map(|key| key.role);
            let is_list = matches!(
                role,
                Some(
                    Skills
                        | Hours
                        | Incompatible
                        | SameVehicle
                        | DifferentVehicles
                        | After
                        | Together
                        | AllOrNone
                        | Waves
                )
            );
            let values = if is_list { cell.text.split(LIST_MARKS).count() } else { 1 };
            let bytes = cell.text.len() + if role.is_none() { column.header.len() } else { 0 };
            // The cell itself was counted as it was read.
            room.cells.take(values.saturating_mul(copies) - 1, &self.name)?;
            room.text.take(bytes.saturating_mul(copies) - cell.text.len(), &self.name)?;
        }
        Ok(())
    }

    /// Some of its rows as depots, with their names and places. A route's start and end are often one place twice.
    pub fn of_depots(&self, mut rows: Vec<Cells>) -> Self {
        let is_place = |role: Role| role.is_coordinate() || role.is_address();
        let mut places = HashSet::new();
        rows.retain(|row| {
            let place = row.iter().filter(|(index, _)| self.role_at(*index).is_some_and(is_place));
            places.insert(Vec::from_iter(place.map(|(_, cell)| cell.text.to_owned())))
        });
        let mut columns = self.columns.clone();
        for (index, column) in columns.iter_mut().enumerate() {
            let is_name =
                |role| matches!(role, Role::Id | Role::Name) && rows.iter().all(|row| row.get(index).is_some());
            column.meaning.take_if(|it| it.key.is_pickup || !is_place(it.key.role) && !is_name(it.key.role));
            // The table that it comes from warns of the columns that are not used.
            column.is_chosen = true;
        }
        Self {
            name: self.name.clone(),
            kind: Kind::Depots,
            columns,
            rows,
            items: HashMap::new(),
            is_excerpt: true,
            ..*self
        }
    }

    pub fn origin(&self, row: usize) -> Origin {
        Origin { pointer: format!("/{}/row/{row}", self.kind.name()), label: format!("{}, row {row}", self.name) }
    }

    pub fn column(&self, key: impl Into<Key>) -> Option<usize> {
        let key = Some(key.into());
        self.columns.iter().position(|column| column.key() == key)
    }

    pub fn role_at(&self, column: usize) -> Option<Role> {
        Some(self.columns.get(column)?.key()?.role)
    }

    /// A row's filled cells, each with its column.
    pub fn cells<'a>(&'a self, row: &'a Cells) -> impl Iterator<Item = (&'a Column, Cell<'a>)> {
        row.iter().filter_map(|(index, cell)| Some((self.columns.get(index)?, cell)))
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

    /// The texts of a column, without the empty ones.
    pub fn texts(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().filter_map(move |row| row.get(column)).map(|cell| cell.text)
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
            let cells = self
                .rows
                .iter()
                .filter_map(|row| row.get(index))
                .filter(|cell| is_numeric && cell.form != Form::Number);
            let marks = cells.filter_map(|cell| number::shown_mark(&number::split(cell.text).0));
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
