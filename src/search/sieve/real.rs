//! Single-precision numbers, one at a time or eight, so that the sieve's arithmetic is written once for both.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

use super::WIDTH;
use crate::travel::Cell;

pub trait Real: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    fn splat(value: f32) -> Self;
    /// Unlike `f32::min` and `f32::max` these need not care for NaN, so each is one instruction.
    fn lesser(self, other: Self) -> Self;
    fn greater(self, other: Self) -> Self;
    fn if_above(self, limit: Self, then: Self, otherwise: Self) -> Self;
}

pub trait Vector: Real {
    fn load(values: &[f32; WIDTH]) -> Self;
    fn store(self, values: &mut [f32; WIDTH]);
    fn root(self) -> Self;
    /// No more than the distances and the times of the cells whose indices are these numbers' bits. Past a route's end
    /// those can be anything, so they are kept inside the row.
    fn look_up(indices: &[f32; WIDTH], row: &[Cell]) -> [Self; 2];
    /// The least of its numbers.
    fn least(self) -> f32;
    /// Which of its numbers is the first that equals `value`.
    fn find(self, value: f32) -> Option<usize>;
}

/// Work that can be done with any kind of vector. It must be inlined to gain from the processor's own.
pub trait Kernel {
    type Output;

    fn run<V: Vector>(self) -> Self::Output;
}

/// Runs a kernel with the best vectors that this processor has. Every kind gives the same result.
#[inline(always)]
pub fn run_widest<K: Kernel>(kernel: K) -> K::Output {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has just been found to have AVX2.
        return unsafe { super::avx2::run(kernel) };
    }
    run_portably(kernel)
}

#[inline(never)]
pub fn run_portably<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Portable>()
}

impl Real for f32 {
    #[inline(always)]
    fn splat(value: f32) -> Self {
        value
    }

    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        if self > other { self } else { other }
    }

    #[inline(always)]
    fn if_above(self, limit: Self, then: Self, otherwise: Self) -> Self {
        if self > limit { then } else { otherwise }
    }
}

/// For any processor.
#[derive(Clone, Copy)]
struct Portable([f32; WIDTH]);

impl Portable {
    #[inline(always)]
    fn each_with(self, other: Self, operation: impl Fn(f32, f32) -> f32) -> Self {
        Self(from_fn(|lane| operation(self.0[lane], other.0[lane])))
    }
}

macro_rules! operator {
    ($operator:ident, $method:ident) => {
        impl $operator for Portable {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.each_with(other, f32::$method)
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);

impl Real for Portable {
    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self([value; WIDTH])
    }

    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        self.each_with(other, f32::lesser)
    }

    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        self.each_with(other, f32::greater)
    }

    #[inline(always)]
    fn if_above(self, limit: Self, then: Self, otherwise: Self) -> Self {
        Self(from_fn(|lane| self.0[lane].if_above(limit.0[lane], then.0[lane], otherwise.0[lane])))
    }
}

impl Vector for Portable {
    #[inline(always)]
    fn load(values: &[f32; WIDTH]) -> Self {
        Self(*values)
    }

    #[inline(always)]
    fn store(self, values: &mut [f32; WIDTH]) {
        *values = self.0;
    }

    #[inline(always)]
    fn root(self) -> Self {
        Self(self.0.map(f32::sqrt))
    }

    #[inline(always)]
    fn look_up(indices: &[f32; WIDTH], row: &[Cell]) -> [Self; 2] {
        let found = indices.map(|index| row[(index.to_bits() as usize).min(row.len() - 1)].at_least());
        [Self(found.map(|[distance, _]| distance)), Self(found.map(|[_, time]| time))]
    }

    #[inline(always)]
    fn least(self) -> f32 {
        self.0.into_iter().fold(f32::INFINITY, f32::lesser)
    }

    #[inline(always)]
    fn find(self, value: f32) -> Option<usize> {
        self.0.iter().position(|&own| own == value)
    }
}
