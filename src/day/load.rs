//! An amount of goods, and what changes hands at a call.

use crate::model::{Amount, Amounts, Id, MAX_DIMENSIONS, Quantity};
use crate::units::LoadAmount;
use serde::{Deserialize, Serialize};
use std::ops::{Add, Sub};

/// An amount in every dimension.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Vec<i64>", into = "Vec<i64>")]
pub struct Load(pub [i64; MAX_DIMENSIONS]);

impl Load {
    pub fn from_fn(amount: impl FnMut(usize) -> i64) -> Self {
        Self(std::array::from_fn(amount))
    }

    /// The mean of its shares in the dimensions in which the whole has goods.
    pub fn share_of(self, whole: Self) -> f64 {
        let dimensions = || whole.0.into_iter().zip(self.0).filter(|&(whole, _)| whole > 0);
        dimensions().map(|(whole, own)| own as f64 / whole as f64).sum::<f64>() / dimensions().count().max(1) as f64
    }

    pub fn of(quantity: &Quantity) -> Self {
        Self::from_fn(|dimension| quantity.expected(dimension).0)
    }

    pub fn of_amounts(amounts: &Amounts) -> Self {
        Self::from_fn(|dimension| amounts.as_slice().get(dimension).map_or(0, |amount| amount.0))
    }

    /// How much of this there is beyond `other`.
    pub fn beyond(self, other: Self) -> Self {
        Self::from_fn(|dimension| (self.0[dimension] - other.0[dimension]).max(0))
    }

    pub fn in_dimension(&self, dimension: usize) -> LoadAmount {
        LoadAmount(self.0[dimension])
    }

    pub fn is_zero(&self) -> bool {
        *self == Self::default()
    }

    pub fn largest(&self) -> Amount {
        Amount(self.0.into_iter().max().unwrap_or(0))
    }

    pub fn amounts(&self, dimensions: usize) -> Vec<Amount> {
        self.0[..dimensions.max(1)].iter().map(|&amount| Amount(amount.max(0))).collect()
    }

    /// As users write it: one number, or a list.
    pub fn as_amounts(&self, dimensions: usize) -> Amounts {
        match &self.amounts(dimensions)[..] {
            &[one] => Amounts::One(one),
            several => Amounts::Each(several.to_vec()),
        }
    }
}

impl Add for Load {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::from_fn(|dimension| self.0[dimension] + other.0[dimension])
    }
}

impl Sub for Load {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::from_fn(|dimension| self.0[dimension] - other.0[dimension])
    }
}

impl From<Vec<i64>> for Load {
    fn from(amounts: Vec<i64>) -> Self {
        Self::from_fn(|dimension| amounts.get(dimension).copied().unwrap_or(0))
    }
}

/// What changes hands at a start or a load. A pickup has one if what it collected has since been cut into parts.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Transfer {
    /// Goods that are loaded for particular orders.
    pub on: Vec<(usize, Load)>,
    /// Goods that are unloaded because their order no longer needs them.
    pub off: Vec<(usize, Load)>,
    /// At a depot: the interchangeable stock that it leaves with, and the deliveries that this is for.
    pub stock: Load,
    pub stock_for: Vec<usize>,
    /// At a depot: collected goods that stay aboard, as on a vehicle that was out before the plan began.
    pub returns: Load,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub return_categories: Vec<Id>,
    /// At the start of a vehicle that was out before the plan began.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub consignments: Vec<Consignment>,
}

impl Transfer {
    pub fn orders(&self) -> impl Iterator<Item = usize> {
        self.on.iter().map(|&(order, _)| order).chain(self.stock_for.iter().copied())
    }
}

/// Collected goods that only one depot takes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Consignment {
    pub depot: usize,
    pub load: Load,
    pub categories: Vec<Id>,
}
