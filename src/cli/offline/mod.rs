//! The commands that work on files, with no server.

mod commands;
mod history;
mod input;
mod learning;
mod output;
mod reports;
mod solve;
mod table;

use std::io;
use std::process::ExitCode;

use clap::Subcommand;

pub use self::output::print;
pub use self::table::table;
use crate::model::{Error, Fault};

pub const EXIT_CODES: &str = "Exit codes:
  0  Done
  1  A file, the database, the road server or the geocoder could not be used
  2  The command line is wrong
  3  The input was refused
  4  The plan leaves an order out or passes a limit (check, and --strict)";

#[derive(Subcommand)]
pub enum Offline {
    /// Plans a whole day from a plan, spreadsheets, VROOM's JSON or a benchmark file.
    Plan(Box<commands::PlanDay>),
    /// Applies batches of events to a plan, and reports what changes.
    Recover(Box<commands::Recover>),
    /// Validates a plan, and times and checks its routes as they are.
    Check(Box<commands::Check>),
    /// Writes a plan in another format, with its routes as they are.
    Convert(Box<commands::Convert>),
    /// Shows how long legs and stops really take, from a file that `recover --learned` has written.
    Learned(learning::ShowLearned),
    /// Plays a disrupted day in a city, and prints each report.
    Demo(Box<commands::PlayDemo>),
}

impl Offline {
    pub fn run(self) -> ExitCode {
        let (json, outcome) = match self {
            Self::Plan(command) => (command.show.json, command.run()),
            Self::Recover(command) => (command.show.json, command.run()),
            Self::Check(command) => (command.show.json, command.run()),
            Self::Convert(command) => (false, command.run()),
            Self::Learned(command) => (command.json, command.run()),
            Self::Demo(command) => (command.show.json, command.run()),
        };
        match outcome {
            Ok(Verdict::Fine) => ExitCode::SUCCESS,
            Ok(Verdict::Flawed) => ExitCode::from(4),
            Err(failure) => failure.report(json),
        }
    }
}

pub fn print_completions(shell: clap_complete::Shell, mut command: clap::Command) -> ExitCode {
    let (name, mut script) = (command.get_name().to_owned(), Vec::new());
    clap_complete::generate(shell, &mut command, name, &mut script);
    output::print(script).map_or_else(|failure| failure.report(false), |()| ExitCode::SUCCESS)
}

enum Verdict {
    Fine,
    Flawed,
}

/// Why a command stopped.
pub struct Failure {
    code: u8,
    /// The file that the faults' pointers lead into, unless their details name it.
    file: Option<String>,
    faults: Vec<Fault>,
}

impl Failure {
    fn new(code: u8, detail: String) -> Self {
        Self { code, file: None, faults: vec![Fault::new("", detail)] }
    }

    pub fn io(what: impl std::fmt::Display, error: &io::Error) -> Self {
        Self::new(1, format!("{what}: {error}"))
    }

    pub fn usage(detail: impl Into<String>) -> Self {
        Self::new(2, detail.into())
    }

    fn within(self, file: &str) -> Self {
        Self { file: Some(file.into()), ..self }
    }

    pub fn report(self, json: bool) -> ExitCode {
        for Fault { pointer, detail } in &self.faults {
            let place = self
                .file
                .iter()
                .chain([pointer])
                .filter(|part| self.file.is_some() && !part.is_empty() && !detail.starts_with(*part));
            let line: Vec<_> = place.chain([detail]).map(String::as_str).collect();
            output::remark("error", &line.join(": "));
        }
        if json {
            // There is no better place left to say that this failed too.
            let _ = output::print_json(&serde_json::json!({"file": self.file, "errors": self.faults}));
        }
        ExitCode::from(self.code)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Invalid(faults) => Self { code: 3, file: None, faults },
            Error::Malformed(detail) | Error::Conflict(detail) => Self::new(3, detail),
            other => Self::new(1, other.to_string()),
        }
    }
}
