//! Related orders are served together, apart or in their order, unless history or the dispatcher has left no choice.

use serde_json::Value;

use super::route::find_visit;
use super::{Audit, Route, SLACK, Stop};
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

pub fn is_same_relation(one: &Value, other: &Value) -> bool {
    let [own, others] = [one, other].map(|relation| list(&relation["orders"]));
    let has_the_same = own.len() == others.len() && own.iter().all(|id| others.contains(id));
    one["type"] == other["type"] && if one["type"] == "before" { own == others } else { has_the_same }
}

fn is_all_or_none(relation: &Value) -> bool {
    relation["type"] == "all_or_none" || relation["type"] == "together"
}

impl Audit<'_> {
    pub(super) fn check_relations(&self) {
        for relation in list(&self.facts.relations) {
            let members: Vec<Member> =
                list(&relation["orders"]).iter().filter_map(|id| self.member(text(id))).collect();
            if is_all_or_none(relation) {
                self.check_all_or_none(relation, &members);
            }
            if relation["type"] == "together" {
                self.check_together(relation, &members);
            } else if relation["type"] == "all_or_none" {
                continue;
            }
            let is_apart = relation["type"] == "different_vehicles" || relation["type"] == "together";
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

    fn check_all_or_none(&self, relation: &Value, members: &[Member]) {
        let lacks_one = list(&relation["orders"]).iter().any(|id| self.is_unassigned(text(id)));
        let pending: Vec<&Member> = members.iter().filter(|member| member.last.is_pending()).collect();
        if lacks_one && !pending.is_empty() {
            self.check_excused(&pending, self.has_begun(relation));
        }
    }

    /// Whether any order has that this relation's stand or fall with, directly or through others.
    fn has_begun(&self, relation: &Value) -> bool {
        let mut tied = vec![relation];
        for _ in list(&self.facts.relations) {
            let touches = |other: &&Value| {
                let shares = |own: &&Value| list(&own["orders"]).iter().any(|id| list(&other["orders"]).contains(id));
                is_all_or_none(other) && tied.iter().any(shares)
            };
            tied = list(&self.facts.relations).iter().filter(touches).collect();
        }
        let is_begun = |id: &Value| {
            let mut stops = self.routes.values().flat_map(Route::visits);
            self.facts.sides_to_serve(text(id)) != self.facts.sides(text(id))
                || stops.any(|stop| *id == stop.order && stop.status != "planned")
        };
        tied.iter().any(|own| !list(&own["served_by"]).is_empty() || list(&own["orders"]).iter().any(is_begun))
    }

    fn check_together(&self, relation: &Value, members: &[Member]) {
        for rank in [0, 1] {
            let stop = |id| find_visit(&self.routes, text(id), self.facts.sides(text(id)).get(rank)?);
            let stops = list(&relation["orders"]).iter().filter_map(stop).filter(|(_, stop)| stop.is_pending());
            let starts = || stops.clone().map(|(_, stop)| stop.start);
            if starts().fold(f64::MIN, f64::max) - starts().fold(f64::MAX, f64::min) > SLACK {
                let is_bound = |(vehicle, stop): (&str, &Stop)| self.is_bound(&self.routes[vehicle], stop);
                self.check_excused(&Vec::from_iter(members), stops.clone().all(is_bound));
            }
        }
    }

    /// Whether an event may have made an order's stop useless, or changed when it can start.
    pub(super) fn has_news_of_a_companion(&self, order: &str) -> bool {
        let has_it =
            |relation: &&Value| is_all_or_none(relation) && list(&relation["orders"]).iter().any(|id| id == order);
        let mut companions = list(&self.facts.relations).iter().filter(has_it).flat_map(|own| list(&own["orders"]));
        companions.any(|id| {
            let mut routes = self.old.into_iter().flat_map(|old| old.routes.values());
            let has_news = |route: &Route| {
                self.job.vehicles_concerned.contains(&route.vehicle) && route.visits().any(|stop| *id == stop.order)
            };
            self.job.orders_concerned.contains(text(id))
                || routes.any(has_news)
                || self.is_unassigned(text(id))
                || self.old.is_some_and(|old| old.is_unassigned(text(id)))
        })
    }

    /// Whether it adds one that is there, or removes one that is not, before or after the batch.
    pub(super) fn changes_no_relation(&self, event: &Value) -> bool {
        [self.facts, &self.old.unwrap().facts].iter().any(|facts| {
            let is_known = list(&facts.relations).iter().any(|own| is_same_relation(own, &event["relation"]));
            is_known == (event["type"] == "new_relation")
        })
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
            "different_vehicles" | "together" => (!is_together, self.is_tied(sooner) && self.is_tied(later)),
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
