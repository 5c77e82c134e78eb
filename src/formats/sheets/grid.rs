//! A sheet as rows of text, whatever file it came from.

/// The most columns that are read.
pub const MAX_COLUMNS: usize = 256;

/// The most rows of titles and notes above a header.
pub const MAX_TITLE_ROWS: usize = 50;

pub struct Grid {
    /// What messages call it.
    pub name: String,
    /// Words that may tell what it holds.
    pub hint: String,
    /// Without the empty ones.
    pub rows: Vec<Cells>,
    /// It has more rows or columns than were read.
    pub is_cut: bool,
    /// What parts the cells of a CSV file.
    pub separator: Option<char>,
}

/// One row, without the empty cells at its end.
#[derive(Default)]
pub struct Cells {
    /// As a spreadsheet shows it, from 1.
    pub number: usize,
    pub cells: Vec<Cell>,
}

impl Cells {
    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| &*cell.text).filter(|text| !text.is_empty())
    }
}

#[derive(Clone, Default)]
pub struct Cell {
    pub text: String,
    /// The workbook holds it as a number, so a point in its text is a decimal point.
    pub is_number: bool,
    /// It is a formula that was saved without its result.
    pub is_uncomputed: bool,
}

/// As a spreadsheet calls a cell, such as `AB12`. `column` counts from 0.
pub fn cell_name(column: usize, row: usize) -> String {
    let letter = |index: usize| char::from(b'A' + (index % 26) as u8);
    let first = (column >= 26).then(|| letter(column / 26 - 1));
    format!("{}{}{row}", String::from_iter(first), letter(column))
}

impl Cell {
    pub fn number(text: String) -> Self {
        Self { text, is_number: true, is_uncomputed: false }
    }

    pub fn uncomputed() -> Self {
        Self { text: "=…".into(), is_number: false, is_uncomputed: true }
    }

    /// Drops what spreadsheets and copying leave around a value.
    pub fn text(raw: &str) -> Self {
        let is_padding =
            |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}');
        let text = raw.trim_matches(is_padding);
        let unwrap = |open: &str| text.strip_prefix(open)?.strip_suffix('"').filter(|inner| !inner.contains('"'));
        let guarded =
            text.strip_prefix('\'').filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit() || "=+-@".contains(c)));
        let text = unwrap("=\"").or(guarded).unwrap_or(text);
        Self { text: text.replace(['\u{a0}', '\u{202f}'], " "), ..Self::default() }
    }
}
