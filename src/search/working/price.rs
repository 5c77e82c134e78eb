//! Prices the route that a splice would make. Every move is priced here.

use std::ops::Range;

use super::draft::Drafter;
use super::layout::Sums;
use super::start_cost::{StartCostBuffers, StartCosts};
use crate::problem::{Term, Vehicle, VehicleId};
use crate::rules::{Cause, DurationSegment, RuleChains, Splice};
use crate::schedule::{Refusal, arc_changes};
use crate::search::context::Context;
use crate::search::sieve::SievedPrices;
use crate::search::steering::RoutePrice;
use crate::search::steering::{Consolidation, Evenness, StartPrices, VehiclePrices};
use crate::units::Millis;

/// The prices that one thread works with, and its buffers for them.
pub struct Pricer<'a> {
    pub context: &'a Context<'a>,
    pub prices: SievedPrices,
    pub consolidation: Consolidation,
    pub evenness: Evenness,
    /// Whether a draft tries what seldom works, before it gives a route up.
    pub is_thorough: bool,
    /// How many stops the drafts have timed, since this was last reset.
    pub drafted_stops: usize,
    buffers: StartCostBuffers,
    pub(super) drafter: Drafter,
}

/// One route's kept summaries.
pub struct Summaries {
    pub rules: RuleChains,
    pub starts: StartCosts,
}

impl<'a> Pricer<'a> {
    pub fn new(context: &'a Context<'a>, prices: SievedPrices) -> Self {
        Self {
            context,
            prices,
            consolidation: Consolidation::default(),
            evenness: Evenness::default(),
            is_thorough: true,
            drafted_stops: 0,
            buffers: StartCostBuffers::default(),
            drafter: Drafter::default(),
        }
    }

    /// What a route of this many stops pays beyond what its measures are worth.
    #[inline(always)]
    pub fn surcharge(&self, vehicle: VehicleId, stops: usize) -> f64 {
        self.consolidation.surcharge(&self.prices.vehicles[vehicle], stops)
    }

    /// The price of a route with these sums, unless it is `ceiling` or more. The dearer steps come last, and are
    /// skipped once the price so far reaches that.
    #[inline(always)]
    pub fn price(
        &mut self,
        summaries: &mut Summaries,
        splice: &Splice,
        sums: &Sums,
        ceiling: f64,
    ) -> Result<RoutePrice, Refusal> {
        let (problem, id) = (self.context.problem, splice.vehicle);
        let vehicle = problem.vehicle(id);
        if !vehicle.is_used_with(sums.stops as usize) {
            return Ok(self.price_by_sums(id, sums));
        }
        if sums.roadless > 0 {
            return Err(Refusal::Exceeds(Cause::Times));
        }
        let doubts = summaries.rules.judge(problem, splice).map_err(Refusal::Exceeds)?;
        let own = &self.prices.vehicles[id];
        let mut price = RoutePrice { is_sound: !doubts.is_unknown, ..self.price_by_sums(id, sums) };
        let is_time_free = self.prices.starts.is_none() && own.wage == 0.0 && own.per_overtime == 0.0;
        price.is_drafted = doubts.is_retimed || (doubts.is_delayed && !is_time_free) || own.minds_traffic;
        if let Some(durations) = summaries.rules.usual.time_limits.first().map(|chains| &chains.judged) {
            let (busy, least) = (durations.busy_with_breaks(vehicle), durations.least_duration(vehicle));
            let breaks: Millis = vehicle.breaks.iter().map(|owed| owed.duration).sum();
            let saved_at_most = own.per_waiting * breaks.as_f64();
            price.time = own.of_duration(least) - saved_at_most;
            if let Some(starts) = self.prices.starts.as_ref().filter(|_| price.total() < ceiling && !price.is_drafted) {
                let avoidable = vehicle.avoidable_breaks(durations.unhurried_departure());
                price.may_shed_a_break = durations.latest_start > vehicle.leaves_by(avoidable);
                let (traffic, buffers) = (problem.traffic(id), &mut self.buffers);
                let cost = match traffic {
                    None => summaries.starts.of(problem, starts, splice, avoidable, buffers),
                    Some(traffic) => {
                        summaries.starts.in_traffic((problem, traffic), starts, splice, avoidable, buffers)
                    }
                };
                let cost = cost.ok_or(Refusal::Exceeds(Cause::Times))?;
                let wages_alone = price.time;
                self.add_start_cost(&mut price, id, starts, durations, cost);
                if let Some(traffic) = traffic {
                    let most_delay = sums.driving.scaled(traffic.slowest_pace - 1.0);
                    self.allow_for_traffic(&mut price, id, starts.unit * to_float(cost), least..least + most_delay);
                }
                // The layers' rates are whole numbers, so their wage may have been rounded down.
                price.time = price.time.max(wages_alone);
            }
            // The summaries have the quickest legs, by which more breaks may be avoided than in the traffic.
            if let Some(traffic) = problem.traffic(id).filter(|_| durations.may_avoid_a_break(vehicle)) {
                let at_its_quickest = durations.unhurried_departure();
                let at_its_slowest = at_its_quickest - traffic.most_delay(sums.driving);
                price.is_sound &= vehicle.avoidable_breaks(at_its_slowest) == vehicle.avoidable_breaks(at_its_quickest);
            }
            (price.slack, price.wage) =
                ((price.time - own.of_duration(busy) + saved_at_most).max(0.0), own.wage_after(busy));
            price.room = vehicle.longest_day() - busy;
        }
        if price.is_drafted && price.total() < ceiling {
            price = self.price_by_draft(price, splice, sums, ceiling)?;
        }
        if price.total() < ceiling { Ok(price) } else { Err(Refusal::TooDear) }
    }

    /// The price of a route that never waits and misses no window. For one that breaks a rule, it is the best guess.
    #[inline(always)]
    pub fn price_by_sums(&self, id: VehicleId, sums: &Sums) -> RoutePrice {
        let (problem, own, weights) = (self.context.problem, &self.prices.vehicles[id], &self.prices.weights);
        let (vehicle, busy) = (problem.vehicle(id), sums.driving + sums.service);
        // Setup that was done while waiting is paid for, but is not in the sums.
        let knows_service = own.per_service == 0.0 || vehicle.past.is_none_or(|past| past.waited_here == Millis::ZERO);
        let mut price = RoutePrice {
            is_sound: true,
            is_exact: own.per_waiting == 0.0 && knows_service && !self.context.evens_work,
            wage: own.wage_after(Millis::ZERO),
            room: Millis::FOREVER,
            ..RoutePrice::default()
        };
        if problem.counts_changes {
            let (added, removed) = arc_changes(vehicle, sums.stops as usize, sums.kept_arcs as u32);
            price.work = own.arc_added * f64::from(added)
                + own.arc_removed * f64::from(removed)
                + weights[Term::Reassigned] * f64::from(sums.reassigned)
                + weights[Term::VehiclesChanged] * f64::from(added + removed > 0);
        }
        if vehicle.is_used_with(sums.stops as usize) {
            price.work +=
                own.opening + own.per_centimetre * sums.distance.as_f64() + own.per_driving * sums.driving.as_f64()
                    - own.per_waiting * busy.as_f64()
                    + self.consolidation.surcharge(own, sums.stops as usize)
                    + weights[Term::BrokenRules] * f64::from(sums.roadless);
            price.work += own.per_service * sums.service.as_f64() + self.evenness.surcharge(own, busy);
            (price.time, price.wage) = (own.of_duration(busy), own.wage_after(busy));
        }
        price
    }

    /// The layers know overtime and `max_duration` only where the departure is fixed. Elsewhere these are priced by
    /// the route's least duration, which the best start times for the stops may exceed.
    #[inline(always)]
    fn add_start_cost(
        &self,
        price: &mut RoutePrice,
        id: VehicleId,
        starts: &StartPrices,
        durations: &DurationSegment,
        cost: i128,
    ) {
        let (vehicle, own): (&Vehicle, &VehiclePrices) = (self.context.problem.vehicle(id), &self.prices.vehicles[id]);
        price.time = starts.unit * to_float(cost);
        price.is_exact &= !starts.is_approximate && !starts.is_coarse;
        if vehicle.departure_fixed {
            return;
        }
        let (least, layers_wage) = (durations.least_duration(vehicle), own.layers_wage());
        // The wage for the whole of its best schedule is part of the cost, which so bounds that schedule's duration.
        let lasts_at_most = |limit: Millis| {
            limit >= (vehicle.shift_end + vehicle.max_overrun - vehicle.ready).min(Millis::FOREVER / 2)
                || (own.per_waiting == 0.0 && price.time < layers_wage * limit.as_f64())
        };
        price.is_exact &= lasts_at_most(vehicle.max_duration)
            && (own.per_overtime == 0.0 || (own.per_overtime > 0.0 && lasts_at_most(own.overtime_after)));
        let is_plain = vehicle.breaks.is_empty() && !starts.is_approximate;
        price.is_sound &= is_plain || lasts_at_most(vehicle.max_duration + vehicle.max_overrun);
        // An overrun is the larger of two, and the layers have charged for the one past the shift.
        let overrun = least.beyond(vehicle.max_duration).beyond(durations.earliest_end.beyond(vehicle.shift_end));
        price.time += own.of_duration(least) - layers_wage * least.as_f64()
            + self.prices.weights[Term::Overrun] * overrun.as_f64();
    }

    /// The layers know the traffic, and the rules' summaries only the quickest legs. `duration` is about what the route
    /// may take.
    fn allow_for_traffic(&self, price: &mut RoutePrice, id: VehicleId, start_cost: f64, duration: Range<Millis>) {
        let (vehicle, own) = (self.context.problem.vehicle(id), &self.prices.vehicles[id]);
        price.is_exact = false;
        if vehicle.departure_fixed {
            return;
        }
        // The cost is mostly the wage, and never less.
        let paid_for = if own.layers_wage() > 0.0 { start_cost / own.layers_wage() } else { f64::INFINITY };
        let likely = Millis(paid_for.min(duration.end.as_f64()) as i64).max(duration.start);
        let overtime = |duration: Millis| own.per_overtime * duration.beyond(own.overtime_after).as_f64();
        price.time += overtime(likely) - overtime(duration.start);
    }
}

/// Quicker than a cast, which calls into the runtime, and off by at most its last bit.
#[inline(always)]
pub(super) fn to_float(value: i128) -> f64 {
    const LOW_BITS: u32 = 62;
    let (high, low) = ((value >> LOW_BITS) as i64, (value & ((1 << LOW_BITS) - 1)) as i64);
    high as f64 * (1u64 << LOW_BITS) as f64 + low as f64
}
