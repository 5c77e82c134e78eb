//! After the last stay, the itinerary runs on to the present.

use super::{Ending, Timeline};
use crate::day::{Call, Sighting, Track, Whereabouts};
use crate::model::{Location, StopKind};
use crate::recovery::history::pauses::Pauses;
use crate::recovery::history::setting::Setting;
use crate::recovery::history::stretch::{Act, Step, Stretch};
use crate::units::Millis;

/// A vehicle is off course once its place adds both this much time and this share to the leg that it is on.
const LEAST_DETOUR: Millis = Millis(3 * Millis::MINUTE.0);
const DETOUR_SHARE: f64 = 0.3;

pub fn of_idle_vehicle(setting: &Setting, pauses: &Pauses) -> Track {
    let held_until = pauses.delays.iter().map(|delay| delay.holds_until).max();
    Track { held_until, ..setting.track().without_calls() }
}

impl Timeline<'_> {
    pub(super) fn on_the_way(&self, location: Location, time: Millis) -> Whereabouts {
        Whereabouts::OnTheWay(Sighting { time, location, is_off_course: false })
    }

    pub(super) fn run_on(mut self) -> Track {
        let setting = self.setting;
        let is_broken = setting.observations().breakdown_at(setting.now).is_some();
        if self.has_finished() && !self.is_back() && !is_broken {
            // An open route ends with its last call, wherever the vehicle has gone since.
            let last = self.calls.iter().rposition(|call| !call.is_pause()).unwrap_or(0);
            if matches!(self.whereabouts, Whereabouts::OnTheWay(_)) {
                self.calls.truncate(last + 1);
                (self.here, self.free) = (self.calls[last].place(), self.calls[last].departure);
                self.whereabouts = Whereabouts::Scheduled;
            }
        }
        let still_to_come = self.calls.iter().rev().take_while(|call| call.is_pause() && call.start > setting.now);
        let done = self.calls.len() - if is_broken { 0 } else { still_to_come.count() };
        let whereabouts = self.whereabouts;
        let mut awaited_since = None;
        if !is_broken && !self.is_back() {
            let entries = self.remaining.entries.clone();
            let mut stretch = self.stretch_over(&entries, None);
            let awaited = self.put_back_unreported(&mut stretch, setting.now);
            self.add_pauses(&mut stretch, &entries, Ending::Present(setting.now));
            let written = self.calls.len();
            self.write(stretch, &entries, Millis::FOREVER);
            awaited_since = awaited.map(|due| self.after_pauses(due, written)).filter(|&due| due <= setting.now);
        }
        let later_holds = self.pauses.delays.iter().map(|delay| delay.holds_until);
        let held_until = self.held_until.into_iter().chain(later_holds).max();
        let mut track = Track { calls: self.calls, done, whereabouts, held_until, ..setting.track().without_calls() };
        track.measure_legs(&setting.ways);
        if !is_broken {
            move_on_to_the_present(setting, &mut track);
            track.awaited_since = awaited_since.filter(|_| track.has_left()).or(track.awaited_since);
        }
        track
    }

    /// When the first stop from the call at `first` on was due, now that the pauses on its way are known.
    fn after_pauses(&self, due: Millis, first: usize) -> Millis {
        let next = (first..self.calls.len()).find(|&index| self.calls[index].visit().is_some());
        let ready = next.map_or(due, |next| due.max(self.calls[next].arrival + self.calls[next].setup));
        let pauses = self.calls.iter().filter(|call| call.is_pause());
        pauses.fold(ready, |due, pause| {
            if pause.kind == StopKind::Delay || pause.start <= due { due.max(pause.departure) } else { due }
        })
    }

    /// Under `reported` progress, nothing that follows an unreported stop is before `time`. Returns when the next stop
    /// would have started, unless the vehicle is known to be there.
    pub(super) fn put_back_unreported(&self, stretch: &mut Stretch, time: Millis) -> Option<Millis> {
        let is_present = time == self.setting.now;
        let is_serving =
            self.whereabouts == Whereabouts::Serving && self.calls.last().is_some_and(|call| call.visit().is_some());
        let is_held_back = |step: &Step| match &step.act {
            Act::Drive => is_serving,
            Act::Call(call) => call.visit().is_some(),
            Act::Setup | Act::Pause(_) | Act::Leave => false,
        };
        let is_waiting = is_present && matches!(self.whereabouts, Whereabouts::Waiting { .. });
        let next =
            stretch.steps.iter().position(is_held_back).filter(|_| !self.setting.assumes_visits() && !is_waiting)?;
        let due = stretch.steps[next].start;
        stretch.put_off(next, time + Millis::TICK);
        Some(due).filter(|_| !is_serving)
    }
}

fn move_on_to_the_present(setting: &Setting, track: &mut Track) {
    let now = setting.now;
    if track.done == 0 && track.calls[0].departure < now {
        track.done = 1;
    }
    if let Whereabouts::OnTheWay(sighting) = track.whereabouts {
        let is_off_course = is_off_course(setting, track, &sighting);
        track.whereabouts = Whereabouts::OnTheWay(Sighting { is_off_course, ..sighting });
    }
    track.project(&setting.ways);
    wait_at_dead_end(setting, track);
    track.advance(now, setting.state.facts.rules.progress);
    // A track that ends in its history is over, so one that a repair has resumed needs an end. Its timing gives the real one.
    if track.calls.last().is_some_and(|last| last.kind != StopKind::End) {
        let free = track.calls.iter().map(|call| call.departure).fold(now, Millis::max);
        let place = track.calls.iter().rev().find_map(|call| call.location);
        track.calls.push(Call::new(StopKind::End, place, free, free));
    }
}

fn is_off_course(setting: &Setting, track: &Track, sighting: &Sighting) -> bool {
    let Some((last, heading)) = track.last_place().zip(track.heading()) else { return false };
    let way = setting.drive(&last.place(), &sighting.location, last.departure)
        + setting.drive(&sighting.location, &heading.place(), sighting.time);
    way - heading.leg.time > LEAST_DETOUR.max(heading.leg.time.scaled(DETOUR_SHARE))
}

/// A report can leave a vehicle with no road to its next stop. It is not assumed to have set out, so that a search can
/// still send it another way.
fn wait_at_dead_end(setting: &Setting, track: &mut Track) {
    let lacks_road = |from: &Location, departure: Millis, to: &Call| {
        let leg = setting.network.leg_between(setting.profile, from, &to.place(), departure);
        // A leg that was begun before its road closed keeps its own figures, and is still driven.
        !leg.is_road()
            && setting.ways.leg_from(from, departure, &[], &to.place())
                == setting.network.view(setting.profile).or_longest(leg)
    };
    let Some(mut last) = track.history().iter().rposition(|call| !call.is_pause()) else { return };
    let mut from = track.sets_out_from();
    for next in (track.done..track.calls.len()).filter(|&index| !track.calls[index].is_pause()) {
        let Some((place, left)) = from.filter(|&(_, left)| left < setting.now || track.sighting().is_some()) else {
            return;
        };
        if lacks_road(&place, left, &track.calls[next]) {
            let index = (last + track.calls[last..next].iter().take_while(|call| call.start < setting.now).count())
                .max(track.done);
            let free = track.calls[last..index].iter().map(|call| call.departure).fold(left, Millis::max);
            track.calls.insert(index, Call::new(StopKind::Waypoint, Some(place), free, free.max(setting.now)));
            return track.project(&setting.ways);
        }
        last = next;
        from = Some((track.calls[next].place(), track.calls[next].departure)).filter(|&(_, left)| left < setting.now);
    }
}
