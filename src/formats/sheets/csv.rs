//! CSV, with whichever separator makes sense of its header.
//!
//! Fields are split here rather than by the csv crate, which takes no space before a quote and lets an unclosed one
//! swallow the rest of the file.

use super::choices::Choices;
use super::grid::{Cell, Cells, Grid, MAX_COLUMNS, MAX_TITLE_ROWS};
use super::header::best_header;
use crate::formats::File;

pub fn read(file: &File, text: &str, most_rows: usize, choices: &Choices) -> Grid {
    let parse = |separator: char, most_rows: usize| {
        let mut grid = Grid {
            name: file.name.into(),
            hint: file.hint.into(),
            rows: Vec::new(),
            is_cut: false,
            separator: Some(separator),
        };
        fill(&mut grid, text, separator, most_rows);
        grid
    };
    let sense = |separator: &char| {
        let grid = parse(*separator, MAX_TITLE_ROWS);
        let header = best_header(&grid, choices)?;
        // The commas in a single column of addresses part nothing.
        let width = header.meanings.len();
        let is_even = grid.rows[header.row..].iter().all(|row| row.cells.len() <= width);
        let depth = grid.rows[header.row..].iter().filter(|row| row.cells.len() > 1).count();
        Some((header.score, is_even, depth, width))
    };
    // The last of equals wins.
    parse(['|', '\t', ';', ','].into_iter().max_by_key(sense).unwrap_or(','), most_rows)
}

fn fill(grid: &mut Grid, text: &str, separator: char, most_rows: usize) {
    let mut rest = text;
    for number in 1.. {
        if rest.is_empty() {
            return;
        }
        let mut cells = Vec::new();
        for column in 0.. {
            let (raw, ending);
            (raw, ending, rest) = field(rest, separator);
            let cell = Cell::text(&raw);
            if !cell.text.is_empty() && column < MAX_COLUMNS {
                cells.resize(column, Cell::default());
                cells.push(cell);
            } else {
                grid.is_cut |= !cell.text.is_empty();
            }
            if ending != Some(separator) {
                break;
            }
        }
        if cells.is_empty() {
            continue;
        }
        if grid.rows.len() == most_rows {
            grid.is_cut = true;
            return;
        }
        grid.rows.push(Cells { number, cells });
    }
}

/// The next field, the character that ends it, and the text after that.
fn field(text: &str, separator: char) -> (String, Option<char>, &str) {
    let end = |text: &str| text.find([separator, '\n']).unwrap_or(text.len());
    let quoted = text.trim_start_matches([' ', '\u{a0}', '\u{feff}']).strip_prefix('"').and_then(close_quote);
    let (value, rest) = match quoted {
        Some((inside, after)) if after[..end(after)].trim().is_empty() => {
            (inside.replace("\"\"", "\""), &after[end(after)..])
        }
        // A quote that does not close at the end of a field is part of the text, and swallows no rows.
        _ => (text[..end(text)].to_owned(), &text[end(text)..]),
    };
    let mut rest = rest.chars();
    (value, rest.next(), rest.as_str())
}

/// Splits at the first quote that is not doubled.
fn close_quote(text: &str) -> Option<(&str, &str)> {
    let mut from = 0;
    loop {
        let at = from + text[from..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some((&text[..at], &text[at + 1..]));
        }
        from = at + 2;
    }
}
