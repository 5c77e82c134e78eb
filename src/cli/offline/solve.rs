//! The flags that steer a search, and a progress bar while it runs.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};

use super::Failure;
use crate::model::{Error, Limits, Objective, Optimize, Search};
use crate::recovery::Control;

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub struct Steering {
    /// `balanced`, `satisfaction_first`, `punctuality_first`, `cheapest`, `fewest_vehicles`, or levels in JSON.
    #[arg(long)]
    objective: Option<String>,
    /// `auto`, `vns` or `ga`.
    #[arg(long)]
    algorithm: Option<String>,
    /// A cap on each solve. Default 10 to plan and 2 to recover, stopping early once it stalls.
    #[arg(long, value_name = "SECONDS")]
    time_limit: Option<f64>,
    /// Stops after this many steps. With the same seed, that gives the same plan.
    #[arg(long, value_name = "COUNT")]
    iterations: Option<u64>,
    /// Starts the random numbers.
    #[arg(long, value_name = "NUMBER")]
    pub seed: Option<u64>,
    /// Default every core, or 1 with --iterations.
    #[arg(long, value_name = "COUNT")]
    threads: Option<u32>,
}

impl Steering {
    /// The flags as a request, checked as a posted one is.
    pub fn request(&self) -> Result<Optimize, Failure> {
        let objective =
            self.objective.as_deref().map(|text| serde_json::from_str(text).unwrap_or_else(|_| Value::from(text)));
        let search = json!({"algorithm": self.algorithm, "time_limit": self.time_limit, "iterations": self.iterations,
                            "seed": self.seed, "threads": self.threads});
        let request = json!({"objective": objective, "search": search}).to_string();
        Optimize::from_json(request.as_bytes(), &Limits::default()).map_err(|error| match error {
            Error::Invalid(faults) => {
                let flag = faults[0]
                    .pointer
                    .trim_start_matches("/search")
                    .replacen('/', "--", 1)
                    .replacen("time_", "time-", 1);
                Failure::usage(format!("{flag} {}", faults[0].detail))
            }
            other => Failure::usage(other.to_string()),
        })
    }

    /// Lays the flags that were given over a batch's own settings.
    pub fn steer(&self, objective: &mut Option<Objective>, search: &mut Search) -> Result<(), Failure> {
        let flags = self.request()?;
        *objective = flags.objective.or(objective.take());
        if self.algorithm.is_some() {
            search.algorithm = flags.search.algorithm;
        }
        search.time_limit = self.time_limit.or(search.time_limit);
        search.iterations = self.iterations.or(search.iterations);
        search.seed = self.seed.unwrap_or(search.seed);
        search.threads = self.threads.or(search.threads);
        Ok(())
    }
}

/// Runs a solve, with a bar on standard error if that is a terminal.
pub fn watched<T>(label: &'static str, control: &Control, solve: impl FnOnce(&Control) -> T) -> T {
    let control = &Control { signals: Arc::default(), ..control.clone() };
    let style = ProgressStyle::with_template("{msg} {bar:40} {elapsed}").expect("the template is valid");
    let bar = ProgressBar::new(1000).with_style(style).with_message(label);
    thread::scope(|scope| {
        // Dropping the sender ends the watcher, also when the solve panics.
        let (_running, ended) = mpsc::channel::<()>();
        scope.spawn(move || {
            while ended.recv_timeout(Duration::from_millis(80)) == Err(RecvTimeoutError::Timeout) {
                bar.set_position((control.progress() * 1000.0) as u64);
            }
            bar.finish_and_clear();
        });
        solve(control)
    })
}
