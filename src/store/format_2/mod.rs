//! Reads snapshots from before format 3: whole ones, and those that format 2 stored as revisions of a whole one.

mod packing;
mod revisions;

pub use packing::{pack, unpack};
use sqlx::Row;
use sqlx::any::AnyRow;

use self::revisions::StoredRevisions;
use super::{Database, Result, sql};

pub struct OldDay {
    whole: AnyRow,
    revisions: Option<StoredRevisions>,
}

impl OldDay {
    pub fn document(&self) -> Result<String> {
        let whole: &str = self.whole.try_get("document")?;
        self.revisions.as_ref().map_or_else(|| Ok(whole.into()), |revisions| revisions.document(whole))
    }

    pub fn state(&self) -> Result<&str> {
        Ok(self.whole.try_get("state")?)
    }

    /// What is kept of each route that reports have revised since the state.
    pub fn revised_routes(&self) -> Result<Vec<String>> {
        let Some(revisions) = &self.revisions else { return Ok(Vec::new()) };
        Ok(revisions.latest("kept")?.into_values().collect())
    }
}

impl Database {
    pub(super) async fn old_day(&self, tag: &str, with_state: bool) -> Result<Option<OldDay>> {
        let read = |tag: &str| {
            let query = sql!(
                "SELECT document, checkpoint, version, CASE WHEN $2 = 1 THEN state END AS state
                 FROM snapshots WHERE tag = $1"
            );
            self.read_one(query.bind(tag).bind(i64::from(with_state)))
        };
        let Some(row) = read(tag).await? else { return Ok(None) };
        let Some((checkpoint, revisions)) = self.revisions_of(&row).await? else {
            return Ok(Some(OldDay { whole: row, revisions: None }));
        };
        // Read last: while the checkpoint is there, so were all of its revisions.
        Ok(read(&checkpoint).await?.map(|whole| OldDay { whole, revisions: Some(revisions) }))
    }
}
