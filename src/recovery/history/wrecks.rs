//! What a repaired vehicle goes on with: all that it had aboard, less what its rescuers' histories show them to have
//! fetched.

use crate::day::{Call, OnBoard, State, Transfer};
use crate::units::Millis;

/// Works that out afresh for every repair.
pub fn settle_repairs(state: &mut State) {
    let was_repaired = |&vehicle: &usize| {
        let mut halts = state.tracks[vehicle].observations.halts.iter();
        halts.any(|halt| halt.breaks_down() == Some(false))
    };
    for wreck in (0..state.tracks.len()).filter(was_repaired).collect::<Vec<_>>() {
        for (index, transfer) in transfers_at_repairs(state, wreck) {
            if state.tracks[wreck].calls[index].transfer.as_deref() != Some(&transfer) {
                state.tracks[wreck].calls[index].transfer = Some(Box::new(transfer));
            }
        }
    }
}

fn transfers_at_repairs(state: &State, wreck: usize) -> Vec<(usize, Transfer)> {
    let history = state.tracks[wreck].history();
    let others = state.tracks.iter().flat_map(|track| track.history());
    let mut hand_overs: Vec<&Call> = others.filter(|call| call.wreck == Some(wreck)).collect();
    // A report may have put a hand-over off until after the last repair.
    let last_repair = history.iter().rposition(Call::is_repair).filter(|_| !state.facts.vehicles[wreck].broken_down);
    let mut hold = OnBoard::default();
    let mut transfers = Vec::new();
    for (index, call) in history.iter().enumerate() {
        if !call.is_repair() {
            hold.make(call, &state.facts);
            continue;
        }
        let until = if Some(index) == last_repair { Millis::MAX } else { call.start };
        let mut transfer = Transfer {
            stock: hold.stock,
            returns: hold.returns,
            return_categories: hold.return_categories.clone(),
            ..Transfer::default()
        };
        let made = hand_overs.extract_if(.., |hand_over| hand_over.start <= until);
        for &(order, load) in made.filter_map(|hand_over| hand_over.transfer.as_ref()).flat_map(|own| &own.on) {
            match hold.goods.get(&order) {
                Some(&held) => transfer.off.push((order, held)),
                None if state.facts.rules.goods == crate::model::Goods::Interchangeable => {
                    transfer.stock = transfer.stock - load;
                }
                None => {}
            }
        }
        hold.make(&Call { transfer: Some(Box::new(transfer.clone())), ..call.clone() }, &state.facts);
        transfers.push((index, transfer));
    }
    transfers
}
