//! What a table lists, where its header fits several kinds and the rest of the import tells.
//!
//! A name, a place and two times may be an order with its window, a vehicle with its shift, or a depot with its hours.

use std::collections::HashSet;

use super::choices::{Choices, comparable};
use super::columns::{Kind, Role, is_listed, meaning};
use super::grid::Cells;
use super::names::DEPOT_ROWS;
use super::table::{Column, Table};
use super::{number, phrases};
use crate::formats::text::folded;
use crate::formats::{Options, Warnings};
use crate::model::reading::shortened;

/// Gives a table another kind if the import lacks that kind, and can spare the table from its own.
pub fn reconsider(tables: &mut [Table], options: &Options, choices: &Choices) {
    let is_read = |table: &Table| table.is_understood && choices.kind(&table.name) != Some(None);
    let read: Vec<_> = tables.iter().filter(|table| is_read(table)).collect();
    let is_open = |table: &Table| is_read(table) && choices.kind(&table.name).is_none() && !has_own_id(table);
    let likelier: Vec<_> = tables.iter().map(|table| other_kind(table, &read).filter(|_| is_open(table))).collect();
    let settled = tables.iter().zip(&likelier).filter(|(table, other)| is_read(table) && other.is_none());
    let mut present: Vec<_> = settled.map(|(table, _)| table.kind).collect();
    present.extend(options.vehicles.as_ref().map(|_| Kind::Vehicles));
    for (table, other) in tables.iter_mut().zip(likelier) {
        if let Some(kind) = other.filter(|kind| present.contains(&table.kind) && !present.contains(kind)) {
            table.read_as(kind, choices);
        }
    }
}

/// As `order no` is, and `id` is not.
fn has_own_id(table: &Table) -> bool {
    let is_depots_id = |header: &str| meaning(header, Kind::Depots).is_some_and(|it| it.key.role == Role::Id);
    table.column(Role::Id).is_some_and(|index| !is_depots_id(&table.columns[index].header))
}

fn other_kind(table: &Table, all: &[&Table]) -> Option<Kind> {
    if table.kind == Kind::Depots {
        return None;
    }
    let has_goods = table.columns.iter().filter_map(Column::key).any(|key| key.role.is_goods());
    let has_a_row_for_each_depot =
        table.column(Role::Depot) == Some(0) && names(table, Role::Depot).len() == table.rows.len();
    if is_named_by_others(table, all) || !has_goods && has_a_row_for_each_depot {
        return Some(Kind::Depots);
    }
    // A sheet called `Depot north` may hold that depot's orders, and one called `Deliveries` may list their vans.
    let has_demand = has_goods && table.kind == Kind::Orders;
    let hinted = table.hinted.filter(|kind| ![table.kind, Kind::Orders].contains(kind));
    hinted.filter(|kind| !(has_demand && *kind == Kind::Depots))
}

/// Whether its rows are what the other tables' `depot` columns name.
fn is_named_by_others(table: &Table, all: &[&Table]) -> bool {
    let others = all.iter().filter(|other| other.rank != table.rank);
    let depots: HashSet<_> = others.flat_map(|other| names(other, Role::Depot)).collect();
    // Any table may have the ids 1 and 2.
    let is_telling = depots.len() == table.rows.len() || depots.iter().any(|name| name.contains(char::is_alphabetic));
    let lists_them = |role| depots.is_subset(&names(table, role));
    !depots.is_empty() && is_telling && [Role::Id, Role::Name].into_iter().any(lists_them)
}

fn names(table: &Table, role: Role) -> HashSet<String> {
    table.column(role).into_iter().flat_map(|column| table.texts(column)).map(comparable).collect()
}

/// Takes the rows that are depots out of a table of orders, as a table of their own.
pub fn take_depots(orders: &mut Table, warnings: &mut Warnings) -> Option<Table> {
    let is_all_flags = |column: usize| {
        // A column of nothing but ones names the depot 1.
        orders.texts(column).all(|text| flag(text).is_some()) && orders.texts(column).any(|text| text != "1")
    };
    if let Some(column) = orders.column(Role::Depot).filter(|it| is_all_flags(*it) && !orders.columns[*it].is_chosen) {
        orders.columns[column].meaning = meaning("is depot", Kind::Orders);
    }
    let (depots, rows): (Vec<_>, _) =
        std::mem::take(&mut orders.rows).into_iter().partition(|row| is_depot(orders, row));
    orders.rows = rows;
    for row in &depots {
        warnings.add_at(orders.origin(row.number).label, "This is a depot, and is not read as an order.");
    }
    (!depots.is_empty()).then(|| orders.of_depots(depots))
}

fn flag(text: &str) -> Option<bool> {
    phrases::flag(&folded(shortened(text, 40)))
}

fn is_depot(orders: &Table, row: &Cells) -> bool {
    let text = |role| orders.column(role).map_or("", |column| row.text(column));
    let says_depot = |role| is_listed(DEPOT_ROWS, &folded(shortened(text(role), 40)));
    let has_goods = row.iter().any(|(column, cell)| {
        orders.role_at(column).is_some_and(Role::is_goods) && number::parse(cell.text, Some('.')) != Ok(0.0)
    });
    let is_called_depot = says_depot(Role::Id) || says_depot(Role::Name);
    flag(text(Role::IsDepot)).unwrap_or(says_depot(Role::Type) || is_called_depot && !has_goods)
}
