//! Runs the search on a compiled day.

mod assigned;
pub mod balanced;
mod head_starts;
mod objective;
mod steady_traffic;

pub use assigned::however_late;
pub use objective::trades_lateness;

use std::time::{Duration, Instant};

use self::balanced::Circumstances;
use self::steady_traffic::Travels;
use crate::model::{Error, Level, Objective, Search};
use crate::problem::{Goal, Node, Problem, Term};
use crate::recovery::Control;
use crate::recovery::compile::CompiledDay;
use crate::recovery::report::{Assessment, assess};
use crate::schedule::{Evaluator, Precision, Pricing};
use crate::search::{self, Budget, Context, Solution};
use crate::units::Millis;

/// Timing the routes found, giving reasons and writing the report take about this many times as long as timing the old
/// routes did. The search leaves that much of its limit unused.
pub const RESERVED_TIMINGS: u32 = 3;
/// An answer that is this late is finished with less care.
const LATE_ANSWER: Duration = Duration::from_millis(60);

/// The share of its time for which a day may be searched in steady traffic, and how warm the search is after that.
const IN_STEADY_TRAFFIC: f64 = 0.7;
const POLISHING: (f64, f64) = (0.1, 0.02);

/// The levels of one solve, and what time costs under them.
pub struct PricedObjective {
    pub levels: Vec<Level>,
    /// Under the whole goal.
    pub pricing: Pricing,
}

impl PricedObjective {
    pub fn new(compiled: &CompiledDay, objective: &Objective, stop_cost: f64) -> Self {
        Self::of_levels(compiled, objective::levels(objective, Self::circumstances(compiled, stop_cost)))
    }

    pub fn circumstances(compiled: &CompiledDay, stop_cost: f64) -> Circumstances {
        let elsewhere = compiled.draft.scope.elsewhere.map_or(0, |elsewhere| elsewhere.figures.pending_visits);
        let pending_stops = elsewhere + compiled.index.nodes.iter().flatten().flatten().count();
        let (problem, rules) = (&compiled.problem, &compiled.state().facts.rules);
        let has_allowance = [rules.max_overdue, rules.max_overrun].iter().flatten().any(|most| most.0 > Millis::ZERO);
        let allows_lateness = has_allowance || problem.counts_changes || compiled.state().at.is_some();
        let late_stop = problem.variability.map(|_| balanced::late_stop(compiled.state()));
        Circumstances { stop_cost, pending_stops, allows_lateness, late_stop }
    }

    fn of_levels(compiled: &CompiledDay, levels: Vec<Level>) -> Self {
        let goal = match compiled.problem.counts_changes {
            true => Goal::new(&levels, compiled.baseline.cost),
            false => Goal::new(&objective::without_changes(&levels), 0.0),
        };
        Self { levels, pricing: Pricing::new(&compiled.problem, goal) }
    }
}

/// One job's time and settings.
pub struct JobBudget<'a> {
    pub settings: &'a Search,
    pub control: &'a Control,
    pub began: Instant,
    pub deadline: Instant,
}

impl<'a> JobBudget<'a> {
    pub fn new(settings: &'a Search, default_seconds: f64, control: &'a Control) -> Self {
        // A count of iterations is meant to be reached, so the default limit must not cut it short.
        let default = if settings.iterations.is_some() { control.limits.time_limit } else { default_seconds };
        let began = Instant::now();
        let limit = settings.time_limit.unwrap_or(default.min(control.limits.time_limit));
        Self { settings, control, began, deadline: began + Duration::from_secs_f64(limit) }
    }

    pub fn threads(&self) -> usize {
        match (self.settings.threads, self.settings.iterations) {
            (Some(threads), Some(_)) => threads as usize,
            (Some(threads), None) => self.control.cores.min(threads as usize),
            (None, Some(_)) => 1,
            (None, None) => self.control.cores,
        }
        .max(1)
    }

    /// How long it may wait for a road server.
    pub fn for_roads(&self) -> Duration {
        // Wrong legs spoil any search, so they get most of the time, and enough for a sound server however short that is.
        const SHARE: f64 = 0.75;
        const LEAST: Duration = Duration::from_millis(200);
        self.deadline.saturating_duration_since(Instant::now()).mul_f64(SHARE).max(LEAST)
    }

    /// A share of the time that is left once `reserve` is set aside for writing the answer.
    pub fn for_search(&self, share: f64, reserve: Duration) -> Budget<'a> {
        let began = Instant::now();
        let left = self.deadline.saturating_duration_since(began + reserve);
        self.control.signals.iterations.store(0, std::sync::atomic::Ordering::Relaxed);
        Budget {
            began,
            deadline: began + left.mul_f64(share),
            due: self.deadline,
            iterations: self.settings.iterations,
            stop_when_stalled: self.settings.time_limit.is_none() && self.settings.iterations.is_none(),
            moments: 1.0,
            threads: self.threads(),
            cores: self.control.cores.max(1),
            signals: &self.control.signals,
        }
    }
}

/// Mends `from`, and improves on it. Routes are not changed for a delay that is only a report still to come.
pub fn solve(
    compiled: &mut CompiledDay,
    objective: &Objective,
    priced: &mut PricedObjective,
    from: &Solution,
    focus: Option<Vec<Node>>,
    settings: &Search,
    budget: &Budget,
) -> Result<Solution, Error> {
    let search = |compiled: &mut CompiledDay| search(compiled, objective, priced, from, focus, settings, budget);
    if compiled.index.vehicles.iter().all(|&vehicle| compiled.head_start(vehicle) == Millis::ZERO) {
        return search(compiled);
    }
    let likely = compiled.with_head_starts(search)?;
    compiled.tolerate_bound_stops(&priced.pricing);
    Ok(head_starts::as_stated(compiled, priced, likely))
}

/// Weights that depend on the first plan are settled on the way.
fn search(
    compiled: &mut CompiledDay,
    objective: &Objective,
    priced: &mut PricedObjective,
    from: &Solution,
    focus: Option<Vec<Node>>,
    settings: &Search,
    budget: &Budget,
) -> Result<Solution, Error> {
    let has_no_routes = !compiled.baseline.was_assigned.contains(&true);
    let may_be_rough = has_no_routes && compiled.state().at.is_none() && budget.iterations.is_none();
    let mut rough = None;
    if let Some(mut travels) = may_be_rough.then(|| Travels::steady(&compiled.problem)).flatten() {
        let mut swap = |compiled: &mut CompiledDay, priced: &mut PricedObjective| {
            travels.swap(&mut compiled.problem);
            *priced = PricedObjective::of_levels(compiled, std::mem::take(&mut priced.levels));
        };
        let deadline = Instant::now() + budget.time_left().mul_f64(IN_STEADY_TRAFFIC);
        swap(compiled, priced);
        rough =
            Some(search(compiled, objective, priced, from, focus.clone(), settings, &Budget { deadline, ..*budget })?);
        swap(compiled, priced);
    }
    let from = rough.as_ref().unwrap_or(from);
    compiled.tolerate_bound_stops(&priced.pricing);
    let mut disturbed = focus.clone().unwrap_or_default();
    let (mut start, displaced) =
        with_context(&compiled.problem, priced, &disturbed, |context| search::first_plan(context, from, budget));
    if let Some(excused) = assigned::excuse_lateness(compiled, priced, &start) {
        start = with_context(&compiled.problem, priced, &disturbed, |context| {
            search::first_plan(context, &excused, budget).0
        });
    }
    if focus.is_some() {
        disturbed.extend(displaced.into_iter().flat_map(|task| compiled.problem.task(task).nodes()));
        disturbed.sort_unstable();
        disturbed.dedup();
    }
    let needs_scale = has_no_routes && (objective.is_balanced() || priced.pricing.goal.weighs(Term::ExpectedLate));
    if rough.is_none() && (needs_scale || priced.levels.iter().any(|level| level.normalize)) {
        compiled.estimate_spreads(&start);
        let tracks = compiled.tracks(&priced.pricing, &start, false);
        let Assessment { measures, figures, .. } = assess(compiled, &tracks);
        let mut levels = PricedObjective::new(compiled, objective, figures.stop_cost()).levels;
        objective::normalise(&mut levels, &measures);
        *priced = PricedObjective::of_levels(compiled, levels);
        start = with_context(&compiled.problem, priced, &[], |context| search::first_plan(context, &start, budget).0);
    }
    let budget = &Budget { deadline: budget.deadline - time_to_write(compiled, priced, &start, budget), ..*budget };
    compiled.hurries_from = Some(budget.due + LATE_ANSWER);
    let best = with_context(&compiled.problem, priced, &disturbed, |context| {
        context.temperatures = rough.and(Some(POLISHING));
        search::improve(context, start, settings, budget)
    });
    if budget.is_cancelled() { Err(Error::Cancelled) } else { Ok(best) }
}

/// About how long timing the new routes exactly will take, judged by the longest of them. Only rules about time and
/// traffic make that worth knowing.
fn time_to_write(compiled: &CompiledDay, priced: &PricedObjective, start: &Solution, budget: &Budget) -> Duration {
    let problem = &compiled.problem;
    let is_ruled = problem.has_traffic() || priced.pricing.rules.constrain_times(false);
    let new = start.routes.entries().filter(|&(id, route)| is_ruled && route.nodes != problem.vehicle(id).old_route);
    let new: Vec<_> = new.map(|(id, route)| route.sequence(id)).filter(|route| !route.nodes.is_empty()).collect();
    let longest = new.iter().max_by_key(|route| route.nodes.len());
    let Some(&longest) = longest.filter(|_| budget.iterations.is_none() && !problem.counts_changes) else {
        return Duration::ZERO;
    };
    let began = Instant::now();
    Evaluator::default().evaluate_anyway(problem, &priced.pricing, longest, Precision::Exact);
    let stops: usize = new.iter().map(|route| route.nodes.len()).sum();
    began.elapsed().mul_f64(stops as f64 / longest.nodes.len() as f64).min(budget.time_left() / 2)
}

pub fn with_context<T>(
    problem: &Problem,
    priced: &PricedObjective,
    disturbed: &[Node],
    work: impl FnOnce(&mut Context) -> T,
) -> T {
    let in_loop = priced.pricing.without_tie_breaks(problem);
    let mut context = Context::new(problem, &in_loop, &priced.pricing);
    context.disturbed = disturbed.to_vec();
    work(&mut context)
}
