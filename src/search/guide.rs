//! The goal as one number, for steering. Which plan is best is never decided by it, but level by level.

use super::context::{Context, Taste};
use crate::schedule::{GoalLevel, HOUR, KILOMETRE, Tally, Term, Vehicle};

/// What one vehicle's work costs under the guide's weights.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tariff {
    pub opening: f64,
    pub per_centimetre: f64,
    pub per_driving: f64,
    pub per_duration: f64,
    pub per_overtime: f64,
    pub per_waiting: f64,
    pub arc_added: f64,
    /// What keeping an old arc saves: it is neither removed, nor replaced by a new one.
    pub arc_kept: f64,
}

#[derive(Clone, Debug)]
struct Step {
    level: GoalLevel,
    /// The multiplier at which the level outweighs all later ones.
    steep: f64,
    /// The multiplier in use. A level with slack adapts it, so that the search runs along the edge of what is free.
    multiplier: f64,
    /// The level's value for a typical stop.
    typical: f64,
    /// Values up to this are as good as the best.
    free: f64,
    over: u32,
}

#[derive(Clone, Debug)]
pub struct Guide {
    steps: Vec<Step>,
    observed: u32,
    /// What a typical stop is worth on the level being worked on.
    pace: f64,
    pub(super) weights: Tally,
    pub(super) tariffs: Vec<Tariff>,
}

/// For each term: the least change that matters, a typical one, and the most that one move makes.
struct Scales([Tally; 3]);

impl Scales {
    /// Distance and time for a stop come from `sample`, or before there is a plan from the stops' spread.
    fn new(context: &Context, sample: Option<&Tally>) -> Self {
        let problem = context.problem;
        let (visits, stops) = (&problem.stops[..problem.first_load as usize], f64::from(problem.first_load.max(1)));
        let spread = visits.iter().map(|stop| problem.leg_to_end(&stop.place, 0)).filter(|leg| leg.is_road());
        let radius = spread.map(|leg| leg.distance.0 as f64).sum::<f64>() / stops;
        let driven: f64 = problem.vehicles.iter().filter_map(|vehicle| Some(vehicle.past?.distance as f64)).sum();
        let to_drive = sample.map_or(0.0, |tally| tally[Term::Distance] - driven - problem.settled[Term::Distance]);
        let distance = if to_drive > 0.0 { (to_drive / stops).min(2.0 * radius) } else { radius / 2.0 }.max(100.0);
        // At about 40 km/h, a centimetre takes a millisecond.
        let time = distance;
        let count = problem.vehicles.len().max(1) as f64;
        let running = |vehicle: &Vehicle| {
            let hourly = vehicle.costs.per_hour + vehicle.costs.per_driving_hour + vehicle.costs.per_waiting_hour / 2.0;
            vehicle.costs.per_km * distance / KILOMETRE + hourly * time / HOUR
        };
        let fixed = problem.vehicles.iter().map(|vehicle| vehicle.costs.fixed).fold(0.0, f64::max);
        let cost = (problem.vehicles.iter().map(running).sum::<f64>() / count).max(fixed / 1e5).max(1e-6);
        let priorities = || problem.jobs.iter().map(|job| job.priority);
        let (least, most) = (priorities().fold(1.0, f64::min), priorities().fold(1.0, f64::max));
        let allowance = problem.vehicles.iter().map(|vehicle| vehicle.max_overrun).fold(problem.max_overdue, i64::max);
        let lateness = [100.0, time / 4.0, 16.0 * (allowance as f64).clamp(1000.0, 1e8)];
        let rows = [
            (Term::BrokenRules, [1.0, 1.0, 4.0]),
            (Term::Unassigned, [least / 4.0, least, 4.0 * most]),
            (Term::Dropped, [least / 4.0, least, 4.0 * most]),
            (Term::Overdue, lateness),
            (Term::Overrun, lateness),
            (Term::Dissatisfaction, [1e-3 / stops, 0.2 / stops, 8.0 / stops]),
            (Term::Deviation, [time / 1000.0, time / 4.0, 50.0 * time]),
            (Term::Distance, [distance / 1000.0, distance, 50.0 * distance]),
            (Term::Cost, [cost / 1000.0, cost, 50.0 * cost + 2.0 * fixed]),
        ];
        let times =
            [Term::Duration, Term::Waiting, Term::EtaShift].map(|term| (term, [time / 1000.0, time, 100.0 * time]));
        let arcs = [Term::ArcsAdded, Term::ArcsRemoved, Term::NewVehicleArcs].map(|term| (term, [1.0, 1.0, 16.0]));
        let counts = [Term::Vehicles, Term::Reassigned, Term::VehiclesChanged].map(|term| (term, [1.0, 0.5, 8.0]));
        let mut scales = [Tally::default(); 3];
        for (term, sizes) in rows.into_iter().chain(times).chain(arcs).chain(counts) {
            scales.iter_mut().zip(sizes).for_each(|(scale, size)| scale[term] = size);
        }
        Self(scales)
    }

    fn of(&self, level: &GoalLevel) -> [f64; 3] {
        let sizes = |scale: usize| level.weights.iter().map(move |&(term, weight)| weight * self.0[scale][term]);
        // Where a level weighs the driving itself, that sets the pace, and not a large charge beside it.
        let driving = level.weights.iter().filter(|(term, _)| matches!(term, Term::Cost | Term::Distance));
        let pace: f64 = driving.map(|&(term, weight)| weight * self.0[1][term]).sum();
        let typical = if pace > 0.0 { pace } else { sizes(1).fold(f64::MAX, f64::min) };
        [sizes(0).fold(f64::MAX, f64::min), typical, sizes(2).sum()]
    }
}

impl Guide {
    pub fn new(context: &Context, sample: Option<&Tally>) -> Self {
        let scales = Scales::new(context, sample);
        let mut steps: Vec<Step> = Vec::new();
        let mut to_outweigh = None;
        for level in context.pricing.goal.levels.iter().rev() {
            let [least, typical, most] = scales.of(level);
            let steep = to_outweigh.map_or(1.0 / typical, |price| price / least);
            to_outweigh = Some(steep * most);
            steps.push(Step { level: level.clone(), steep, multiplier: steep, typical, free: f64::MIN, over: 0 });
        }
        steps.reverse();
        let mut guide = Self { steps, observed: 0, pace: 1.0, weights: Tally::default(), tariffs: Vec::new() };
        guide.weigh(context);
        guide
    }

    fn weigh(&mut self, context: &Context) {
        let mut weights = Tally::default();
        for step in &self.steps {
            step.level.weights.iter().for_each(|&(term, weight)| weights[term] += weight * step.multiplier);
        }
        let tariff = |vehicle: &Vehicle| {
            let (costs, hourly) = (&vehicle.costs, weights[Term::Cost] / HOUR);
            let arc_added =
                weights[Term::ArcsAdded] + if vehicle.had_route { 0.0 } else { weights[Term::NewVehicleArcs] };
            Tariff {
                opening: weights[Term::Vehicles] + weights[Term::Cost] * costs.fixed,
                per_centimetre: weights[Term::Distance] + weights[Term::Cost] * costs.per_km / KILOMETRE,
                per_driving: hourly * costs.per_driving_hour,
                per_duration: weights[Term::Duration] + hourly * costs.per_hour,
                per_overtime: hourly * costs.per_overtime_hour.map_or(0.0, |money| money - costs.per_hour),
                per_waiting: weights[Term::Waiting] + hourly * costs.per_waiting_hour,
                arc_added,
                arc_kept: arc_added + weights[Term::ArcsRemoved],
            }
        };
        self.tariffs.clear();
        self.tariffs.extend(context.problem.vehicles.iter().map(tariff));
        self.weights = weights;
    }

    /// How much worse `new` is than `old`. A typical stop is worth 1 on the last level.
    #[inline]
    pub(super) fn loss(&self, new: &Tally, old: &Tally) -> f64 {
        let loss = |step: &Step| {
            let firmness = if step.multiplier < step.steep { 2.0 } else { 1.0 };
            let change = step.level.value(new).max(step.free) - step.level.value(old).max(step.free);
            firmness * step.multiplier * change
        };
        self.steps.iter().map(loss).sum()
    }

    /// The price of a millisecond before, and after, the times that a stop likes.
    #[inline]
    pub(super) fn slopes(&self, taste: &Taste) -> (f64, f64) {
        let (feeling, deviation) = (self.weights[Term::Dissatisfaction], self.weights[Term::Deviation]);
        let late = feeling * taste.late_dissatisfaction + self.weights[Term::Cost] * taste.late_cost;
        (feeling * taste.early_dissatisfaction + deviation, late + deviation)
    }

    /// What a typical stop is worth on each level that `best` leaves room to improve, and that can be traded in steps.
    pub(super) fn paces(&self, best: &Tally) -> Vec<f64> {
        let all_or_nothing = [Term::BrokenRules, Term::Unassigned, Term::Dropped, Term::Vehicles];
        let (last, earlier) = self.steps.split_last().expect("a goal has levels");
        let is_open =
            |step: &&Step| step.level.value(best) > step.level.noise() && !step.level.weighs_only(&all_or_nothing);
        earlier.iter().filter(is_open).chain([last]).map(|step| step.steep * step.typical).collect()
    }

    /// Whether the goal would still gain from one vehicle fewer.
    pub(super) fn wants_fewer_vehicles(&self, best: &Tally) -> bool {
        let is_met = |step: &Step| step.level.weighs(Term::Vehicles) && step.level.value(best) <= 0.0;
        !self.steps.iter().any(is_met)
    }

    pub(super) fn pace(&self) -> f64 {
        self.pace
    }

    pub(super) fn set_pace(&mut self, pace: f64) {
        self.pace = pace;
    }

    pub(super) fn has_slack(&self) -> bool {
        self.steps.iter().any(|step| step.level.has_slack())
    }

    /// Notes where the search stands. `ceilings` are the highest values that still tie with the best on each level.
    pub(super) fn observe(&mut self, context: &Context, current: &Tally, ceilings: impl Iterator<Item = f64>) {
        const PERIOD: u32 = 24;
        self.observed += 1;
        let adapt = self.observed.is_multiple_of(PERIOD);
        let last = self.steps.len() - 1;
        // A count moves in whole steps, so it has no edge to run along.
        let has_edge = |level: &GoalLevel| level.has_slack() && !level.weighs_only(&[Term::Vehicles]);
        for (step, ceiling) in self.steps[..last].iter_mut().zip(ceilings).filter(|(step, _)| step.level.has_slack()) {
            step.free = ceiling;
            step.over += u32::from(step.level.value(current) > ceiling + step.level.noise());
            if adapt {
                let factor = if std::mem::take(&mut step.over) * 2 > PERIOD { 1.3 } else { 0.8 };
                let gentlest = if has_edge(&step.level) { 1e-3 / step.typical } else { step.steep };
                step.multiplier = (step.multiplier * factor).max(gentlest).min(step.steep);
            }
        }
        if adapt {
            self.weigh(context);
        }
    }
}
