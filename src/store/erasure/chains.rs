//! Rewrites snapshots of format 3. Each is packed against its base, so it must be packed again wherever either changes.

use std::sync::Arc;

use sqlx::Row;
use sqlx::any::AnyRow;

use super::scrubber::Scrubber;
use crate::recovery::Pieces;
use crate::store::packing::{pack, text_in};
use crate::store::pieces::{pack_changes, unpack_changes};
use crate::store::reports::StoredReport;
use crate::store::{Query, Result, sql};

/// The snapshots from a whole one to the one that was last rewritten. In the order in which they were made, nearly every
/// snapshot has its base among them.
#[derive(Default)]
pub struct Chain(Vec<Link>);

#[derive(Default)]
struct Link {
    tag: String,
    shown: BeforeAndAfter,
    kept: BeforeAndAfter,
}

#[derive(Clone, Default)]
struct BeforeAndAfter {
    before: Pieces,
    after: Pieces,
}

/// A snapshot's changes to its base, where they are no longer those that are stored.
struct Repacked {
    shown: Option<Vec<u8>>,
    kept: Option<Vec<u8>>,
}

impl Chain {
    pub fn has(&self, tag: &str) -> bool {
        self.0.iter().any(|link| link.tag == tag)
    }

    /// Makes it the chain of these rows, the whole one first.
    pub fn rebuild(&mut self, rows: &[AnyRow], scrubber: &mut Scrubber) -> Result<()> {
        rows.iter().try_for_each(|row| self.extend(row, scrubber).map(drop))
    }

    /// For a snapshot whose base it has. It gives what must be written, if anything.
    pub fn rewrite(&mut self, row: &AnyRow, scrubber: &mut Scrubber) -> Result<Option<Query>> {
        let Repacked { shown, kept } = self.extend(row, scrubber)?;
        let pieces = &self.0.last().expect("it was just extended").shown;
        let old_outline = text_in(row, "outline")?;
        let outline = scrubber.scrub(&old_outline)?;
        let mut report = None;
        if row.try_get::<Option<&[u8]>, _>("packed_report")?.is_some() {
            let old = StoredReport::read(row)?;
            let brief = scrubber.scrub(&old.brief)?;
            if brief.is_some() || outline.is_some() {
                let brief = brief.as_ref().unwrap_or(&old.brief);
                report = Some(old.repacked(brief, outline.as_ref().unwrap_or(&old_outline), &pieces.after)?);
            }
        }
        if shown.is_none() && kept.is_none() && outline.is_none() && report.is_none() {
            return Ok(None);
        }
        let update = sql!(
            "UPDATE snapshots SET shown = coalesce($2, shown), kept = coalesce($3, kept),
                 packed_outline = coalesce($4, packed_outline), packed_report = coalesce($5, packed_report),
                 order_changes = coalesce($6, order_changes)
             WHERE tag = $1"
        );
        let update = update.bind(row.try_get::<&str, _>("tag")?).bind(shown).bind(kept);
        let (brief, order_changes) = report.map(|report| (report.brief, report.order_changes)).unzip();
        Ok(Some(update.bind(outline.map(|outline| pack(&outline, ""))).bind(brief).bind(order_changes.flatten())))
    }

    fn extend(&mut self, row: &AnyRow, scrubber: &mut Scrubber) -> Result<Repacked> {
        let base: Option<&str> = row.try_get("base")?;
        let up_to_base = self.0.iter().position(|link| Some(&*link.tag) == base).map_or(0, |place| place + 1);
        self.0.truncate(up_to_base);
        let nothing = Link::default();
        let base = self.0.last().unwrap_or(&nothing);
        let (kept, repacked_kept) = base.kept.follow(row.try_get("kept")?, scrubber)?;
        let (shown, repacked_shown) = base.shown.follow(row.try_get("shown")?, scrubber)?;
        self.0.push(Link { tag: row.try_get("tag")?, shown, kept });
        Ok(Repacked { shown: repacked_shown, kept: repacked_kept })
    }
}

impl BeforeAndAfter {
    /// The pieces that these changes lead to, and the changes packed anew unless they still hold.
    fn follow(&self, changes: &[u8], scrubber: &mut Scrubber) -> Result<(Self, Option<Vec<u8>>)> {
        let mut next = self.clone();
        let mut still_hold = true;
        for (name, text) in unpack_changes(changes, &self.before)? {
            let scrubbed = scrubber.scrub(&text)?;
            still_hold &= scrubbed.is_none() && self.before.get(&name) == self.after.get(&name);
            if text.is_empty() {
                next.before.remove(&name);
                next.after.remove(&name);
            } else {
                next.after.insert(Arc::clone(&name), scrubbed.map_or_else(|| Arc::clone(&text), Arc::from));
                next.before.insert(name, text);
            }
        }
        let repacked = (!still_hold).then(|| pack_changes(&next.after, &self.after));
        Ok((next, repacked))
    }
}
