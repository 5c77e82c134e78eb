//! Prices a route by a draft of its schedule, where its summaries cannot: for rests, rides, required breaks and goods
//! that come late.

use super::layout::Sums;
use super::price::{Pricer, to_float};
use crate::problem::{Node, Sequence};
use crate::rules::{Checked, Splice};
use crate::schedule::{Evaluator, Inquiry, Refusal};
use crate::search::steering::RoutePrice;
use crate::travel::Leg;
use crate::units::Millis;

/// Buffers for the route that a splice would make.
#[derive(Default)]
pub struct Drafter {
    evaluator: Evaluator,
    nodes: Vec<Node>,
    legs: Vec<Leg>,
}

impl Pricer<'_> {
    /// Gives `price` the cost of the draft's times.
    #[inline(never)]
    pub(super) fn price_by_draft(
        &mut self,
        mut price: RoutePrice,
        splice: &Splice,
        sums: &Sums,
        ceiling: f64,
    ) -> Result<RoutePrice, Refusal> {
        let Drafter { evaluator, nodes, legs } = &mut self.drafter;
        nodes.clear();
        nodes.extend(splice.stops());
        self.drafted_stops += nodes.len();
        legs.clear();
        legs.extend_from_slice(&splice.legs[..splice.after]);
        legs.extend(splice.middle.iter().map(|&(leg, _)| leg));
        legs.push(splice.last_leg);
        legs.extend_from_slice(&splice.legs[splice.before..]);
        let route = Sequence { vehicle: splice.vehicle, nodes, end: splice.end };
        let unit = self.prices.unit;
        let inquiry = Inquiry {
            curves: &self.prices.curves,
            ceiling: ((ceiling - price.work) / unit) as i128,
            is_thorough: self.is_thorough,
        };
        let schedule = evaluator.draft(&Checked { problem: self.context.problem, route, legs }, inquiry)?;
        let own = &self.prices.vehicles[splice.vehicle];
        let delay = schedule.driving.iter().copied().sum::<Millis>() - sums.driving;
        let busy = sums.driving + sums.service;
        price.time = unit * to_float(schedule.cost) + (own.per_driving - own.per_waiting) * delay.as_f64();
        let beyond_work = (price.time - own.of_duration(busy)).max(0.0);
        price.slack = (price.time - own.of_duration(busy + delay + schedule.paused())).clamp(0.0, beyond_work);
        price.overhead = beyond_work - price.slack;
        price.is_exact = false;
        Ok(price)
    }
}
