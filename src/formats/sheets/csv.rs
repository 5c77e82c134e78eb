//! CSV, with whichever separator makes sense of its header.
//!
//! Fields are split here rather than by the csv crate, which takes no space before a quote and lets an unclosed one
//! swallow the rest of the file.

use super::choices::Choices;
use super::grid::{Cell, Extent, Form, Grid, MAX_COLUMNS, bare};
use super::header::best_header;
use super::room::Room;
use crate::formats::File;
use crate::model::Error;

pub struct Csv {
    text: String,
    separator: char,
}

impl Csv {
    pub fn new(file: &File, text: String, choices: &Choices, room: &Room) -> Self {
        let mut csv = Self { text, separator: ',' };
        let sense = |separator: &char| {
            csv.separator = *separator;
            let grid = csv.grid(file, Extent::Top, &mut room.clone()).ok()?;
            let header = best_header(&grid, choices)?;
            // The commas in a single column of addresses part nothing.
            let width = header.texts.len();
            let rows = &grid.rows[header.row..];
            let is_even = rows.iter().all(|row| row.width() <= width);
            Some((header.score, is_even, rows.iter().filter(|row| row.width() > 1).count(), width))
        };
        // The last of equals wins.
        csv.separator = ['|', '\t', ';', ','].into_iter().max_by_key(sense).unwrap_or(',');
        csv
    }

    pub fn grid(&self, file: &File, extent: Extent, room: &mut Room) -> Result<Grid, Error> {
        let mut grid = Grid::new(file.name.into(), file.hint.into(), Some(self.separator), extent);
        let mut rest = &*self.text;
        let mut number = 1;
        while !rest.is_empty() && grid.keeps(number) {
            for column in 0.. {
                let (raw, ending);
                (raw, ending, rest) = field(rest, self.separator);
                let text = bare(&raw);
                if column < MAX_COLUMNS {
                    grid.push(number, column, Cell::new(&text, Form::Text), room)?;
                } else {
                    grid.is_too_wide |= !text.is_empty();
                }
                if ending != Some(self.separator) {
                    break;
                }
            }
            number += 1;
        }
        grid.unread = rest.lines().filter(|line| line.contains(char::is_alphanumeric)).count();
        Ok(grid)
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
