//! A sheet as rows of text, whatever file it came from.

use std::borrow::Cow;
use std::ops::Range;

use super::room::Room;
use crate::model::Error;

/// The most columns that are read.
pub const MAX_COLUMNS: usize = 256;

/// The most rows of titles and notes above a header.
pub const MAX_TITLE_ROWS: usize = 50;

/// How much of a sheet is kept.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    /// Enough to tell what it lists, and so whether the rest is needed.
    Top,
    Whole,
}

pub struct Grid {
    /// What messages call it.
    pub name: String,
    /// Words that may tell what it holds.
    pub hint: String,
    /// Without the empty ones.
    pub rows: Vec<Cells>,
    /// How many more rows it has than were kept.
    pub unread: usize,
    /// It has more columns than were read.
    pub is_too_wide: bool,
    /// What parts the cells of a CSV file.
    pub separator: Option<char>,
    extent: Extent,
}

impl Grid {
    pub fn new(name: String, hint: String, separator: Option<char>, extent: Extent) -> Self {
        Self { name, hint, rows: Vec::new(), unread: 0, is_too_wide: false, separator, extent }
    }

    /// Whether a cell of the row with this number would be kept.
    pub fn keeps(&self, number: usize) -> bool {
        self.extent == Extent::Whole || self.rows.len() < 2 * MAX_TITLE_ROWS || self.ends_with(number)
    }

    fn ends_with(&self, number: usize) -> bool {
        self.rows.last().is_some_and(|row| row.number == number)
    }

    /// Adds a cell to the last row, or begins the next with it.
    pub fn push(&mut self, number: usize, column: usize, cell: Cell, room: &mut Room) -> Result<(), Error> {
        if cell.text.is_empty() {
            return Ok(());
        }
        if !self.ends_with(number) {
            room.rows.take(1, &self.name)?;
            self.rows.push(Cells { number, ..Cells::default() });
        }
        self.put(self.rows.len() - 1, column, cell, room)
    }

    /// `row` is an index of `rows`.
    pub fn put(&mut self, row: usize, column: usize, cell: Cell, room: &mut Room) -> Result<(), Error> {
        room.cells.take(1, &self.name)?;
        room.text.take(cell.text.len(), &self.name)?;
        self.rows[row].set(column, cell);
        Ok(())
    }
}

/// One row. Only its filled cells take memory, and their texts share one string.
#[derive(Clone, Default)]
pub struct Cells {
    /// As a spreadsheet shows it, from 1.
    pub number: usize,
    text: String,
    /// From left to right.
    slots: Vec<Slot>,
}

#[derive(Clone)]
struct Slot {
    column: u16,
    bytes: Range<u32>,
    form: Form,
    is_copy: bool,
}

impl Cells {
    pub fn get(&self, column: usize) -> Option<Cell<'_>> {
        self.find(column).ok().map(|index| self.cell(&self.slots[index]))
    }

    /// Empty for an empty cell.
    pub fn text(&self, column: usize) -> &str {
        self.get(column).map_or("", |cell| cell.text)
    }

    /// The filled cells, with their columns.
    pub fn iter(&self) -> impl Iterator<Item = (usize, Cell<'_>)> + Clone {
        self.slots.iter().map(|slot| (slot.column.into(), self.cell(slot)))
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.iter().map(|(_, cell)| cell.text)
    }

    /// Up to the last filled cell.
    pub fn width(&self) -> usize {
        self.slots.last().map_or(0, |slot| usize::from(slot.column) + 1)
    }

    pub fn set(&mut self, column: usize, Cell { text, form, is_copy }: Cell) {
        let start = self.text.len() as u32;
        self.text.push_str(text);
        let slot = Slot { column: column as u16, bytes: start..self.text.len() as u32, form, is_copy };
        match self.find(column) {
            Ok(index) => self.slots[index] = slot,
            Err(index) => self.slots.insert(index, slot),
        }
    }

    pub fn clear(&mut self, column: usize) {
        self.slots.retain(|slot| usize::from(slot.column) != column);
    }

    fn find(&self, column: usize) -> Result<usize, usize> {
        self.slots.binary_search_by_key(&column, |slot| slot.column.into())
    }

    fn cell(&self, slot: &Slot) -> Cell<'_> {
        let text = &self.text[slot.bytes.start as usize..slot.bytes.end as usize];
        Cell { text, form: slot.form, is_copy: slot.is_copy }
    }
}

#[derive(Clone, Copy)]
pub struct Cell<'a> {
    pub text: &'a str,
    pub form: Form,
    /// It is a later row of a merged cell.
    pub is_copy: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Text,
    /// The workbook holds it as a number, so a point in its text is a decimal point.
    Number,
    /// A formula that was saved without its result.
    Uncomputed,
}

impl<'a> Cell<'a> {
    pub fn new(text: &'a str, form: Form) -> Self {
        Self { text, form, is_copy: false }
    }

    pub fn is_uncomputed(&self) -> bool {
        self.form == Form::Uncomputed
    }
}

/// As a spreadsheet calls a cell, such as `AB12`. `column` counts from 0.
pub fn cell_name(column: usize, row: usize) -> String {
    let letter = |index: usize| char::from(b'A' + (index % 26) as u8);
    let first = (column >= 26).then(|| letter(column / 26 - 1));
    format!("{}{}{row}", String::from_iter(first), letter(column))
}

/// Drops what spreadsheets and copying leave around a value.
pub fn bare(raw: &str) -> Cow<'_, str> {
    const FIXED_SPACES: [char; 2] = ['\u{a0}', '\u{202f}'];
    let is_padding =
        |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}');
    let text = raw.trim_matches(is_padding);
    let unwrap = |open: &str| text.strip_prefix(open)?.strip_suffix('"').filter(|inner| !inner.contains('"'));
    let guarded =
        text.strip_prefix('\'').filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit() || "=+-@".contains(c)));
    let text = unwrap("=\"").or(guarded).unwrap_or(text);
    if text.contains(FIXED_SPACES) { text.replace(FIXED_SPACES, " ").into() } else { text.into() }
}
