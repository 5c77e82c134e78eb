//! Which stops a `together` relation has start at one time.

use super::State;
use crate::model::{Id, Relation, Side};

impl State {
    /// Its orders' first stops meet, and so do the deliveries of its shipments. Each stop is an order's index and a side.
    pub fn meetings(&self, relation: &Relation, index_of: impl Fn(&Id) -> usize) -> [Vec<(usize, Side)>; 2] {
        let orders: Vec<usize> = relation.orders.iter().map(index_of).collect();
        [0, 1].map(|rank| {
            let stop = |&order: &usize| Some((order, self.facts.orders[order].visits().nth(rank)?.0));
            orders.iter().filter_map(stop).collect()
        })
    }
}
