//! One route of the working solution. Position 0 is the vehicle's origin, position `i` its `i`-th stop, and the last
//! position its end. Gap `i` lies between positions `i` and `i + 1`.

use super::layout::{Layout, Sums};
use super::price::{Pricer, Summaries};
use super::start_cost::StartCosts;
use crate::problem::{DepotId, Node, Problem, Sequence, VehicleId};
use crate::rules::{Cause, Checked, Finding, RuleChains, RuleTotals, Splice};
use crate::schedule::{Refusal, arc_changes};
use crate::search::sieve::Lanes;
use crate::search::solution::SolutionRoute;
use crate::search::steering::RoutePrice;
use crate::travel::{Leg, Place};
use crate::units::Millis;

pub struct WorkingRoute {
    pub vehicle: VehicleId,
    pub(super) layout: Layout,
    pub(super) summaries: Summaries,
    /// The gap of the last edit. The summaries on both sides of it are the nearest to being known.
    last_edited: usize,
}

/// Other stops in place of those between two positions of a route.
#[derive(Default)]
pub struct Edit {
    after: usize,
    /// Each with the leg that leads to it.
    middle: Vec<(Leg, Node)>,
    last_leg: Leg,
    before: usize,
    end: Option<DepotId>,
}

impl Edit {
    /// Becomes the edit that puts `stops` between the positions `after` and `before`.
    #[inline(always)]
    pub fn describe(
        &mut self,
        problem: &Problem,
        route: &WorkingRoute,
        after: usize,
        stops: impl IntoIterator<Item = Node>,
        before: usize,
    ) -> &Self {
        let (travel, mut from) = (problem.travel(route.vehicle), route.place(problem, after));
        self.middle.clear();
        for node in stops {
            let to = &problem.stop(node).place;
            self.middle.push((travel.leg(from, to), node));
            from = to;
        }
        (self.after, self.before, self.end) = (after, before, route.end());
        self.last_leg = match route.nodes().get(before - 1) {
            Some(&next) => travel.leg(from, &problem.stop(next).place),
            None => {
                self.end = problem.end_after(route.vehicle, from, self.end);
                problem.leg_to_end(route.vehicle, from, self.end)
            }
        };
        self
    }

    #[inline(always)]
    fn on<'a>(&'a self, vehicle: VehicleId, layout: &'a Layout) -> Splice<'a> {
        let Self { after, last_leg, before, end, .. } = *self;
        Splice {
            vehicle,
            nodes: &layout.route.nodes,
            legs: &layout.legs,
            after,
            middle: &self.middle,
            last_leg,
            before,
            end,
        }
    }

    pub fn new_stops(&self) -> impl Iterator<Item = Node> {
        self.middle.iter().map(|&(_, node)| node)
    }

    /// The route as it would be, with its stops in `nodes`.
    pub fn outcome<'a>(&self, route: &WorkingRoute, nodes: &'a mut Vec<Node>) -> Sequence<'a> {
        nodes.clear();
        nodes.extend(self.on(route.vehicle, &route.layout).stops());
        Sequence { vehicle: route.vehicle, nodes, end: self.end }
    }
}

impl WorkingRoute {
    /// It has to be [`Self::clear`]ed before anything else.
    pub(super) fn new(vehicle: VehicleId, rules: RuleChains) -> Self {
        Self {
            vehicle,
            layout: Layout::default(),
            summaries: Summaries { rules, starts: StartCosts::default() },
            last_edited: 0,
        }
    }

    #[inline(always)]
    pub fn nodes(&self) -> &[Node] {
        &self.layout.route.nodes
    }

    #[inline(always)]
    pub fn end(&self) -> Option<DepotId> {
        self.layout.route.end
    }

    /// Its stops, its end, and its tally as of when it was last measured.
    #[inline(always)]
    pub fn route(&self) -> &SolutionRoute {
        &self.layout.route
    }

    pub fn sequence(&self) -> Sequence<'_> {
        self.route().sequence(self.vehicle)
    }

    /// One for each gap.
    #[inline(always)]
    pub fn legs(&self) -> &[Leg] {
        &self.layout.legs
    }

    #[inline(always)]
    pub fn has_loads(&self) -> bool {
        self.layout.sums.loads > 0
    }

    /// Its driving and service from the origin on.
    #[inline(always)]
    pub fn busy(&self) -> Millis {
        self.layout.sums.driving + self.layout.sums.service
    }

    /// How many of its arcs the vehicle did not have in the version before.
    #[inline(always)]
    pub fn new_arcs(&self, problem: &Problem) -> u32 {
        arc_changes(problem.vehicle(self.vehicle), self.nodes().len(), self.layout.sums.kept_arcs as u32).0
    }

    #[inline(always)]
    pub fn rule_totals(&self) -> &RuleTotals {
        &self.layout.rule_totals
    }

    /// The index of a stop that is on the route.
    #[inline]
    pub fn index_of(&self, node: Node) -> usize {
        self.nodes().iter().position(|&other| other == node).expect("the stop is on this route")
    }

    /// The place of any position but the end.
    #[inline(always)]
    pub fn place<'a>(&self, problem: &'a Problem, position: usize) -> &'a Place {
        match position.checked_sub(1) {
            Some(index) => &problem.stop(self.nodes()[index]).place,
            None => &problem.vehicle(self.vehicle).origin,
        }
    }

    /// The leg from some place to one of the route's positions.
    #[inline(always)]
    pub fn leg_to(&self, problem: &Problem, from: &Place, position: usize) -> Leg {
        match self.nodes().get(position - 1) {
            Some(&next) => problem.travel(self.vehicle).leg(from, &problem.stop(next).place),
            None => problem.leg_to_end(self.vehicle, from, problem.end_after(self.vehicle, from, self.end())),
        }
    }

    /// The soonest that the vehicle can leave a position, if it takes no break.
    pub fn earliest_departure(&self, problem: &Problem, position: usize) -> Millis {
        let stops = self.nodes()[..position].iter().map(|&node| problem.stop(node)).zip(self.legs());
        stops.fold(problem.vehicle(self.vehicle).ready, |ready, (stop, leg)| {
            stop.opens.max(ready + leg.time) + stop.service
        })
    }

    /// Whether the vehicle had the arc of this gap in the version before.
    #[inline(always)]
    pub fn keeps_arc(&self, problem: &Problem, gap: usize) -> bool {
        let arc_node = |position| problem.arc_node_at(self.nodes(), position);
        problem.counts_changes && problem.is_old_arc(self.vehicle, arc_node(gap), arc_node(gap + 1))
    }

    /// Its lanes, with their clocks wound.
    #[inline(always)]
    pub fn wound_lanes(&mut self, pricer: &Pricer) -> &Lanes {
        let (Layout { lanes, route, legs, .. }, problem) = (&mut self.layout, pricer.context.problem);
        match problem.traffic(self.vehicle) {
            None => lanes.wind(&pricer.prices.clocks, self.vehicle, &route.nodes),
            Some(traffic) => {
                let checked = Checked { problem, route: route.sequence(self.vehicle), legs };
                lanes.wind_in_traffic(&pricer.prices.clocks, pricer.context.any_frame(), &checked, traffic);
            }
        }
        lanes
    }

    #[inline(always)]
    pub fn ready_to_probe(&mut self, pricer: &mut Pricer) -> (&RoutePrice, &Lanes) {
        if self.layout.price.is_none() {
            self.price_afresh(pricer);
        }
        self.wound_lanes(pricer);
        (self.layout.price.as_ref().expect("it has just been priced"), &self.layout.lanes)
    }

    /// Its lanes, which must have been wound since its last edit.
    #[inline(always)]
    pub fn lanes(&self) -> &Lanes {
        &self.layout.lanes
    }

    /// In the middle of a move a route may break a rule, and then this is a guess that is not sound.
    #[inline(always)]
    pub fn price(&mut self, pricer: &mut Pricer) -> RoutePrice {
        self.layout.price.unwrap_or_else(|| self.price_afresh(pricer))
    }

    #[inline(never)]
    pub(super) fn price_afresh(&mut self, pricer: &mut Pricer) -> RoutePrice {
        let Layout { route, legs, sums, .. } = &self.layout;
        let (vehicle, after) = (self.vehicle, self.last_edited.min(route.nodes.len()));
        let as_it_is = Splice {
            vehicle,
            nodes: &route.nodes,
            legs,
            after,
            middle: &[],
            last_leg: legs[after],
            before: after + 1,
            end: route.end,
        };
        let guess =
            |pricer: &Pricer| RoutePrice { is_sound: false, is_exact: false, ..pricer.price_by_sums(vehicle, sums) };
        let price = pricer.price(&mut self.summaries, &as_it_is, sums, f64::INFINITY).unwrap_or_else(|_| guess(pricer));
        *self.layout.price.insert(price)
    }

    /// The route's price after an edit, if that adds less than `bar`. Its [`RuleTotals`] are not asked.
    #[inline(always)]
    pub fn quote(&mut self, pricer: &mut Pricer, edit: &Edit, bar: f64) -> Result<RoutePrice, Refusal> {
        let now = self.price(pricer);
        let splice = edit.on(self.vehicle, &self.layout);
        let sums = self.layout.sums.after(pricer.context.problem, &splice);
        // Rounding must not lose a place that is only just cheaper, on a route whose own price is steep.
        let ceiling = (now.total() + bar) + now.total().abs() * f64::EPSILON;
        let price = pricer.price(&mut self.summaries, &splice, &sums, ceiling);
        price.and_then(|price| if price.over(&now) < bar { Ok(price) } else { Err(Refusal::TooDear) })
    }

    /// What the rules that depend on the order of the stops say of the route that an edit would make.
    pub(super) fn judge(&mut self, problem: &Problem, edit: &Edit) -> Finding {
        self.summaries.rules.judge(problem, &edit.on(self.vehicle, &self.layout))
    }

    /// Whether the rules that do not depend on the order of the stops allow the route that an edit would make.
    pub fn admits_all(&self, pricer: &Pricer, edit: &Edit) -> Result<(), Cause> {
        let stops = edit.on(self.vehicle, &self.layout).stops();
        RuleTotals::admit_all(pricer.context.pricing.rules, pricer.context.problem, self.vehicle, stops)
    }

    /// Takes all stops off, and gives the route this end.
    pub(super) fn clear(&mut self, pricer: &Pricer, end: Option<DepotId>) {
        let (context, problem, vehicle) = (pricer.context, pricer.context.problem, self.vehicle);
        let origin = &problem.vehicle(vehicle).origin;
        let (layout, end) = (&mut self.layout, problem.end_after(vehicle, origin, end));
        layout.route.nodes.clear();
        layout.route.end = end;
        layout.legs.clear();
        layout.legs.push(problem.leg_to_end(vehicle, origin, end));
        layout.sums = Sums::of_empty_route(problem, vehicle, layout.legs[0]);
        layout.lanes.clear(context, &pricer.prices.clocks, vehicle);
        self.count_totals(pricer);
        self.note_edit(pricer, 0, 0, (0, 0));
    }

    /// The rules' totals follow a pure insertion. After any other edit, [`Self::count_totals`] is due.
    #[inline(always)]
    pub(super) fn apply(&mut self, pricer: &Pricer, edit: &Edit) {
        let (context, layout, &Edit { after, before, .. }) = (pricer.context, &mut self.layout, edit);
        layout.sums = layout.sums.after(context.problem, &edit.on(self.vehicle, layout));
        let (count, tail) = (edit.middle.len(), layout.legs.len() + 1 - before);
        layout.lanes.open(&pricer.prices.clocks, after, count, before);
        if let ([(leg, node)], true) = (&edit.middle[..], before == after + 1) {
            layout.route.nodes.insert(after, *node);
            layout.legs.insert(after, *leg);
        } else {
            layout.route.nodes.splice(after..before - 1, edit.middle.iter().map(|&(_, node)| node));
            layout.legs.splice(after..before - 1, edit.middle.iter().map(|&(leg, _)| leg));
        }
        (layout.legs[after + count], layout.route.end) = (edit.last_leg, edit.end);
        for (position, &(_, node)) in (after + 1..).zip(&edit.middle) {
            layout.lanes.set_stop(context.frame(self.vehicle), position, node);
            layout.rule_totals.add(context.pricing.rules, context.problem, self.vehicle, node);
        }
        self.note_edit(pricer, after, count, (after + 1, tail));
    }

    /// For `count` new stops after a position, with so many positions left alone at the beginning and at the end.
    #[inline(always)]
    fn note_edit(&mut self, pricer: &Pricer, after: usize, count: usize, (head, tail): (usize, usize)) {
        let (context, problem, prices) = (pricer.context, pricer.context.problem, &pricer.prices);
        // The way from the start of an unused vehicle to its end is not driven, so leaving it out saves nothing.
        let is_used = problem.vehicle(self.vehicle).is_used_with(self.nodes().len());
        for gap in after..=after + count {
            let (leg, is_kept) =
                if is_used { (self.legs()[gap], self.keeps_arc(problem, gap)) } else { Default::default() };
            self.layout.lanes.set_gap(&prices.clocks, &prices.vehicles[self.vehicle], gap, leg, is_kept);
        }
        if tail <= 1 {
            let end = problem.depot_node(self.end().unwrap_or(problem.vehicle(self.vehicle).home));
            self.layout.lanes.set_stop(context.frame(self.vehicle), self.layout.legs.len(), end);
        }
        self.summaries.rules.keep(head, tail);
        self.summaries.starts.keep(head, tail);
        (self.layout.price, self.layout.is_measured, self.last_edited) = (None, false, after);
    }

    #[inline]
    pub(super) fn count_totals(&mut self, pricer: &Pricer) {
        let context = pricer.context;
        self.layout.rule_totals = RuleTotals::of(context.pricing.rules, context.problem, self.vehicle, self.nodes());
    }

    pub(super) fn commit(&mut self) {
        self.summaries.rules.commit();
        self.summaries.starts.commit();
    }

    /// Takes back the layout that was saved before the first edit.
    #[inline]
    pub(super) fn undo(&mut self, saved: &mut Layout) {
        std::mem::swap(&mut self.layout, saved);
        self.summaries.rules.undo();
        self.summaries.starts.undo();
    }
}
