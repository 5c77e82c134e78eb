//! Excel workbooks, read cell by cell so that a stray cell far away costs nothing.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{DataRef, Dimensions, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};

use super::grid::{Cell, Extent, Form, Grid, MAX_COLUMNS, bare};
use super::package::{Package, Packages};
use super::room::Room;
use crate::formats::File;
use crate::model::Error;

pub struct Workbook {
    book: Xlsx<Cursor<Vec<u8>>>,
    /// The names of its visible sheets.
    pub sheets: Vec<String>,
    /// Looking for them takes another pass over each sheet.
    has_merges: bool,
}

impl Workbook {
    pub fn open(file: &File, packages: &mut Packages) -> Result<Self, Error> {
        let Package { archive, has_merges } = packages.admit(file)?;
        let book = guarded(file, || Xlsx::new(Cursor::new(archive)).map_err(|cause| unreadable(file.name, cause)))?;
        let all = book.sheets_metadata().iter();
        let shown = all.filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet);
        Ok(Self { sheets: shown.map(|sheet| sheet.name.clone()).collect(), book, has_merges })
    }

    pub fn grid(&mut self, file: &File, sheet: usize, extent: Extent, room: &mut Room) -> Result<Grid, Error> {
        let name = self.sheets[sheet].clone();
        let hint = if self.sheets.len() == 1 { format!("{} {name}", file.hint) } else { name.clone() };
        let mut grid = Grid::new(format!("{}, sheet {name}", file.name), hint, None, extent);
        guarded(file, || {
            self.fill(&mut grid, &name, room)?;
            if !self.has_merges {
                return Ok(());
            }
            let merges = self.book.merge_cells_by_sheet_name(&name).map_err(|cause| unreadable(file.name, cause))?;
            merges.into_iter().try_for_each(|merged| fill_down(&mut grid, merged, room))
        })?;
        Ok(grid)
    }

    fn fill(&mut self, grid: &mut Grid, sheet: &str, room: &mut Room) -> Result<(), Error> {
        let name = grid.name.clone();
        let damaged = |cause| unreadable(&name, cause);
        let mut reader = self.book.worksheet_cells_reader(sheet).map_err(damaged)?;
        let mut last_unread = 0;
        while let Some(found) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
            let number = found.pos.0 as usize + 1;
            let column = found.pos.1 as usize;
            if column >= MAX_COLUMNS || found.value == DataRef::Empty && found.formula.is_none() {
                continue;
            }
            if grid.keeps(number) {
                let (text, form) = content(&found.value);
                grid.push(number, column, Cell::new(&text, form), room)?;
            } else if number != last_unread {
                last_unread = number;
                grid.unread += 1;
            }
        }
        Ok(())
    }
}

pub fn unreadable(name: &str, cause: impl Display) -> Error {
    Error::Malformed(format!("{name} cannot be read as a workbook: {cause}. Save its tables as xlsx or CSV."))
}

/// The library indexes by what the file says, so a damaged one can make it panic.
fn guarded<T>(file: &File, read: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(unreadable(file.name, "it is damaged")))
}

/// A workbook keeps a merged cell's value in its first row alone. It is not spread sideways, where it is a title.
fn fill_down(grid: &mut Grid, Dimensions { start, end }: Dimensions, room: &mut Room) -> Result<(), Error> {
    let [top, bottom] = [start.0, end.0].map(|row| row as usize + 1);
    let column = start.1 as usize;
    let first = grid.rows.partition_point(|row| row.number < top);
    let below = first + 1..grid.rows.partition_point(|row| row.number <= bottom);
    let value =
        grid.rows.get(first).filter(|row| row.number == top && !below.is_empty()).and_then(|row| row.get(column));
    let Some((text, form)) = value.map(|cell| (cell.text.to_owned(), cell.form)) else { return Ok(()) };
    below.into_iter().try_for_each(|row| grid.put(row, column, Cell { text: &text, form, is_copy: true }, room))
}

/// Of a cell that has a value or a formula.
fn content<'a>(value: &'a DataRef) -> (Cow<'a, str>, Form) {
    match value {
        DataRef::Int(number) => (number.to_string().into(), Form::Number),
        // Excel shows 15 digits, which hides the dust that its sums leave.
        DataRef::Float(number) => {
            (format!("{number:.14e}").parse().unwrap_or(*number).to_string().into(), Form::Number)
        }
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => (bare(text), Form::Text),
        DataRef::SharedString(text) => (bare(text), Form::Text),
        DataRef::Bool(flag) => (flag.to_string().into(), Form::Text),
        DataRef::DateTime(moment) => (moment_text(moment).into(), Form::Text),
        DataRef::Error(error) => (error.to_string().into(), Form::Text),
        DataRef::Empty => ("=…".into(), Form::Uncomputed),
    }
}

fn moment_text(moment: &ExcelDateTime) -> String {
    let days = moment.as_f64();
    let clock = |days: f64| {
        let seconds = (days * 86_400.0).round() as u64;
        format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
    };
    if !(0.0..3e6).contains(&days) {
        return days.to_string();
    }
    if moment.is_duration() {
        return clock(days);
    } else if days < 2.0 {
        // Programs that have no type for a time of day put it on day 0 or on day 1, which is 1 January 1900.
        return clock(days.fract());
    }
    let (year, month, day, hour, ..) = moment.to_ymd_hms_milli();
    let time = if hour == 0 && days.fract() > 0.5 { 0.0 } else { days.fract() };
    format!("{year:04}-{month:02}-{day:02} {}", clock(time))
}
