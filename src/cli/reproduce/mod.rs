//! Reruns the experiments of the papers that the model and the algorithms come from.

mod bench;
mod examples;
mod fuzzy_windows;
mod lilim;
mod shipments;
mod window_changes;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, ValueEnum};

use self::bench::Bench;
use self::fuzzy_windows::Reading;
use super::offline::{Failure, print};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Experiment {
    /// The worked examples: a combined disruption, a mixed fleet and an alliance.
    Examples,
    /// 18 of Solomon's instances with fuzzy windows, and the printed fleet and satisfaction as targets.
    FuzzyTargets,
    /// The same, with a floor of 0.85 on every stop's satisfaction.
    FuzzyFloor,
    /// A window change on each of Cordeau's 20 instances, recovered from and re-planned ten times.
    WindowChanges,
    /// Generated days of ten shipments: what each weight does, and the GA against insertion alone.
    Shipments,
    /// Li and Lim's 56 instances of about 100 stops.
    Lilim,
}

#[derive(Args)]
pub struct Reproduce {
    /// Default all of them.
    experiments: Vec<Experiment>,
    /// A folder that holds the public instances, such as R101.txt, pr01.txt and lc101.txt, or subfolders that do.
    #[arg(long, value_name = "FOLDER")]
    data: Option<PathBuf>,
    /// Runs only the rows whose names begin so, as `R1,pr0,lrc`.
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    only: Vec<String>,
    /// Takes the place of the algorithm that each experiment tests.
    #[arg(long, value_parser = ["auto", "ga", "vns"])]
    algorithm: Option<String>,
    /// Multiplies every time limit and count of iterations.
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0, value_parser = factor)]
    effort: f64,
    /// The first seed.
    #[arg(long, value_name = "NUMBER", default_value_t = 1)]
    seed: u32,
}

fn factor(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|factor| (0.001..=100.0).contains(factor)).ok_or("it must be from 0.001 to 100")
}

impl Experiment {
    fn rows(self) -> Vec<String> {
        match self {
            Self::Examples => examples::rows(),
            Self::FuzzyTargets | Self::FuzzyFloor => fuzzy_windows::rows(),
            Self::WindowChanges => window_changes::rows(),
            Self::Shipments => shipments::rows(),
            Self::Lilim => lilim::rows(),
        }
    }

    fn needs_instances(self) -> bool {
        !matches!(self, Self::Examples | Self::Shipments)
    }

    fn run(self, bench: &Bench) -> Result<String, Failure> {
        match self {
            Self::Examples => examples::run(bench),
            Self::FuzzyTargets => fuzzy_windows::run(bench, Reading::Targets),
            Self::FuzzyFloor => fuzzy_windows::run(bench, Reading::Floor),
            Self::WindowChanges => window_changes::run(bench),
            Self::Shipments => shipments::run(bench),
            Self::Lilim => lilim::run(bench),
        }
    }
}

impl Reproduce {
    pub fn run(&self) -> ExitCode {
        self.run_experiments().map_or_else(|failure| failure.report(false), |()| ExitCode::SUCCESS)
    }

    fn run_experiments(&self) -> Result<(), Failure> {
        let named = if self.experiments.is_empty() { Experiment::value_variants() } else { &self.experiments };
        let wanted =
            |experiment: &Experiment| Vec::from_iter(experiment.rows().into_iter().filter(|row| self.wants(row)));
        let chosen: Vec<_> = named.iter().filter(|experiment| !wanted(experiment).is_empty()).collect();
        if chosen.is_empty() {
            return Err(Failure::usage(format!(
                "--only matches no row. Those here begin with {}.",
                named[0].rows()[0]
            )));
        }
        let instances = chosen.iter().copied().filter(|experiment| experiment.needs_instances()).flat_map(wanted);
        let bench = Bench::new(self, instances, chosen.iter().map(|experiment| wanted(experiment).len()).sum())?;
        for experiment in chosen {
            let text = experiment.run(&bench)?;
            bench.bar.suspend(|| print(text + "\n\n"))?;
        }
        Ok(())
    }

    fn wants(&self, row: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|start| row.to_lowercase().starts_with(&start.to_lowercase()))
    }
}
