//! Where a vehicle broke down, and where it went on.

use super::{Ending, Timeline};
use crate::day::{Call, Transfer};
use crate::model::StopKind;
use crate::recovery::history::stays::Stay;
use crate::recovery::history::stretch::{Act, Step, Stretch};
use crate::units::Millis;

impl Timeline<'_> {
    /// A vehicle that breaks down at a stop finishes serving it. One that has not left, or is back, stays where it is.
    pub(super) fn break_down(&mut self, stay: &Stay, is_located: bool, next: Option<&Stay>) {
        let has_set_out = self.has_left() || self.delayed_departure(self.setting.itinerary[0].departure).0 < stay.from;
        if !has_set_out || self.is_at_depot(stay.from) {
            self.free = self.free.max(stay.from);
            return;
        }
        if is_located && !self.is_scheduled_at(stay) {
            let made = self.remaining.before_fix(&self.gap_to(stay.location, stay.from, Millis::ZERO));
            let stretch = self.stretch_over(&made, Some(&stay.location));
            self.close(stretch, &made, stay.from, true);
        } else {
            self.keep_to_schedule(stay, next.map_or(Millis::FOREVER, |next| next.from));
        }
        let Some(last) = self.calls.iter().rfind(|call| !call.is_pause()) else { return };
        let time = last.departure.max(stay.from);
        // A report may show that it is still at work there, wherever it was thought to be.
        let is_at_work = !is_located && last.is_work() && last.departure > self.setting.now;
        let place = if is_at_work { last.place() } else { stay.location };
        let joined_here =
            last.is_marker_of_place() && last.start == time && self.setting.joining_point() == self.last_entry;
        if !self.is_at_depot(stay.from) && !joined_here {
            self.push(Call { reported: true, ..Call::new(StopKind::Waypoint, Some(place), time, time) }, None);
            self.here = place;
        }
        self.free = self.free.max(time);
        if self.is_at_depot(stay.from) {
            self.planned_end = self.last_entry.map(|entry| self.setting.itinerary[entry].departure);
        }
    }

    /// Whether it is back, and has not been given another trip by `time`.
    fn is_at_depot(&self, time: Millis) -> bool {
        let is_given_later = |&entry: &usize| self.setting.itinerary[entry].given_at >= Some(time);
        let is_between_trips = self.calls.iter().rfind(|call| !call.is_pause()).is_some_and(Call::is_between_trips);
        self.is_back() || (is_between_trips && self.remaining.entries.iter().any(is_given_later))
    }

    /// The entries that it was to make before a breakdown, and their steps at the planned pace.
    fn schedule_before(&self, time: Millis) -> (Vec<usize>, Stretch) {
        let was_given = |entry: &usize| self.setting.itinerary[*entry].given_at <= Some(time);
        let entries: Vec<usize> = self.remaining.unseen().take_while(was_given).collect();
        let mut stretch = self.stretch_over(&entries, None);
        self.put_back_unreported(&mut stretch, time);
        (entries, stretch)
    }

    /// Whether a breakdown is at the last place that the vehicle was to have reached by then.
    fn is_scheduled_at(&self, stay: &Stay) -> bool {
        let (_, stretch) = self.schedule_before(stay.from);
        let last = stretch.steps.iter().filter(|step| step.start <= stay.from).filter_map(call_of).next_back();
        self.setting.is_near(&last.map_or(self.here, Call::place), &stay.location)
    }

    /// Writes what it would have begun by a breakdown. Work that is under way then ends by `latest`.
    fn keep_to_schedule(&mut self, stay: &Stay, latest: Millis) {
        let (mut entries, mut stretch) = self.schedule_before(stay.from);
        self.add_pauses(&mut stretch, &entries, Ending::Breakdown(stay.from));
        let ways = &self.setting.ways;
        stretch.drive_around_pauses(self.here, |[from, to], left, pauses| ways.leg_from(from, left, pauses, to).time);
        stretch.steps.retain(|step| step.start <= stay.from);
        entries.truncate(stretch.steps.iter().filter_map(call_of).count());
        let is_serving = self.calls.last().is_some_and(Call::is_work) && entries.is_empty();
        for step in &mut stretch.steps {
            let end = match step.act {
                Act::Leave if !is_serving => stay.from,
                Act::Leave | Act::Call(_) => latest,
                Act::Drive | Act::Setup => stay.from,
                Act::Pause(_) => continue,
            };
            step.length = step.length.min(end.beyond(step.start));
        }
        self.write_as_timed(stretch, &entries, stay.from);
    }

    pub(super) fn repair(&mut self, stay: &Stay, towed: bool) {
        if !self.has_left() || self.is_at_depot(stay.from) {
            self.free = self.free.max(stay.from);
            return;
        }
        // A pause keeps it from leaving, but not from being repaired.
        let time =
            self.calls.iter().rfind(|call| !call.is_pause()).map_or(stay.from, |call| call.departure.max(stay.from));
        self.free = self.free.max(time);
        let waypoint =
            |place, departure| Call { reported: true, ..Call::new(StopKind::Waypoint, Some(place), time, departure) };
        let is_moved = towed && stay.location != self.here;
        let resumes = waypoint(self.here, if is_moved { time } else { self.free });
        self.push(Call { transfer: Some(Box::new(Transfer::default())), ..resumes }, None);
        if is_moved {
            self.push(waypoint(stay.location, self.free), None);
            self.here = stay.location;
        }
    }
}

fn call_of(step: &Step) -> Option<&Call> {
    if let Act::Call(call) = &step.act { Some(call) } else { None }
}
