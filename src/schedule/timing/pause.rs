//! A break or a rest that has its place on a route.

use std::ops::Range;

use super::Link;
use crate::problem::OwedBreak;
use crate::units::Millis;

#[derive(Clone, Copy, Debug)]
pub struct Pause {
    /// It is taken on the leg from this position.
    pub position: usize,
    /// How much of that leg is driven first. Without it, the vehicle drives on until `earliest`.
    pub after_driving: Option<Millis>,
    pub earliest: Millis,
    pub latest: Millis,
    pub duration: Millis,
    /// Which of the breaks that the vehicle owes it is, if it is one.
    pub owed: Option<usize>,
}

impl Pause {
    pub(super) fn of_break(position: usize, rank: usize, OwedBreak { earliest, latest, duration }: OwedBreak) -> Self {
        Self { position, after_driving: None, earliest, latest, duration, owed: Some(rank) }
    }

    pub(super) fn of_rest(position: usize, after_driving: Millis, duration: Millis) -> Self {
        let after_driving = Some(after_driving);
        Self { position, after_driving, earliest: -Millis::FOREVER, latest: Millis::FOREVER, duration, owed: None }
    }
}

/// Those of a route's pauses that are on the leg from one position.
pub(super) fn on_leg(pauses: &[Pause], position: usize) -> &[Pause] {
    let first = pauses.iter().take_while(|pause| pause.position < position).count();
    let count = pauses[first..].iter().take_while(|pause| pause.position == position).count();
    &pauses[first..first + count]
}

/// When one leg's pauses are taken by a vehicle that sets out on it at `left`.
pub(super) fn times_of(pauses: &[Pause], left: Millis) -> impl Iterator<Item = Range<Millis>> {
    let mut free = left;
    let mut driven = Millis::ZERO;
    pauses.iter().map(move |pause| {
        let driven_by_then = pause.after_driving.unwrap_or(driven);
        let start = (free + driven_by_then - driven).max(pause.earliest);
        free = start + pause.duration;
        driven = driven_by_then;
        start..free
    })
}

/// What one leg's pauses ask of the links at its two ends.
pub(super) struct PauseTerms {
    pub starts_from: Millis,
    pub starts_by: Millis,
    pub next_starts_from: Millis,
    pub length: Millis,
}

impl PauseTerms {
    /// `link` is the one that the leg leaves.
    pub fn of(pauses: &[Pause], link: &Link, are_required: bool) -> Self {
        let length = pauses.iter().map(|pause| pause.duration).sum();
        let mut terms = Self {
            starts_from: -Millis::FOREVER,
            starts_by: Millis::FOREVER,
            next_starts_from: -Millis::FOREVER,
            length,
        };
        let mut paused = Millis::ZERO;
        let mut driven = Millis::ZERO;
        // When, after the link's start, the vehicle last stopped driving.
        let mut halted = Millis::ZERO;
        for pause in pauses {
            let has_driven_on = pause.after_driving.is_some_and(|own| own != driven);
            driven = pause.after_driving.unwrap_or(driven);
            let begins_after = link.service + driven + paused;
            if has_driven_on {
                halted = begins_after;
            }
            if are_required {
                terms.starts_by = terms.starts_by.min(pause.latest - begins_after);
            } else if pause.position > 0 || driven > Millis::ZERO {
                // It may start right after a service or a rest that runs across its `latest`.
                terms.starts_by = terms.starts_by.min(pause.latest - halted);
            }
            let still_to_drive = pause.after_driving.map_or(Millis::ZERO, |_| link.driving() - driven);
            if still_to_drive > Millis::ZERO {
                // No vehicle stands in the middle of a leg, waiting for its break to begin.
                terms.starts_from = terms.starts_from.max(pause.earliest - begins_after);
            }
            let ready = pause.earliest + (length - paused) + still_to_drive + link.setup;
            terms.next_starts_from = terms.next_starts_from.max(ready);
            paused += pause.duration;
        }
        terms
    }
}
