//! The limits on what the tables of one import may hold, which bound the memory that reading them takes.

use crate::model::{Error, Limits};

/// For each order that a plan may have. An order may have a row for each of its items.
const ROWS_AN_ORDER: usize = 5;
const CELLS_AN_ORDER: usize = 50;
const BYTES_AN_ORDER: usize = 1600;

/// What is left of one limit.
#[derive(Clone, PartialEq)]
pub struct Allowance {
    left: usize,
    most: usize,
    noun: &'static str,
}

impl Allowance {
    pub fn new(most: usize, noun: &'static str) -> Self {
        Self { left: most, most, noun }
    }

    /// `name` is the file or the sheet that needs the amount.
    pub fn take(&mut self, amount: usize, name: &str) -> Result<(), Error> {
        let Self { most, noun, .. } = *self;
        let refusal = || {
            let advice = "Keep only one day's rows, and the sheets and columns that the plan needs.";
            Error::at("", format!("{name} takes the import past its limit of {most} {noun}. {advice}"))
        };
        self.left = self.left.checked_sub(amount).ok_or_else(refusal)?;
        Ok(())
    }
}

#[derive(Clone)]
pub struct Room {
    pub rows: Allowance,
    pub cells: Allowance,
    pub text: Allowance,
}

impl Room {
    pub fn new(limits: &Limits) -> Self {
        let orders = limits.orders.max(Limits::default().orders);
        Self {
            rows: Allowance::new(orders.saturating_mul(ROWS_AN_ORDER), "rows"),
            cells: Allowance::new(orders.saturating_mul(CELLS_AN_ORDER), "filled cells"),
            text: Allowance::new(orders.saturating_mul(BYTES_AN_ORDER), "bytes of text"),
        }
    }
}
