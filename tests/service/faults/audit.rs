//! Holds what clients were told against what a plan's stored versions show.

use std::collections::HashSet;
use std::time::{Duration, Instant};

/// A batch that the service accepted. It adds an order with its name.
pub struct Receipt {
    pub name: String,
    pub first_sent: Instant,
    pub accepted: Instant,
}

#[derive(Debug, Default, PartialEq)]
pub struct Damage {
    /// Accepted batches that no version shows.
    pub lost: usize,
    /// Versions that bring no new batch, and jobs beyond one for each batch.
    pub doubled: usize,
    /// Batches applied after one that was first sent when they had already been accepted.
    pub misordered: usize,
}

impl Damage {
    /// `versions` holds the batches' orders in each version after the first.
    pub fn add(&mut self, receipts: &[Receipt], versions: &[Vec<String>], jobs: usize) {
        let (mut seen, mut latest_sent) = (HashSet::new(), None);
        for names in versions {
            let new: Vec<_> =
                receipts.iter().filter(|one| names.contains(&one.name) && seen.insert(&one.name)).collect();
            self.doubled += usize::from(new.is_empty());
            for receipt in new {
                self.misordered += usize::from(latest_sent > Some(receipt.accepted));
                latest_sent = latest_sent.max(Some(receipt.first_sent));
            }
        }
        self.lost += receipts.len() - seen.len();
        self.doubled += jobs.saturating_sub(receipts.len());
    }
}

#[test]
fn each_kind_of_damage_is_seen() {
    let start = Instant::now();
    let at = |seconds| start + Duration::from_secs(seconds);
    // `b` and `c` were in flight together, so either may come first.
    let receipts = [("a", 0, 1), ("b", 2, 4), ("c", 3, 5)];
    let receipts =
        receipts.map(|(name, sent, told)| Receipt { name: name.into(), first_sent: at(sent), accepted: at(told) });
    let audit = |applied: &str, jobs| {
        let mut damage = Damage::default();
        damage.add(&receipts, &applied.chars().map(|name| vec![name.into()]).collect::<Vec<_>>(), jobs);
        [damage.lost, damage.doubled, damage.misordered]
    };
    assert_eq!([audit("abc", 3), audit("acb", 3)], [[0, 0, 0]; 2]);
    assert_eq!(audit("ac", 3), [1, 0, 0]);
    assert_eq!([audit("abbc", 3), audit("abc", 4)], [[0, 1, 0]; 2]);
    assert_eq!(audit("bac", 3), [0, 0, 1]);
}
