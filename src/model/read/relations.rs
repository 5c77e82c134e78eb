//! Relations between orders, and between categories of goods.

use std::collections::{BTreeSet, HashMap};

use super::faults::Path;
use super::node::Node;
use super::scope::Scope;
use super::values::id;
use crate::model::{Id, Relation, RelationKind};

/// A route is checked for every pair of a relation's orders.
const MAX_RELATED: usize = 500;
/// The search keeps a set of categories in one 64-bit word.
const MAX_CATEGORIES: usize = 64;

pub fn relation(node: Node) -> Relation {
    node.object(|fields| {
        let relation = Relation {
            kind: fields.required("type", |node| node.choice().unwrap_or_default()),
            orders: fields.required("orders", |node| node.list_up_to(MAX_RELATED, id)),
            served_by: fields.or_default("served_by", |node| node.list_up_to(MAX_RELATED, id)),
        };
        fields.ensure(relation.orders.len() + relation.served_by.len() > 1, "needs at least two `orders`");
        relation
    })
}

pub fn incompatible(node: Node) -> Vec<[Id; 2]> {
    let pair = |node: Node| {
        let pair = <[Id; 2]>::try_from(node.list(id)).ok();
        if pair.is_none() {
            node.reject(r#"must be a pair of categories, as in ["food", "bleach"]"#);
        }
        pair
    };
    let pairs: Vec<[Id; 2]> = node.list_up_to(MAX_CATEGORIES * MAX_CATEGORIES, pair).into_iter().flatten().collect();
    let categories = pairs.iter().flatten().collect::<BTreeSet<_>>().len();
    if categories > MAX_CATEGORIES {
        node.reject(format_args!("may name {MAX_CATEGORIES} categories at most, but names {categories}"));
    }
    pairs
}

pub fn check_relations(relations: &[Relation], scope: &Scope) {
    let list = Path::Root.key("relations");
    for (index, relation) in relations.iter().enumerate() {
        check_names(relation, list.index(index), scope);
    }
    for (index, detail) in contradictions(relations) {
        scope.faults.add(list.index(index).key("orders"), detail);
    }
}

pub fn check_names(relation: &Relation, path: Path, scope: &Scope) {
    for (rank, order) in relation.orders.iter().enumerate() {
        let is_known = scope.order(order, path.key("orders").index(rank)).is_some();
        if is_known && relation.orders[..rank].contains(order) {
            let detail = format_args!("{:?} is in this relation already: name it once", &**order);
            scope.faults.add(path.key("orders").index(rank), detail);
        }
    }
    for (rank, vehicle) in relation.served_by.iter().enumerate() {
        scope.vehicle(vehicle, path.key("served_by").index(rank));
    }
}

/// Each with the index of a relation in which it shows.
pub fn contradictions(relations: &[Relation]) -> impl Iterator<Item = (usize, String)> {
    let circle = step_in_a_circle(relations).map(|(index, [first, second])| {
        let advice = "remove or turn round one of them";
        (index, format!("puts {first:?} before {second:?}, which closes a circle of `before`: {advice}"))
    });
    let torn = together_and_apart(relations).map(|(index, [one, other])| {
        (index, format!("keeps {one:?} and {other:?} apart, but other relations put them on one vehicle"))
    });
    circle.into_iter().chain(torn)
}

/// Two orders of the relation with this index.
type Step<'a> = (usize, [&'a str; 2]);

/// Each order of the chosen relations with the one after it.
fn steps(relations: &[Relation], is_chosen: fn(RelationKind) -> bool) -> impl Iterator<Item = Step<'_>> {
    let chosen = relations.iter().enumerate().filter(move |(_, relation)| is_chosen(relation.kind));
    let steps = chosen.flat_map(|(index, own)| own.orders.array_windows().map(move |[a, b]| (index, [&**a, &**b])));
    steps.filter(|(_, [first, second])| first != second)
}

/// A depth-first search, which has found a circle when it meets an order that it is still below.
fn step_in_a_circle(relations: &[Relation]) -> Option<Step<'_>> {
    let steps: Vec<Step> = steps(relations, |kind| kind == RelationKind::Before).collect();
    let mut untried: HashMap<&str, Vec<Step>> = HashMap::new();
    steps.iter().for_each(|&step| untried.entry(step.1[0]).or_default().push(step));
    for &(_, [root, _]) in &steps {
        let (mut path, mut on_path) = (vec![root], BTreeSet::from([root]));
        while let Some(&order) = path.last() {
            match untried.get_mut(order).and_then(Vec::pop) {
                Some(step) if !on_path.insert(step.1[1]) => return Some(step),
                Some((_, [_, next])) => path.push(next),
                None => _ = (path.pop(), on_path.remove(order)),
            }
        }
    }
    None
}

fn together_and_apart(relations: &[Relation]) -> Option<Step<'_>> {
    let mut mates: HashMap<&str, Vec<&str>> = HashMap::new();
    for (_, [one, other]) in steps(relations, RelationKind::shares_a_vehicle) {
        mates.entry(one).or_default().push(other);
        mates.entry(other).or_default().push(one);
    }
    let mut leaders: HashMap<&str, &str> = HashMap::new();
    for &leader in mates.keys() {
        let mut reached = vec![leader];
        while let Some(order) = reached.pop() {
            if !leaders.contains_key(order) {
                leaders.insert(order, leader);
                reached.extend(&mates[order]);
            }
        }
    }
    let mut apart = relations.iter().enumerate().filter(|(_, own)| own.kind.keeps_apart());
    apart.find_map(|(index, relation)| {
        let mut seen = HashMap::new();
        relation.orders.iter().find_map(|order| {
            let other = seen.insert(leaders.get(&**order)?, &**order).filter(|&other| other != &**order)?;
            Some((index, [other, &**order]))
        })
    })
}
