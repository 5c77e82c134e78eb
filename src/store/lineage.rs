//! Which earlier snapshot a new one is stored against, so that any is read from a short chain.
//!
//! Snapshots are numbered in steps from a whole one. Most are stored against the one before, every 8th against the one
//! 8 before, every 64th against the one 64 before, and so on. A chain is thus as long as the sum of its step's octal
//! digits. The 4096th is whole again, which frees the old chain for removal.

use std::sync::Arc;

use sqlx::Row;
use sqlx::any::AnyRow;

use super::pieces::replay;
use super::records::number;
use super::{Result, random_name};
use crate::recovery::{Pieces, SavedDay};

const STRIDES: [u32; 4] = [1, 8, 64, 512];
const STEPS_BETWEEN_WHOLE_ONES: u32 = 4096;

pub(super) struct Link {
    pub tag: String,
    pub step: u32,
    pub saved: SavedDay,
}

/// A snapshot's pieces, with those of the earlier ones that its successors may be stored against.
#[derive(Clone)]
pub struct Lineage {
    /// For each of the strides, the latest snapshot whose step is a multiple of it.
    links: Vec<Arc<Link>>,
}

impl Lineage {
    /// That of a new snapshot, and the one that it is to be stored against.
    pub(super) fn next(earlier: Option<&Self>, saved: SavedDay) -> (Self, Option<Arc<Link>>) {
        let step = earlier.map_or(0, |earlier| (earlier.own().step + 1) % STEPS_BETWEEN_WHOLE_ONES);
        let own = Arc::new(Link { tag: random_name(""), step, saved });
        let reached = STRIDES.iter().filter(|&&stride| step.is_multiple_of(stride)).count();
        let inherited = earlier.map_or(&[][..], |earlier| &earlier.links[reached..]);
        let links = std::iter::repeat_n(own, reached).chain(inherited.iter().cloned()).collect();
        (Self { links }, earlier.filter(|_| step != 0).map(|earlier| Arc::clone(&earlier.links[reached - 1])))
    }

    /// From the rows of a chain, the whole one first.
    pub(super) fn read(chain: &[AnyRow]) -> Result<Self> {
        let steps = chain.iter().map(|row| number(row, "step")).collect::<Result<Vec<_>>>()?;
        let latest = |stride: &u32| steps.iter().rposition(|step| step.is_multiple_of(*stride)).unwrap_or(0);
        let wanted: Vec<usize> = STRIDES.iter().rev().map(latest).collect();
        let shown = replay(&column(chain, "shown")?, &wanted)?;
        let kept = replay(&column(chain, "kept")?, &wanted)?;
        let links = wanted.iter().zip(shown.into_iter().zip(kept)).rev().map(|(&index, (shown, kept))| {
            let saved = SavedDay { shown, kept };
            Ok(Arc::new(Link { tag: chain[index].try_get("tag")?, step: steps[index], saved }))
        });
        Ok(Self { links: links.collect::<Result<_>>()? })
    }

    /// Only what the last version of a chain shows.
    pub(super) fn read_shown(chain: &[AnyRow]) -> Result<Pieces> {
        Ok(replay(&column(chain, "shown")?, &[chain.len() - 1])?.remove(0))
    }

    pub(super) fn own(&self) -> &Link {
        &self.links[0]
    }

    pub fn saved(&self) -> &SavedDay {
        &self.own().saved
    }

    /// The most that it holds: an earlier snapshot shares only the pieces that have not changed since.
    pub fn bytes(&self) -> usize {
        let own: usize = self.saved().shown.values().chain(self.saved().kept.values()).map(|text| text.len()).sum();
        own * (1 + self.links.windows(2).filter(|pair| pair[0].step != pair[1].step).count())
    }
}

fn column<'a>(chain: &'a [AnyRow], name: &str) -> Result<Vec<&'a [u8]>> {
    Ok(chain.iter().map(|row| row.try_get(name)).collect::<sqlx::Result<_>>()?)
}
