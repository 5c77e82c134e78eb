//! Finds a schedule that keeps every rule about time at once: windows, breaks, rests, rides, goods that come late, and
//! traffic. The search prices a ruled route by it, and the evaluator polishes it.
//!
//! A round has two passes. The forward pass drives the route, and carries along the **ways** of having come so far that
//! no other beats (compare Goel, 2010). Each way meets the traffic of its own time, so it is a real schedule. The
//! backward pass then slides the best one later for as long as that costs nothing, which takes the waiting out of the
//! day and out of its rides. If a ride is still too long, its beginning is held back, and another round follows.

mod forward;
mod leg;
mod slide;
mod stage;
mod starts;
mod way;

use self::forward::Step;
use self::leg::Progress;
use self::way::Way;
use super::ends::Ends;
use super::pause::Pause;
use super::spans::Span;
use super::{Timetable, Timing};
use crate::day::Regime;
use crate::problem::OwedBreak;
use crate::rules::{Breach, Cargo, Checked};
use crate::schedule::piecewise::{rise, value_at};
use crate::schedule::{Enforcement, Precision};
use crate::units::Millis;

/// From this round on, a beginning in traffic is held back by twice as much as in the round before, since the ride may
/// have to wait for clearer roads.
const PATIENT_ROUNDS: u32 = 4;
/// How often a thorough attempt drives the route again from a later departure.
const MOST_DELAYS: u32 = 4;
/// How many ways a thorough attempt carries, on a route of up to so many stops. The second is more than a real day
/// leaves unbeaten.
const MOST_WAYS: usize = 8;
const MOST_WAYS_IF_EXACT: usize = 48;
const SHORT_ROUTE: usize = 24;

/// How hard to look for a schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effort {
    /// How many ways are carried for each number of breaks taken.
    most_ways: usize,
    most_rounds: u32,
    /// It also tries what seldom wins: starting early at a price, breaking long before that is needed, or pausing in a jam.
    /// And it spends a round on making the starts as early as they can be.
    is_thorough: bool,
    /// It tries a rest at every stop, and not only where the driver would wait.
    rests_anywhere: bool,
    /// It takes the way with the shortest rides, whatever that costs.
    favours_rides: bool,
}

impl Effort {
    pub const ROUTINE: Self =
        Self { most_ways: 2, most_rounds: 4, is_thorough: false, rests_anywhere: false, favours_rides: false };

    /// The work grows with the square of the ways, so a long route carries fewer.
    pub fn thorough(precision: Precision, stops: usize) -> Self {
        let most = if precision == Precision::Exact { MOST_WAYS_IF_EXACT } else { MOST_WAYS };
        let most_ways = (most * SHORT_ROUTE / stops.max(1)).clamp(MOST_WAYS / 2, most);
        Self {
            most_ways,
            most_rounds: 24,
            is_thorough: true,
            rests_anywhere: stops <= SHORT_ROUTE,
            favours_rides: false,
        }
    }

    pub fn favouring_rides(self) -> Self {
        Self { favours_rides: true, ..self }
    }
}

/// All that is known of the route.
#[derive(Clone, Copy)]
pub(super) struct Outlook<'a> {
    pub timing: &'a Timing<'a>,
    pub checked: &'a Checked<'a>,
    pub cargo: &'a Cargo,
    pub timetable: Timetable<'a>,
    pub spans: &'a [Span],
    /// Present where the driver may need a rest.
    pub regime: Option<&'a Regime>,
    pub effort: Effort,
    /// A schedule that costs more than this is of no interest.
    pub ceiling: i128,
}

/// Why there is no schedule. Of several causes, the least is given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Failure {
    TooDear,
    /// The span of this index is too long.
    Span {
        by: Millis,
        index: usize,
    },
    /// The link after this position is reached too late.
    Late {
        by: Millis,
        position: usize,
    },
    /// The pauses do not fit, on the leg from this position.
    Pauses(usize),
    #[default]
    Unknown,
}

#[derive(Clone, Default)]
pub struct Schedule {
    /// One for each link.
    pub times: Vec<Millis>,
    /// One for each leg.
    pub driving: Vec<Millis>,
    pub pauses: Vec<Pause>,
    pub cost: i128,
    /// How often it breaks the terms of a required break.
    breaches: u32,
    /// How many breaks it leaves too late for, and how many are behind it in the end.
    pub avoided: usize,
    pub behind: usize,
}

impl Schedule {
    pub fn duration(&self) -> Millis {
        self.times[self.times.len() - 1] - self.times[0]
    }

    pub fn paused(&self) -> Millis {
        self.pauses.iter().map(|pause| pause.duration).sum()
    }

    /// The least is the best. A break that is not due loses against a rest that is as long.
    fn rank(&self) -> impl Ord + use<> {
        let ties = (self.duration(), self.paused(), self.pauses.len(), self.behind - self.avoided);
        (self.breaches, self.cost, ties, self.times.iter().copied().sum::<Millis>())
    }

    fn copy_from(&mut self, other: &Self) {
        self.times.clone_from(&other.times);
        self.driving.clone_from(&other.driving);
        self.pauses.clone_from(&other.pauses);
        self.cost = other.cost;
        self.breaches = other.breaches;
        self.avoided = other.avoided;
        self.behind = other.behind;
    }
}

#[derive(Default)]
pub struct Planner {
    best: Schedule,
    has_best: bool,
    /// The span whose beginning was last held back.
    pub pressing: Option<usize>,
    /// Set where a schedule kept its times, but not a limit on the driving that it meets.
    pub overworked: Option<Breach>,
    /// No link starts before its floor.
    floors: Vec<Millis>,
    /// The schedule of the last forward pass, the last start of each link that costs no more, and the schedule slid.
    driven: Schedule,
    free_until: Vec<Millis>,
    slid: Schedule,
    ways: Vec<Way>,
    reached: Vec<Way>,
    on_the_leg: Vec<Progress>,
    /// Every start and every pause that was tried, each with the one before it.
    steps: Vec<Step>,
    trail: Vec<(Pause, Option<u32>)>,
    /// About how long each leg takes, for telling how many rests lie ahead.
    expected: Vec<Millis>,
    /// Why ways came to nothing on the present leg.
    failure: Failure,
}

impl Planner {
    /// Before the first attempt on a route.
    pub fn forget(&mut self) {
        self.has_best = false;
        self.pressing = None;
        self.overworked = None;
    }

    /// The best that any attempt has found.
    pub fn best(&self) -> Option<&Schedule> {
        self.has_best.then_some(&self.best)
    }

    /// Looks for a schedule whose first links start no sooner than `not_before`.
    pub(super) fn attempt(&mut self, outlook: &Outlook, not_before: &[Millis]) -> Result<(), Failure> {
        self.lay_floors(outlook, not_before);
        let mut outcome = Err(Failure::Unknown);
        let mut delays_left: u32 = if outlook.effort.is_thorough { MOST_DELAYS } else { 1 };
        for round in 0..outlook.effort.most_rounds {
            if let Err(failure) = self.drive_through(outlook) {
                return outcome.or(Err(failure));
            }
            let keeps_spans = first_broken(outlook.spans, &self.driven.times).is_none();
            if keeps_spans && (delays_left == 0 || !self.could_leave_later(outlook)) {
                return self.offer(outlook, |planner| &mut planner.driven).or(outcome);
            }
            let is_held_by_a_pause = self.slide(outlook);
            let stays = self.slid.times[0] == self.driven.times[0];
            // Other legs bring the rests on at other moments, which only driving the route again can tell.
            let may_move_rests = outlook.regime.is_some() && self.slid.driving != self.driven.driving;
            if keeps_spans && (stays || may_move_rests || outlook.effort.is_thorough || outlook.limits_driving()) {
                outcome = self.offer(outlook, |planner| &mut planner.driven).or(outcome);
            }
            if keeps_spans && stays {
                return outcome;
            }
            if let Some(failure) = first_broken(outlook.spans, &self.slid.times) {
                outcome = outcome.or(Err(failure));
                self.hold_back(outlook, round);
                continue;
            }
            if !may_move_rests {
                outcome = self.offer(outlook, |planner| &mut planner.slid).or(outcome);
            }
            let is_settled = !may_move_rests && !is_held_by_a_pause && !outlook.effort.is_thorough;
            if is_settled || (delays_left == 0 && outcome.is_ok()) {
                return outcome;
            }
            self.leave_as_slid(outlook);
            delays_left = delays_left.saturating_sub(1);
        }
        outcome
    }

    fn lay_floors(&mut self, outlook: &Outlook, not_before: &[Millis]) {
        self.floors.clear();
        self.floors.extend(outlook.timetable.links.iter().map(|link| link.from));
        self.floors.iter_mut().zip(not_before).for_each(|(floor, &time)| *floor = time.max(*floor));
        for (index, span) in outlook.spans.iter().enumerate().rev() {
            self.raise_floor(span.from, self.floors[span.to] - span.most, index);
        }
    }

    /// Makes each span that is too long begin late enough for when it now ends.
    fn hold_back(&mut self, outlook: &Outlook, round: u32) {
        let doublings = if outlook.timing.passages.is_some() { round.saturating_sub(PATIENT_ROUNDS) } else { 0 };
        for (index, span) in outlook.spans.iter().enumerate() {
            let excess = span.excess(&self.slid.times);
            if excess > Millis::ZERO {
                self.raise_floor(span.from, self.slid.times[span.from] + excess * (1 << doublings), index);
            }
        }
    }

    fn raise_floor(&mut self, link: usize, time: Millis, span: usize) {
        if time > self.floors[link] {
            self.floors[link] = time;
            self.pressing = Some(span);
        }
    }

    fn leave_as_slid(&mut self, outlook: &Outlook) {
        self.floors[0] = self.slid.times[0];
        for span in outlook.spans {
            self.floors[span.from] = self.floors[span.from].max(self.slid.times[span.to] - span.most);
        }
    }

    fn offer(&mut self, outlook: &Outlook, which: impl Fn(&mut Self) -> &mut Schedule) -> Result<(), Failure> {
        let mut schedule = std::mem::take(which(self));
        let overworked = outlook.timing.check_as_driven(outlook.checked, &schedule.times, &schedule.driving).err();
        if overworked.is_none() {
            schedule.cost = outlook.cost_of(&schedule);
            if !self.has_best || schedule.rank() < self.best.rank() {
                self.best.copy_from(&schedule);
                self.has_best = true;
            }
        }
        *which(self) = schedule;
        self.overworked = overworked.or(self.overworked);
        if overworked.is_none() { Ok(()) } else { Err(Failure::Unknown) }
    }
}

fn first_broken(spans: &[Span], times: &[Millis]) -> Option<Failure> {
    let (index, span) = spans.iter().enumerate().find(|(_, span)| span.excess(times) > Millis::ZERO)?;
    Some(Failure::Span { by: span.excess(times), index })
}

impl Outlook<'_> {
    fn is_enforced(&self) -> bool {
        self.timing.enforcement == Enforcement::Enforced
    }

    /// Whether a schedule that is slid into slower traffic may have too much driving.
    fn limits_driving(&self) -> bool {
        self.timing.passages.is_some() && self.timing.vehicle.max_driving.is_some()
    }

    /// What the starts and the wages cost, less what pauses save by not being waiting.
    fn cost_of(&self, schedule: &Schedule) -> i128 {
        let Timing { vehicle, wages, .. } = self.timing;
        let last = schedule.times.len() - 1;
        let stops = self.timetable.links[1..last].iter().zip(&schedule.times[1..]);
        let starts: i128 = stops.filter_map(|(link, &time)| value_at(self.timetable.curve(link), time)).sum();
        let ends = Ends::leaving_at(vehicle, wages, schedule.times[0], Enforcement::Waived);
        starts + value_at(ends.back(), schedule.times[last]).unwrap_or(0) - rise(wages.waiting, schedule.paused())
    }
}

impl Timing<'_> {
    /// The first and the last departure that avoid just this many breaks.
    pub(super) fn departures(&self, avoided: usize) -> (Millis, Millis) {
        let from = self.breaks[..avoided].iter().map(OwedBreak::avoided_from).fold(self.leaves_from, Millis::max);
        if self.vehicle.departure_fixed {
            return (from, self.ready);
        }
        let first_owed = self.breaks.get(avoided);
        (from, first_owed.map_or(self.leaves_by, |owed| self.leaves_by.min(owed.earliest - Millis::TICK)))
    }
}
