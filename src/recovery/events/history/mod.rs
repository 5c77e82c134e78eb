//! Fits a reported stop into a vehicle's history.
//!
//! A call in the history is either *reported* by the driver or only *assumed*, because the schedule says that it has
//! begun. Reports may come late and in any order. [`record`] keeps these invariants:
//!
//! 1. The start stays first. The end, or the place of a breakdown, stays last.
//! 2. Every reported call is in the history, and reported stops are in the order of their times.
//! 3. A report outranks an assumption: assumed calls are moved, shortened or dropped to fit the reports. The times of
//!    earlier reports stand, except the forecast departure from a reported position.
//!    Assumed stops that there was no time for are pending again. What lies beyond the reports on either side stays.
//! 4. What follows the last report is worked out afresh from the schedule, so it may become pending again.
//! 5. A leg that the vehicle had begun keeps its distance and time, even if the matrix has changed since.
//! 6. Of a delay after the last report, the part that lay ahead still lies ahead, unless the vehicle is now back.

mod placement;
mod ruled_out;
mod run_on;
mod timing;

pub use run_on::RunOn;

use super::Draft;
use crate::day::{Call, Totals, Track, Ways};
use crate::model::{Break, Side, StopKind};
use crate::travel::Leg;
use crate::units::Millis;

/// Puts a reported call into its vehicle's history, and retimes the day around it. A shipment's delivery brings its
/// `implied_pickup` along, if that was not done yet.
pub fn record(draft: &mut Draft, vehicle: usize, call: Call, side: Side, implied_pickup: Option<Call>) {
    let (now, order) = (draft.now(), call.order.expect("a report names an order"));
    let (breaks, progress) = (draft.state.breaks(vehicle), draft.state.facts.rules.progress);

    let shift_start = draft.state.facts.vehicles[vehicle].shift.start.millis;
    // Note the begun legs before any call moves, since they are known by their two ends.
    let network = draft.network.clone();
    let ways = Ways::new(&draft.state.tracks[vehicle], &network, draft.state.profile(vehicle), now);
    let run_on = RunOn { network: &network, profile: draft.state.profile(vehicle), progress };

    // Remove the planned calls that the report replaces. They may be on another vehicle.
    if implied_pickup.is_some() {
        take_off_routes(draft, order, Side::Pickup);
    }
    let planned_index =
        take_off_routes(draft, order, side).filter(|&(planned, _)| planned == vehicle).map(|(_, index)| index);
    let track = &mut draft.state.tracks[vehicle];
    let way_before_plan = way_before_plan(track);

    // Settle the order of the calls. Everything below depends on it.
    timing::end_stays_before(track, &call);
    let index = placement::insert(track, call, planned_index, implied_pickup);
    let index = ruled_out::put_behind(track, index, shift_start, &ways);
    end_history_at_last_report(track, index);
    let delay_ahead = clear_forecasts(track, now);

    // Settle the history's times. Assumed calls are fitted last, since they need the reports' times and the legs.
    timing::clamp_between_reports(&mut track.calls, index);
    track.measure_legs(&ways);
    keep_way_before_plan(track, way_before_plan);
    timing::fit_assumed_calls(track, index, &breaks, shift_start);
    keep_required_breaks_in_turn(track, &breaks);
    if network.traffic(run_on.profile, track.calls[0].departure).is_some() {
        // A call that has moved is left in other traffic.
        track.measure_legs(&ways);
        keep_way_before_plan(track, way_before_plan);
    }

    resume_schedule(track, &ways, now, &run_on, delay_ahead);
}

/// Removes a stop's unreported call. Returns the vehicle and the index that it had.
pub fn take_off_routes(draft: &mut Draft, order: usize, side: Side) -> Option<(usize, usize)> {
    let (vehicle, index) = draft.find(order, side)?;
    let (now, profile) = (draft.now(), draft.state.profile(vehicle));
    let track = &mut draft.state.tracks[vehicle];
    if index < track.done {
        let ways = Ways::new(track, &draft.network, profile, now);
        track.calls.remove(index);
        track.done -= 1;
        track.measure_legs(&ways);
    } else if track.has_left() && track.calls[track.done..index].iter().all(Call::is_pause) {
        // The vehicle is on its way there, so it still gets there, but serves nothing.
        track.calls[index].kind = StopKind::Waypoint;
        track.calls[index].order = None;
        track.committed = false;
    } else {
        track.calls.remove(index);
    }
    Some((vehicle, index))
}

/// The committed stop stays committed only if the new report is older than another, and so says nothing about where
/// the vehicle is heading now.
fn end_history_at_last_report(track: &mut Track, new: usize) {
    let last_report = track.calls.iter().rposition(|call| call.reported || call.has_arrived).unwrap_or(new);
    track.done = last_report + 1;
    track.committed &= new < last_report;
}

/// Drops the pending waypoints that were only forecast, and cuts each pending delay to the time between the last
/// report and `now`. Returns the length of delay that lay after `now`. A return to a depot stays, since the next trip
/// counts on its unloading.
fn clear_forecasts(track: &mut Track, now: Millis) -> Millis {
    let last_departure = track.calls[track.done - 1].departure;
    let mut pending = track.calls.split_off(track.done);
    let mut delay_ahead = Millis::ZERO;
    for delay in pending.iter_mut().filter(|call| call.kind == StopKind::Delay) {
        delay_ahead += delay.departure.beyond(delay.start.max(now));
        delay.start = delay.start.max(last_departure);
        delay.departure = delay.departure.min(now);
    }
    pending.retain(|call| match call.kind {
        StopKind::Waypoint => call.is_between_trips(),
        StopKind::Delay => call.length() > Millis::ZERO,
        _ => true,
    });
    track.calls.extend(pending);
    delay_ahead
}

/// Required breaks are taken in the order given, so once one is owed again, those after it are too.
fn keep_required_breaks_in_turn(track: &mut Track, breaks: &[Break]) {
    let is_missing = |&rank: &usize| breaks[rank].required && track.calls.iter().all(|call| call.rest != Some(rank));
    if let Some(owed) = (track.breaks_behind..breaks.len()).find(is_missing) {
        let is_out_of_turn = |call: &Call| call.rest > Some(owed);
        track.done -= track.history().iter().filter(|call| is_out_of_turn(call)).count();
        track.calls.retain(|call| !is_out_of_turn(call));
    }
}

/// Runs the schedule on from the last report to `now`, and puts the outstanding delay after that.
fn resume_schedule(track: &mut Track, ways: &Ways, now: Millis, run_on: &RunOn, delay_ahead: Millis) {
    track.project(ways);
    run_on.until(now, track, ways);
    // Delays that are still pending were cut to the past. Left in, they would be served a second time.
    track.lift_delays(now);
    track.stand_still(delay_ahead, ways);
}

fn way_to(track: &Track, index: usize) -> Leg {
    let totals = Totals::of(&track.calls[..=index]);
    Leg { distance: totals.distance, time: totals.driving }
}

fn way_before_plan(track: &Track) -> Option<Leg> {
    track.joining_point().map(|index| way_to(track, index))
}

/// The leg to the joining point stands for all that was driven before the plan began. A report from that time splits
/// the leg into direct ones, which must not lower the totals.
fn keep_way_before_plan(track: &mut Track, whole: Option<Leg>) {
    if let Some((index, whole)) = track.joining_point().zip(whole) {
        let (left, leg) = (way_to(track, index), &mut track.calls[index].leg);
        leg.distance += whole.distance.beyond(left.distance);
        leg.time += whole.time.beyond(left.time);
    }
}
