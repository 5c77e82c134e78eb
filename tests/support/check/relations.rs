//! Related orders are served together, apart or in their order, unless history or the dispatcher has left no choice.

use super::{Audit, Route, Stop};
use crate::support::json::{list, text};

/// An order with a vehicle.
struct Member<'a> {
    order: &'a str,
    route: &'a Route,
    first: &'a Stop,
    last: &'a Stop,
    /// The indices of those two.
    places: [usize; 2],
}

impl Audit<'_> {
    pub(super) fn check_relations(&self) {
        for relation in list(&self.facts.relations) {
            let members: Vec<Member> =
                list(&relation["orders"]).iter().filter_map(|id| self.member(text(id))).collect();
            let is_apart = relation["type"] == "different_vehicles";
            for (index, later) in members.iter().enumerate() {
                let is_off =
                    list(&relation["served_by"]).iter().any(|other| (*other == later.route.vehicle) == is_apart);
                if is_off && later.last.is_pending() {
                    self.check_excused(&[later], self.is_tied(later) || list(&relation["served_by"]).len() > 1);
                }
                members[..index].iter().for_each(|sooner| self.check_pair(text(&relation["type"]), sooner, later));
            }
        }
    }

    fn member<'a>(&'a self, order: &'a str) -> Option<Member<'a>> {
        let last_side = self.facts.sides(order).pop()?;
        self.routes.values().find_map(|route| {
            let last = route.stops.iter().position(|stop| stop.order == order && stop.kind == last_side)?;
            let first = route.stops.iter().position(|stop| stop.order == order)?;
            Some(Member { order, route, first: &route.stops[first], last: &route.stops[last], places: [first, last] })
        })
    }

    fn check_pair(&self, kind: &str, sooner: &Member, later: &Member) {
        let is_together = sooner.route.vehicle == later.route.vehicle;
        let (is_kept, has_no_choice) = match kind {
            "different_vehicles" => (!is_together, self.is_tied(sooner) && self.is_tied(later)),
            "before" if is_together => (sooner.places[1] < later.places[0], self.is_bound(later.route, later.first)),
            _ => (is_together, self.is_tied(sooner) || self.is_tied(later)),
        };
        if !is_kept && (sooner.last.is_pending() || later.last.is_pending()) {
            self.check_excused(&[sooner, later], has_no_choice);
        }
    }

    fn check_excused(&self, members: &[&Member], has_no_choice: bool) {
        let orders: Vec<&str> = members.iter().map(|member| member.order).collect();
        let is_listed =
            |member: &&Member| self.listed(&member.route.vehicle, &["relation"], member.order).next().is_some();
        ensure!(self, members.iter().any(is_listed), "violations", "{orders:?} break a relation, and are not listed");
        ensure!(self, has_no_choice || self.job.is_given(), "relation", "{orders:?} break a relation");
    }

    /// Whether no other vehicle could have had it.
    fn is_tied(&self, member: &Member) -> bool {
        let is_aboard =
            member.route.stops.iter().rfind(|stop| !stop.is_pending()).is_some_and(|now| now.has(member.order));
        let is_held = self.facts.orders.iter().any(|(id, order)| {
            order["lock"].is_object() && (id == member.order || order["lock"]["after"] == member.order)
        });
        is_aboard || is_held || self.is_bound(member.route, member.first)
    }
}
