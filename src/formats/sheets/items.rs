//! Orders that have a row for each item, as shops and ERP systems export them.

use std::collections::{HashMap, HashSet};

use super::columns::{Role, Scope};
use super::grid::{Cell, Cells, Form};
use super::row::Findings;
use super::table::{Column, Table};
use super::tidy::is_total;
use crate::formats::Warnings;
use crate::model::Error;
use crate::model::reading::shortened;

/// One order's rows, of which there is at least one.
type Lines = Vec<Cells>;

/// Leaves one row for each order. The amounts that are to be added to it go into the table's `items`.
pub fn gather(table: &mut Table, warnings: &mut Warnings) -> Result<(), Error> {
    let rows = std::mem::take(&mut table.rows);
    let orders = group(table, rows);
    let findings = Findings::default();
    let is_summed: Vec<_> = (0..table.columns.len()).map(|at| is_summed(table, at, &orders, &findings)).collect();
    for mut lines in orders {
        let mut order = lines.remove(0);
        if let Some(second) = lines.first() {
            let message = "This row continues an order, and its goods are added to that order's.";
            warnings.add_at(table.origin(second.number).label, message);
            for column in (0..table.columns.len()).filter(|column| !is_summed[*column]) {
                merge(table, column, &mut order, &lines, &findings);
                lines.iter_mut().for_each(|line| line.clear(column));
            }
            table.items.insert(order.number, lines);
        }
        table.rows.push(order);
    }
    findings.check()
}

fn group(table: &Table, rows: Vec<Cells>) -> Vec<Lines> {
    let id_column = table.column(Role::Id);
    let key_column = id_column.or(table.column(Role::Name));
    let mut orders: Vec<Lines> = Vec::new();
    let mut by_key = HashMap::new();
    let mut previous = None;
    for row in rows {
        let key = key_column.map_or("", |column| row.text(column));
        let has_place = place(table, &row).next().is_some();
        let continues = |index: &usize| {
            let first = &orders[*index][0];
            // Namesakes at one address are two orders, and a row that was pasted twice is a mistake.
            let is_same_place = place(table, &row).all(|(column, cell)| cell.text == first.text(column));
            let is_same_row = first.filled().eq(row.filled());
            !has_place || id_column.is_some() && is_same_place && !is_same_row
        };
        let known =
            if key.is_empty() { previous.filter(|_| is_only_an_item(table, &row)) } else { by_key.get(key).copied() };
        let index = known.filter(continues).unwrap_or(orders.len());
        if index == orders.len() {
            by_key.insert(key.to_owned(), index);
            orders.push(Vec::new());
        }
        orders[index].push(row);
        previous = Some(index);
    }
    orders
}

fn place<'a>(table: &'a Table, row: &'a Cells) -> impl Iterator<Item = (usize, Cell<'a>)> {
    row.iter()
        .filter(|(column, _)| table.role_at(*column).is_some_and(|role| role.is_coordinate() || role.is_address()))
}

/// It describes some goods, and says nothing of an order. A row of bare numbers is likelier to be a sum.
fn is_only_an_item(table: &Table, row: &Cells) -> bool {
    let is_of_an_item = |role: Role| role.is_goods() || matches!(role, Role::Skills | Role::Category | Role::Sequence);
    let describes =
        |(column, cell): (usize, Cell)| table.role_at(column).is_none() && cell.text.contains(char::is_alphabetic);
    row.iter().all(|(column, _)| table.role_at(column).is_none_or(is_of_an_item))
        && row.iter().any(describes)
        && !row.filled().flat_map(str::split_whitespace).any(is_total)
}

/// Whether a column has each item's goods, and not the whole order's on each of its rows.
fn is_summed(table: &Table, column: usize, orders: &[Lines], findings: &Findings) -> bool {
    let Column { meaning: Some(meaning), header, .. } = &table.columns[column] else { return false };
    if !table.role_at(column).is_some_and(Role::is_goods) {
        return false;
    }
    let mut repeated = None;
    for lines in orders {
        let mut filled = lines.iter().filter_map(|line| Some((line, line.get(column)?)));
        let Some((_, first)) = filled.next() else { continue };
        for (line, cell) in filled.filter(|(_, cell)| !cell.is_copy) {
            // A row that does not repeat the order's place does not repeat its totals either.
            if cell.text != first.text || meaning.scope != Some(Scope::Order) && place(table, line).next().is_none() {
                return true;
            }
            repeated = repeated.or(Some(line.number));
        }
    }
    if let (Some(row), None) = (repeated, meaning.scope) {
        findings.add(table.origin(row).fault(format_args!(
            "{header:?} is the same in each of an order's rows, so it could be the whole order's or each item's: put \
             `order` or `line` before its name, in the header or with the option `columns`"
        )));
    }
    repeated.is_some() && meaning.scope == Some(Scope::Line)
}

/// Gives the order's first row what its other rows have in the column.
fn merge(table: &Table, column: usize, order: &mut Cells, lines: &[Cells], findings: &Findings) {
    let mut seen = HashSet::new();
    let filled = [&*order].into_iter().chain(lines).filter_map(|line| Some((line.number, line.get(column)?)));
    let cells: Vec<_> = filled.filter(|(_, cell)| seen.insert(cell.text)).collect();
    let Some(&(first_row, first)) = cells.first() else { return };
    let is_list = match table.role_at(column) {
        None | Some(Role::Name | Role::Phone | Role::Note | Role::Skills | Role::Incompatible) => true,
        Some(Role::Category) => !table.has_role(Role::Incompatible),
        // An ERP system's `Position` is the item's.
        Some(Role::Sequence) => false,
        Some(_) => {
            if let Some((row, other)) = cells.get(1) {
                let [own, first] = [other.text, first.text].map(|text| shortened(text, 60));
                findings.add(table.origin(*row).fault(format_args!(
                    "continues the order in row {first_row}, but has {own:?} and not {first:?} under {:?}: make them \
                     agree, or give it an id of its own",
                    table.columns[column].header
                )));
            }
            false
        }
    };
    let kept = if is_list { &cells[..] } else { &cells[..1] };
    let text = Vec::from_iter(kept.iter().map(|(_, cell)| cell.text)).join(", ");
    let form = if kept.len() == 1 { first.form } else { Form::Text };
    order.set(column, Cell::new(&text, form));
}
