//! What each command does.

use std::path::{Path, PathBuf};

use clap::Args;
use jiff::civil::Date;
use serde::Serialize;

use super::history::{History, Step};
use super::input::{self, Reading};
use super::learning::LessonFile;
use super::output::{self, Files, Target};
use super::solve::{Steering, watched};
use super::{Failure, Verdict, reports};
use crate::day::words::count;
use crate::formats::clock::WallClock;
use crate::formats::demo::{Demo, MISHAPS};
use crate::model::{OptionName, Report, Version};
use crate::recovery::{Control, Day, Recovered};

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Show {
    /// Prints JSON instead of tables: one line for each result.
    #[arg(long)]
    pub json: bool,
    /// Lists every stop.
    #[arg(long)]
    stops: bool,
}

impl Show {
    /// A job's result, as the API gives it.
    fn result(&self, solved: &Recovered, text: impl FnOnce(&Report, &Version) -> String) -> Result<(), Failure> {
        #[derive(Serialize)]
        struct Answer<'a> {
            #[serde(skip_serializing_if = "Option::is_none")]
            name: Option<OptionName>,
            plan: &'a Version,
            report: &'a Report,
            #[serde(skip_serializing_if = "Vec::is_empty")]
            options: Vec<Self>,
        }
        let (plan, report) = (solved.day.version(), &solved.report);
        output::warn(&report.warnings);
        if !self.json {
            return output::print(text(report, plan));
        }
        let others = solved.options.iter().map(|option| (option.name, option.day.version(), &option.report));
        let options =
            [(OptionName::Recommended, plan, report)].into_iter().chain(others).filter(|_| !solved.options.is_empty());
        let options =
            options.map(|(name, plan, report)| Answer { name: Some(name), plan, report, options: Vec::new() });
        output::print_json(&Answer { name: None, plan, report, options: options.collect() })
    }

    fn last(&self, version: &Version, is_strict: bool) -> Result<Verdict, Failure> {
        if self.stops && !self.json {
            output::print(reports::stops(version))?;
        }
        let is_flawed = !version.unassigned.is_empty() || !version.violations.is_empty();
        Ok(if is_strict && is_flawed { Verdict::Flawed } else { Verdict::Fine })
    }
}

#[derive(Args)]
pub struct PlanDay {
    /// One file, or spreadsheets of orders, vehicles and depots. `-` is standard input.
    #[arg(required = true, value_name = "FILE")]
    inputs: Vec<PathBuf>,
    /// Exits with 4 if an order is unassigned or a limit is passed.
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    pub show: Show,
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    steering: Steering,
    #[command(flatten)]
    reading: Reading,
}

impl PlanDay {
    pub(super) fn run(&self) -> Result<Verdict, Failure> {
        let mut request = self.steering.request()?;
        self.files.spare(&self.inputs)?;
        let day = self.reading.day(&self.inputs)?;
        request.at = day.version().at;
        let solved = watched("Planning", &self.reading.control()?, |control| day.optimize(&request, control))?;
        self.show.result(&solved, |_, version| reports::overview(version))?;
        self.files.write(&solved.day, None)?;
        self.show.last(solved.day.version(), self.strict)
    }
}

#[derive(Args)]
pub struct Recover {
    /// The plan with its routes, as `plan -o` writes it.
    plan: PathBuf,
    /// Batches of events, each a body for `POST /v1/plans/{id}/disruptions`, for `sync` or for `retract`. They apply in
    /// turn, and the first makes version 2.
    #[arg(required = true, value_name = "EVENTS")]
    batches: Vec<PathBuf>,
    /// Also shows what re-planning for cost, and recovering under hard windows, would give.
    #[arg(long)]
    compare: bool,
    /// At the end, holds the day against its plan.
    #[arg(long)]
    outcome: bool,
    /// Exits with 4 if an order is unassigned or a limit is passed.
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    pub show: Show,
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    steering: Steering,
    #[command(flatten)]
    reading: Reading,
}

impl Recover {
    pub(super) fn run(&self) -> Result<Verdict, Failure> {
        let (plan, control) = (std::slice::from_ref(&self.plan), self.reading.control()?);
        self.files.spare(&self.batches)?;
        self.files.spare(plan)?;
        let batches = self.batches.iter().map(|path| self.batch(path)).collect::<Result<Vec<_>, _>>()?;
        let mut history = History::new(self.reading.day(plan)?);
        if history.first().version().routes.is_empty() {
            output::remark("warning", "The plan has no routes to keep. `plan -o FILE.json` makes some.");
        }
        for (number, (name, mut step)) in batches.into_iter().enumerate() {
            let solved = watched("Recovering", &control, |control| history.solve(&mut step, control))
                .map_err(|error| Failure::from(error).within(&name))?;
            let gap = if number == 0 { "" } else { "\n" };
            self.show.result(&solved, |report, version| {
                format!("{gap}{}", reports::recovery(report, version, &solved.options))
            })?;
            if step.is_dry_run() {
                output::remark("warning", &format!("{name} is a dry run, so its result is not kept."));
            } else {
                history.keep(step, solved);
            }
        }
        self.files.write(history.current(), Some(history.first().version()))?;
        if let Some(path) = &self.reading.learned {
            LessonFile::add(path, history.first(), history.current())?;
        }
        match self.outcome.then(|| history.current().outcome()) {
            Some(outcome) if self.show.json => output::print_json(&outcome)?,
            Some(outcome) => output::print(reports::outcome(&outcome))?,
            None => {}
        }
        self.show.last(history.current().version(), self.strict)
    }

    fn batch(&self, path: &Path) -> Result<(String, Step), Failure> {
        let (name, bytes) = input::read(path)?;
        let mut step = Step::from_json(&bytes).map_err(|error| Failure::from(error).within(&name))?;
        let (objective, search, compare) = match &mut step {
            Step::Batch(batch) => (&mut batch.objective, &mut batch.search, &mut batch.compare),
            Step::Lists(lists) => (&mut lists.objective, &mut lists.search, &mut lists.compare),
            Step::Retract(_) => return Ok((name, step)),
        };
        self.steering.steer(objective, search)?;
        *compare |= self.compare;
        Ok((name, step))
    }
}

#[derive(Args)]
pub struct Check {
    /// One file, or spreadsheets of orders, vehicles and depots. `-` is standard input.
    #[arg(required = true, value_name = "FILE")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub show: Show,
    #[command(flatten)]
    reading: Reading,
}

impl Check {
    pub(super) fn run(&self) -> Result<Verdict, Failure> {
        let day = self.reading.day(&self.inputs)?;
        let (version, facts) = (day.version(), &*day.facts());
        // A day that is yet to be planned has nothing wrong with its routes.
        let is_planned = !version.routes.is_empty();
        if self.show.json {
            output::print_json(version)?;
        } else if is_planned {
            output::print(reports::overview(version))?;
        } else {
            let (orders, vehicles) = (count(facts.orders.len(), "order"), count(facts.vehicles.len(), "vehicle"));
            output::print(format!("The input is valid: {orders} and {vehicles}, with no routes yet.\n"))?;
        }
        self.show.last(version, is_planned)
    }
}

#[derive(Args)]
pub struct Convert {
    /// One file, or spreadsheets of orders, vehicles and depots. `-` is standard input.
    #[arg(required = true, value_name = "FILE")]
    inputs: Vec<PathBuf>,
    /// What to print, where there is no --output.
    #[arg(long, default_value = "json", conflicts_with = "output")]
    to: Target,
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    reading: Reading,
}

impl Convert {
    pub(super) fn run(&self) -> Result<Verdict, Failure> {
        self.files.spare(&self.inputs)?;
        let mut targets = Vec::new();
        for path in &self.files.output {
            targets.push((Some(path), Target::of(path).map_err(Failure::usage)?));
        }
        targets.extend(targets.is_empty().then_some((None, self.to)));
        // The plan itself needs no timing, and so no road server.
        let mut imported = self.reading.plan(&self.inputs)?;
        output::warn(&imported.warnings);
        let learned = self.reading.learned_for(&mut imported.plan)?;
        let plan = output::json(&imported.plan);
        let needs_times = targets.iter().any(|(_, target)| *target != Target::Json);
        let day = if needs_times {
            Some(Day::checked(imported.plan, learned.as_ref(), &self.reading.control()?)?)
        } else {
            None
        };
        for (path, target) in targets {
            let timed = day
                .as_ref()
                .filter(|_| target != Target::Json)
                .map(|day| self.files.render(target, day, None))
                .transpose()?;
            let bytes = timed.as_ref().unwrap_or(&plan);
            path.map_or_else(|| output::print(bytes), |path| output::save(path, bytes))?;
        }
        Ok(Verdict::Fine)
    }
}

#[derive(Args)]
pub struct PlayDemo {
    /// The day's date. Default today.
    #[arg(long)]
    date: Option<Date>,
    #[command(flatten)]
    pub show: Show,
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    steering: Steering,
}

impl PlayDemo {
    pub(super) fn run(&self) -> Result<Verdict, Failure> {
        let (mut request, control) = (self.steering.request()?, Control::default());
        if request.search.iterations.is_none() {
            request.search.time_limit.get_or_insert(2.0);
        }
        let demo = Demo::new(self.steering.seed.unwrap_or(0), self.date);
        let mut demo = demo.ok_or_else(|| Failure::usage("--date must be in the years 1970 to 2999"))?;
        let mut plan = demo.plan();
        plan.id = Some("demo".into());
        let unplanned = Day::new(plan, &control)?;
        let solved = watched("Planning", &control, |control| unplanned.optimize(&request, control))?;
        self.show.result(&solved, |_, version| reports::overview(version))?;
        let mut day = solved.day;
        let morning = day.version().clone();
        for mishap in &MISHAPS {
            let Some((story, mut batch)) = mishap.strike(&mut demo, day.version()) else { continue };
            self.steering.steer(&mut batch.objective, &mut batch.search)?;
            let solved = watched("Recovering", &control, |control| day.recover(&batch, control))?;
            self.show.result(&solved, |report, version| {
                let time = version.at.map(|at| WallClock::of(version).lone_time(at)).unwrap_or_default();
                format!("\n== {time}  {story}\n\n{}", reports::recovery(report, version, &solved.options))
            })?;
            day = solved.day;
        }
        self.files.write(&day, Some(&morning))?;
        self.show.last(day.version(), false)
    }
}
