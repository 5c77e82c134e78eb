//! Writes a vehicle's calls, from one stay to the next and on to the present.

mod breakdowns;
mod tail;

use super::assumed_breaks::{AssumedBreaks, Ending};
use super::fill::{Gap, Remaining};
use super::pauses::Pauses;
use super::setting::{QUICKEST_PACE, Setting};
use super::stays::{Arrival, Purpose, SeenCall, Stay};
use super::stretch::{Act, Give, Stretch};
use crate::day::{Call, FRESH_FIX, Track, Whereabouts};
use crate::model::{Location, Side, StopKind};
use crate::units::Millis;

/// A service that is seen to run over is expected to end in steps of this. A new forecast with each fix would be no truer.
const OVERRUN_STEP: Millis = Millis(2 * Millis::MINUTE.0);
const NO_WAIT: Millis = Millis(-Millis::FOREVER.0);

pub fn write(setting: &Setting, stays: &[Stay], pauses: Pauses) -> Track {
    let Some(start) = setting.itinerary.first() else { return tail::of_idle_vehicle(setting, &pauses) };
    let first_seen = stays.iter().find(|stay| stay.seen_call().is_some());
    let first_seen = first_seen.map(|stay| stay.from - setting.drive(&start.place(), &stay.location, stay.from));
    let shift_start = setting.facts().shift.start.millis.max(start.given_at.unwrap_or(NO_WAIT)).min(start.departure);
    let is_early = stays.iter().any(|stay| stay.seen_call().is_some() && stay.from <= shift_start);
    let mut timeline = Timeline {
        setting,
        remaining: Remaining::new(setting, stays.iter().filter_map(|stay| seen_entry(stay.seen_call()?))),
        assumed_breaks: AssumedBreaks::new(setting, pauses.breaks.iter()),
        pauses,
        calls: Vec::new(),
        last_entry: None,
        here: start.place(),
        free: match first_seen.filter(|_| is_early) {
            _ if start.reported => start.departure,
            early => early.unwrap_or(shift_start),
        },
        planned_end: None,
        held_until: None,
        last_in_yard: None,
        whereabouts: Whereabouts::Scheduled,
    };
    let last_of_note = stays.iter().rposition(|stay| !stay.is_unexplained() && !is_homecoming(stay));
    for (index, stay) in stays.iter().enumerate() {
        let may_be_over = Some(index) > last_of_note;
        if !(may_be_over && timeline.has_finished()) {
            timeline.take(stay, stays.get(index + 1), may_be_over);
        }
    }
    timeline.run_on()
}

fn is_homecoming(stay: &Stay) -> bool {
    stay.seen_call().is_some_and(|seen| seen.call.kind == StopKind::End)
}

/// The end is left for the itinerary to run on to, in case the vehicle was only passing its depot.
fn seen_entry(seen: &SeenCall) -> Option<usize> {
    seen.entry.filter(|_| seen.call.kind != StopKind::End)
}

struct Timeline<'a> {
    setting: &'a Setting<'a>,
    remaining: Remaining<'a>,
    assumed_breaks: AssumedBreaks<'a>,
    pauses: Pauses,
    calls: Vec<Call>,
    /// That of the last call which has a place, if it has one.
    last_entry: Option<usize>,
    /// Where the vehicle was last known to be, and when it can have left there.
    here: Location,
    free: Millis,
    /// When the last call would end as planned, while nothing says when it did.
    planned_end: Option<Millis>,
    held_until: Option<Millis>,
    last_in_yard: Option<Millis>,
    whereabouts: Whereabouts,
}

impl Timeline<'_> {
    fn has_left(&self) -> bool {
        !self.calls.is_empty()
    }

    fn is_back(&self) -> bool {
        self.calls.last().is_some_and(|call| call.kind == StopKind::End)
    }

    /// Whether it is back, or has made the last call of an open route.
    fn has_finished(&self) -> bool {
        let is_open_end = |&entry: &usize| self.setting.itinerary[entry].is_open_end();
        self.is_back() || (self.has_left() && self.remaining.entries.first().is_some_and(is_open_end))
    }

    fn take(&mut self, stay: &Stay, next: Option<&Stay>, may_be_over: bool) {
        let is_last = next.is_none();
        match &stay.purpose {
            Purpose::Call(seen) if seen.call.kind == StopKind::End && may_be_over => {
                self.come_home(stay, seen, is_last)
            }
            Purpose::Call(seen) if seen.call.kind != StopKind::End => self.make_call(stay, seen, is_last),
            Purpose::Breakdown { is_located } => self.break_down(stay, *is_located, next),
            Purpose::Repair { towed } => self.repair(stay, *towed),
            _ => self.pass(stay, is_last),
        }
    }

    fn gap_to(&self, to: Location, until: Millis, work: Millis) -> Gap {
        let until = until.max(self.free);
        let breaks = self.pauses.breaks.iter().map(|call| call.start.max(self.free)..call.departure.min(until));
        let delays = self.pauses.delays.iter().filter(|delay| delay.time < until).map(|delay| delay.length);
        let planned =
            self.setting.itinerary.iter().filter(|call| call.is_pause() && (self.free..until).contains(&call.start));
        Gap {
            from: self.here,
            left: self.free,
            to,
            until,
            work_left: self.planned_end.map_or(Millis::ZERO, |end| end.beyond(self.free)),
            work_ahead: work,
            breaks: breaks.filter(|time| !time.is_empty()).collect(),
            excused: delays.chain(planned.map(Call::length)).sum(),
        }
    }

    /// The vehicle was at a place, and did nothing there that is known.
    fn pass(&mut self, stay: &Stay, is_last: bool) {
        let gap = self.gap_to(stay.location, stay.from, Millis::ZERO);
        let made = self.remaining.before_fix(&gap);
        if made == [0] && self.setting.is_near(&stay.location, &self.here) {
            self.last_in_yard = Some(stay.until);
            let is_still_there = is_last && self.setting.now - stay.until < FRESH_FIX;
            self.free = self.free.max(if is_still_there { self.setting.now } else { stay.until });
            return;
        }
        if !self.has_left() {
            let must_have_left = stay.from - self.setting.drive(&self.here, &stay.location, stay.from);
            match self.last_in_yard {
                Some(in_yard) => self.free = self.free.min(must_have_left.max(in_yard)),
                // Its driver may have had it at home.
                None if stay.from <= self.free => return,
                None => {}
            }
        }
        let may_be_resting = is_last && !stay.is_driving();
        let stretch = self.stretch_over(&made, Some(&stay.location));
        self.close(stretch, &made, stay.from, may_be_resting && !stay.is_standing());
        self.here = stay.location;
        if stay.is_standing() {
            self.close(Stretch::new(self.free), &[], stay.until, may_be_resting);
        }
        self.whereabouts = self.on_the_way(stay.location, stay.until);
    }

    fn come_home(&mut self, stay: &Stay, seen: &SeenCall, is_last: bool) {
        let gap = self.gap_to(stay.location, stay.from, Millis::ZERO);
        let made = self.remaining.before_call(&gap, &seen.call, seen.entry);
        let is_unmade = |entry: &usize| self.setting.itinerary[*entry].is_work() && !made.contains(entry);
        if self.remaining.entries.iter().any(is_unmade) || (made == [0] && !self.setting.itinerary[0].reported) {
            return self.pass(stay, is_last);
        }
        let stretch = self.stretch_over(&made, Some(&stay.location));
        let arrival = self.close(stretch, &made, stay.from, false);
        let arrival = self.calls.iter().map(|call| call.departure).fold(arrival, Millis::max);
        if arrival > self.setting.now {
            // Its route ends once the pause under way is over.
            self.here = stay.location;
            self.whereabouts = self.on_the_way(stay.location, stay.until);
            return;
        }
        self.push(Call { arrival, start: arrival, departure: arrival, ..seen.call.clone() }, seen.entry);
        self.remaining.entries.clear();
    }

    fn make_call(&mut self, stay: &Stay, seen: &SeenCall, is_last: bool) {
        if let Some(end) = self.calls.last_mut().filter(|last| last.kind == StopKind::End) {
            // It has gone out again.
            end.kind = StopKind::Waypoint;
        }
        let call = &seen.call;
        let work = if seen.arrival == Arrival::Unknown { call.setup_ahead() + call.length() } else { Millis::ZERO };
        let gap = self.gap_to(stay.location, stay.from, work);
        let made = self.remaining.before_call(&gap, call, seen.entry);
        let mut stretch = self.stretch_over(&made, None);
        let from = self.imply_pickup(&mut stretch, &made, call);
        stretch.push(Act::Drive, self.setting.drive(&from, &stay.location, stretch.end()), NO_WAIT, Give::Evenly);
        if seen.arrival == Arrival::Unknown {
            self.add_pauses(&mut stretch, &made, Ending::Stay { until: stay.from, work, may_be_resting: false });
            stretch.push(Act::Setup, call.setup_ahead(), NO_WAIT, Give::Evenly);
            stretch.push(Act::Call(call.clone()), call.length(), stay.from, Give::Evenly);
            self.write(stretch, &made, stay.from);
            self.last_entry = seen.entry;
        } else {
            let arrival = self.close(stretch, &made, stay.from, false);
            let arrival = if seen.arrival == Arrival::Reported { stay.from } else { arrival };
            if !self.serve(stay, seen, arrival, is_last) {
                return;
            }
        }
        seen.entry.inspect(|&entry| self.remaining.make(entry));
        self.here = stay.location;
        self.free = self.free.max(stay.until);
    }

    /// A shipment that was delivered was collected, whether or not it was planned on this vehicle. Returns where the
    /// vehicle is after the stretch.
    fn imply_pickup(&self, stretch: &mut Stretch, made: &[usize], delivery: &Call) -> Location {
        let setting = self.setting;
        let from = made.last().map_or(self.here, |&entry| setting.itinerary[entry].place());
        let Some((order, Side::Delivery)) = delivery.visit().filter(|_| delivery.reported) else { return from };
        let mut so_far = self.calls.iter().chain(made.iter().map(|&entry| &setting.itinerary[entry]));
        if !setting.taps.implies_pickup(setting.state, order, setting.vehicle)
            || so_far.any(|own| Setting::supplies(own, delivery))
        {
            return from;
        }
        let pickup = setting.unplanned_call(order, Side::Pickup);
        let place = pickup.place();
        stretch.push(Act::Drive, setting.drive(&from, &place, stretch.end()), NO_WAIT, Give::Evenly);
        stretch.push(Act::Setup, pickup.setup, NO_WAIT, Give::Evenly);
        let length = pickup.length();
        stretch.push(Act::Call(pickup), length, NO_WAIT, Give::Evenly);
        place
    }

    /// Writes a call whose arrival is known. Returns whether it has begun.
    fn serve(&mut self, stay: &Stay, seen: &SeenCall, arrival: Millis, is_last: bool) -> bool {
        let call = &seen.call;
        let arrival = arrival.max(self.calls.iter().rfind(|own| !own.is_pause()).map_or(arrival, |own| own.departure));
        let is_still_there = is_last && !call.reported;
        let waits_until = if is_still_there { stay.until.max(self.setting.opens(call, arrival)) } else { stay.until };
        while let Some(pause) = self.pauses.breaks.pop_front_if(|own| own.start < waits_until) {
            self.calls.push(pause);
        }
        let ready = self.calls.iter().map(|own| own.departure).fold(arrival + call.setup_ahead(), Millis::max);
        let mut start =
            ready.max(self.setting.opens(call, arrival)).max(call.given_at.filter(|_| call.tracked).unwrap_or(NO_WAIT));
        // A vehicle that is to wait for more orders is not loading just because it stands in the yard.
        start = start.max(call.waits.filter(|_| call.is_work()).map_or(NO_WAIT, |_| call.start));
        if is_still_there && start > self.setting.now && seen.entry.is_some() {
            self.here = stay.location;
            self.free = self.calls.iter().map(|own| own.departure).fold(arrival, Millis::max);
            self.whereabouts = Whereabouts::Waiting { since: arrival, tracked: call.tracked };
            self.remaining.entries.sort_by_key(|&entry| Some(entry) != seen.entry);
            return false;
        }
        if start > stay.until && (!is_still_there || start > self.setting.now) {
            // It was served before its window opened.
            start = ready.max(stay.until - call.length()).min(stay.until).max(arrival);
        }
        let planned_end = start + call.length();
        let (start, arrival) = if call.is_work() { (start, arrival) } else { (stay.until, stay.until) };
        let departure = match call.kind {
            StopKind::Waypoint if call.order.is_none() => call.departure,
            _ => stay.until.max(start),
        };
        let setup = if call.is_work() { call.setup.min(start - arrival) } else { call.setup };
        self.push(
            Call { arrival, setup, start, departure: departure.min(stay.until.max(start)), ..call.clone() },
            seen.entry,
        );
        self.free = self.free.max(start);
        if is_still_there {
            self.whereabouts = Whereabouts::Serving;
            let overrun = (stay.until + Millis::TICK).beyond(planned_end);
            let steps =
                if call.length() > Millis::ZERO { (overrun.0 + OVERRUN_STEP.0 - 1) / OVERRUN_STEP.0 } else { 0 };
            self.planned_end = Some(planned_end + OVERRUN_STEP * steps);
        } else if !call.reported || departure > stay.until {
            self.planned_end = Some(if call.is_work() { planned_end } else { departure });
        }
        true
    }

    fn push(&mut self, call: Call, entry: Option<usize>) {
        self.calls.push(call);
        self.last_entry = entry;
        self.whereabouts = Whereabouts::Scheduled;
    }

    /// From where the vehicle is through these entries at the planned pace, and on `to` a place.
    fn stretch_over(&self, entries: &[usize], to: Option<&Location>) -> Stretch {
        let mut stretch = Stretch::new(self.free);
        if let Some(end) = self.planned_end {
            stretch.push(Act::Leave, end.beyond(self.free), NO_WAIT, Give::First);
        }
        let mut here = self.here;
        for &entry in entries {
            let mut call = self.setting.itinerary[entry].as_planned();
            if call.is_open_end() {
                call.location = Some(here);
            }
            stretch.push(Act::Drive, self.setting.drive(&here, &call.place(), stretch.end()), NO_WAIT, Give::Evenly);
            here = call.place();
            self.add_call(&mut stretch, call);
        }
        if let Some(to) = to {
            stretch.push(Act::Drive, self.setting.drive(&here, to, stretch.end()), NO_WAIT, Give::Evenly);
        }
        stretch
    }

    /// No work is assumed to begin sooner than its driver was told.
    fn add_call(&self, stretch: &mut Stretch, call: Call) {
        let departure = call.departure;
        match call.kind {
            StopKind::Start => {
                let leaves = self.delayed_departure(departure).0;
                let call = Call { tracked: self.last_in_yard.is_some(), ..call };
                stretch.push(Act::Call(call), Millis::ZERO, leaves, Give::Evenly);
            }
            StopKind::Waypoint => {
                let start = call.start;
                stretch.push(Act::Call(call), Millis::ZERO, start, Give::Evenly);
                stretch.push(Act::Leave, Millis::ZERO, departure, Give::Evenly);
            }
            StopKind::End => stretch.push(Act::Call(call), Millis::ZERO, NO_WAIT, Give::Evenly),
            _ => {
                stretch.push(Act::Setup, call.setup, NO_WAIT, Give::Evenly);
                let opens = self.setting.opens(&call, stretch.end());
                let is_awaited = call.visit().is_some() && !self.setting.assumes_visits();
                let not_before = if is_awaited { opens } else { opens.max(call.start) };
                stretch.push_work(call, opens, not_before);
            }
        }
    }

    /// When it leaves once the delays that came before then are heeded, and how many those are.
    fn delayed_departure(&self, planned: Millis) -> (Millis, usize) {
        let mut departure = planned.max(self.free);
        let mut heeded = 0;
        for delay in self.pauses.delays.iter().filter(|_| !self.setting.itinerary[0].reported) {
            if delay.time > departure {
                break;
            }
            departure = departure.max(delay.holds_until);
            heeded += 1;
        }
        (departure, heeded)
    }

    /// Adds the pauses, and writes the stretch. Returns when its last drive ended.
    fn close(&mut self, mut stretch: Stretch, made: &[usize], until: Millis, may_be_resting: bool) -> Millis {
        self.add_pauses(&mut stretch, made, Ending::Stay { until, work: Millis::ZERO, may_be_resting });
        self.write(stretch, made, until)
    }

    fn add_pauses(&mut self, stretch: &mut Stretch, made: &[usize], ending: Ending) {
        let (until, known_until) = match ending {
            Ending::Stay { until, .. } => (until, until),
            Ending::Breakdown(time) => (Millis::FOREVER, time + Millis::TICK),
            Ending::Present(_) => (Millis::FOREVER, Millis::FOREVER),
        };
        let mut departure = self.calls.first().map_or(NO_WAIT, |start| start.departure);
        if !self.has_left() {
            let (planned, heeded) = self.delayed_departure(self.setting.itinerary[0].departure);
            self.held_until = self.pauses.delays.drain(..heeded).map(|delay| delay.holds_until).max();
            // It may be seen to have left sooner.
            departure = planned.min(until - stretch.length(|_| true).scaled(1.0 / QUICKEST_PACE)).max(self.free);
            self.pauses.breaks.retain(|call| call.start > departure);
        }
        let ends_the_day =
            stretch.steps.last().is_some_and(|step| matches!(&step.act, Act::Call(call) if call.kind == StopKind::End));
        let is_within = |time: Millis, stretch: &Stretch| time < known_until && (!ends_the_day || time < stretch.end());
        let before_breaks = (!self.pauses.breaks.is_empty()).then(|| stretch.clone());
        let mut breaks = Vec::new();
        // A vehicle that is back stays on its route until its required breaks are over.
        let is_owed = |call: &Call| call.rest.is_some() && self.setting.facts().has_required_breaks();
        while let Some(call) = self
            .pauses
            .breaks
            .pop_front_if(|call| is_within(call.start, stretch) || (is_owed(call) && call.start < known_until))
        {
            breaks.push(call.clone());
            if call.departure > until { stretch.pause_last(call) } else { stretch.pause(call, Give::Never) }
        }
        if let Some(plain) = before_breaks.filter(|_| !breaks.is_empty()) {
            stretch.spread_around(&plain, &breaks, until, ending.last_moment());
        }
        let last_entry =
            self.last_entry.zip(self.calls.iter().rfind(|call| !call.is_pause()).map(|call| call.departure));
        let left = |stretch: &Stretch, entry: usize| {
            let mut calls = stretch.steps.iter().filter(|step| matches!(step.act, Act::Call(_)));
            let in_stretch = made.iter().position(|&own| own == entry).and_then(|rank| calls.nth(rank));
            let lingers = stretch.steps.first().filter(|step| matches!(step.act, Act::Leave));
            let last =
                last_entry.filter(|&(own, _)| own == entry).map(|(_, left)| lingers.map_or(left, |step| step.end()));
            in_stretch.map(|step| step.end()).or(last)
        };
        self.add_delays(stretch, until, is_within);
        self.assumed_breaks.place(stretch, departure, ending, left);
        // Those breaks may have kept it out for long enough to be held up again.
        self.add_delays(stretch, until, is_within);
    }

    fn add_delays(&mut self, stretch: &mut Stretch, until: Millis, is_within: impl Fn(Millis, &Stretch) -> bool) {
        while let Some(delay) = self.pauses.delays.pop_front_if(|delay| is_within(delay.time, stretch)) {
            let start = stretch.free_after(delay.time);
            // A service that runs over has used it up.
            let is_in_service = |call: &&Call| call.is_work() && delay.time < call.departure;
            let served = self.calls.last().filter(is_in_service).zip(self.last_entry);
            let counted_from = served.map_or(start, |(call, entry)| {
                (call.start + self.setting.itinerary[entry].length()).max(delay.time).min(start)
            });
            let call = Call::new(StopKind::Delay, None, start, (counted_from + delay.length).min(delay.over_by));
            match call.length() > Millis::ZERO {
                true if call.departure > until => {
                    stretch.pause_last(Call { start: start.min(until.max(self.free)), ..call })
                }
                true => stretch.pause(call, Give::First),
                false => {}
            }
        }
    }

    fn write(&mut self, mut stretch: Stretch, made: &[usize], until: Millis) -> Millis {
        stretch.fit(until);
        self.write_as_timed(stretch, made, until)
    }

    fn write_as_timed(&mut self, stretch: Stretch, made: &[usize], until: Millis) -> Millis {
        let mut arrival = stretch.from.min(until);
        let mut setup = Millis::ZERO;
        self.free = self.free.max(stretch.end()).max(until);
        let mut entries = made.iter().copied();
        for step in stretch.steps {
            let (start, departure) = (step.start, step.end());
            match step.act {
                Act::Drive => (arrival, setup) = (departure, Millis::ZERO),
                Act::Setup => setup = step.length,
                Act::Call(call) => {
                    let (arrival, setup) = if call.is_work() { (arrival, setup) } else { (start, call.setup) };
                    let arrival = if call.visit().is_some() { arrival.min(start) } else { start };
                    self.push(Call { arrival, setup, start, departure, ..call }, entries.next());
                }
                Act::Pause(call) if departure > start => {
                    self.calls.push(Call { arrival: start, start, departure, ..call })
                }
                Act::Pause(_) => {}
                Act::Leave => {
                    let left = self.calls.iter_mut().rfind(|call| !call.is_pause());
                    left.into_iter().for_each(|call| call.departure = call.departure.max(departure));
                }
            }
        }
        for &entry in made {
            self.remaining.make(entry);
            self.here = self.setting.itinerary[entry].place();
        }
        self.remaining.drop_turns(until);
        self.planned_end = None;
        arrival
    }
}
