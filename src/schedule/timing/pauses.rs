//! Chooses where on a route a driver rests, and takes breaks, when these depend on each other or on the load.
//!
//! It carries every way of having come so far that no other beats, each as early as it can be. On a leg, a rest is taken
//! only where one falls due or at the leg's end, since a later rest leaves more driving in hand (compare Goel, 2010).

mod leg;

use super::spans::Span;
use super::{Timetable, Timing};
use crate::day::DriverClock;
use crate::problem::{Approach, OwedBreak};
use crate::rules::{Cargo, Checked};
use crate::schedule::piecewise::rise;
use crate::schedule::{Enforcement, Precision};
use crate::units::Millis;

/// Far more than a real day leaves unbeaten. It keeps an absurd one from taking long.
const MOST_WAYS: usize = 64;

/// A break or a rest.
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
}

/// All that is known of the route.
pub(super) struct Outlook<'a> {
    pub timing: Timing<'a>,
    pub checked: &'a Checked<'a>,
    pub cargo: &'a Cargo,
    pub timetable: Timetable<'a>,
    pub spans: &'a [Span],
}

/// What the chosen pauses ask of the route's two ends.
pub(super) struct PausePlan {
    pub departure: (Millis, Millis),
    pub back_by: Millis,
}

/// One way of having come so far.
#[derive(Clone, Copy)]
struct Way {
    time: Millis,
    /// What its starts cost, and how often it has broken the terms of a required break.
    cost: i128,
    breaches: u32,
    /// Its work and its pauses, and the last departure that they allow.
    busy: Millis,
    leaves_by: Millis,
    clock: DriverClock,
    /// How many breaks it left too late for, and how many are behind it with those.
    avoided: usize,
    behind: usize,
    pauses: usize,
    /// Its last pause, in the planner's trail.
    last_pause: Option<usize>,
}

impl Way {
    fn pass(&mut self, length: Millis) {
        (self.time, self.busy) = (self.time + length, self.busy + length);
    }

    fn beats(&self, other: &Self) -> bool {
        let (own, theirs) = (&self.clock, &other.clock);
        self.behind == other.behind
            && self.time <= other.time
            && self.busy <= other.busy
            && self.leaves_by >= other.leaves_by
            && (self.breaches, self.cost) <= (other.breaches, other.cost)
            && (self.pauses <= other.pauses || self.busy < other.busy)
            && own.driven <= theirs.driven
            && (own.stood >= theirs.stood || own.driven <= Millis::ZERO)
            && own.worked <= theirs.worked
            && own.rested_today >= theirs.rested_today
            && (own.is_partly_rested || !theirs.is_partly_rested)
    }

    fn duration(&self) -> Millis {
        self.busy.max(self.time - self.leaves_by)
    }
}

/// One leg, and the link at its end.
#[derive(Clone, Copy)]
struct Stage {
    position: usize,
    driving: Millis,
    setup: Millis,
    /// Setup that the driver did while waiting there. It takes no more time, but is not on the driver's clock yet.
    setup_done: Millis,
    service: Millis,
    /// The longest that a ride which includes it can bear to pause.
    room: Millis,
    is_last: bool,
    /// From its beginning to the route's end.
    driving_ahead: Millis,
    work_ahead: Millis,
    /// What the day's rests must add up to.
    daily_rest: Millis,
}

impl Stage {
    fn work(&self) -> Millis {
        self.driving + self.setup_done + self.setup + self.service
    }
}

#[derive(Default)]
pub struct PausePlanner {
    ways: Vec<Way>,
    reached: Vec<Way>,
    on_the_leg: Vec<leg::Progress>,
    /// Every pause that was tried, with the one before it.
    trail: Vec<(Pause, Option<usize>)>,
    /// The least by which a way was too late for the link that it was heading for.
    least_late: Option<Millis>,
}

impl PausePlanner {
    /// Fails with the index of the stop that cannot be reached in time, and by how much, if that is known.
    pub(super) fn plan(&mut self, outlook: &Outlook, pauses: &mut Vec<Pause>) -> Result<PausePlan, (usize, Millis)> {
        let (&Checked { problem, route, legs }, timing) = (outlook.checked, outlook.timing);
        let links = outlook.timetable.links;
        let mut driving_ahead: Millis = legs.iter().map(|leg| leg.time).sum();
        let mut setup_done = problem.setup_while_waiting(route.vehicle, Approach::of_gap(route.nodes, legs, 0));
        let mut work_ahead = setup_done + links.iter().map(|link| link.lag).sum();
        let hours = timing.vehicle.hours.as_ref();
        let days_work = timing.clock_on_leaving().worked_today + work_ahead;
        let daily_rest = hours.map_or(Millis::ZERO, |own| own.regime.daily_rest(days_work));
        self.set_out(outlook);
        for (position, leg) in legs.iter().enumerate() {
            let spans = outlook.spans.iter().filter(|span| (span.from..span.to).contains(&position));
            let stage = Stage {
                position,
                driving: leg.time,
                setup: problem.setup(route.vehicle, Approach::of_gap(route.nodes, legs, position)),
                setup_done: std::mem::take(&mut setup_done),
                service: problem.service_after(route.vehicle, Approach::of_gap(route.nodes, legs, position)),
                room: spans.map(|span| span.room).min().filter(|_| outlook.is_enforced()).unwrap_or(Millis::FOREVER),
                is_last: position == route.nodes.len(),
                driving_ahead,
                work_ahead,
                daily_rest,
            };
            self.least_late = None;
            (0..self.ways.len()).for_each(|index| self.drive(outlook, &stage, self.ways[index]));
            std::mem::swap(&mut self.ways, &mut self.reached);
            self.reached.clear();
            if self.ways.is_empty() {
                return Err((position, self.least_late.unwrap_or_default()));
            }
            (driving_ahead, work_ahead) = (driving_ahead - leg.time, work_ahead - stage.work());
        }
        let best = self.best_way(outlook);
        let taken = std::iter::successors(best.last_pause, |&pause| self.trail[pause].1);
        pauses.extend(taken.map(|pause| self.trail[pause].0));
        pauses.reverse();
        let back_by = timing.breaks.get(best.behind).map_or(Millis::FOREVER, |not_due| not_due.latest);
        Ok(PausePlan { departure: outlook.departures(best.avoided), back_by })
    }

    fn set_out(&mut self, outlook: &Outlook) {
        let vehicle = outlook.timing.vehicle;
        let clock = outlook.timing.clock_on_leaving();
        let may_avoid = if vehicle.departure_fixed { 0 } else { outlook.timing.breaks.len() };
        self.trail.clear();
        self.ways.clear();
        for avoided in 0..=may_avoid {
            let (time, leaves_by) = outlook.departures(avoided);
            let (cost, breaches, busy, pauses, last_pause) = Default::default();
            let way =
                Way { time, cost, breaches, busy, leaves_by, clock, avoided, behind: avoided, pauses, last_pause };
            self.ways.extend((time <= leaves_by).then_some(way));
        }
    }

    /// A break that is not due loses against a rest that is as long.
    fn best_way(&self, outlook: &Outlook) -> Way {
        let (vehicle, wages) = (outlook.timing.vehicle, outlook.timing.wages);
        let day_of = outlook.spans.iter().filter(|span| span.from == 0 && span.to + 1 == outlook.timetable.links.len());
        let longest = day_of.map(|span| span.most).min().unwrap_or(Millis::FOREVER);
        let rank = |way: &&Way| {
            let overrun = way.time.beyond(vehicle.due_back()).max(way.duration().beyond(vehicle.max_duration));
            let cost = way.cost + rise(wages.regular, way.duration()) + rise(wages.overrun, overrun);
            let ties = (way.duration(), way.busy, way.pauses, way.behind - way.avoided, way.time);
            (way.breaches, way.duration().beyond(longest), cost, ties)
        };
        *self.ways.iter().min_by_key(rank).expect("the end was reached")
    }

    /// Takes a way that has driven the whole leg through the stop at its end.
    fn arrive(&mut self, outlook: &Outlook, stage: &Stage, mut way: Way) {
        let (timing, link) = (outlook.timing, &outlook.timetable.links[stage.position + 1]);
        if let Some(hours) = &timing.vehicle.hours {
            let may_rest_first = way.clock.worked > Millis::ZERO && !way.is_out_of_rests();
            if way.clock.serve(&hours.regime, stage.setup_done + stage.setup + stage.service) > Millis::ZERO
                && may_rest_first
            {
                return;
            }
            // Waiting is not counted, since a later departure may do away with it. A rest is placed in it instead.
            way.clock.stand(&hours.regime, stage.setup + stage.service);
            way.forget_what_cannot_matter(&hours.regime, stage);
        }
        let lacks_rest = way.clock.rested_today < stage.daily_rest && !way.is_out_of_rests();
        if stage.is_last && (lacks_rest || way.behind < timing.vehicle.required_breaks.len()) {
            return;
        }
        way.pass(stage.setup);
        let latest = timing.breaks.get(way.behind).map_or(link.to, |owed| link.to.min(owed.latest));
        way.leaves_by = way.leaves_by.min(latest - way.busy);
        let soonest = way.time.max(link.from);
        if soonest > link.to {
            self.least_late = Some(self.least_late.unwrap_or(Millis::MAX).min(soonest - link.to));
        }
        if stage.is_last {
            return self.keep(Some(Way { time: soonest, ..way }).filter(|_| soonest <= latest));
        }
        let pieces = outlook.timetable.curve(link).iter().filter_map(|piece| piece.clipped(soonest, latest));
        let Some(first) = pieces.clone().next() else { return };
        let lowest = pieces
            .map(|piece| if piece.slope < 0 { (piece.at(piece.to), piece.to) } else { (piece.value, piece.from) });
        let (least, patient) = lowest.min().expect("it has a piece");
        let starting = |cost: i128, start: Millis| Way {
            time: start + stage.service,
            busy: way.busy + stage.service,
            cost: way.cost + cost,
            ..way
        };
        // A quick look trusts that the start can still be made later, where that is cheaper.
        if timing.precision == Precision::Quick || patient == first.from || patient >= Millis::FOREVER / 2 {
            return self.keep(Some(starting(least, first.from)));
        }
        self.keep(Some(starting(first.value, first.from)));
        self.keep(Some(starting(least, patient)));
    }

    /// Of two equal ways it keeps the one that paused later.
    fn keep(&mut self, way: Option<Way>) {
        let Some(way) = way else { return };
        let is_better = |other: &Way| other.beats(&way) && !(way.beats(other) && way.last_pause > other.last_pause);
        if self.reached.iter().any(is_better) {
            return;
        }
        self.reached.retain(|other| !way.beats(other));
        self.reached.push(way);
        if self.reached.len() > MOST_WAYS {
            let last =
                (0..self.reached.len()).max_by_key(|&index| (self.reached[index].time, self.reached[index].cost));
            self.reached.swap_remove(last.expect("there are some"));
        }
    }
}

impl Outlook<'_> {
    fn is_enforced(&self) -> bool {
        self.timing.enforcement == Enforcement::Enforced
    }

    /// The first and the last departure that avoid just this many breaks.
    fn departures(&self, avoided: usize) -> (Millis, Millis) {
        let (Timing { vehicle, breaks, .. }, link) = (self.timing, &self.timetable.links[0]);
        let from = breaks[..avoided].iter().map(OwedBreak::avoided_from).fold(link.from, Millis::max);
        let first_owed = breaks.get(avoided).filter(|_| !vehicle.departure_fixed);
        (from, first_owed.map_or(link.to, |owed| link.to.min(owed.earliest - Millis::TICK)))
    }
}
