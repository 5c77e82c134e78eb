//! What a vehicle did between two moments that are known, as a row of steps, and the times that make them fit.

use super::pauses::ENOUGH_OF_A_BREAK;
use super::setting::QUICKEST_PACE;
use crate::day::Call;
use crate::model::{Location, StopKind};
use crate::units::Millis;

/// Steps that miss their time by less than this do so only by rounding.
const ROUNDING: Millis = Millis(200);

#[derive(Clone)]
pub enum Act {
    Drive,
    Setup,
    Call(Call),
    Pause(Call),
    /// It leaves the call before at the end of this step.
    Leave,
}

/// How a step gives way where time is short.
#[derive(Clone, Copy, PartialEq)]
pub enum Give {
    /// It is a guess, and is cut before anything else.
    First,
    /// With all the others.
    Evenly,
    /// It keeps its length, and is moved as far as the others need.
    InTime,
    Never,
}

#[derive(Clone)]
pub struct Step {
    pub act: Act,
    pub start: Millis,
    pub length: Millis,
    /// It was to begin no sooner than this, and can begin no sooner than it `opens`.
    not_before: Millis,
    opens: Millis,
    give: Give,
}

impl Step {
    pub fn end(&self) -> Millis {
        self.start + self.length
    }

    fn new(act: Act, start: Millis, length: Millis, not_before: Millis, give: Give) -> Self {
        Self { act, start, length, not_before, opens: -Millis::FOREVER, give }
    }

    fn length_at(&self, pace: f64) -> Millis {
        match self.give {
            Give::First if pace >= QUICKEST_PACE => Millis::ZERO,
            Give::First | Give::Evenly => self.length.scaled(1.0 / pace),
            Give::InTime | Give::Never => self.length,
        }
    }

    fn is_assumed_visit(&self) -> bool {
        matches!(&self.act, Act::Call(call) if call.visit().is_some() && call.evidence().is_none())
    }

    fn is_drive(&self) -> bool {
        matches!(self.act, Act::Drive)
    }
}

/// Until it is fitted, its steps have the times of the planned pace.
#[derive(Clone)]
pub struct Stretch {
    pub from: Millis,
    pub steps: Vec<Step>,
}

impl Stretch {
    pub fn new(from: Millis) -> Self {
        Self { from, steps: Vec::new() }
    }

    pub fn end(&self) -> Millis {
        self.steps.last().map_or(self.from, Step::end)
    }

    /// The time that its steps take, waits aside.
    pub fn length(&self, is_counted: impl Fn(Give) -> bool) -> Millis {
        self.steps.iter().filter(|step| is_counted(step.give)).map(|step| step.length).sum()
    }

    pub fn push(&mut self, act: Act, length: Millis, not_before: Millis, give: Give) {
        self.steps.push(Step::new(act, self.end().max(not_before), length, not_before, give));
    }

    pub fn push_work(&mut self, call: Call, opens: Millis, not_before: Millis) {
        let length = call.length();
        let step = Step::new(Act::Call(call), self.end().max(not_before), length, not_before, Give::Evenly);
        self.steps.push(Step { opens, ..step });
    }

    /// The first moment from `time` on at which a pause can begin. It interrupts driving and waiting, but no work.
    pub fn free_from(&self, time: Millis) -> Millis {
        let busy = self.steps.iter().filter(|step| !matches!(step.act, Act::Drive | Act::Setup));
        busy.fold(time.max(self.from), |time, step| {
            let is_under_way =
                step.start < time || (step.start == time && matches!(step.act, Act::Pause(_) | Act::Leave));
            if is_under_way { time.max(step.end()) } else { time }
        })
    }

    /// Likewise, for a pause that is only heard of at `time`, when the work that begins then has begun.
    pub fn free_after(&self, time: Millis) -> Millis {
        let free = self.free_from(time + Millis::TICK);
        if free == time + Millis::TICK { self.free_from(time) } else { free }
    }

    /// Puts a pause in at its own start, and the steps after it off.
    pub fn pause(&mut self, pause: Call, give: Give) {
        let start = pause.start;
        // A delay holds a vehicle up on its way to a turn, and is lost behind one that is still to come.
        let is_before = |step: &Step| match &step.act {
            Act::Call(call) if call.kind == StopKind::Waypoint && pause.kind == StopKind::Delay => step.start < start,
            _ => step.start < start || step.end() <= start,
        };
        let first = self.steps.iter().rposition(|step| step.give == Give::Never && step.start < start).unwrap_or(0);
        let mut place = first + self.steps[first..].iter().take_while(|step| is_before(step)).count();
        if let Some(interrupted) = self.steps[..place].last().filter(|step| step.end() > start) {
            let rest = interrupted.end() - start;
            match interrupted.act {
                Act::Drive => self.split_drive(place - 1, rest),
                // Work that was mostly still to do at the planned pace was done after the pause.
                Act::Call(_) | Act::Setup if rest * 2 > interrupted.length => place -= 1,
                _ => {}
            }
        }
        self.insert_before_end(place, pause, give);
    }

    fn split_drive(&mut self, place: usize, rest: Millis) {
        self.steps[place].length -= rest;
        self.steps
            .insert(place + 1, Step::new(Act::Drive, self.steps[place].end(), rest, -Millis::FOREVER, Give::Evenly));
    }

    /// If the planned pace leaves too much on one side of a known break, puts the `breaks` into the `plain` stretch
    /// where the least hurry does not. One that goes on past `until` comes last.
    pub fn spread_around(&mut self, plain: &Self, breaks: &[Call], until: Millis, last_moment: Millis) {
        let mut least = self.overrun(last_moment);
        for tenths in 0..=10 {
            if least < ROUNDING {
                return;
            }
            let pace = 1.0 + (QUICKEST_PACE - 1.0) * f64::from(tenths) / 10.0;
            let mut hurried = plain.clone();
            for pause in breaks.iter().cloned() {
                if pause.departure > until { hurried.pause_last(pause) } else { hurried.pause_at_pace(pause, pace) }
            }
            let overrun = hurried.overrun(last_moment);
            if overrun + ROUNDING <= least || overrun == Millis::ZERO {
                (*self, least) = (hurried, overrun);
            }
        }
    }

    /// Puts a break in after all that a driver has done by then who is `pace` times as quick as planned.
    fn pause_at_pace(&mut self, pause: Call, pace: f64) {
        let mut place = self.steps.iter().rposition(|step| step.give == Give::Never).map_or(0, |last| last + 1);
        let mut free = self.steps[..place].last().map_or(self.from, |last| last.end().max(self.from));
        while let Some(step) = self.steps.get(place) {
            let start = free.max(if pace > 1.0 { step.opens } else { step.not_before });
            free = start + step.length_at(pace);
            if free > pause.start && step.give != Give::First {
                if step.is_drive() && start < pause.start {
                    self.split_drive(place, (free - pause.start).scaled(pace).min(step.length));
                    place += 1;
                }
                break;
            }
            place += 1;
        }
        self.insert_before_end(place, pause, Give::Never);
    }

    /// By how much a quick driver would miss the pauses that keep their times, and the stretch's `last_moment`.
    fn overrun(&self, last_moment: Millis) -> Millis {
        let mut overrun = Millis::ZERO;
        let mut from = self.from;
        let mut free = from;
        for step in &self.steps {
            if step.give == Give::Never {
                overrun += free.beyond(step.start.min(last_moment).max(from)) + from.beyond(step.start);
                from = from.max(step.end());
                free = from;
            } else {
                free = free.max(step.opens) + step.length_at(QUICKEST_PACE);
            }
        }
        overrun + free.beyond(last_moment.max(from))
    }

    /// Puts in a break that is only assumed, unless a quick driver had no time for enough of it. It keeps its time if
    /// what lies to either side allows that. Returns whether it is in.
    pub fn assume_pause(&mut self, pause: Call, last_moment: Millis) -> bool {
        let without = self.clone();
        let excess = |with: &Self| with.overrun(last_moment).beyond(without.overrun(last_moment));
        let start = pause.start;
        self.pause(pause, Give::Never);
        if excess(self) < ROUNDING {
            return true;
        }
        let is_assumed = |step: &&mut Step| matches!(&step.act, Act::Pause(call) if call.evidence().is_none());
        self.steps.iter_mut().filter(is_assumed).for_each(|step| step.give = Give::InTime);
        let lacking = excess(self);
        let is_it = |step: &&mut Step| step.give == Give::InTime && step.not_before == start;
        if let Some(step) = self.steps.iter_mut().find(is_it) {
            step.length -= lacking.min(step.length.scaled(1.0 - ENOUGH_OF_A_BREAK));
        }
        let fits = excess(self) < ROUNDING;
        if !fits {
            *self = without;
        }
        fits
    }

    /// Puts a pause in after all the steps, however late those would end.
    pub fn pause_last(&mut self, pause: Call) {
        self.insert(self.steps.len(), pause, Give::Never);
    }

    fn insert_before_end(&mut self, place: usize, pause: Call, give: Give) {
        let is_end = |step: &Step| matches!(&step.act, Act::Call(call) if call.kind == StopKind::End);
        self.insert(self.steps.iter().position(is_end).map_or(place, |end| end.min(place)), pause, give);
    }

    fn insert(&mut self, place: usize, pause: Call, give: Give) {
        let (start, length) = (pause.start, pause.length());
        self.steps.insert(place, Step::new(Act::Pause(pause), start, length, start, give));
        self.retime_after(place);
    }

    /// Has each leg that pauses interrupt take as long as `drive` says, which is given the leg's ends, its departure
    /// and those pauses. In traffic they change what it meets.
    pub fn drive_around_pauses(
        &mut self,
        mut from: Location,
        drive: impl Fn([&Location; 2], Millis, &[Call]) -> Millis,
    ) {
        let mut first = 0;
        for index in 0..self.steps.len() {
            let Act::Call(call) = &self.steps[index].act else { continue };
            let to = call.place();
            let drives: Vec<usize> = (first..index).filter(|&own| self.steps[own].is_drive()).collect();
            if let [begun, .., last] = drives[..] {
                let pause = |step: &Step| Call::new(StopKind::Break, None, step.start, step.end());
                let pauses: Vec<Call> =
                    self.steps[begun..last].iter().filter(|own| !own.is_drive()).map(pause).collect();
                let behind: Millis =
                    self.steps[begun..last].iter().filter(|own| own.is_drive()).map(|own| own.length).sum();
                self.steps[last].length = drive([&from, &to], self.steps[begun].start, &pauses).beyond(behind);
                self.retime_after(last);
            }
            from = to;
            first = index;
        }
    }

    /// Has a step start no sooner than `time`.
    pub fn put_off(&mut self, place: usize, time: Millis) {
        let step = &mut self.steps[place];
        step.not_before = step.not_before.max(time);
        step.start = step.start.max(time);
        self.retime_after(place);
    }

    fn retime_after(&mut self, place: usize) {
        let mut free = self.steps[place].end();
        for step in self.steps[place + 1..].iter_mut() {
            step.start = if step.give == Give::Never { step.start } else { free.max(step.not_before) };
            free = step.end();
        }
    }

    /// Makes the steps end by `until`, and keeps those that never give way where they are.
    pub fn fit(&mut self, until: Millis) {
        let mut from = self.from;
        for run in self.steps.split_inclusive_mut(|step| step.give == Give::Never) {
            match run.split_last_mut().filter(|(last, _)| last.give == Give::Never) {
                Some((fixed, before)) => {
                    let end = fixed.end();
                    fixed.start = fixed.start.max(from);
                    fixed.length = end.beyond(fixed.start);
                    fit(before, from.min(until), fixed.start.min(until));
                    from = fixed.end();
                }
                None => fit(run, from.min(until), until),
            }
        }
    }
}

/// Waits go first, then guesses. After that the driver was quicker, up to a point. Beyond it a report is off, or the
/// vehicle met other traffic than at the planned pace, and what is only assumed is the last work to be cut.
fn fit(steps: &mut [Step], from: Millis, until: Millis) {
    let mut excess = steps.iter().map(|step| step.length).sum::<Millis>().beyond(until - from);
    for guess in steps.iter_mut().rev().filter(|step| step.give == Give::First) {
        let cut = excess.min(guess.length);
        guess.length -= cut;
        excess -= cut;
    }
    let cuts: [fn(&Step) -> Option<Millis>; 5] = [
        |step| Some(step.length - step.length_at(QUICKEST_PACE)),
        |step| (step.give == Give::Evenly && !step.is_drive() && !step.is_assumed_visit()).then_some(step.length),
        |step| step.is_drive().then_some(step.length),
        |step| (step.give == Give::Evenly).then_some(step.length),
        |step| Some(step.length),
    ];
    for most in cuts {
        let mut whole: Millis = steps.iter().filter_map(most).sum();
        for step in steps.iter_mut() {
            let Some(own) = most(step).filter(|&own| own > Millis::ZERO && excess > Millis::ZERO) else { continue };
            let cut = own.min(Millis((i128::from(own.0) * i128::from(excess.0) / i128::from(whole.0)) as i64));
            step.length -= cut;
            excess -= cut;
            whole -= own;
        }
    }
    let mut free = from;
    for step in steps.iter_mut() {
        step.start = free.max(step.not_before);
        free = step.end();
    }
    let mut next_start = until;
    for step in steps.iter_mut().rev() {
        step.start = step.start.min(next_start - step.length);
        next_start = step.start;
    }
}
