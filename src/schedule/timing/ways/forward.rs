//! The forward pass: every way through each stop.

use super::stage::Stage;
use super::starts::{Choosiness, Start, each_start};
use super::way::Way;
use super::{Failure, Outlook, Planner};
use crate::schedule::piecewise::rise;
use crate::units::Millis;

/// A slope of less than this share of the wage is not worth a wait, even summed over a route's stops.
const GENTLE_SHARE: i64 = 32;

/// One way's start at one link.
#[derive(Clone, Copy)]
pub struct Step {
    start: Millis,
    free_until: Millis,
    /// The way's work and pauses until then, and the driving of the leg that led there.
    busy: Millis,
    driving: Millis,
    before: u32,
}

impl Planner {
    /// Fills `driven` and `free_until` from the best way.
    pub(super) fn drive_through(&mut self, outlook: &Outlook) -> Result<(), Failure> {
        self.set_out(outlook);
        if self.ways.is_empty() {
            return Err(Failure::Late { by: self.floors[0].beyond(outlook.timing.departures(0).1), position: 0 });
        }
        if outlook.regime.is_some() {
            self.expect_legs(outlook);
        }
        let mut stage = Stage::before_first(outlook, &self.expected);
        for position in 0..self.floors.len() - 1 {
            stage.advance(outlook, position, self.floors[position + 1], &self.expected);
            self.failure = Failure::Pauses(position);
            for index in 0..self.ways.len() {
                self.drive(outlook, &stage, self.ways[index]);
            }
            std::mem::swap(&mut self.ways, &mut self.reached);
            self.reached.clear();
            if self.ways.is_empty() {
                return Err(self.failure);
            }
        }
        self.trace_back(outlook);
        Ok(())
    }

    fn set_out(&mut self, outlook: &Outlook) {
        let timing = outlook.timing;
        let clock = timing.clock_on_leaving();
        let may_avoid = if timing.vehicle.departure_fixed { 0 } else { timing.breaks.len() as u8 };
        self.trail.clear();
        self.steps.clear();
        self.ways.clear();
        for avoided in 0..=may_avoid {
            let (leaves_from, leaves_by) = timing.departures(avoided.into());
            let time = timing.departure_from(leaves_from.max(self.floors[0]));
            let leaves_by = timing.departure_by(leaves_by);
            if time <= leaves_by {
                let last_step = self.steps.len() as u32;
                let none = Millis::ZERO;
                self.steps.push(Step { start: time, free_until: leaves_by, busy: none, driving: none, before: 0 });
                self.ways.push(Way {
                    time,
                    leaves_by,
                    clock,
                    avoided,
                    behind: avoided,
                    first_step: last_step as u8,
                    last_step,
                    ..Way::default()
                });
            }
        }
    }

    /// As they are met with no pause.
    fn expect_legs(&mut self, outlook: &Outlook) {
        let links = outlook.timetable.links;
        let mut ready = -Millis::FOREVER;
        self.expected.clear();
        for (position, (link, &floor)) in links[..links.len() - 1].iter().zip(&self.floors).enumerate() {
            let left = ready.max(floor) + link.service;
            let driving = outlook.timing.passages.map_or(link.driving(), |own| own.drive(position).time_from(left));
            self.expected.push(driving);
            ready = left + driving + link.setup;
        }
    }

    /// Takes a way that has driven the whole leg, in this much time, through the stop at its end.
    #[inline(always)]
    pub(super) fn arrive(&mut self, outlook: &Outlook, stage: &Stage, mut way: Way, driving: Millis) {
        let timing = outlook.timing;
        let link = &outlook.timetable.links[stage.position + 1];
        if let Some(regime) = outlook.regime {
            let may_rest_first = way.clock.worked > Millis::ZERO && !way.is_out_of_rests();
            if way.clock.serve(regime, stage.work_at_stop()) > Millis::ZERO && may_rest_first {
                return;
            }
            // Waiting is not counted, since a later departure may do away with it. A rest is placed in it instead.
            way.clock.stand(regime, stage.setup + stage.service);
            if stage.is_last && way.clock.lacks_daily_rest(regime) && !way.is_out_of_rests() {
                return;
            }
        }
        if stage.is_last && usize::from(way.behind) < timing.vehicle.required_breaks.len() {
            return;
        }
        way.pass(stage.setup);
        let soonest = way.time.max(stage.floor);
        let latest = link.to.min(outlook.last_start_owing(way.behind.into(), stage.service));
        if soonest > link.to {
            self.failure = self.failure.min(Failure::Late { by: soonest - link.to, position: stage.position });
        } else if stage.is_last && soonest <= latest {
            self.start(outlook, stage, way, driving, Start { time: soonest, cost: 0, free_until: soonest });
        } else if !stage.is_last {
            let gentle = (timing.wages.regular / GENTLE_SHARE).max(1);
            let choosiness = Choosiness { gentle, tries_soonest: outlook.effort.is_thorough };
            let curve = outlook.timetable.curve(link);
            each_start(
                curve,
                soonest,
                latest,
                choosiness,
                #[inline(always)]
                |start| self.start(outlook, stage, way, driving, start),
            );
        }
    }

    #[inline(always)]
    fn start(&mut self, outlook: &Outlook, stage: &Stage, mut way: Way, driving: Millis, start: Start) {
        let step =
            Step { start: start.time, free_until: start.free_until, busy: way.busy, driving, before: way.last_step };
        if outlook.spans.get(stage.first_span).is_some_and(|span| span.to == stage.position + 1) {
            match self.strain_of(outlook, stage, &step, way.first_step) {
                Ok(strain) => way.strain += strain,
                Err(failure) => return self.failure = self.failure.min(failure),
            }
        }
        way.leaves_by = way.leaves_by.min(start.free_until - way.busy);
        way.cost += start.cost;
        way.time = start.time;
        way.pass(stage.service);
        let wages = &outlook.timing.wages;
        let least_duration = way.duration() + stage.least_work_after;
        if way.cost + rise(wages.least(), least_duration) > outlook.ceiling {
            return self.failure = Failure::TooDear;
        }
        let rest = outlook.regime.map_or(Millis::ZERO, |regime| way.rest_ahead(regime, stage));
        way.prospect = way.cost + rise(wages.regular.max(1), least_duration + rest);
        way.last_step = self.steps.len() as u32;
        self.steps.push(step);
        if self.reached.is_empty() { self.reached.push(way) } else { self.keep(outlook, stage, way) }
    }

    /// By how much the spans that end with this step are too long. It fails if that is not for waiting, so that no
    /// later beginning would help. In traffic one may, by meeting clearer roads.
    fn strain_of(&self, outlook: &Outlook, stage: &Stage, step: &Step, departure: u8) -> Result<Millis, Failure> {
        let may_clear = outlook.effort.is_thorough && outlook.timing.passages.is_some();
        let mut strain = Millis::ZERO;
        let link = stage.position + 1;
        for (index, span) in
            outlook.spans.iter().enumerate().skip(stage.first_span).take_while(|(_, span)| span.to == link)
        {
            let began = match span.from {
                0 => &self.steps[departure as usize],
                from => (from..link).fold(step, |step, _| &self.steps[step.before as usize]),
            };
            let by = step.busy - began.busy - span.most;
            if by > Millis::ZERO && !may_clear {
                return Err(Failure::Span { by, index });
            }
            strain += (step.start - began.start).beyond(span.most);
        }
        Ok(strain)
    }

    /// Of two equal ways it keeps the one that paused later.
    fn keep(&mut self, outlook: &Outlook, stage: &Stage, way: Way) {
        let beats = |one: &Way, other: &Way| one.beats(other, &stage.harmless);
        let is_better = |other: &Way| beats(other, &way) && !(way.last_pause > other.last_pause && beats(&way, other));
        if self.reached.iter().any(is_better) {
            return;
        }
        self.reached.retain(|other| !beats(&way, other));
        self.reached.push(way);
        let peers = || (0..self.reached.len()).filter(|&index| self.reached[index].behind == way.behind);
        if peers().count() > outlook.effort.most_ways {
            // The soonest may be the only one that can go on.
            let soonest = peers().min_by_key(|&index| self.reached[index].time).filter(|_| outlook.effort.is_thorough);
            let others = peers().filter(|&index| Some(index) != soonest);
            let worst = others.max_by_key(|&index| outlook.standing(&self.reached[index]));
            self.reached.swap_remove(worst.expect("there are several"));
        }
    }

    fn trace_back(&mut self, outlook: &Outlook) {
        let vehicle = outlook.timing.vehicle;
        let rank = |way: &&Way| {
            let overrun = way.time.beyond(vehicle.due_back()).max(way.duration().beyond(vehicle.max_duration));
            let (breaches, strain, prospect, ..) = outlook.standing(way);
            let ties = (way.busy, way.pauses, way.behind - way.avoided, way.time, way.strain);
            (breaches, strain, prospect + rise(outlook.timing.wages.overrun, overrun), ties)
        };
        let best = self.ways.iter().min_by_key(rank).expect("the end was reached");
        let links = self.floors.len();
        let schedule = &mut self.driven;
        schedule.times.resize(links, Millis::ZERO);
        schedule.driving.resize(links - 1, Millis::ZERO);
        self.free_until.resize(links, Millis::ZERO);
        let mut step = &self.steps[best.last_step as usize];
        for link in (0..links).rev() {
            schedule.times[link] = step.start;
            self.free_until[link] = step.free_until;
            if link > 0 {
                schedule.driving[link - 1] = step.driving;
            }
            step = &self.steps[step.before as usize];
        }
        let taken = std::iter::successors(best.last_pause, |&pause| self.trail[pause as usize].1);
        schedule.pauses.clear();
        schedule.pauses.extend(taken.map(|pause| self.trail[pause as usize].0));
        schedule.pauses.reverse();
        schedule.breaches = best.breaches.into();
        schedule.avoided = best.avoided.into();
        schedule.behind = best.behind.into();
    }
}

impl Outlook<'_> {
    /// The least is the most promising.
    #[inline]
    fn standing(&self, way: &Way) -> (u8, Millis, i128, Millis, Millis) {
        let strain = if self.effort.favours_rides { way.strain } else { Millis::ZERO };
        (way.breaches, strain, way.prospect, way.strain, way.time - way.busy)
    }

    /// The last start of a service that leaves time for the driver's next break.
    #[inline]
    pub(super) fn last_start_owing(&self, behind: usize, service: Millis) -> Millis {
        let required = self.timing.vehicle.required_breaks.get(behind).filter(|_| self.is_enforced());
        match required.and_then(|required| required.ranges.last()) {
            Some(range) => range.latest - service,
            None => self.timing.breaks.get(behind).map_or(Millis::FOREVER, |owed| owed.latest),
        }
    }
}
