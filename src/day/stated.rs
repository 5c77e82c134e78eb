//! What a TMS has said of its orders and vehicles, as far as its next lists must be read against that.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::model::{Clock, Id, Lock, Order, Plan, Side};
use crate::units::Millis;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Stated {
    /// Only those of orders that have any.
    holds: BTreeMap<Id, Holds>,
    /// The vehicles that the plan or the last list gave as broken down.
    pub broken_down: BTreeSet<Id>,
    /// When an event last changed each. A list from before then knows nothing of that.
    pub orders_changed: BTreeMap<Id, Millis>,
    pub vehicles_changed: BTreeMap<Id, Millis>,
}

/// The fields of an order that the day changes too: by locks, failed stops and calls to customers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Holds {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lock: Option<Lock>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub failed: bool,
    /// Both are for the pickup and the delivery.
    pub not_before: [Option<Millis>; 2],
    pub promised: [Option<Millis>; 2],
}

impl Holds {
    pub fn of(order: &Order) -> Self {
        let visits = [order.pickup.as_ref(), order.delivery.as_ref()];
        Self {
            lock: order.lock.clone(),
            failed: order.failed,
            not_before: visits.map(|visit| Some(visit?.not_before?.millis)),
            promised: visits.map(|visit| Some(visit?.promised?.millis)),
        }
    }

    pub fn put_on(self, order: &mut Order, clock: Clock) {
        order.lock = self.lock;
        order.failed = self.failed;
        for side in [Side::Pickup, Side::Delivery] {
            let Some(visit) = order.visit_mut(side) else { continue };
            visit.not_before = self.not_before[side as usize].map(|time| clock.instant(time));
            visit.promised = self.promised[side as usize].map(|time| clock.instant(time));
        }
    }
}

impl Stated {
    pub fn by(plan: &Plan) -> Self {
        let broken_down = plan.vehicles.iter().filter(|vehicle| vehicle.broken_down).map(|vehicle| vehicle.id.clone());
        let mut stated = Self { broken_down: broken_down.collect(), ..Self::default() };
        plan.orders.iter().for_each(|order| stated.note_holds(&order.id, Holds::of(order)));
        stated
    }

    /// As the plan, a `new_order` or a list last gave them.
    pub fn holds(&self, order: &Id) -> Holds {
        self.holds.get(order).cloned().unwrap_or_default()
    }

    pub fn note_holds(&mut self, order: &Id, holds: Holds) {
        _ = if holds == Holds::default() { self.holds.remove(order) } else { self.holds.insert(order.clone(), holds) };
    }
}
