//! Lists, a page at a time.

use sqlx::Row;
use sqlx::any::AnyRow;

use super::Result;

#[derive(Clone, Copy)]
pub struct PageRequest {
    /// The position of the previous page's last item.
    pub after: Option<i64>,
    pub limit: u32,
    pub newest_first: bool,
}

pub struct Page<T> {
    pub items: Vec<T>,
    pub next: Option<i64>,
}

impl PageRequest {
    /// The end of a query: a condition on `column`, with `$1` for [`Self::start`], then the order and the limit.
    pub(super) fn clause(&self, column: &str) -> String {
        let (beyond, order) = if self.newest_first { ("<", "DESC") } else { (">", "ASC") };
        // The extra row tells whether there is another page.
        format!("{column} {beyond} $1 ORDER BY {column} {order} LIMIT {}", self.limit + 1)
    }

    pub(super) fn start(&self) -> i64 {
        self.after.unwrap_or(if self.newest_first { i64::MAX } else { 0 })
    }

    pub(super) fn collect<T>(&self, rows: &[AnyRow], column: &str, read: fn(&AnyRow) -> Result<T>) -> Result<Page<T>> {
        let (shown, rest) = rows.split_at(rows.len().min(self.limit as usize));
        let next = shown.last().filter(|_| !rest.is_empty()).map(|row| row.try_get(column)).transpose()?;
        Ok(Page { items: shown.iter().map(read).collect::<Result<_>>()?, next })
    }
}
