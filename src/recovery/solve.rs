//! Runs the search on a scene.

use std::time::{Duration, Instant};

use super::Control;
use super::compile::Scene;
use super::objective::{self, Scale};
use super::report::{Assessment, assess};
use crate::model::{Error, Level, Objective, Preset, Search};
use crate::schedule::{Goal, NONE, Node, Pricing, Problem};
use crate::search::{self, Budget, Context, Routing};

/// The levels of one solve, and what time costs under them.
pub struct Aim {
    pub levels: Vec<Level>,
    /// Under the whole goal.
    pub pricing: Pricing,
}

impl Aim {
    pub fn new(scene: &Scene, objective: &Objective, stop_cost: f64) -> Self {
        let pending_stops = scene.index.nodes.iter().flatten().filter(|&&node| node != NONE).count();
        Self::of_levels(scene, objective::levels(objective, Scale { stop_cost, pending_stops }))
    }

    fn of_levels(scene: &Scene, levels: Vec<Level>) -> Self {
        let goal = match scene.problem.counts_changes {
            true => Goal::new(&levels, scene.baseline.cost),
            false => Goal::new(&objective::without_changes(&levels), 0.0),
        };
        Self { levels, pricing: Pricing::new(&scene.problem, goal) }
    }
}

/// One job's time and settings.
pub struct Effort<'a> {
    pub settings: &'a Search,
    pub control: &'a Control,
    pub began: Instant,
    pub deadline: Instant,
    pub disruptions: usize,
}

impl<'a> Effort<'a> {
    pub fn new(settings: &'a Search, default_seconds: f64, control: &'a Control) -> Self {
        // A count of iterations is meant to be reached, so the default limit must not cut it short.
        let default = if settings.iterations.is_some() { control.limits.time_limit } else { default_seconds };
        let (began, limit) = (Instant::now(), settings.time_limit.unwrap_or(default));
        Self { settings, control, began, deadline: began + Duration::from_secs_f64(limit), disruptions: 0 }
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

    /// A share of the time that is left once `reserve` is set aside for writing the answer.
    pub fn budget(&self, share: f64, reserve: Duration) -> Budget<'a> {
        let began = Instant::now();
        let left = self.deadline.saturating_duration_since(began + reserve);
        self.control.signals.iterations.store(0, std::sync::atomic::Ordering::Relaxed);
        Budget {
            began,
            deadline: began + left.mul_f64(share),
            iterations: self.settings.iterations,
            stop_when_stalled: self.settings.time_limit.is_none() && self.settings.iterations.is_none(),
            disruptions: self.disruptions,
            threads: self.threads(),
            cores: self.control.cores.max(1),
            signals: &self.control.signals,
        }
    }
}

/// Mends `from`, and improves on it. Weights that depend on the first plan are settled on the way.
pub fn solve(
    scene: &mut Scene,
    objective: &Objective,
    aim: &mut Aim,
    from: &Routing,
    focus: Option<Vec<Node>>,
    settings: &Search,
    budget: &Budget,
) -> Result<Routing, Error> {
    scene.tolerate_bound_stops(&aim.pricing);
    let mut disturbed = focus.clone().unwrap_or_default();
    let (mut start, displaced) =
        with_context(&scene.problem, aim, &disturbed, |context| search::first_plan(context, from, budget));
    if focus.is_some() {
        disturbed.extend(displaced.into_iter().flat_map(|job| scene.problem.job(job).nodes()));
        disturbed.sort_unstable();
        disturbed.dedup();
    }
    let needs_scale = *objective == Objective::Preset(Preset::Balanced) && !scene.baseline.was_assigned.contains(&true);
    if needs_scale || aim.levels.iter().any(|level| level.normalize) {
        let tracks = scene.tracks(&aim.pricing, &start, false);
        let Assessment { measures, stop_cost, .. } = assess(scene, &tracks);
        let mut levels = Aim::new(scene, objective, stop_cost).levels;
        objective::normalise(&mut levels, &measures);
        *aim = Aim::of_levels(scene, levels);
        start = with_context(&scene.problem, aim, &[], |context| search::first_plan(context, &start, budget).0);
    }
    let best =
        with_context(&scene.problem, aim, &disturbed, |context| search::improve(context, start, settings, budget));
    if budget.is_cancelled() { Err(Error::Cancelled) } else { Ok(best) }
}

pub fn with_context<T>(problem: &Problem, aim: &Aim, disturbed: &[Node], work: impl FnOnce(&Context) -> T) -> T {
    let in_loop = aim.pricing.goal.without_tie_break().map(|goal| Pricing::new(problem, goal));
    let mut context = match &in_loop {
        Some(pricing) => Context::new(problem, pricing, Some(&aim.pricing)),
        None => Context::new(problem, &aim.pricing, None),
    };
    context.disturbed = disturbed.to_vec();
    work(&context)
}
