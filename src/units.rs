//! The engine's units. Each is a type of its own, so that a time cannot be added to a distance, and a whole number, so
//! that sums are exact.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use serde::{Deserialize, Serialize};

macro_rules! unit {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(transparent)]
        pub struct $name(pub i64);

        impl $name {
            pub const ZERO: Self = Self(0);

            #[inline(always)]
            pub fn as_f64(self) -> f64 {
                self.0 as f64
            }

            /// How far it is above `limit`, or zero.
            #[inline(always)]
            pub fn beyond(self, limit: Self) -> Self {
                Self((self.0 - limit.0).max(0))
            }
        }

        /// The bare number, since it shows in the debug output of public types.
        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }

        impl From<i64> for $name {
            fn from(count: i64) -> Self {
                Self(count)
            }
        }

        impl From<$name> for i64 {
            fn from(value: $name) -> Self {
                value.0
            }
        }

        impl Add for $name {
            type Output = Self;

            #[inline(always)]
            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }

        impl Sub for $name {
            type Output = Self;

            #[inline(always)]
            fn sub(self, other: Self) -> Self {
                Self(self.0 - other.0)
            }
        }

        impl Neg for $name {
            type Output = Self;

            #[inline(always)]
            fn neg(self) -> Self {
                Self(-self.0)
            }
        }

        impl Mul<i64> for $name {
            type Output = Self;

            #[inline(always)]
            fn mul(self, factor: i64) -> Self {
                Self(self.0 * factor)
            }
        }

        impl Div<i64> for $name {
            type Output = Self;

            #[inline(always)]
            fn div(self, divisor: i64) -> Self {
                Self(self.0 / divisor)
            }
        }

        impl AddAssign for $name {
            #[inline(always)]
            fn add_assign(&mut self, other: Self) {
                self.0 += other.0;
            }
        }

        impl SubAssign for $name {
            #[inline(always)]
            fn sub_assign(&mut self, other: Self) {
                self.0 -= other.0;
            }
        }

        impl Sum for $name {
            #[inline]
            fn sum<I: Iterator<Item = Self>>(values: I) -> Self {
                values.fold(Self::ZERO, Add::add)
            }
        }
    };
}

unit!(
    /// Milliseconds: a length of time, or an instant on the plan's clock.
    Millis
);
unit!(Centimetres);
unit!(
    /// Goods in one dimension, in the steps that [`Amount`](crate::model::Amount) counts.
    LoadAmount
);

impl Millis {
    pub const TICK: Self = Self(1);
    pub const SECOND: Self = Self(1000);
    pub const MINUTE: Self = Self(60_000);
    pub const HOUR: Self = Self(3_600_000);
    /// Later than any instant that a plan may hold, and small enough to add up.
    pub const FOREVER: Self = Self(1 << 48);
    /// For comparing only: they overflow in sums.
    pub const MIN: Self = Self(i64::MIN);
    pub const MAX: Self = Self(i64::MAX);

    /// To the nearest millisecond.
    pub fn from_seconds(seconds: f64) -> Self {
        Self::SECOND.scaled(seconds)
    }

    /// To the nearest millisecond.
    pub fn scaled(self, factor: f64) -> Self {
        Self((factor * self.as_f64()).round() as i64)
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }

    pub fn seconds(self) -> f64 {
        self.as_f64() / Self::SECOND.as_f64()
    }
}

impl Centimetres {
    pub const METRE: Self = Self(100);
    pub const KILOMETRE: Self = Self(100_000);

    pub fn metres(self) -> f64 {
        self.as_f64() / Self::METRE.as_f64()
    }
}

impl LoadAmount {
    /// A capacity that nothing reaches, and that can still be added to.
    pub const UNLIMITED: Self = Self(i64::MAX / 2);
}
