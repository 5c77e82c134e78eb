//! Users' units, held as whole numbers so that sums are exact.

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use utoipa::ToSchema;

use crate::units::{Centimetres, Millis};

/// The most dimensions that a capacity or a quantity may have.
pub const MAX_DIMENSIONS: usize = 8;

/// Writes `count / per_unit`, without a fraction where there is none.
pub(super) fn write_scaled<S: Serializer>(count: i64, per_unit: i64, serializer: S) -> Result<S::Ok, S::Error> {
    if count % per_unit == 0 {
        serializer.serialize_i64(count / per_unit)
    } else {
        serializer.serialize_f64(count as f64 / per_unit as f64)
    }
}

macro_rules! unit {
    ($(#[$doc:meta])* $name:ident($inner:ty), $per_unit:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, ToSchema)]
        #[schema(value_type = f64)]
        pub struct $name(pub(crate) $inner);

        impl $name {
            pub(crate) const PER_UNIT: i64 = $per_unit;

            pub(crate) fn new(value: f64) -> Self {
                Self(((value * Self::PER_UNIT as f64).round() as i64).into())
            }

            /// The value in the API's unit.
            pub fn value(self) -> f64 {
                i64::from(self.0) as f64 / Self::PER_UNIT as f64
            }
        }

        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                write_scaled(self.0.into(), Self::PER_UNIT, serializer)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                f64::deserialize(deserializer).map(Self::new)
            }
        }
    };
}

unit!(
    /// A length of time in seconds, kept to a millisecond.
    Seconds(Millis), Millis::SECOND.0
);
unit!(
    /// A distance in metres, kept to a centimetre.
    Metres(Centimetres), Centimetres::METRE.0
);
// Sixths of a millionth, so that the mean of a fuzzy quantity is whole too.
unit!(
    /// An amount of goods in your own unit, kept to six decimals.
    Amount(i64), 6_000_000
);

impl Amount {
    /// The last of its six decimals.
    pub(crate) const SMALLEST: Self = Self(Self::PER_UNIT / 1_000_000);
}

/// One amount, or one for each dimension.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Amounts {
    One(Amount),
    Each(Vec<Amount>),
}

impl Amounts {
    pub(crate) fn as_slice(&self) -> &[Amount] {
        match self {
            Self::One(amount) => std::slice::from_ref(amount),
            Self::Each(amounts) => amounts,
        }
    }
}

/// How much an order holds: a number, one for each dimension, or an uncertain amount.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
pub enum Quantity {
    Exact(Amounts),
    Fuzzy(FuzzyQuantity),
}

/// An uncertain amount. It counts as `(low + 4·likely + high) / 6`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct FuzzyQuantity {
    pub low: Amount,
    pub likely: Amount,
    pub high: Amount,
}

impl Default for Quantity {
    fn default() -> Self {
        Self::Exact(Amounts::One(Amount(0)))
    }
}

impl Quantity {
    pub(crate) fn dimensions(&self) -> usize {
        match self {
            Self::Exact(amounts) => amounts.as_slice().len(),
            Self::Fuzzy(_) => 1,
        }
    }

    /// What the order counts as in one dimension.
    pub(crate) fn expected(&self, dimension: usize) -> Amount {
        match self {
            Self::Exact(amounts) => amounts.as_slice().get(dimension).copied().unwrap_or_default(),
            Self::Fuzzy(fuzzy) if dimension == 0 => Amount((fuzzy.low.0 + 4 * fuzzy.likely.0 + fuzzy.high.0) / 6),
            Self::Fuzzy(_) => Amount(0),
        }
    }

    pub(crate) fn is_zero(&self) -> bool {
        (0..self.dimensions()).all(|dimension| self.expected(dimension).0 == 0)
    }
}
