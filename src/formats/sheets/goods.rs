//! Pairs the orders' columns of goods with the vehicles' columns of capacity.

use serde_json::{Value, json};

use super::columns::{Kind, Meaning, Role, goods_name, is_listed, meaning, words};
use super::number;
use super::qualifiers::subjects;
use super::row::Row;
use super::table::{Column, Table};
use super::units::{self, Measures, Unit};
use crate::formats::Warnings;
use crate::model::{Error, MAX_DIMENSIONS};

const UNLIMITED: f64 = 1e9;
/// Other goods are numbered from 1, so no table has these.
const NO_COLUMN: Role = Role::Goods(0);

/// The plan's dimensions.
pub struct Goods(Vec<Dimension>);

struct Dimension {
    orders: Role,
    vehicles: Role,
    /// The unit that it is kept in: the first that the sheets name.
    unit: Option<Unit>,
    /// What it counts, such as `kg` or `kegs`. Empty if the sheets do not say.
    name: String,
}

/// A column of numbers that may count goods.
struct Counted {
    table: usize,
    column: usize,
    /// Without a plural's ending.
    name: String,
    is_plural: bool,
    /// Its header names known goods, or says that it is a capacity.
    is_certain: bool,
}

fn other_goods() -> impl Iterator<Item = Role> {
    (1..=MAX_DIMENSIONS as u8).map(Role::Goods)
}

/// The kinds of goods of which some row of such a table has an amount.
fn filled_roles(tables: &[Table], kind: Kind) -> Vec<Role> {
    let is_filled = |table: &Table, role: Role| table.column(role).is_some_and(|at| table.texts(at).next().is_some());
    let all = [Role::Quantity, Role::Weight, Role::Volume, Role::Pallets].into_iter().chain(other_goods());
    all.filter(|role| tables.iter().any(|table| table.kind == kind && is_filled(table, *role))).collect()
}

/// What a column of the orders counts, as far as its header says.
fn counts(column: &Column) -> String {
    let own = words(&column.header).into_iter().skip_while(|word| is_listed(subjects(Kind::Orders), word));
    let (name, _) = goods_name(&Vec::from_iter(own));
    match column.meaning.map(|meaning| meaning.key.role) {
        Some(Role::Pallets) => "pallets".into(),
        Some(Role::Weight | Role::Volume) => String::new(),
        // `Boxes` is a kind of goods, and `Demand` is none.
        Some(Role::Quantity) if !name.ends_with('s') => String::new(),
        _ => name,
    }
}

fn name_of(tables: &[Table], role: Role) -> String {
    let mut orders = tables.iter().filter(|table| table.kind == Kind::Orders);
    orders.find_map(|table| Some(counts(&table.columns[table.column(role)?]))).unwrap_or_default()
}

/// The role of the orders' column that counts these goods. One that had no meaning is given one.
fn role_counting(tables: &mut [Table], name: &str) -> Option<Role> {
    let free = other_goods().find(|role| !tables.iter().any(|table| table.has_role(*role)))?;
    let mut found = None;
    for column in tables.iter_mut().flat_map(|table| &mut table.columns) {
        let may_count = column.meaning.map_or(!column.is_chosen, |meaning| meaning.key.role.is_goods());
        if may_count && !name.is_empty() && counts(column) == name {
            let meaning = column.meaning.get_or_insert(Meaning { key: free.into(), unit: None, rank: 1, scope: None });
            found = found.or(Some(meaning.key.role));
        }
    }
    found
}

impl Goods {
    /// Columns that pair with nothing are set aside. `has_capacity` is whether an option gives a plain capacity.
    pub fn pair(tables: &mut [Table], has_capacity: bool, warnings: &mut Warnings) -> Result<Self, Error> {
        match_by_name(tables, warnings);
        let ordered = filled_roles(tables, Kind::Orders);
        let mut carried = filled_roles(tables, Kind::Vehicles);
        carried.extend((has_capacity && carried.is_empty()).then_some(Role::Quantity));
        let shared = ordered.iter().filter(|role| carried.is_empty() || carried.contains(role));
        let mut pairs: Vec<_> = shared.map(|role| (*role, *role)).collect();
        let lone =
            |own: &[Role], other: &[Role]| Vec::from_iter(own.iter().copied().filter(|role| !other.contains(role)));
        match (&lone(&ordered, &carried)[..], &lone(&carried, &ordered)[..]) {
            ([], _) | (_, []) => {}
            (&[ordered], &[Role::Quantity]) => pairs.push((ordered, Role::Quantity)),
            (&[Role::Quantity], &[carried]) if pairs.is_empty() => pairs.push((Role::Quantity, carried)),
            (_, carried) if pairs.is_empty() || carried.contains(&Role::Quantity) => {
                let table = tables.iter().find(|table| table.kind == Kind::Orders).expect("there are orders");
                return Err(table.origin(table.header_row).error(
                    "it is not clear which goods the vehicles' capacity is for: name the columns alike in both tables, \
                     or give them one meaning with the option `columns`",
                ));
            }
            _ => {}
        }
        for table in tables.iter_mut() {
            let kind = table.kind;
            for column in &mut table.columns {
                let Some(role) = column.key().map(|key| key.role).filter(|role| role.is_goods()) else { continue };
                column.is_idle = !pairs.iter().any(|pair| role == if kind == Kind::Orders { pair.0 } else { pair.1 });
                if kind == Kind::Orders && ordered.contains(&role) && (column.is_idle || carried.is_empty()) {
                    warnings.add(format!(
                        "{}: no vehicle has a capacity for {:?}, so any amount of it may go on one vehicle. Give the \
                         vehicles a column such as \"Max {}\", or name theirs with the option `columns`.",
                        table.name, column.header, column.header
                    ));
                }
            }
        }
        let dimension = |(orders, vehicles)| Dimension { orders, vehicles, unit: None, name: name_of(tables, orders) };
        Ok(Self(pairs.into_iter().map(dimension).collect()))
    }

    /// Pairs tables of orders with the dimensions that a plan has already, each given by its name or by an empty one.
    pub fn pair_with_plan(tables: &mut [Table], names: &[&str], warnings: &mut Warnings) -> Result<Self, Error> {
        let unit_of =
            |name: &str| units::named(name).find(|unit| matches!(unit.measures, Measures::Weight | Measures::Volume));
        let mut roles: Vec<_> = names
            .iter()
            .map(|name| match unit_of(name).map(|unit| unit.measures) {
                Some(Measures::Weight) => Some(Role::Weight),
                Some(_) => Some(Role::Volume),
                None => role_counting(tables, name),
            })
            .collect();
        let mut spare = filled_roles(tables, Kind::Orders);
        roles.iter_mut().for_each(|role| _ = role.take_if(|role| !spare.contains(role)));
        spare.retain(|role| !roles.contains(&Some(*role)));
        let open: Vec<_> = (0..names.len()).filter(|&index| roles[index].is_none()).collect();
        let may_pair = |(&index, &role): (&usize, &Role)| {
            names[index].is_empty() || role == Role::Quantity && name_of(tables, role).is_empty()
        };
        if open.len() == spare.len() && open.iter().zip(&spare).all(may_pair) {
            open.iter().zip(spare.drain(..)).for_each(|(&index, role)| roles[index] = Some(role));
        } else if !open.is_empty() && !spare.is_empty() {
            let counted = names.iter().map(|name| if name.is_empty() { "goods with no name" } else { name });
            return Err(tables[0].origin(tables[0].header_row).error(format_args!(
                "it is not clear which columns hold what the plan counts ({}): name them alike, or give their meanings \
                 with the option `columns`",
                Vec::from_iter(counted).join(", ")
            )));
        } else if !open.is_empty() {
            warnings
                .add("The plan counts goods that the sheets have no column for, so their orders have none of those.");
        }
        for table in tables.iter_mut() {
            for column in
                table.columns.iter_mut().filter(|column| column.key().is_some_and(|key| spare.contains(&key.role)))
            {
                column.is_idle = true;
                warnings.add(format!("{}: the plan's vehicles have no capacity for {:?}.", table.name, column.header));
            }
        }
        let dimension = |(role, name): (Option<Role>, &&str)| {
            let role = role.unwrap_or(NO_COLUMN);
            Dimension { orders: role, vehicles: role, unit: unit_of(name), name: (*name).into() }
        };
        Ok(Self(roles.into_iter().zip(names).map(dimension).collect()))
    }

    /// What each dimension counts, unless nothing is known of any.
    pub fn names(&self) -> Option<Vec<&str>> {
        let names = self.0.iter().map(|dimension| dimension.unit.map_or(&*dimension.name, |unit| unit.name));
        Some(Vec::from_iter(names)).filter(|names| names.iter().any(|name| !name.is_empty()))
    }

    /// Takes each dimension's unit from the first order that has one.
    pub fn find_units<'a>(&mut self, orders: impl Iterator<Item = Row<'a>> + Clone) {
        for dimension in &mut self.0 {
            let role = dimension.orders;
            dimension.unit =
                dimension.unit.or_else(|| orders.clone().find_map(|row| row.measure(role, measures(role))?.1));
        }
    }

    pub fn quantity(&self, row: &Row) -> Value {
        self.amounts(row, |dimension| dimension.orders, 0.0)
    }

    pub fn capacity(&self, row: &Row) -> Value {
        self.amounts(row, |dimension| dimension.vehicles, UNLIMITED)
    }

    fn amounts(&self, row: &Row, role: fn(&Dimension) -> Role, empty: f64) -> Value {
        let amounts = self.0.iter().map(|dimension| {
            let each = row.with_items().filter_map(|line| dimension.amount(&line, role(dimension)));
            each.reduce(|sum, amount| sum + amount)
        });
        match &amounts.collect::<Vec<_>>()[..] {
            amounts if amounts.iter().all(Option::is_none) => Value::Null,
            [one] => json!(one),
            several => several.iter().map(|amount| amount.unwrap_or(empty)).collect(),
        }
    }
}

impl Dimension {
    fn amount(&self, row: &Row, role: Role) -> Option<f64> {
        let (amount, unit) = row.measure(role, measures(self.orders).or(measures(self.vehicles)))?;
        match (unit, self.unit) {
            (Some(own), Some(kept)) => Some(amount * own.size / kept.size),
            (Some(own), None) if own.size != 1.0 => {
                row.findings
                    .warn("The orders' goods have no unit, and are taken to be in that of the vehicles' capacity.");
                Some(amount)
            }
            _ => Some(amount),
        }
    }
}

fn measures(role: Role) -> Option<Measures> {
    match role {
        Role::Weight => Some(Measures::Weight),
        Role::Volume => Some(Measures::Volume),
        _ => None,
    }
}

/// Gives `Kegs` and `Max kegs` a dimension of their own, whatever the goods are called.
fn match_by_name(tables: &mut [Table], warnings: &mut Warnings) {
    let (ordered, carried) = (counted(tables, Kind::Orders), counted(tables, Kind::Vehicles));
    let mut taken: Vec<&str> = Vec::new();
    for capacity in &carried {
        let is_named = |other: &&Counted| other.name == capacity.name;
        let Some(goods) = ordered.iter().find(is_named) else { continue };
        // Two columns called `Zone` are no goods.
        let is_certain = capacity.is_certain || goods.is_certain;
        let free = other_goods().find(|role| !tables.iter().any(|table| table.has_role(*role)));
        let Some(role) = free.filter(|_| (is_certain || goods.is_plural) && !taken.contains(&&*capacity.name)) else {
            continue;
        };
        taken.push(&capacity.name);
        let all: Vec<_> = ordered.iter().chain(&carried).filter(is_named).collect();
        // Where they are each table's quantity already, they stay the first dimension.
        if all.iter().all(|it| tables[it.table].columns[it.column].meaning.is_some()) {
            continue;
        }
        for it in all {
            if !tables[it.table].has_role(role) {
                let column = &mut tables[it.table].columns[it.column];
                let scope = meaning(&column.header, Kind::Orders).and_then(|meaning| meaning.scope);
                column.meaning = Some(Meaning { key: role.into(), unit: None, rank: 1, scope });
            }
        }
        if !is_certain {
            let header = &tables[goods.table].columns[goods.column].header;
            warnings
                .add(format!("Orders and vehicles both have {header:?}, which is read as goods and their capacity."));
        }
    }
}

/// The columns of numbers that are a plain quantity, or that mean nothing else.
fn counted(tables: &[Table], kind: Kind) -> Vec<Counted> {
    let mut found = Vec::new();
    for (index, table) in tables.iter().enumerate().filter(|(_, table)| table.kind == kind) {
        for (at, column) in table.columns.iter().enumerate().filter(|(_, column)| !column.is_chosen) {
            let role = meaning(&column.header, kind).map(|meaning| meaning.key.role);
            let own = words(&column.header).into_iter().skip_while(|word| is_listed(subjects(kind), word));
            let (name, is_capacity) = goods_name(&Vec::from_iter(own));
            let is_number = |text: &str| !number::split(text).0.is_empty() && number::split(text).1.is_empty();
            if role.is_none_or(|role| role == Role::Quantity) && !name.is_empty() && table.texts(at).any(is_number) {
                let (is_plural, is_certain) =
                    (name.ends_with('s'), role.is_some() || is_capacity && kind == Kind::Vehicles);
                let name = name.trim_end_matches('s').trim_end_matches('e').into();
                found.push(Counted { table: index, column: at, name, is_plural, is_certain });
            }
        }
    }
    found
}
