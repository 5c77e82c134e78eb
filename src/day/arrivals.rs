//! The orders that came in today, for later days to learn from, and those that may still come.

use super::State;
use super::expected::Expected;
use crate::learning::{Arrivals, Learned};
use crate::model::{Arrival, Clock, Id, Instant, Location, Order, Travel};
use crate::travel::Network;
use crate::units::Millis;

/// Of what was learned, a plan takes so many of the latest days, and fewer once they have so many orders.
const LEARNED_DAYS: usize = 28;
const LEARNED_ORDERS: usize = 5000;
/// Fewer new orders than this, on all those days together, are no pattern to plan by.
const FEWEST_LEARNED_ORDERS: usize = 10;

impl State {
    pub fn note_arrival(&mut self, order: &Id, known_at: Millis) {
        if self.facts.learn.is_some() && !self.trips.arrivals.contains_key(order) {
            self.trips.arrivals.insert(order.clone(), known_at);
        }
    }

    /// The new orders that stand.
    pub fn arrivals(&self) -> Arrivals {
        let back_to_midnight = -self.midnight_before(self.first_shift());
        let arrival = |order: usize| {
            let known_at = self.clock.instant(*self.trips.arrivals.get(&self.facts.orders[order].id)?);
            let order = self.joined(&self.parts_of(order)).into();
            Some(Arrival { known_at, order }.moved(back_to_midnight, Clock::Seconds))
        };
        let stands = |&order: &usize| self.first_part(order) == order && !self.is_withdrawn(order);
        let orders = self.orders_by_id().into_iter().filter(stands).filter_map(arrival);
        Arrivals { depots: self.facts.depots.iter().map(|depot| depot.id.clone()).collect(), orders: orders.collect() }
    }

    /// Takes the forecast out of the facts, which are stored anew with every change.
    pub fn expect_orders(&mut self, learned: Option<&Learned>, network: &Network) {
        let given = self.facts.forecast.take();
        let is_asked_for = given.is_some();
        let given = given.unwrap_or_default().days;
        let is_learned = given.is_empty();
        let mut days = match learned.filter(|_| is_learned && self.facts.learn.is_some()) {
            Some(learned) => self.learned_days(learned, network),
            None => given.into_iter().map(|day| self.moved_to_today(day)).collect(),
        };
        days.iter_mut().for_each(|day| day.sort_by_key(|arrival| arrival.known_at.millis));
        self.expected = (is_asked_for || !days.is_empty()).then(|| Expected { days, is_learned, is_asked_for }.into());
    }

    /// The present moment, or before the day has begun, the last at which a vehicle can be called for the first shift.
    pub fn outset(&self) -> Millis {
        self.at.unwrap_or_else(|| self.first_shift().millis - self.facts.rules.notice.0)
    }

    fn first_shift(&self) -> Instant {
        let starts = self.facts.vehicles.iter().map(|vehicle| vehicle.shift.start);
        starts.min_by_key(|start| start.millis).expect("a plan has a vehicle")
    }

    fn midnight_before(&self, time: Instant) -> Millis {
        let zone = self.zone();
        // Without a named zone, a time's own offset is all that tells of a clock change.
        let zone = if zone.is_given() { zone } else { super::zone::Zone::of(None, time.clock) };
        time.millis - zone.time_of_day(time)
    }

    fn moved_to_today(&self, day: Vec<Arrival>) -> Vec<Arrival> {
        let today = self.midnight_before(self.first_shift());
        let first = day.iter().map(|arrival| arrival.known_at).min_by_key(|time| time.millis);
        let is_over = day.iter().all(|arrival| arrival.known_at.millis < today.min(self.outset()));
        let Some(first) = first.filter(|_| is_over) else { return day };
        let by = today - self.midnight_before(first);
        day.into_iter().map(|arrival| arrival.moved(by, self.clock)).collect()
    }

    fn learned_days(&self, learned: &Learned, network: &Network) -> Vec<Vec<Arrival>> {
        let today = self.midnight_before(self.first_shift());
        let is_of_these_depots = |day: &&Arrivals| self.facts.depots.iter().any(|depot| day.depots.contains(&depot.id));
        let mut days: Vec<Vec<Arrival>> = Vec::new();
        let mut orders = 0;
        for day in learned.arrivals.iter().rev().filter(is_of_these_depots).take(LEARNED_DAYS) {
            if orders >= LEARNED_ORDERS {
                break;
            }
            let moved = day.orders.iter().map(|arrival| arrival.clone().moved(today, self.clock));
            days.push(moved.filter_map(|mut own| self.fit(&mut own.order.0, network).then_some(own)).collect());
            orders += days[days.len() - 1].len();
        }
        if orders < FEWEST_LEARNED_ORDERS { Vec::new() } else { days }
    }

    /// Makes an order of another day one of this plan's, if its places can be.
    fn fit(&self, order: &mut Order, network: &Network) -> bool {
        let plan = &self.facts;
        order.depot.take_if(|id| plan.depots.iter().all(|depot| depot.id != *id));
        let home = &plan.depots[0].location;
        let fits = |location: &mut Location| {
            location.index.take_if(|_| !plan.uses_matrix());
            let has_row = location.index.is_some_and(|index| (index as usize) < network.matrix_places());
            let has_coordinates =
                (location.lat.is_some(), location.x.is_some()) == (home.lat.is_some(), home.x.is_some());
            (has_row || !plan.uses_matrix()) && (has_coordinates || plan.travels().all(Travel::is_matrix))
        };
        order.pickup.iter_mut().chain(&mut order.delivery).map(|visit| &mut visit.location).all(fits)
    }
}
