//! The breaks that nothing shows, and that a driver is taken to have had where there was time for them.

use super::pauses::ENOUGH_OF_A_BREAK;
use super::setting::{QUICKEST_PACE, Setting};
use super::stretch::{Give, Stretch};
use crate::day::Call;
use crate::model::{Break, StopKind};
use crate::units::Millis;

/// A gap that is shorter than this holds no part of a break that could be told from slow traffic.
const SHORTEST_GAP: Millis = Millis(2 * Millis::MINUTE.0);

/// A rest that is seen this near in time to one that was planned is that one.
const SAME_REST: Millis = Millis::HOUR;

/// How a stretch ends.
#[derive(Clone, Copy)]
pub enum Ending {
    /// At a stay at this time, after this much work that is not in the stretch yet.
    Stay { until: Millis, work: Millis, may_be_resting: bool },
    /// With the itinerary, as far as it is known at this time.
    Present(Millis),
    /// With the itinerary, which a breakdown cuts short at this time.
    Breakdown(Millis),
}

impl Ending {
    /// By when the stretch's own steps are over, if the driver is quick.
    pub fn last_moment(self) -> Millis {
        match self {
            Self::Stay { until, work, .. } => until - work.scaled(1.0 / QUICKEST_PACE),
            Self::Present(_) | Self::Breakdown(_) => Millis::FOREVER,
        }
    }
}

/// A break that is still to be placed.
struct Wish {
    rank: Option<usize>,
    length: Millis,
    terms: Option<Break>,
    /// The entry after which the itinerary has it, and how long after.
    planned: Option<(usize, Millis)>,
    /// Of one that had begun when the vehicle left: the end of the time that it must cover. It is not made up for later.
    lapses: Option<Millis>,
}

pub struct AssumedBreaks<'a> {
    setting: &'a Setting<'a>,
    /// The ranks that are taken, by any evidence.
    taken: Vec<usize>,
    /// The entries of the rests that are.
    rests_taken: Vec<usize>,
}

impl<'a> AssumedBreaks<'a> {
    pub fn new<'c>(setting: &'a Setting<'a>, seen: impl Iterator<Item = &'c Call>) -> Self {
        let mut breaks = Self { setting, taken: Vec::new(), rests_taken: Vec::new() };
        for call in seen {
            breaks.taken.extend(call.rest);
            breaks.rests_taken.extend(breaks.planned_rest_like(call));
        }
        breaks
    }

    /// A rest that was planned after a `seen` one was over is another.
    fn planned_rest_like(&self, seen: &Call) -> Option<usize> {
        let is_news = self.setting.track().itinerary.at < Some(seen.start);
        let is_like = |rest: &Call| {
            let is_near = seen.rest.is_none() && (rest.start - seen.start).abs() <= SAME_REST;
            let overlaps = rest.start < seen.departure && seen.start < rest.departure;
            (overlaps || (is_near && (is_news || rest.start < seen.start))) && seen.length() * 2 >= rest.length()
        };
        let like = self.rests_left().filter(|(_, rest)| is_like(rest));
        like.min_by_key(|(_, rest)| (rest.start - seen.start).abs()).map(|(entry, _)| entry)
    }

    /// The planned rests that are not taken, with their entries.
    fn rests_left(&self) -> impl Iterator<Item = (usize, &Call)> {
        let is_rest = |(_, call): &(usize, &Call)| call.is_pause() && call.rest.is_none();
        self.setting.itinerary.iter().enumerate().filter(is_rest).filter(|(entry, _)| !self.rests_taken.contains(entry))
    }

    /// `left` says when the vehicle leaves an entry, if that is its last or is in the stretch.
    pub fn place(
        &mut self,
        stretch: &mut Stretch,
        departure: Millis,
        ending: Ending,
        left: impl Fn(&Stretch, usize) -> Option<Millis>,
    ) {
        if matches!(ending, Ending::Stay { until, .. } if until - stretch.from < SHORTEST_GAP) {
            return;
        }
        let mut is_out_of_turn = false;
        for (entry, wish) in self.wishes(departure) {
            let is_required = wish.terms.as_ref().is_some_and(|terms| terms.required);
            let planned = wish.planned.and_then(|(after, later)| Some(left(stretch, after)? + later));
            let planned = planned.filter(|&time| time >= stretch.from);
            let start = wish.start(stretch, departure, planned, ending).filter(|_| !(is_required && is_out_of_turn));
            let Some(start) = start.filter(|&start| wish.lapses.is_none_or(|lapses| start < lapses)) else {
                is_out_of_turn |= is_required;
                continue;
            };
            let call = Call { rest: wish.rank, ..Call::new(StopKind::Break, None, start, start + wish.length) };
            match ending {
                Ending::Stay { until, may_be_resting: true, .. } if call.departure > until => stretch.pause_last(call),
                Ending::Stay { .. } => {
                    let departure = call.departure.min(ending.last_moment());
                    if !stretch.assume_pause(Call { departure, ..call }, ending.last_moment()) {
                        is_out_of_turn |= is_required;
                        continue;
                    }
                }
                Ending::Present(_) | Ending::Breakdown(_) => stretch.pause(call, Give::Evenly),
            }
            self.taken.extend(wish.rank);
            self.rests_taken.extend(entry);
        }
    }

    /// In the order in which they were planned, each with its entry.
    fn wishes(&self, departure: Millis) -> Vec<(Option<usize>, Wish)> {
        let itinerary = &self.setting.itinerary;
        let planned = |entry: usize| {
            let after = itinerary[..entry].iter().rposition(|call| !call.is_pause())?;
            let call = &itinerary[after];
            let leaves = if call.kind == StopKind::Waypoint { call.start } else { call.departure };
            Some((after, itinerary[entry].start.beyond(leaves)))
        };
        let whole_breaks = self.setting.state.breaks(self.setting.vehicle);
        let mut wishes = Vec::new();
        for (rank, terms) in self.setting.state.breaks_after(self.setting.vehicle, departure) {
            let entry = itinerary.iter().position(|call| call.rest == Some(rank));
            // Where it doubles as a rest, it may have been planned longer than its terms ask.
            let length = entry.map_or(Millis::ZERO, |entry| itinerary[entry].length()).max(terms.duration.0);
            let length = if self.setting.facts().hours.is_some() { length } else { terms.duration.0 };
            let had_begun = !terms.required && whole_breaks[rank].earliest.millis <= departure;
            let lapses = had_begun.then(|| terms.earliest.millis + terms.duration.0);
            let wish = Wish { rank: Some(rank), length, terms: Some(terms), planned: entry.and_then(planned), lapses };
            wishes.extend((!self.taken.contains(&rank)).then_some((entry, wish)));
        }
        for (entry, call) in self.rests_left() {
            let wish = Wish { rank: None, length: call.length(), terms: None, planned: planned(entry), lapses: None };
            wishes.push((Some(entry), wish));
        }
        wishes.sort_by_key(|(entry, wish)| match &wish.terms {
            Some(terms) if entry.is_none() => terms.last_chance().millis,
            _ => entry.map_or(Millis::MAX, |entry| itinerary[entry].start),
        });
        wishes
    }
}

impl Wish {
    /// When it would begin by the itinerary, or else at its last chance.
    fn due(&self, planned: Option<Millis>) -> Option<Millis> {
        let Some(terms) = &self.terms else { return planned };
        let wanted = planned.unwrap_or(Millis::FOREVER);
        let range = terms.ranges().find(|range| wanted <= range.latest.millis).or(terms.ranges().last())?;
        Some(wanted.min(range.latest.millis).max(range.earliest.millis))
    }

    fn start(&self, stretch: &Stretch, departure: Millis, planned: Option<Millis>, ending: Ending) -> Option<Millis> {
        let earliest = self.terms.as_ref().map_or(Millis::MIN, |terms| terms.earliest.millis);
        let soonest = earliest.max(stretch.from).max(departure + Millis::TICK * i64::from(stretch.from < departure));
        let due = stretch.free_from(self.due(planned)?.max(soonest));
        let is_required = self.terms.as_ref().is_some_and(|terms| terms.required);
        let (until, work, may_be_resting) = match ending {
            Ending::Breakdown(time) => {
                return self.start(stretch, departure, planned, Ending::Present(time)).filter(|&start| start <= time);
            }
            Ending::Present(now) => {
                let last_chance = self.terms.as_ref().map_or(due, |terms| terms.latest.millis);
                let is_owed = is_required || last_chance < stretch.end() + self.length * i64::from(planned.is_some());
                let is_wanted = due <= now || planned.is_some() || is_required;
                return Some(due).filter(|&due| is_owed && is_wanted && (is_required || due < stretch.end()));
            }
            Ending::Stay { until, work, may_be_resting } => (until, work, may_be_resting),
        };
        let busy = stretch.length(|give| give == Give::Evenly) + work;
        let free =
            until - stretch.from.max(departure) - stretch.length(|give| matches!(give, Give::InTime | Give::Never));
        let spare = free - busy - stretch.length(|give| give == Give::First);
        let enough = self.length.scaled(ENOUGH_OF_A_BREAK);
        let latest = ending.last_moment() - self.length;
        let is_under_way =
            planned.is_some() && until - due >= SHORTEST_GAP && spare >= (until - due).scaled(ENOUGH_OF_A_BREAK);
        if may_be_resting && due > latest && is_under_way {
            return Some(due);
        }
        // A break that was to be taken here is, if a quick driver could have. Any other needs the time to have passed.
        if due < until && latest >= soonest && busy.scaled(1.0 / QUICKEST_PACE) + self.length <= free {
            return Some(due.min(latest));
        }
        let start = stretch.free_from(soonest).min(latest).max(soonest);
        (self.terms.is_some() && spare >= enough && start + enough <= until - work).then_some(start)
    }
}
