//! Relations that come and go during the day.

use super::{Applied, Draft, Effect};
use crate::day::{Call, words};
use crate::model::{Relation, RelationKind};

pub fn add(draft: &mut Draft, relation: &Relation) -> Applied {
    let what = what_it_asks(draft, relation);
    if draft.state.facts.relations.iter().any(|known| known.is_same_as(relation)) {
        return about_no_one(Effect::Ignored("already_related", format!("It holds already that {what}.")));
    }
    draft.state.facts.relations.push(relation.clone());
    draft.concerned_orders.extend(members(draft, relation));
    about_no_one(Effect::Limits(format!("From now on, {what}.")))
}

pub fn remove(draft: &mut Draft, relation: &Relation) -> Applied {
    let what = what_it_asks(draft, relation);
    if !draft.state.facts.relations.iter().any(|known| known.is_same_as(relation)) {
        return about_no_one(Effect::Ignored("not_related", format!("No relation says that {what}.")));
    }
    draft.state.facts.relations.retain(|known| !known.is_same_as(relation));
    draft.concerned_orders.extend(members(draft, relation));
    about_no_one(Effect::Absorbed("unrelated", format!("It no longer holds that {what}.")))
}

/// A driver need not keep to a stop that is of no use alone, if there is news of another that goes with it.
pub fn release_companions(draft: &mut Draft) {
    let mut released = Vec::new();
    for relation in draft.state.facts.relations.iter().filter(|relation| relation.kind.is_all_or_none()) {
        let orders = members(draft, relation);
        let is_member = |call: &Call| call.visit().is_some_and(|(order, _)| orders.contains(&order));
        let tracks = || draft.state.tracks.iter().enumerate();
        let has_lost_its_vehicle = |&order: &usize| {
            !draft.state.cancelled.contains(&order)
                && draft.next_side(order).is_some_and(|side| draft.find(order, side).is_none())
        };
        let has_news = orders.iter().any(|order| draft.concerned_orders.contains(order))
            || tracks().any(|(vehicle, track)| draft.is_released(vehicle) && track.pending().iter().any(is_member))
            || (!draft.concerned_vehicles.is_empty() && orders.iter().any(has_lost_its_vehicle));
        let on_their_way = tracks().filter(|(_, track)| has_news && track.heading().is_some_and(is_member));
        released.extend(on_their_way.map(|(vehicle, _)| vehicle));
    }
    for vehicle in released {
        draft.touch(vehicle);
        draft.released_vehicles.insert(vehicle);
    }
}

fn members(draft: &Draft, relation: &Relation) -> Vec<usize> {
    relation.orders.iter().flat_map(|id| draft.state.parts_of(draft.orders[id])).collect()
}

fn about_no_one(effect: Effect) -> Applied {
    Applied { effect, order: None, side: None, vehicle: None }
}

fn what_it_asks(draft: &Draft, relation: &Relation) -> String {
    let names = relation.orders.iter().map(|id| words::order(&draft.state.facts.orders[draft.orders[id]]));
    let how = match relation.kind {
        RelationKind::SameVehicle => "go on one vehicle",
        RelationKind::DifferentVehicles => "go on different vehicles",
        RelationKind::Before => "are served in that order",
        RelationKind::Together => "start together",
        RelationKind::AllOrNone => "are all served, or none is",
    };
    format!("{} {how}", words::list(&Vec::from_iter(names)))
}
