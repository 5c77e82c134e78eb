//! Where a reported call goes among a vehicle's calls. Nothing here changes a time.

use crate::day::{Call, Track};
use crate::model::StopKind;

/// Inserts a reported call, and returns its index. `planned_index` is where this vehicle was to make it, if at all.
pub fn insert(track: &mut Track, call: Call, planned_index: Option<usize>, implied_pickup: Option<Call>) -> usize {
    let index = planned_index.unwrap_or_else(|| index_by_time(track, &call));
    let index = move_ahead_of_skipped_calls(track, &call, index);
    let index = index_between_reports(&track.calls, &call, index);

    let later = track.calls.split_off(index);
    // A shipment is collected before it is delivered, wherever its other stop was assumed to be.
    let is_its_delivery = |other: &mut Call| {
        call.kind == StopKind::Pickup
            && other.kind == StopKind::Delivery
            && other.order == call.order
            && !other.reported
    };
    let assumed_delivery: Vec<Call> = track.calls.extract_if(.., is_its_delivery).collect();
    let is_its_pickup = |other: &Call| other.kind == StopKind::Pickup && other.order == call.order && !other.reported;
    let (assumed_pickup, later): (Vec<_>, Vec<_>) = later.into_iter().partition(is_its_pickup);
    let is_later_pause = |other: &mut Call| other.is_pause() && other.start >= call.departure;
    let later_pauses: Vec<Call> = track.calls.extract_if(.., is_later_pause).collect();

    track.calls.extend(assumed_pickup.into_iter().chain(implied_pickup));
    let index = track.calls.len();
    track.calls.push(call);
    track.calls.extend(later_pauses.into_iter().chain(assumed_delivery).chain(later));
    index
}

fn loads_goods_for(load: &Call, call: &Call) -> bool {
    load.transfer.iter().flat_map(|transfer| transfer.orders()).any(|order| Some(order) == call.order)
}

/// An unplanned call goes into the history by its time, but not before its goods were loaded.
fn index_by_time(track: &Track, call: &Call) -> usize {
    let is_earlier = |other: &&Call| other.start <= call.start && other.kind != StopKind::End;
    let after_loading = track.history().iter().rposition(|other| loads_goods_for(other, call)).map_or(0, |at| at + 1);
    track.history().iter().filter(is_earlier).count().max(after_loading)
}

/// The driver has skipped the pending calls before `index`, except those that the report implies: the end of an
/// earlier trip, the load of its goods, and pauses that were over by then. Moves those to the front, and returns the
/// index after them.
fn move_ahead_of_skipped_calls(track: &mut Track, call: &Call, index: usize) -> usize {
    // Any report implies the start.
    let first_pending = track.done.max(1);
    if index <= first_pending {
        return index;
    }
    let is_implied = |other: &Call| {
        other.is_between_trips() || loads_goods_for(other, call) || (other.is_pause() && other.departure <= call.start)
    };
    let passed = &mut track.calls[first_pending..index];
    passed.sort_by_key(|other| !is_implied(other));
    first_pending + passed.iter().filter(|other| is_implied(other)).count()
}

/// The index nearest to `wanted` that keeps reports in the order of their times, between the start and the end.
fn index_between_reports(calls: &[Call], call: &Call, wanted: usize) -> usize {
    let is_end = |other: &Call| other.kind == StopKind::End;
    let must_precede = |other: &Call| match other.has_arrived {
        true => other.start <= call.start,
        false => other.reported && other.departure <= call.departure && !is_end(other),
    };
    let must_follow = |other: &Call| (other.reported && other.departure > call.departure) || is_end(other);
    let lowest = calls.iter().rposition(must_precede).map_or(0, |index| index + 1);
    // A broken-down vehicle has no end: its last call is where it stands.
    let highest = calls.iter().position(must_follow).unwrap_or(calls.len() - 1);
    wanted.max(lowest).min(highest).max(1)
}
