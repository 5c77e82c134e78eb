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

/// A query that ends with `AND` and gets a page by a column. Its own parameters begin with `$3`.
macro_rules! paged {
    ($page:expr, $select:literal, by $column:literal) => {{
        let query = if $page.newest_first {
            $crate::store::sql!($select, $column, "< $1 ORDER BY", $column, "DESC LIMIT $2")
        } else {
            $crate::store::sql!($select, $column, "> $1 ORDER BY", $column, "LIMIT $2")
        };
        // The extra row tells whether there is another page.
        query.bind($page.start()).bind(i64::from($page.limit) + 1)
    }};
}
pub(super) use paged;

impl PageRequest {
    pub(super) fn start(&self) -> i64 {
        self.after.unwrap_or(if self.newest_first { i64::MAX } else { 0 })
    }

    pub(super) fn collect<T>(&self, rows: &[AnyRow], column: &str, read: fn(&AnyRow) -> Result<T>) -> Result<Page<T>> {
        let (shown, rest) = rows.split_at(rows.len().min(self.limit as usize));
        let next = shown.last().filter(|_| !rest.is_empty()).map(|row| row.try_get(column)).transpose()?;
        Ok(Page { items: shown.iter().map(read).collect::<Result<_>>()?, next })
    }
}
