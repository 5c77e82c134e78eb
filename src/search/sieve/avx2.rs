//! Eight numbers at a time. The compiler does not reliably find these instructions by itself.

use std::arch::x86_64::*;
use std::ops::{Add, Mul, Sub};

use super::WIDTH;
use super::real::{Kernel, Real, Vector};
use crate::travel::Cell;

/// Only [`run`] can name this type, so its operations are only ever reached on a processor that has AVX2. That is what
/// each `unsafe` block below relies on.
#[derive(Clone, Copy)]
struct Eight(__m256);

#[target_feature(enable = "avx2")]
pub(super) fn run<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Eight>()
}

macro_rules! operator {
    ($operator:ident, $method:ident, $instruction:ident) => {
        impl $operator for Eight {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(unsafe { $instruction(self.0, other.0) })
            }
        }
    };
}

operator!(Add, add, _mm256_add_ps);
operator!(Sub, sub, _mm256_sub_ps);
operator!(Mul, mul, _mm256_mul_ps);

impl Real for Eight {
    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self(unsafe { _mm256_set1_ps(value) })
    }

    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        Self(unsafe { _mm256_min_ps(self.0, other.0) })
    }

    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        Self(unsafe { _mm256_max_ps(self.0, other.0) })
    }

    #[inline(always)]
    fn if_above(self, limit: Self, then: Self, otherwise: Self) -> Self {
        Self(unsafe { _mm256_blendv_ps(otherwise.0, then.0, _mm256_cmp_ps::<_CMP_GT_OQ>(self.0, limit.0)) })
    }
}

impl Vector for Eight {
    #[inline(always)]
    fn load(values: &[f32; WIDTH]) -> Self {
        Self(unsafe { _mm256_loadu_ps(values.as_ptr()) })
    }

    #[inline(always)]
    fn store(self, values: &mut [f32; WIDTH]) {
        unsafe { _mm256_storeu_ps(values.as_mut_ptr(), self.0) }
    }

    #[inline(always)]
    fn root(self) -> Self {
        Self(unsafe { _mm256_sqrt_ps(self.0) })
    }

    /// Eight plain loads are as quick as a gather instruction, which some processors are slow at.
    #[inline(always)]
    fn look_up(indices: &[f32; WIDTH], row: &[Cell]) -> [Self; 2] {
        let Some(last) = row.len().checked_sub(1) else { return [Self::splat(0.0); 2] };
        let mut cells = [0; WIDTH];
        for (cell, index) in cells.iter_mut().zip(indices) {
            *cell = row[(index.to_bits() as usize).min(last)].packed().cast_signed();
        }
        // Each cell is a distance and then a time. The shuffles work within halves, so the cells go in two by two.
        unsafe {
            let one = _mm256_castsi256_ps(_mm256_setr_epi64x(cells[0], cells[1], cells[4], cells[5]));
            let other = _mm256_castsi256_ps(_mm256_setr_epi64x(cells[2], cells[3], cells[6], cells[7]));
            let distances = _mm256_srli_epi32::<1>(_mm256_castps_si256(_mm256_shuffle_ps::<0b10_00_10_00>(one, other)));
            let times = _mm256_srli_epi32::<1>(_mm256_castps_si256(_mm256_shuffle_ps::<0b11_01_11_01>(one, other)));
            [Self(_mm256_cvtepi32_ps(distances)) * Self::splat(2.0), Self(_mm256_cvtepi32_ps(times)) * Self::splat(2.0)]
        }
    }

    #[inline(always)]
    fn least(self) -> f32 {
        unsafe {
            let four = _mm_min_ps(_mm256_castps256_ps128(self.0), _mm256_extractf128_ps::<1>(self.0));
            let two = _mm_min_ps(four, _mm_movehl_ps(four, four));
            _mm_cvtss_f32(_mm_min_ss(two, _mm_movehdup_ps(two)))
        }
    }

    #[inline(always)]
    fn find(self, value: f32) -> Option<usize> {
        let equal = unsafe { _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_EQ_OQ>(self.0, _mm256_set1_ps(value))) };
        (equal != 0).then_some(equal.trailing_zeros() as usize)
    }
}
