//! Pairs the orders' columns of goods with the vehicles' columns of capacity.

use serde_json::{Value, json};

use super::columns::{Kind, Role};
use super::row::Row;
use super::table::Table;
use super::units::Measures;
use crate::model::Error;

const GOODS: [Role; 4] = [Role::Quantity, Role::Weight, Role::Volume, Role::Pallets];
const UNLIMITED: f64 = 1e9;

/// The plan's dimensions.
pub struct Goods(Vec<Dimension>);

struct Dimension {
    orders: Role,
    vehicles: Role,
    /// The size of the unit that it is kept in: the first that the sheets name.
    unit: Option<f64>,
}

impl Goods {
    /// Columns that pair with nothing lose their meaning. `has_capacity` is whether an option gives a plain capacity.
    pub fn pair(tables: &mut [Table], has_capacity: bool) -> Result<Self, Error> {
        let roles = |kind: Kind| -> Vec<_> {
            let is_filled =
                |table: &Table, role: Role| table.column(role).is_some_and(|at| table.texts(at).next().is_some());
            GOODS
                .into_iter()
                .filter(|role| tables.iter().any(|table| table.kind == kind && is_filled(table, *role)))
                .collect()
        };
        let (ordered, mut carried) = (roles(Kind::Orders), roles(Kind::Vehicles));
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
                     as quantity, weight, volume or pallets",
                ));
            }
            _ => {}
        }
        for table in tables.iter_mut() {
            let is_paired =
                |role| pairs.iter().any(|pair| role == if table.kind == Kind::Orders { pair.0 } else { pair.1 });
            for column in &mut table.columns {
                column.meaning.take_if(|meaning| GOODS.contains(&meaning.key.role) && !is_paired(meaning.key.role));
            }
        }
        let dimension = |(orders, vehicles)| Dimension { orders, vehicles, unit: None };
        Ok(Self(pairs.into_iter().map(dimension).collect()))
    }

    /// Takes each dimension's unit from the first order that has one.
    pub fn find_units<'a>(&mut self, orders: impl Iterator<Item = Row<'a>> + Clone) {
        for dimension in &mut self.0 {
            let role = dimension.orders;
            dimension.unit = orders.clone().find_map(|row| row.measure(role, measures(role))?.1).map(|unit| unit.size);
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
            let (amount, unit) =
                row.measure(role(dimension), measures(dimension.orders).or(measures(dimension.vehicles)))?;
            match (unit, dimension.unit) {
                (Some(own), Some(kept)) => Some(amount * own.size / kept),
                (Some(own), None) if own.size != 1.0 => {
                    row.findings
                        .warn("The orders' goods have no unit, and are taken to be in that of the vehicles' capacity.");
                    Some(amount)
                }
                _ => Some(amount),
            }
        });
        match &amounts.collect::<Vec<_>>()[..] {
            amounts if amounts.iter().all(Option::is_none) => Value::Null,
            [one] => json!(one),
            several => several.iter().map(|amount| amount.unwrap_or(empty)).collect(),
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
