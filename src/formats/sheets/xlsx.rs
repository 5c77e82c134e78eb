//! Excel workbooks, read cell by cell so that a stray cell far away costs nothing.

use std::io::{self, Cursor, Read};

use calamine::{DataRef, Dimensions, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};

use super::grid::{Cell, Cells, Grid, MAX_COLUMNS};
use crate::formats::File;
use crate::model::Error;

/// The most that a workbook may unpack to, and the most memory that its cells may take.
const MAX_UNPACKED: usize = 128 << 20;

type Failure = Box<dyn std::error::Error>;

pub fn read(file: &File, most_rows: usize) -> Result<Vec<Grid>, Error> {
    // The library indexes by what the file says, so a damaged one can make it panic.
    let grids = std::panic::catch_unwind(|| check_size(file.bytes).and_then(|()| sheets(file, most_rows)));
    grids.unwrap_or_else(|_| Err("it is damaged".into())).map_err(|cause| {
        Error::Malformed(format!(
            "{} cannot be read as a workbook: {cause}. Save its tables as xlsx or CSV.",
            file.name
        ))
    })
}

fn too_large() -> Failure {
    format!("it unpacks to more than the limit of {} MB", MAX_UNPACKED >> 20).into()
}

/// Unpacks every part, as the sizes that an archive states need not be true.
fn check_size(bytes: &[u8]) -> Result<(), Failure> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
    let mut room = MAX_UNPACKED as u64;
    for index in 0..archive.len() {
        let size = io::copy(&mut archive.by_index(index)?.take(room + 1), &mut io::sink())?;
        room = room.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

fn sheets(file: &File, most_rows: usize) -> Result<Vec<Grid>, Failure> {
    let mut book = Xlsx::new(Cursor::new(file.bytes))?;
    let shown = book
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet);
    let names: Vec<_> = shown.map(|sheet| sheet.name.clone()).collect();
    let mut grids = Vec::new();
    let mut room = MAX_UNPACKED;
    for name in &names {
        let hint = if names.len() == 1 { format!("{} {name}", file.hint) } else { name.clone() };
        let mut grid = Grid {
            name: format!("{}, sheet {name}", file.name),
            hint,
            rows: Vec::new(),
            is_cut: false,
            separator: None,
        };
        let mut reader = book.worksheet_cells_reader(name)?;
        while !grid.is_cut
            && let Some(found) = reader.next_cell_with_formula_metadata()?
        {
            let (row, column) = found.pos;
            let is_uncomputed = found.formula.is_some() && found.value == DataRef::Empty;
            let cell = if is_uncomputed { Cell::uncomputed() } else { cell(&found.value) };
            let size = place(&mut grid, row as usize + 1, column as usize, cell, most_rows);
            room = room.checked_sub(size).ok_or_else(too_large)?;
        }
        drop(reader);
        for merged in book.merge_cells_by_sheet_name(name)? {
            fill_down(&mut grid, merged, &mut room)?;
        }
        grids.extend((!grid.rows.is_empty()).then_some(grid));
    }
    Ok(grids)
}

/// Gives the bytes that the cell takes.
fn place(grid: &mut Grid, number: usize, column: usize, cell: Cell, most_rows: usize) -> usize {
    if cell.text.is_empty() || column >= MAX_COLUMNS {
        return 1;
    }
    if grid.rows.last().is_none_or(|row| row.number != number) {
        grid.is_cut = grid.rows.len() == most_rows;
        grid.rows.push(Cells { number, cells: Vec::new() });
    }
    put(&mut grid.rows.last_mut().expect("a row was just added").cells, column, cell)
}

/// A workbook keeps a merged cell's value in its first row alone. It is not spread sideways, where it is a title.
fn fill_down(grid: &mut Grid, Dimensions { start, end }: Dimensions, room: &mut usize) -> Result<(), Failure> {
    let (top, bottom, column) = (start.0 as usize + 1, end.0 as usize + 1, start.1 as usize);
    let from = grid.rows.partition_point(|row| row.number < top);
    let Some((first, rest)) = grid.rows[from..].split_first_mut().filter(|(row, _)| row.number == top) else {
        return Ok(());
    };
    let Some(value) = first.cells.get(column).filter(|cell| !cell.text.is_empty()) else { return Ok(()) };
    for row in rest.iter_mut().take_while(|row| row.number <= bottom) {
        let size = size_of::<Cell>() + put(&mut row.cells, column, value.clone());
        *room = room.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

fn put(cells: &mut Vec<Cell>, column: usize, cell: Cell) -> usize {
    let added = (column + 1).saturating_sub(cells.len());
    cells.resize(cells.len() + added, Cell::default());
    cells[column] = cell;
    added * size_of::<Cell>() + cells[column].text.len()
}

fn cell(value: &DataRef) -> Cell {
    match value {
        DataRef::Int(number) => Cell::number(number.to_string()),
        // Excel shows 15 digits, which hides the dust that its sums leave.
        DataRef::Float(number) => Cell::number(format!("{number:.14e}").parse().unwrap_or(*number).to_string()),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => Cell::text(text),
        DataRef::SharedString(text) => Cell::text(text),
        DataRef::Bool(flag) => Cell::text(&flag.to_string()),
        DataRef::DateTime(moment) => Cell::text(&moment_text(moment)),
        DataRef::Error(error) => Cell::text(&error.to_string()),
        DataRef::Empty => Cell::default(),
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
