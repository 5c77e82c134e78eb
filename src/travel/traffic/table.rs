//! A matrix's durations for all of its periods, laid out for the search.

use std::sync::Arc;

use crate::travel::matrix::Matrix;

#[derive(Debug)]
pub struct PeriodTable {
    /// Each leg as in the period in which it is quickest.
    pub quickest: Arc<Matrix>,
    /// For each set of durations, how long all legs take in it, as a multiple of their quickest times.
    pub paces: Vec<f64>,
    /// Milliseconds. A leg's are side by side, since it is mostly asked for several of them at once.
    times: Vec<u32>,
}

impl PeriodTable {
    /// `matrices` are the plain one and then each period's, which all have the same roads.
    pub fn new(matrices: &[Arc<Matrix>]) -> Self {
        let (size, sets) = (matrices[0].size(), matrices.len());
        let mut times = Vec::with_capacity(size * size * sets);
        for (from, to) in (0..size).flat_map(|from| (0..size).map(move |to| (from, to))) {
            times.extend(matrices.iter().map(|matrix| matrix.cell(from, to).millis()));
        }
        let quickest = Matrix::from_fn(size, |from, to| {
            let own = &times[(from * size + to) * sets..][..sets];
            // A leg that ever takes time never counts as staying in one place.
            let least = own.iter().copied().min().unwrap_or(0).max(u32::from(own.iter().any(|&time| time > 0)));
            matrices[0].cell(from, to).with_millis(least)
        });
        let total = |matrix: &Matrix| -> f64 {
            (0..size).flat_map(|from| matrix.row(from)).filter_map(|cell| cell.seconds()).sum()
        };
        let least = total(&quickest);
        let paces = matrices.iter().map(|matrix| if least > 0.0 { total(matrix) / least } else { 1.0 }).collect();
        Self { quickest: Arc::new(quickest), paces, times }
    }

    #[inline(always)]
    pub fn times(&self, from: usize, to: usize) -> &[u32] {
        &self.times[(from * self.quickest.size() + to) * self.paces.len()..][..self.paces.len()]
    }
}
