//! The backward pass: makes every start as late as it can be at no cost, with the same return.

use super::{Outlook, Planner};
use crate::schedule::timing::pause::{self, Pause, PauseTerms};
use crate::units::Millis;

/// Ending one span sooner can make another begin sooner. After so many passes, those that are too long end as driven.
const MOST_PASSES: u32 = 3;
/// In traffic, a start before pauses is guessed and corrected so often.
const MOST_GUESSES: usize = 3;

impl Planner {
    /// Whether the route as driven waits, and has a departure that could make up for that.
    pub(super) fn could_leave_later(&self, outlook: &Outlook) -> bool {
        self.free_until[0] > self.driven.times[0] && self.waiting(outlook, &self.driven) > Millis::ZERO
    }

    fn waiting(&self, outlook: &Outlook, schedule: &super::Schedule) -> Millis {
        let handling: Millis = outlook.timetable.links.iter().map(|link| link.service + link.setup).sum();
        schedule.duration() - handling - schedule.paused() - schedule.driving.iter().copied().sum()
    }

    /// Fills `slid` from `driven`. Says whether the range of a break stopped it, so that another place for the break
    /// might spare more waiting.
    pub(super) fn slide(&mut self, outlook: &Outlook) -> bool {
        self.slid.copy_from(&self.driven);
        let mut is_held_by_a_pause = false;
        for pass in 1.. {
            is_held_by_a_pause = self.slide_once(outlook);
            let mut must_repeat = false;
            for span in outlook.spans {
                let driven = self.driven.times[span.to];
                if span.excess(&self.slid.times) > Millis::ZERO && self.slid.times[span.to] > driven {
                    let in_time = self.slid.times[span.from] + span.most;
                    let ends = if pass < MOST_PASSES { in_time.max(driven) } else { driven };
                    self.free_until[span.to] = self.free_until[span.to].min(ends);
                    must_repeat = true;
                }
            }
            if !must_repeat {
                break;
            }
        }
        is_held_by_a_pause && self.free_until[0] > self.slid.times[0]
    }

    fn slide_once(&mut self, outlook: &Outlook) -> bool {
        let Self { driven, slid, free_until, .. } = self;
        let are_required = !outlook.timing.vehicle.required_breaks.is_empty();
        let mut is_held_by_a_pause = false;
        for position in (0..driven.driving.len()).rev() {
            let link = &outlook.timetable.links[position];
            let pauses = pause::on_leg(&driven.pauses, position);
            let next = slid.times[position + 1];
            let mut latest = next - link.lag;
            if let Some(passages) = outlook.timing.passages {
                let driving = passages.drive(position).time_until(next - link.setup);
                latest = next - link.setup - driving - link.service;
            }
            let mut limit = free_until[position];
            if !pauses.is_empty() {
                let terms = PauseTerms::of(pauses, link, are_required);
                latest -= terms.length;
                is_held_by_a_pause |= terms.starts_by <= limit && terms.starts_by < latest;
                limit = limit.min(terms.starts_by);
            }
            let as_driven = (driven.times[position], driven.driving[position]);
            let later = Some(latest.min(limit)).filter(|&start| start > as_driven.0);
            let allowed = |start| if position == 0 { outlook.timing.departure_by(start) } else { start };
            let later = later.map(allowed).filter(|&start| start > as_driven.0);
            let later = later.and_then(|start| outlook.start_in_time(position, pauses, start, next));
            let later = later.filter(|&(start, _)| allowed(start) == start);
            (slid.times[position], slid.driving[position]) =
                later.filter(|&(start, _)| start > as_driven.0).unwrap_or(as_driven);
        }
        is_held_by_a_pause
    }
}

impl Outlook<'_> {
    /// A start at or soon before `start` from which the next link is ready by `next`, with the driving that it meets.
    #[inline]
    fn start_in_time(
        &self,
        position: usize,
        pauses: &[Pause],
        mut start: Millis,
        next: Millis,
    ) -> Option<(Millis, Millis)> {
        let link = &self.timetable.links[position];
        let Some(passages) = self.timing.passages else { return Some((start, link.driving())) };
        let drive = passages.drive(position);
        if pauses.is_empty() {
            return Some((start, drive.time_from(start + link.service)));
        }
        let paused: Millis = pauses.iter().map(|pause| pause.duration).sum();
        for _ in 0..MOST_GUESSES {
            let left = start + link.service;
            let driving = drive.time_around(left, pause::times_of(pauses, left));
            let late = (left + driving + paused + link.setup).beyond(next);
            if late == Millis::ZERO {
                return Some((start, driving));
            }
            start -= late;
        }
        None
    }
}
