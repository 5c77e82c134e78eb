//! Standard output, standard error, and the files that a command writes.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use serde::Serialize;

use super::Failure;
use super::table::printable;
use crate::formats::export::{self, Separator, View};
use crate::model::Version;
use crate::recovery::Day;

/// What a day can be written as.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Target {
    /// The plan with its routes, as `recover` and `POST /v1/plans` take it.
    Json,
    Geojson,
    /// A picture of the routes, and of what changed.
    Svg,
    /// Drivers' sheets.
    Csv,
    /// A solution as VROOM writes it.
    Vroom,
}

impl Target {
    pub fn of(path: &Path) -> Result<Self, String> {
        let extension = path.extension().and_then(|extension| extension.to_str()).unwrap_or_default();
        Self::from_str(extension, true).map_err(|_| "the name must end in .json, .geojson, .svg, .csv or .vroom".into())
    }
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Files {
    /// Writes the result, by the name's ending: .json (the plan with its routes), .geojson, .svg, .csv (drivers'
    /// sheets) or .vroom (a solution as VROOM writes it). May be repeated.
    #[arg(short, long, value_name = "FILE", value_parser = |text: &str| Target::of(Path::new(text)).map(|_| PathBuf::from(text)))]
    pub output: Vec<PathBuf>,
    /// What parts the cells of drivers' sheets. With a semicolon, numbers have a decimal comma.
    #[arg(long, default_value = "comma")]
    separator: Separator,
}

impl Files {
    /// Refuses to write over an input, such as a sheet of orders with the drivers' sheets.
    pub fn spare(&self, inputs: &[PathBuf]) -> Result<(), Failure> {
        let real = |path: &PathBuf| path.canonicalize().ok();
        let outputs: Vec<_> = self.output.iter().filter_map(real).collect();
        match inputs.iter().find(|input| real(input).is_some_and(|real| outputs.contains(&real))) {
            Some(input) => {
                Err(Failure::usage(format!("{} is an input: write the result to another file.", input.display())))
            }
            None => Ok(()),
        }
    }

    pub fn render(&self, target: Target, day: &Day, before: Option<&Version>) -> Result<Vec<u8>, Failure> {
        let facts = day.facts();
        let view = View::new(day.version(), &facts, None);
        Ok(match target {
            Target::Json => json(&day.input()),
            Target::Geojson => (export::geojson(&view)? + "\n").into(),
            Target::Svg => export::svg(&view, before)?.into(),
            Target::Csv => export::drivers_csv(&view, self.separator),
            Target::Vroom => export::vroom(&view, day.network()),
        })
    }

    pub fn write(&self, day: &Day, before: Option<&Version>) -> Result<(), Failure> {
        self.output
            .iter()
            .try_for_each(|path| save(path, &self.render(Target::of(path).map_err(Failure::usage)?, day, before)?))
    }
}

pub fn save(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    fs::write(path, bytes).map_err(|error| Failure::io(format_args!("cannot write {}", path.display()), &error))
}

pub fn json(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = serde_json::to_vec(value).expect("answers are plain data");
    bytes.push(b'\n');
    bytes
}

/// A reader that has had enough, as `head` has, is no failure.
pub fn print(bytes: impl AsRef<[u8]>) -> Result<(), Failure> {
    match io::stdout().write_all(bytes.as_ref()).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Failure::io("cannot write the output", &error)),
        _ => Ok(()),
    }
}

pub fn print_json(value: &impl Serialize) -> Result<(), Failure> {
    print(json(value))
}

pub fn remark(kind: &str, text: &str) {
    // A closed standard error must not end the work.
    let _ = writeln!(io::stderr(), "{kind}: {}", printable(text));
}

pub fn warn<'a>(warnings: impl IntoIterator<Item = &'a String>) {
    warnings.into_iter().for_each(|warning| remark("warning", warning));
}
