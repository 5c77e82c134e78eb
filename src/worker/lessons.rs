//! Brings stored lessons up to date with their plans.

use super::{Days, WorkError, blocking};
use crate::store::{PackedLesson, StoreError, VersionRef};

impl Days {
    /// Draws and stores the lesson of each of these current versions.
    pub async fn draw_lessons(&self, heads: impl IntoIterator<Item = VersionRef>) -> Result<(), WorkError> {
        for head in heads {
            let day = match self.any(&head).await {
                // Its plan has been deleted meanwhile.
                Err(WorkError::Store(StoreError::NoVersion(_))) => continue,
                found => found?,
            };
            let lesson = blocking(move || PackedLesson::new(&day.lesson())).await?;
            self.storage.keep_lesson(&head, lesson).await?;
        }
        Ok(())
    }
}
