//! The main loop: try a move, and keep it by the rule of simulated annealing.

use rand::RngExt;

use super::cheapest::Cheapest;
use super::phase::Phase;
use super::shared_run::Partner;
use crate::day::FuzzyWindow;
use crate::problem::{Node, Term, VehicleId};
use crate::search::context::Context;
use crate::search::incumbent::Incumbent;
use crate::search::searcher::Searcher;

/// The shares of moves that rearrange segments, that restore an old route, and that swap two routes' end depots where
/// the depots must be in balance. The rest remove strings.
const EXCHANGES: f64 = 0.2;
const RESTORES: f64 = 0.05;
const END_SWAPS: f64 = 0.2;
/// The share of moves that let routes end later, where the depots close at different times.
const LATER_ENDS: f64 = 0.3;
/// Among several trips a string takes longer to put back, and a segment no longer to move.
const EXCHANGES_WITH_TRIPS: f64 = 0.4;
/// The share of a recovery's string removals whose seed is then put on another vehicle by force.
const HEAD_STARTS: f64 = 0.25;
const HEAD_STARTS_IN_PLANNING: f64 = 0.04;
/// The share of the string removals after which two vehicles of a mixed fleet trade their routes.
const TRADES: f64 = 0.06;
/// Up to this many stops, every move is measured. That is cheap, and finds what wins on a level by too little to show
/// in the price.
const FEW_STOPS: usize = 30;
/// A move is measured if its price comes within this of being accepted, so that rounding hides no tie.
const TIE: f64 = 1e-6;

/// The first and the last temperature of a run, in the price of a typical stop.
type Temperatures = (f64, f64);
/// A plan has the deeper valleys the more its times matter: least with no windows, and most where missing one has a price.
const WITHOUT_WINDOWS: Temperatures = (1.0, 0.02);
const WITH_WINDOWS: Temperatures = (3.0, 0.035);
const WITH_PRICED_WINDOWS: Temperatures = (6.0, 0.15);
/// The valleys are deeper too where it is a choice who serves a stop, or whether anyone does.
const WITH_WINDOWS_AND_CHOICES: Temperatures = (5.0, 0.07);
const MIXED_FLEET_WITHOUT_WINDOWS: Temperatures = (8.0, 0.05);
/// Its moves are too slow to form a plan anew that has been melted.
const WITH_WINDOWS_AND_TRIPS: Temperatures = (1.5, 0.045);
/// Beyond this many stops without windows, there is no time to melt the first plan and form it anew.
const VAST: usize = 2000;
const VAST_WITHOUT_WINDOWS: Temperatures = (0.6, 0.02);
/// A recovery's later rounds are hotter, to leave the valley that the first one found.
const FIRST_RECOVERY: Temperatures = (1.5, 0.04);
const LATER_RECOVERY: Temperatures = (2.5, 0.04);

/// The temperature falls in steps of this share of a run.
const COOLING_STEP: f64 = 0.01;
/// The cheapest plan is measured after each such share of a run, in case a later one is worse on some level by too
/// little to show in its price.
const OFFERING_STEP: f64 = 0.2;
/// The shares of a run between which the pull towards fewer routes fades.
const FADES_FROM: f64 = 0.3;
const FADES_UNTIL: f64 = 0.5;

/// How readily a loss is accepted at the start and at the end of a run.
#[derive(Clone, Copy)]
pub struct Cooling {
    /// The price of a typical stop on the level that the run is for.
    stop_price: f64,
    hot: f64,
    cold: f64,
    /// The temperatures between which the pull towards fewer routes fades, if there is any.
    consolidation: Option<(f64, f64)>,
}

impl Cooling {
    pub fn new(context: &Context, stop_price: f64, round: u32) -> Self {
        let (hot, cold) = context.temperatures.unwrap_or_else(|| temperatures(context, round));
        let has_fixed_costs = context.pricing.goal.weighs(Term::Vehicles)
            || (context.pricing.goal.weighs(Term::Cost)
                && context.problem.vehicles.iter().any(|vehicle| vehicle.costs.fixed > 0.0));
        let mut cooling = Self { stop_price, hot, cold, consolidation: None };
        // Every other round does without, in case more vehicles are cheaper after all. In a mixed fleet they often are.
        if has_fixed_costs && !context.has_mixed_fleet && !context.is_focused() && round.is_multiple_of(2) {
            cooling.consolidation = Some((cooling.at(FADES_FROM), cooling.at(FADES_UNTIL)));
        }
        cooling
    }

    fn at(&self, progress: f64) -> f64 {
        self.hot * (self.cold / self.hot).powf(progress)
    }

    fn consolidation_at(&self, progress: f64) -> f64 {
        self.consolidation
            .map_or(0.0, |(full, none)| ((self.at(progress) / none).ln() / (full / none).ln()).clamp(0.0, 1.0))
    }
}

fn temperatures(context: &Context, round: u32) -> Temperatures {
    let (problem, goal) = (context.problem, &context.pricing.goal);
    if context.is_focused() {
        if round == 0 { FIRST_RECOVERY } else { LATER_RECOVERY }
    } else if !problem.windows.is_empty() {
        let has_ramp = |window: &FuzzyWindow| window.opens < window.start || window.end < window.limit;
        if goal.weighs(Term::Dissatisfaction) && problem.windows.iter().any(has_ramp) {
            WITH_PRICED_WINDOWS
        } else if context.has_mixed_fleet || context.may_leave_out || context.pricing.rules.skills {
            WITH_WINDOWS_AND_CHOICES
        } else if context.plans_trips {
            WITH_WINDOWS_AND_TRIPS
        } else {
            WITH_WINDOWS
        }
    } else if problem.visit_count() > VAST {
        VAST_WITHOUT_WINDOWS
    } else if context.has_mixed_fleet {
        MIXED_FLEET_WITHOUT_WINDOWS
    } else {
        WITHOUT_WINDOWS
    }
}

impl Searcher<'_> {
    /// It may have a partner only where prices tell all.
    pub fn anneal(&mut self, incumbent: &mut Incumbent, cooling: Cooling, phase: &mut Phase, partner: Option<Partner>) {
        self.working.steering.stop_price = cooling.stop_price;
        let mut cheapest = self.prices_tell_all().then(|| Cheapest::new(&self.working));
        let (mut temperature, mut cools_at, mut offers_at) = (0.0, 0.0, OFFERING_STEP);
        while let Some(progress) = phase.step() {
            if progress >= cools_at {
                (temperature, cools_at) = (cooling.stop_price * cooling.at(progress), progress + COOLING_STEP);
                self.consolidate(cooling.consolidation_at(progress));
            }
            let tolerance = -temperature * (1.0 - self.rng.random::<f64>()).ln();
            let Some(cheapest) = &mut cheapest else {
                self.step_by_measures(incumbent, tolerance);
                continue;
            };
            self.step_by_price(cheapest, tolerance, partner.as_ref());
            if progress >= offers_at {
                cheapest.offer(&mut self.working, incumbent);
                offers_at = progress + OFFERING_STEP;
            }
        }
        self.consolidate(0.0);
        if let Some(mut cheapest) = cheapest {
            cheapest.offer(&mut self.working, incumbent);
            if !self.working.measure_all() {
                self.restart(&incumbent.best);
            }
        }
    }

    #[inline]
    fn step_by_price(&mut self, cheapest: &mut Cheapest, tolerance: f64, partner: Option<&Partner>) {
        if partner.is_some_and(|partner| partner.catch_up(&mut self.working)) {
            self.keep_move(cheapest);
        }
        if self.make_move(tolerance)
            && self.working.has_changed()
            && self.working.added_price() <= tolerance
            && self.working.keeps_every_rule()
            && partner.is_none_or(|partner| partner.publish(&self.working))
        {
            self.keep_move(cheapest);
        }
        self.working.undo();
    }

    fn keep_move(&mut self, cheapest: &mut Cheapest) {
        let added = self.working.added_price() - self.working.added_surcharge();
        cheapest.follow(&self.working, added);
        self.commit();
    }

    fn step_by_measures(&mut self, incumbent: &mut Incumbent, tolerance: f64) {
        if self.try_move(tolerance) {
            incumbent.offer(&self.working);
            if self.working.loss() <= tolerance {
                self.commit();
            }
        }
        self.working.undo();
        self.observe(incumbent.ceilings(self.context));
    }

    fn consolidate(&mut self, strength: f64) {
        let strength = if self.working.steering.wants_fewer_vehicles(&self.working.total) { strength } else { 0.0 };
        if strength != self.working.pricer.consolidation.strength {
            self.working.consolidate(strength);
        }
    }

    /// Makes a random move, and says whether it has led to another valid plan, which is then settled. It may give up on
    /// a move that is sure to lose more than `tolerance`.
    pub fn try_move(&mut self, tolerance: f64) -> bool {
        let limit = if self.prices_tell_all() { tolerance + TIE } else { f64::INFINITY };
        self.make_move(limit) && self.is_worth_offering(tolerance)
    }

    /// Chooses the end depots after a move. Says whether it has led to another valid plan that may lose no more than
    /// `tolerance`, which is then settled.
    pub fn is_worth_offering(&mut self, tolerance: f64) -> bool {
        self.settle_ends();
        self.working.has_changed()
            && (!self.prices_tell_all() || self.working.added_price() <= tolerance + TIE)
            && self.working.settle()
    }

    /// Whether a move can be judged by its price, without being measured.
    pub fn prices_tell_all(&self) -> bool {
        let problem = self.context.problem;
        problem.visit_count() > FEW_STOPS
            && !problem.searches_for_ends()
            && problem.meetings.is_empty()
            && self.working.steering.is_linear()
            && self.working.pricer.prices.starts.as_ref().is_none_or(|starts| !starts.is_coarse)
    }

    /// In planning, now and then, sends a ruined route or the seed's task where greedy insertion would not.
    fn change_vehicles(&mut self, seed: Node, from: Option<VehicleId>) {
        let is_mixed = self.context.has_mixed_fleet;
        if is_mixed && self.rng.random_bool(TRADES) {
            self.trade_vehicles();
        } else if (is_mixed || self.context.plans_trips) && self.rng.random_bool(HEAD_STARTS_IN_PLANNING) {
            self.give_a_head_start(seed, from);
        }
    }

    fn make_move(&mut self, tolerance: f64) -> bool {
        let problem = self.context.problem;
        if problem.depot_balance.is_some() && (problem.tasks.is_empty() || self.rng.random_bool(END_SWAPS)) {
            self.swap_ends();
            // Half of the swaps come with another move, which may be what makes them pay.
            if problem.tasks.is_empty() || self.rng.random() {
                return true;
            }
        }
        let (seed, draw) = (self.focus.seed(&self.working, &mut self.rng), self.rng.random::<f64>());
        self.pool.clear();
        if problem.ends_by_the_clock && self.rng.random_bool(LATER_ENDS) {
            self.put_off_ends(seed);
        }
        if draw < if self.context.plans_trips { EXCHANGES_WITH_TRIPS } else { EXCHANGES } {
            return self.rearrange_near(seed, tolerance);
        }
        if !(problem.counts_changes && draw < EXCHANGES + RESTORES && self.restore_route_near(seed)) {
            let from = self.working.vehicle_at(seed);
            self.remove_strings(seed);
            if self.context.is_focused() && self.rng.random_bool(HEAD_STARTS) {
                self.give_a_head_start(seed, from);
            } else if !self.context.is_focused() {
                self.change_vehicles(seed, from);
            }
        }
        if !self.working.unassigned.is_empty() {
            self.add_unassigned(seed);
        }
        self.recreate_within(tolerance)
    }
}
