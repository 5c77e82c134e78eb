//! Decides which trips leave now and which wait, where more orders are expected.
//!
//! 1. The known orders are planned as if no more would come. That plan is the bar: none of its orders is lost or made later
//!    than is safe.
//! 2. The trips of it that could wait are put on a [`stage`], with samples of the [`prospect`].
//! 3. Each such [`future`] is solved, until they reach a [`consensus`] on what leaves now.
//! 4. The known orders are planned again with that decided, and each trip is told how long to wait.
//!
//! Imagined orders exist only in the futures' own problems, from which nothing but the order of known stops comes back.

mod consensus;
mod effort;
mod future;
mod prospect;
mod stage;

use std::collections::HashMap;

use self::consensus::Consensus;
use self::effort::Effort;
use self::future::Future;
use self::prospect::Prospect;
use self::stage::{OpenPart, Stage};
use super::compile::CompiledDay;
use super::solve::{PricedObjective, solve, with_context};
use crate::day::{State, Trip, judge};
use crate::model::{Depart, Error, Objective, Search};
use crate::problem::{Node, Problem, Term, Turn};
use crate::schedule::Pricing;
use crate::search::{Budget, Solution, first_plan};
use crate::units::Millis;

/// The shares of the effort for the first plan, which needs more if there is more to it than new orders.
const FIRST_PLAN: f64 = 0.04;
const FIRST_PLAN_WITH_MORE: f64 = 0.4;
/// The shares of the rest: for the futures, for routing the open trips as decided, and for the whole plan with those.
const FUTURES: f64 = 0.74;
const OPEN_TRIPS: f64 = 0.23;
const WHOLE_PLAN: f64 = 0.03;

/// Whether a trip that could wait has not been decided on, or would stop waiting before the next orders come.
pub fn is_decision_due(state: &State) -> bool {
    let Some(expected) = &state.expected else { return false };
    let next_decision = Prospect::of(state).map(|prospect| prospect.next_decision);
    let is_due = |trip: Trip| {
        let first = &trip.calls[0];
        let is_undecided = |order: usize| !state.trips.waits.contains_key(&state.facts.orders[order].id);
        let may_wait = trip.begins.is_some()
            && (expected.is_asked_for || state.is_made_up(&trip))
            && trip.orders().take(1).all(|order| state.sealed_on(order).is_none());
        let ends_soon = first.waits.is_some() && next_decision.is_none_or(|next| first.start < next);
        may_wait && (ends_soon || (next_decision.is_some() && trip.orders().all(is_undecided)))
    };
    state.tracks.iter().flat_map(|track| track.trips()).any(is_due)
}

pub struct Lookahead<'a> {
    pub objective: &'a Objective,
    /// As [`solve`] takes it.
    pub focus: Option<&'a [Node]>,
    pub settings: &'a Search,
    pub budget: Budget<'a>,
    /// The job is about more than new orders.
    pub has_more_to_mend: bool,
}

/// What was decided of one stop.
#[derive(Clone, Copy)]
struct Decision {
    turn: Turn,
    waits_until: Option<Millis>,
}

type Decisions = HashMap<Node, Decision>;

impl Lookahead<'_> {
    /// Improves on the old routes, and notes the waits in `compiled`. Also returns the iterations that it took.
    pub fn solve(&self, compiled: &mut CompiledDay, priced: &mut PricedObjective) -> Result<(Solution, u64), Error> {
        let old = Solution::old(&compiled.problem);
        let state = compiled.state();
        if state.expected.is_none() && state.facts.rules.depart == Depart::Soon {
            return Ok((self.search(compiled, priced, &old, &self.budget)?, self.budget.iterations_done()));
        }
        let prospect = Prospect::of(state);
        let mut effort = Effort::new(&self.budget, self.settings.seed);
        let share = match prospect {
            None => 1.0 - FIRST_PLAN,
            Some(_) if self.has_more_to_mend => FIRST_PLAN_WITH_MORE,
            Some(_) => FIRST_PLAN,
        };
        let mut plan = self.search(compiled, priced, &old, &effort.next(share))?;
        let mut open = OpenPart::of(compiled, &priced.pricing, &plan);
        if open.stops.is_empty() && prospect.is_some() {
            plan = self.search(compiled, priced, &plan, &effort.next(effort.share_left()))?;
            return Ok((plan, effort.iterations()));
        }
        if let Some(punctual) = self.with_none_late(compiled, priced, &plan, &open, &mut effort)? {
            plan = punctual;
            open = OpenPart::of(compiled, &priced.pricing, &plan);
        }
        if let Some(prospect) = prospect {
            if let Some((decided, decisions)) = self.decide(compiled, priced, (&plan, &open), &prospect, &mut effort)? {
                note_waits(compiled, &decided, &open, &decisions);
                plan = decided;
            }
        } else if state.expected.is_some() {
            note_waits(compiled, &plan, &open, &Decisions::new());
        }
        if self.budget.is_cancelled() { Err(Error::Cancelled) } else { Ok((plan, effort.iterations())) }
    }

    fn search(
        &self,
        compiled: &mut CompiledDay,
        priced: &mut PricedObjective,
        from: &Solution,
        budget: &Budget,
    ) -> Result<Solution, Error> {
        solve(compiled, self.objective, priced, from, self.focus.map(<[Node]>::to_vec), self.settings, budget)
    }

    /// Searches from the better of these plans, on a problem that is `narrowed` for the while.
    fn search_narrowed(
        &self,
        compiled: &mut CompiledDay,
        priced: &PricedObjective,
        narrow: impl FnOnce(&mut Problem),
        starts: &[&Solution],
        budget: &Budget,
    ) -> Result<Solution, Error> {
        let problem = &mut compiled.problem;
        let unnarrowed = (problem.stops.clone(), problem.terms.clone());
        narrow(problem);
        let pricing = Pricing::new(problem, priced.pricing.goal.clone());
        let mut priced = PricedObjective { levels: priced.levels.clone(), pricing };
        let mended = starts
            .iter()
            .map(|start| with_context(problem, &priced, &[], |context| first_plan(context, start, budget).0));
        let rank =
            |plan: &Solution| Vec::from_iter(priced.pricing.goal.levels.iter().map(|level| level.value(&plan.total)));
        let start = mended.reduce(|best, other| if rank(&other) < rank(&best) { other } else { best });
        let plan = self.search(compiled, &mut priced, &start.expect("there is a start"), budget);
        (compiled.problem.stops, compiled.problem.terms) = unnarrowed;
        plan
    }

    /// `balanced` may let a stop be a little late to spare a vehicle. One whose time has gone on waiting must not be.
    fn with_none_late(
        &self,
        compiled: &mut CompiledDay,
        priced: &PricedObjective,
        plan: &Solution,
        open: &OpenPart,
        effort: &mut Effort,
    ) -> Result<Option<Solution>, Error> {
        let problem = &compiled.problem;
        let lateness = |node: Node, start: Millis| judge(problem.windows_of(problem.stop(node)), start).late;
        let mut guarded: Vec<Node> = open.stops.iter().map(|&(node, _)| node).collect();
        let mut is_any_late = open.stops.iter().any(|&(node, start)| lateness(node, start) > Millis::ZERO);
        if !self.has_more_to_mend {
            // Trips that have left had waited too, and a new order is no reason to hurry them home past a window.
            let was_late = |&node: &Node| lateness(node, problem.stop(node).old_start) > Millis::ZERO;
            let old =
                problem.vehicles.iter().flat_map(|vehicle| &vehicle.old_route).filter(|&&node| !problem.is_load(node));
            is_any_late |= plan.total[Term::Overdue] > 0.0 && !old.clone().any(was_late);
            guarded.extend(old.filter(|node| !was_late(node)));
        }
        if !self.objective.is_balanced() || !is_any_late {
            return Ok(None);
        }
        let narrow = |problem: &mut Problem| {
            for &node in &guarded {
                let end = problem.windows_of(problem.stop(node)).iter().map(|window| window.end).max();
                let is_bound = problem.is_bound(node);
                let stop = &mut problem.stops[node];
                stop.closes = end.filter(|_| !is_bound).map_or(stop.closes, |end| end.min(stop.closes));
            }
        };
        let punctual = self.search_narrowed(compiled, priced, narrow, &[plan], &effort.next(FIRST_PLAN))?;
        Ok(is_as_safe(&punctual, plan).then_some(punctual))
    }

    /// There is no decision if the time runs out first.
    fn decide(
        &self,
        compiled: &mut CompiledDay,
        priced: &PricedObjective,
        (plan, open): (&Solution, &OpenPart),
        prospect: &Prospect,
        effort: &mut Effort,
    ) -> Result<Option<(Solution, Decisions)>, Error> {
        let share = effort.share_left();
        let mut stage = Stage::new(compiled, &priced.pricing, plan, open, prospect);
        let mut present = Future::present(&mut stage);
        if !stage.matches(&present.problem) {
            return Ok(None);
        }
        present.solution = stage.open_routes(&compiled.problem, plan, open, &present.problem);
        let Some(mut consensus) = Consensus::find(&mut stage, prospect, &present, effort, share * FUTURES) else {
            return Ok(None);
        };

        let budget = effort.next(share * OPEN_TRIPS);
        present.take_routes_of(consensus.typical());
        present.obey(&consensus.marks, &budget);
        present.improve(effort.next_seed(), &budget);
        consensus.keep_what_can_wait(&mut present, stage.next_decision);
        let decision = |(node, &turn): (Node, &Turn)| {
            (stage.stops[node], Decision { turn, waits_until: consensus.worth_waiting_until(node, prospect) })
        };
        let decisions = consensus.marks.turns.entries().map(decision).collect();

        let wanted = stage.real_plan(&compiled.problem, plan, open, (&present.problem, &present.solution));
        let narrow = |problem: &mut Problem| {
            consensus.marks.impose(problem, |node| stage.stops[node], |vehicle| stage.vehicles[vehicle]);
            stage
                .stops
                .iter()
                .zip(stage.safe_starts.iter())
                .for_each(|(&node, &start)| problem.stops[node].closes = start);
        };
        let decided =
            self.search_narrowed(compiled, priced, narrow, &[&wanted, plan], &effort.next(share * WHOLE_PLAN))?;
        let left_out = plan.unassigned(&compiled.problem);
        let loses_none = decided.unassigned(&compiled.problem).iter().all(|task| left_out.contains(task));
        Ok(Some((if loses_none && is_as_safe(&decided, plan) { decided } else { plan.clone() }, decisions)))
    }
}

fn is_as_safe(plan: &Solution, bar: &Solution) -> bool {
    [Term::BrokenRules, Term::Unassigned, Term::Overdue, Term::Overrun]
        .into_iter()
        .all(|term| plan.total[term] <= bar.total[term])
}

/// A trip waits as long as the most pressing of its orders does. Those that have nothing to wait for go along.
fn note_waits(compiled: &mut CompiledDay, plan: &Solution, open: &OpenPart, decisions: &Decisions) {
    let now = compiled.state().outset();
    let mut waits = Vec::new();
    for (id, route) in plan.routes.entries() {
        for trip in compiled.problem.open_trips(route.sequence(id)) {
            let visits = trip.visits(&compiled.problem);
            if !visits.clone().any(|node| open.stops.iter().any(|&(own, _)| own == node)) {
                continue;
            }
            let decided = visits.clone().filter_map(|node| decisions.get(&node));
            let until = decided.filter_map(|own| own.waits_until.or((own.turn == Turn::Now).then_some(now))).min();
            waits.extend(visits.map(|node| (compiled.order_id(node).clone(), until.unwrap_or(now))));
        }
    }
    compiled.trips.waits = waits.into_iter().collect();
}
