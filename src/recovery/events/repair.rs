//! A broken-down vehicle comes back into service.

use super::position::{Sighting, mark_position};
use super::{Applied, Draft, Effect};
use crate::day::{Call, Ledger, Load, OnBoard, State, Transfer, words};
use crate::model::{Location, StopKind};
use crate::units::Millis;

pub fn put_back_in_service(draft: &mut Draft, vehicle: usize, location: Option<Location>) -> Applied {
    let (facts, track) = (&draft.state.facts.vehicles[vehicle], &draft.state.tracks[vehicle]);
    let name = words::vehicle(facts);
    if !facts.broken_down {
        return Applied::to_vehicle(
            vehicle,
            Effect::Ignored("not_broken_down", format!("{name} has not broken down.")),
        );
    }
    if let Some(stands) = track.last_place().and_then(|call| call.location).filter(|_| track.back_at().is_none()) {
        let (now, transfer) = (draft.now(), Box::new(fetched_by_others(&draft.state, vehicle)));
        let track = &mut draft.state.tracks[vehicle];
        let free = track.calls.iter().map(|call| call.departure).fold(now, Ord::max);
        // A pause keeps it from leaving, but not from being repaired.
        let repaired = track.last_place().map_or(now, |breakdown| breakdown.departure.max(now));
        let resumes = Call::new(StopKind::Waypoint, Some(stands), repaired, free);
        track.calls.push(Call { reported: true, transfer: Some(transfer), ..resumes });
        track.done = track.calls.len();
        // A track that ends in its history is over, so it needs an end. The real one comes with its next timing.
        track.calls.push(Call::new(StopKind::End, Some(stands), free, free));
        if let Some(towed_to) = location.filter(|&location| location != stands && free == now) {
            mark_position(draft, vehicle, &towed_to, Sighting::Driving);
        }
    }
    draft.state.facts.vehicles[vehicle].broken_down = false;
    draft.state.stranded.retain(|_, wreck| *wreck != vehicle);
    draft.concerned_vehicles.insert(vehicle);
    Applied::to_vehicle(vehicle, Effect::Disruptive("repaired", format!("{name} is repaired, and can go on.")))
}

/// A hand-over in a rescuer's history, from a vehicle that has since been repaired.
pub struct SettledHandOver {
    rescuer: usize,
    wreck: usize,
    /// When that repair was.
    repaired: Millis,
    goods: Vec<(usize, Load)>,
}

pub fn settled_hand_overs(state: &State) -> Vec<SettledHandOver> {
    let settled = |rescuer: usize, call: &Call| {
        let (wreck, goods) = (call.wreck?, &call.transfer.as_ref()?.on);
        let is_later = |repair: &&Call| repair.start >= call.start;
        let mut repairs =
            state.tracks[wreck].history().iter().filter(|own| own.is_repair() && own.location == call.location);
        // A report may have put the hand-over off until after the repair.
        let is_running = !state.facts.vehicles[wreck].broken_down;
        let repair = repairs.clone().find(is_later).or(repairs.next_back().filter(|_| is_running))?;
        Some(SettledHandOver { rescuer, wreck, repaired: repair.start, goods: goods.clone() })
    };
    let calls =
        state.tracks.iter().enumerate().flat_map(|(own, track)| track.history().iter().map(move |call| (own, call)));
    calls.filter_map(|(rescuer, call)| settled(rescuer, call)).collect()
}

/// A report may show that a rescuer never got there. The repaired vehicle has then gone on with those goods.
pub fn give_back_unfetched(state: &mut State, hand_overs: Vec<SettledHandOver>) {
    for SettledHandOver { rescuer, wreck, repaired, goods } in hand_overs {
        let is_it =
            |call: &Call| call.wreck == Some(wreck) && call.transfer.as_ref().is_some_and(|own| own.on == goods);
        if state.tracks[rescuer].history().iter().any(is_it) {
            continue;
        }
        let repair = state.tracks[wreck].calls.iter_mut().find(|call| call.is_repair() && call.start == repaired);
        let Some(transfer) = repair.and_then(|call| call.transfer.as_mut()) else { continue };
        for (order, load) in goods {
            match transfer.off.iter().position(|&(own, _)| own == order) {
                Some(index) => _ = transfer.off.remove(index),
                None => transfer.stock = transfer.stock + load,
            }
        }
    }
}

/// What rescuers had taken from a vehicle's stock when it was repaired.
pub struct FetchedStock {
    wreck: usize,
    repaired: Millis,
    stock: Load,
}

pub fn stock_fetched_before_repairs(state: &State) -> Vec<FetchedStock> {
    let mut fetched = Vec::new();
    for (wreck, track) in
        state.tracks.iter().enumerate().filter(|(_, track)| track.history().iter().any(Call::is_repair))
    {
        let mut hold = OnBoard::default();
        for call in track.history() {
            if let Some(transfer) = call.transfer.as_ref().filter(|_| call.is_repair()) {
                fetched.push(FetchedStock { wreck, repaired: call.start, stock: hold.stock - transfer.stock });
            }
            hold.make(call, &state.facts);
        }
    }
    fetched
}

/// A late report may change what a vehicle had aboard when it broke down, and so what it has gone on with.
pub fn recount_goods_aboard(state: &mut State, fetched: &[FetchedStock]) {
    for repairs in fetched.chunk_by(|one, next| one.wreck == next.wreck) {
        let (mut hold, mut repairs, calls) =
            (OnBoard::default(), repairs.iter().peekable(), &mut state.tracks[repairs[0].wreck].calls);
        for call in calls {
            let repair = repairs.next_if(|repair| call.is_repair() && call.start == repair.repaired);
            if let Some((repair, transfer)) = repair.zip(call.transfer.as_mut()) {
                (transfer.stock, transfer.returns) = (hold.stock - repair.stock, hold.returns);
                transfer.return_categories.clone_from(&hold.return_categories);
            }
            hold.make(call, &state.facts);
        }
    }
}

/// The transfer that takes off a wreck what its rescuers have fetched, and leaves the rest aboard.
fn fetched_by_others(state: &State, wreck: usize) -> Transfer {
    let mut own = OnBoard::default();
    state.tracks[wreck].history().iter().for_each(|call| _ = own.make(call, &state.facts));
    let (left, since) = (&Ledger::new(state).holds[wreck], state.tracks[wreck].repaired_at());
    let calls = state.tracks.iter().flat_map(|track| track.history());
    let hand_overs = calls.filter(|call| call.wreck == Some(wreck) && Some(call.start) > since);
    let fetched = hand_overs.filter_map(|call| call.transfer.as_ref()).flat_map(|transfer| &transfer.on);
    let from_stock = fetched.filter(|(order, _)| !own.goods.contains_key(order));
    let stock = from_stock.fold(own.stock, |stock, &(_, load)| stock - load);
    let off = own.goods.into_iter().filter(|(order, _)| !left.goods.contains_key(order)).collect();
    Transfer { off, stock, returns: own.returns, return_categories: own.return_categories, ..Transfer::default() }
}
