//! The recoveries that a dry run offers.

use std::sync::Arc;

use sqlx::Row;

use super::database::Transaction;
use super::{PlanKey, Result, Snapshot, Store, StoreError, VersionRef, sql};
use crate::model::OptionName;

impl Store {
    /// The first one's snapshot is the job's own, and is stored already.
    pub(super) async fn insert_options(
        &self,
        transaction: &mut Transaction,
        plan_key: PlanKey,
        job_seq: i64,
        options: &[(OptionName, Arc<Snapshot>)],
    ) -> Result<()> {
        for (place, (name, snapshot)) in (0_i64..).zip(options) {
            if place > 0 {
                self.insert_preview(transaction, plan_key, snapshot).await?;
            }
            let insert = sql!("INSERT INTO options (job_seq, place, name, tag) VALUES ($1, $2, $3, $4)");
            transaction.run(insert.bind(job_seq).bind(place).bind(name.as_str()).bind(snapshot.tag())).await?;
        }
        Ok(())
    }

    /// The result of a job, or of one of the options that it offers.
    pub async fn result_of_option(&self, id: &str, option: Option<OptionName>) -> Result<VersionRef> {
        let result = self.result_of_job(id).await?;
        let Some(option) = option.filter(|&option| option != OptionName::Recommended) else { return Ok(result) };
        let mut options = self.options_of(self.job(id).await?.seq).await?.into_iter();
        let (_, tag) = options.find(|(name, _)| name == option.as_str()).ok_or(StoreError::NoOption)?;
        Ok(VersionRef { tag, ..result })
    }

    /// Each one's name, and the tag of its snapshot.
    pub(super) async fn options_of(&self, job_seq: i64) -> Result<Vec<(String, String)>> {
        let query = sql!("SELECT name, tag FROM options WHERE job_seq = $1 ORDER BY place");
        let rows = self.database.read(query.bind(job_seq)).await?;
        rows.iter().map(|row| Ok((row.try_get("name")?, row.try_get("tag")?))).collect()
    }
}
