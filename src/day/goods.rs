//! Where goods are. It follows from each vehicle's history, so that a corrected history corrects it too.

use std::collections::BTreeMap;

use super::call::Call;
use super::load::{Consignment, Load};
use super::state::State;
use crate::model::{Goods, Id, Plan, Side, StopKind};
use crate::units::Millis;

/// Trailing zeros are left out, since most plans use one dimension.
impl From<Load> for Vec<i64> {
    fn from(Load(amounts): Load) -> Self {
        amounts[..amounts.iter().rposition(|&amount| amount != 0).map_or(0, |last| last + 1)].to_vec()
    }
}

/// What one vehicle carries.
#[derive(Clone, Debug, Default)]
pub struct OnBoard {
    /// Goods for particular orders, by order.
    pub goods: BTreeMap<usize, Load>,
    /// Interchangeable goods. Negative once more is delivered than was loaded.
    pub stock: Load,
    /// What the next depot takes back, and the categories among that.
    pub returns: Load,
    pub return_categories: Vec<Id>,
    /// One for each depot that it has goods for.
    pub consignments: Vec<Consignment>,
    /// The sum of `goods`, kept so that a total costs no walk over them.
    pub ordered: Load,
}

impl OnBoard {
    pub fn total(&self) -> Load {
        self.ordered + self.stock.beyond(Load::default()) + self.returns + self.consigned()
    }

    pub fn consigned(&self) -> Load {
        self.consignments.iter().fold(Load::default(), |sum, goods| sum + goods.load)
    }

    fn consign(&mut self, more: Consignment) {
        match self.consignments.iter_mut().find(|goods| goods.depot == more.depot) {
            Some(goods) => {
                goods.load = goods.load + more.load;
                goods.categories.extend(more.categories);
                goods.categories.sort();
                goods.categories.dedup();
            }
            None => self.consignments.push(more),
        }
    }

    fn hand_in(&mut self, call: &Call) {
        self.consignments.retain(|goods| Some(goods.depot) != call.depot);
    }

    fn put(&mut self, order: usize, load: Load) {
        let held = self.goods.entry(order).or_default();
        (*held, self.ordered) = (*held + load, self.ordered + load);
    }

    fn take(&mut self, order: usize) -> Option<Load> {
        self.goods.remove(&order).inspect(|&held| self.ordered = self.ordered - held)
    }

    /// At the end of a trip, a depot takes back everything but shipments, which only their own vehicle can deliver.
    fn unload(&mut self, facts: &Plan) {
        self.goods.retain(|&order, _| facts.orders[order].is_shipment());
        self.ordered = self.goods.values().fold(Load::default(), |sum, &load| sum + load);
        (self.stock, self.returns, self.return_categories) = Default::default();
    }

    /// The orders with a `max_ride` that set out from a call which is still to be made, each with when it does.
    pub fn rides_begun_by(&self, call: &Call, facts: &Plan) -> Vec<(usize, Millis)> {
        let loaded = call.transfer.iter().filter(|_| call.wreck.is_none()).flat_map(|transfer| &transfer.on);
        let collected = call.order.filter(|_| call.kind == StopKind::Pickup);
        let riders = loaded.map(|&(order, _)| order).chain(collected);
        let is_new = |order: &usize| facts.orders[*order].max_ride.is_some() && !self.goods.contains_key(order);
        let stated =
            |order: usize| facts.orders[order].ride_began.filter(|_| call.kind == StopKind::Start && call.reported);
        riders.filter(is_new).map(|order| (order, stated(order).map_or(call.departure, |began| began.millis))).collect()
    }

    /// Loads and unloads what a call does. At a delivery whose own goods are not all aboard, returns what is lacking.
    pub fn make(&mut self, call: &Call, facts: &Plan) -> Option<Load> {
        if call.is_between_trips() {
            self.unload(facts);
        }
        if call.kind != StopKind::End {
            self.hand_in(call);
        }
        if let Some(transfer) = &call.transfer {
            transfer.consignments.iter().for_each(|goods| self.consign(goods.clone()));
            for &(order, load) in &transfer.off {
                let left = self.take(order).unwrap_or_default().beyond(load);
                // An order that has shrunk to no size is still aboard once a depot has taken its surplus.
                let has_shrunk =
                    call.depot.is_some() && !load.is_zero() && Load::of(&facts.orders[order].quantity).is_zero();
                if !left.is_zero() || has_shrunk {
                    self.put(order, left);
                }
            }
            transfer.on.iter().for_each(|&(order, load)| self.put(order, load));
            if call.wreck.is_none() && call.kind != StopKind::Pickup {
                (self.stock, self.returns) = (transfer.stock, transfer.returns);
                self.return_categories.clone_from(&transfer.return_categories);
            }
        }
        let (index, side) = call.visit()?;
        let (order, size) = (&facts.orders[index], Load::of(&facts.orders[index].quantity));
        match side {
            Side::Pickup if order.is_shipment() => self.put(index, size),
            Side::Pickup => match order.tip().and_then(|tip| facts.depots.iter().position(|depot| depot.id == *tip)) {
                Some(depot) => {
                    self.consign(Consignment { depot, load: size, categories: Vec::from_iter(order.category.clone()) })
                }
                None => {
                    self.returns = self.returns + size;
                    self.return_categories.extend(order.category.clone());
                }
            },
            Side::Delivery => {
                let held = self.take(index);
                let lacking = size.beyond(held.unwrap_or_default());
                let left_over = held.unwrap_or_default().beyond(size);
                self.returns = self.returns + left_over;
                self.return_categories.extend(order.category.clone().filter(|_| !left_over.is_zero()));
                self.returns = self.returns + order.collects.as_ref().map(Load::of_amounts).unwrap_or_default();
                if facts.rules.goods == Goods::Interchangeable && !order.is_shipment() && !order.has_own_goods() {
                    self.stock = self.stock - lacking;
                } else if held.is_none() || !lacking.is_zero() {
                    return Some(lacking);
                }
            }
        }
        None
    }
}

/// Where everything is once history has happened.
pub struct Ledger {
    /// One for each vehicle.
    pub holds: Vec<OnBoard>,
    /// For each order, the vehicle that has its goods.
    pub holder: Vec<Option<usize>>,
    /// For orders that are partly on a broken-down vehicle: the running one that has fetched the rest from a depot.
    pub rescuers: BTreeMap<usize, usize>,
    /// For orders with a `max_ride` whose goods have been on the road: when they last set out.
    pub rides_began: BTreeMap<usize, Millis>,
    /// One for each order.
    served: Vec<Served>,
}

/// Which of an order's stops are done.
#[derive(Clone, Copy, Default)]
struct Served {
    pickup: bool,
    delivery: bool,
}

impl Ledger {
    pub fn new(state: &State) -> Self {
        Self::of(state, &state.vehicles_by_id())
    }

    /// For the goods that these vehicles handle, which no others may. They are in the order of their ids.
    pub fn of(state: &State, vehicles: &[usize]) -> Self {
        let orders = state.facts.orders.len();
        let mut ledger = Self {
            holds: vec![OnBoard::default(); state.tracks.len()],
            holder: vec![None; orders],
            rescuers: BTreeMap::new(),
            rides_began: BTreeMap::new(),
            served: vec![Served::default(); orders],
        };
        ledger.replay_histories(state, vehicles);
        ledger.empty_wrecks(state, vehicles);
        ledger.find_holders(state, vehicles);
        ledger
    }

    fn replay_histories(&mut self, state: &State, vehicles: &[usize]) {
        state.collected_before.iter().for_each(|&order| self.served[order].pickup = true);
        for &vehicle in vehicles {
            let hold = &mut self.holds[vehicle];
            let track = &state.tracks[vehicle];
            for call in track.history() {
                for (order, began) in hold.rides_begun_by(call, &state.facts) {
                    let known = self.rides_began.entry(order).or_insert(began);
                    *known = began.max(*known);
                }
                hold.make(call, &state.facts);
                match call.visit() {
                    Some((order, Side::Pickup)) => self.served[order].pickup = true,
                    Some((order, Side::Delivery)) => self.served[order].delivery = true,
                    None => {}
                }
            }
            if let Some(end) = track.back_at().filter(|end| end.depot.is_some()) {
                hold.hand_in(end);
                hold.unload(&state.facts);
            }
        }
    }

    /// A hand-over is a call of the rescuer alone, so the broken-down vehicle's own history does not show it
    /// until it is repaired.
    fn empty_wrecks(&mut self, state: &State, vehicles: &[usize]) {
        for call in vehicles
            .iter()
            .flat_map(|&vehicle| state.tracks[vehicle].history())
            .filter(|call| call.kind == StopKind::Load)
        {
            if let (Some(wreck), Some(transfer)) = (call.wreck, &call.transfer)
                && state.facts.vehicles[wreck].broken_down
                && state.tracks[wreck].repaired_at() < Some(call.start)
            {
                transfer.on.iter().for_each(|&(order, _)| _ = self.holds[wreck].take(order));
            }
        }
    }

    /// Where an order's goods are split, the broken-down vehicle is the holder, and the running one the rescuer. Of
    /// two running ones, it is the one that is to deliver them.
    fn find_holders(&mut self, state: &State, vehicles: &[usize]) {
        let is_wreck = |vehicle: usize| state.facts.vehicles[vehicle].broken_down;
        let mut wrecks_last = vehicles.to_vec();
        wrecks_last.sort_by_key(|&vehicle| is_wreck(vehicle));
        for vehicle in wrecks_last {
            for &order in self.holds[vehicle].goods.keys() {
                let is_delivery = |call: &Call| call.visit() == Some((order, Side::Delivery));
                let delivers = |other: usize| state.tracks[other].pending().iter().any(is_delivery);
                if !is_wreck(vehicle) && self.holder[order].is_some_and(delivers) {
                    continue;
                }
                if let Some(other) = self.holder[order].replace(vehicle)
                    && is_wreck(vehicle)
                    && !state.tracks[other].is_over()
                {
                    self.rescuers.insert(order, other);
                }
            }
        }
    }

    pub fn is_served(&self, order: usize, side: Side) -> bool {
        match side {
            Side::Pickup => self.served[order].pickup,
            Side::Delivery => self.served[order].delivery,
        }
    }

    /// Whether it still has a stop to be served.
    pub fn is_open(&self, state: &State, order: usize) -> bool {
        let last = if state.facts.orders[order].delivery.is_some() { Side::Delivery } else { Side::Pickup };
        !self.is_served(order, last) && !state.cancelled.contains(&order)
    }

    /// The goods on a vehicle that no customer is waiting for.
    pub fn surplus(&self, state: &State, vehicle: usize) -> Vec<(usize, Load)> {
        let surplus = |(&order, &held): (&usize, &Load)| match self.is_open(state, order) {
            true => {
                Some((order, held.beyond(Load::of(&state.facts.orders[order].quantity)))).filter(|s| !s.1.is_zero())
            }
            false => Some((order, held)),
        };
        self.holds[vehicle].goods.iter().filter_map(surplus).collect()
    }
}
