//! How spreadsheets would be read, for a person to check and correct.

use serde::Serialize;
use utoipa::ToSchema;

use super::book::Book;
use super::choices::{comparable, position};
use super::columns::Kind;
use super::grid::Cells;
use super::meanings;
use super::table::{Column, Table};
use crate::model::reading::shortened;
use crate::model::{Fault, Location};

/// Enough to recognise a column by.
const ROWS_SHOWN: usize = 5;
const LONGEST_CELL: usize = 100;

/// How spreadsheets would be read.
#[derive(Default, Serialize, ToSchema)]
#[schema(as = SheetsPreview)]
pub struct Preview {
    /// Every file and visible sheet. There are none where the input is not a spreadsheet.
    pub tables: Vec<TablePreview>,
    /// What the option `columns` can take a column for.
    pub meanings: Meanings,
    /// Those that have no coordinates yet, each once. Storing the plan looks up any that the option `places` leaves out.
    pub addresses: Vec<WantedAddress>,
    /// A place of the plan, around which the addresses are expected.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub near: Option<Location>,
    /// What would be assumed or left out.
    pub warnings: Vec<String>,
    /// Why the plan would be refused.
    pub errors: Vec<Fault>,
}

/// One CSV file, or one sheet of a workbook.
#[derive(Serialize, ToSchema)]
pub struct TablePreview {
    /// As the option `tables` and messages call it.
    name: String,
    /// What it is taken to list.
    kind: Kind,
    /// False where it is left out.
    is_read: bool,
    /// How many rows of data it has.
    count: usize,
    columns: Vec<ColumnPreview>,
    /// The first few, with a text for each column.
    rows: Vec<Vec<String>>,
}

/// A column, and what it is taken for.
#[derive(Serialize, ToSchema)]
pub struct ColumnPreview {
    header: String,
    /// Names it in the option `columns`: the header, or a position such as `#3` where that is empty or repeated.
    key: String,
    /// Absent where it is only kept as metadata.
    #[serde(skip_serializing_if = "Option::is_none")]
    meaning: Option<String>,
}

/// The usual meanings for each kind of table.
#[derive(Serialize, ToSchema)]
pub struct Meanings {
    orders: Vec<&'static str>,
    vehicles: Vec<&'static str>,
    depots: Vec<&'static str>,
}

impl Default for Meanings {
    fn default() -> Self {
        let [orders, vehicles, depots] = Kind::ALL.map(meanings::offered);
        Self { orders, vehicles, depots }
    }
}

/// An address that is still to be looked up.
#[derive(Serialize, ToSchema)]
pub struct WantedAddress {
    /// As the option `places` names it.
    pub address: String,
    /// The first row that has it, such as `orders.csv, row 7`.
    pub origin: String,
}

pub fn tables(book: &Book) -> Vec<TablePreview> {
    let mut all: Vec<_> = book
        .tables
        .iter()
        .filter(|it| !it.is_excerpt)
        .map(|it| (it, true))
        .chain(book.others.iter().map(|it| (it, false)))
        .collect();
    all.sort_by_key(|(table, _)| table.rank);
    all.into_iter().map(|(it, is_read)| table(it, is_read)).collect()
}

fn table(table: &Table, is_read: bool) -> TablePreview {
    let headers: Vec<_> = table.columns.iter().map(|column| comparable(&column.header)).collect();
    let column = |(index, column): (usize, &Column)| {
        let is_unique = headers.iter().filter(|other| **other == headers[index]).count() == 1;
        let is_usable = is_unique && !column.header.is_empty() && !column.header.starts_with('#');
        ColumnPreview {
            header: column.header.clone(),
            key: if is_usable { column.header.clone() } else { position(index) },
            meaning: column.meaning.map(|meaning| meanings::name(meaning, table.kind)),
        }
    };
    let row = |row: &Cells| {
        let text = |index: usize| shortened(row.text(index), LONGEST_CELL).into();
        (0..table.columns.len()).map(text).collect()
    };
    TablePreview {
        name: table.name.clone(),
        kind: table.kind,
        is_read,
        count: table.rows.len() + table.unread,
        columns: table.columns.iter().enumerate().map(column).collect(),
        rows: table.rows.iter().take(ROWS_SHOWN).map(row).collect(),
    }
}
