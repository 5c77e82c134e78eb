//! What every experiment needs: its instances, its search settings and the progress bar.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::{Value, json};

use super::Reproduce;
use crate::cli::offline::Failure;
use crate::formats::{self, File, Format, Options};
use crate::model::{Disruptions, Error, Limits, Optimize, Plan};
use crate::recovery::{Control, Day, Recovered};

/// The benchmark files' units.
pub const MINUTE: f64 = 60.0;
pub const KILOMETRE: f64 = 1000.0;
/// How far below the named folder instances are looked for.
const DEPTH: u32 = 3;

pub struct Bench<'a> {
    options: &'a Reproduce,
    /// By their names in lower case.
    files: HashMap<String, PathBuf>,
    pub bar: ProgressBar,
}

impl<'a> Bench<'a> {
    /// Finds every instance first, so that a long run does not end on a missing file.
    pub fn new(options: &'a Reproduce, instances: impl Iterator<Item = String>, rows: usize) -> Result<Self, Failure> {
        let mut files = HashMap::new();
        if let Some(folder) = &options.data {
            list(folder, DEPTH, &mut files).map_err(|error| Failure::io(folder.display(), &error))?;
        }
        let missing: Vec<_> = instances.filter(|name| !files.contains_key(&name.to_lowercase())).collect();
        if let Some(name) = missing.first() {
            let lack = match &options.data {
                Some(folder) => format!("{} has no {name}.txt ({} missing in all)", folder.display(), missing.len()),
                None => format!("Give --data, a folder with public instances such as {name}.txt"),
            };
            let advice = "docs/papers.md says where to get them. `reproduce examples shipments` needs none";
            return Err(Failure::usage(format!("{lack}. {advice}.")));
        }
        let style =
            ProgressStyle::with_template("{bar:40} {pos}/{len} {elapsed} {msg}").expect("the template is valid");
        let bar = ProgressBar::new(rows as u64).with_style(style).with_finish(ProgressFinish::AndClear);
        bar.enable_steady_tick(Duration::from_millis(500));
        Ok(Self { options, files, bar })
    }

    /// Runs the rows that were asked for.
    pub fn each<'r, R, T>(
        &self,
        rows: &'r [R],
        name: impl Fn(&R) -> String,
        run: impl Fn(&'r R) -> Result<T, Failure>,
    ) -> Result<Vec<(&'r R, T)>, Failure> {
        let run_one = |row| {
            self.bar.set_message(name(row));
            run(row).map(|result| (row, result)).inspect(|_| self.bar.inc(1))
        };
        rows.iter().filter(|row| self.options.wants(&name(row))).map(run_one).collect()
    }

    /// A public instance, as a plan in JSON.
    pub fn instance(&self, name: &str, format: Format) -> Result<Value, Failure> {
        let path = &self.files[&name.to_lowercase()];
        let bytes = fs::read(path).map_err(|error| Failure::io(path.display(), &error))?;
        let shown = path.display().to_string();
        Ok(json!(formats::import(format, &[File::new(&shown, &bytes)], &Options::default(), &Limits::default())?.plan))
    }

    pub fn algorithm(&self, usual: &'a str) -> &'a str {
        self.options.algorithm.as_deref().unwrap_or(usual)
    }

    pub fn seed(&self) -> u64 {
        self.options.seed.into()
    }

    pub fn seconds(&self, usual: f64) -> f64 {
        usual * self.options.effort
    }

    pub fn iterations(&self, usual: u64) -> u64 {
        (usual as f64 * self.options.effort).ceil() as u64
    }

    /// The tuned search, or the one asked for, on every core for this long.
    pub fn timed_search(&self, seconds: f64) -> Value {
        json!({"algorithm": self.algorithm("auto"), "time_limit": self.seconds(seconds), "seed": self.seed()})
    }

    /// The GA with a paper's parameters, unless another algorithm was asked for.
    pub fn ga_search(&self, generations: u64, parameters: Value) -> Value {
        match self.algorithm("ga") {
            "ga" => {
                json!({"algorithm": "ga", "iterations": self.iterations(generations), "seed": self.seed(), "ga": parameters})
            }
            other => json!({"algorithm": other, "iterations": self.iterations(50 * generations), "seed": self.seed()}),
        }
    }
}

fn list(folder: &Path, depth: u32, files: &mut HashMap<String, PathBuf>) -> std::io::Result<()> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.sort_by_key(|path| (path.is_dir(), path.clone()));
    for path in paths {
        if path.is_dir() {
            // A subfolder that cannot be read only matters if an instance is missing, which is reported.
            let _ = (depth > 0).then(|| list(&path, depth - 1, files));
        } else if path.extension().is_none_or(|extension| extension.eq_ignore_ascii_case("txt")) {
            files.entry(path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase()).or_insert(path);
        }
    }
    Ok(())
}

fn read<T>(from_json: fn(&[u8], &Limits) -> Result<T, Error>, body: &Value) -> Result<T, Error> {
    from_json(body.to_string().as_bytes(), &Limits::default())
}

pub fn day(plan: &Value) -> Result<Day, Error> {
    Day::new(read(Plan::from_json, plan)?, &Control::default())
}

pub fn optimize(day: &Day, request: &Value) -> Result<Recovered, Error> {
    day.optimize(&read(Optimize::from_json, request)?, &Control::default())
}

/// Plans the whole day.
pub fn plan(day: &Day, objective: &Value, search: &Value) -> Result<Recovered, Error> {
    optimize(day, &json!({"objective": objective, "search": search}))
}

pub fn recover(day: &Day, batch: &Value) -> Result<Recovered, Error> {
    day.recover(&read(Disruptions::from_json, batch)?, &Control::default())
}

pub fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    if count > 0.0 { sum / count } else { 0.0 }
}

pub fn yes_or_no(holds: bool) -> String {
    if holds { "yes" } else { "no" }.into()
}
