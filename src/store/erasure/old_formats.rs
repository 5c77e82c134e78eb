//! Rewrites snapshots of formats 1 and 2, each in its own format.

use sqlx::Row;
use sqlx::any::AnyRow;

use super::scrubber::Scrubber;
use crate::store::format_2::{pack, unpack};
use crate::store::{Query, Result, sql};

/// Those of which a snapshot is the checkpoint, in the order that [`rewrite`] needs.
pub fn revisions_of(tag: &str) -> Query {
    sql!("SELECT place, version, shown, kept FROM revisions WHERE checkpoint = $1 ORDER BY place, version").bind(tag)
}

/// Gives what must be written.
pub fn rewrite(snapshot: &AnyRow, revisions: &[AnyRow], scrubber: &mut Scrubber) -> Result<Vec<Query>> {
    let tag: &str = snapshot.try_get("tag")?;
    let mut writes = Vec::new();
    let mut scrub = |column| scrubber.scrub(snapshot.try_get::<Option<&str>, _>(column)?.unwrap_or_default());
    let texts = [scrub("state")?, scrub("document")?, scrub("report")?, scrub("outline")?];
    let [.., outline] = &texts;

    if let Some(packed) = snapshot.try_get("revised_report")? {
        let old = unpack(packed, snapshot.try_get("outline")?)?;
        let new = scrubber.scrub(&old)?;
        if new.is_some() || outline.is_some() {
            let update = sql!("UPDATE packed_reports SET report = $2 WHERE tag = $1");
            writes.push(update.bind(tag).bind(pack(&new.unwrap_or(old))));
        }
    }
    if texts.iter().any(Option::is_some) {
        let update = sql!(
            "UPDATE snapshots SET state = coalesce($2, state), document = coalesce($3, document),
                 report = coalesce($4, report), outline = coalesce($5, outline)
             WHERE tag = $1"
        );
        writes.push(texts.into_iter().fold(update.bind(tag), Query::bind));
    }
    let place = |row: &AnyRow| row.try_get::<i64, _>("place").ok();
    for of_route in revisions.chunk_by(|a, b| place(a) == place(b)) {
        writes.extend(rewrite_route(tag, of_route, scrubber)?);
    }
    Ok(writes)
}

/// A route's later revisions are packed against its first, so if one changes, all are written again.
fn rewrite_route(checkpoint: &str, revisions: &[AnyRow], scrubber: &mut Scrubber) -> Result<Vec<Query>> {
    let first = |column| unpack(revisions[0].try_get(column)?, "");
    let firsts = [("shown", first("shown")?), ("kept", first("kept")?)];
    let mut has_changed = false;
    let mut writes = Vec::new();
    for (rank, row) in revisions.iter().enumerate() {
        let update =
            sql!("UPDATE revisions SET shown = $4, kept = $5 WHERE checkpoint = $1 AND place = $2 AND version = $3");
        let update = update.bind(checkpoint).bind(row.try_get::<i64, _>("place")?);
        let mut update = update.bind(row.try_get::<i64, _>("version")?);
        for (column, first) in &firsts {
            let old = unpack(row.try_get(*column)?, if rank == 0 { "" } else { first })?;
            let new = scrubber.scrub(&old)?;
            has_changed |= new.is_some();
            update = update.bind(pack(&new.unwrap_or(old)));
        }
        writes.push(update);
    }
    Ok(if has_changed { writes } else { Vec::new() })
}
