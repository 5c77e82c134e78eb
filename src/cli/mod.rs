//! The command line. To add a subcommand, give [`Command`] a variant and [`run`] an arm.

mod database;
mod geocoding;
mod logging;
mod offline;
mod reproduce;
mod roads;
mod serve;
mod settings;
mod stop;
mod values;
mod wiring;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

/// Repairs a running delivery day. With no command, it serves.
#[derive(Parser)]
#[command(name = "dispatch-recovery", version, after_help = offline::EXIT_CODES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Runs the HTTP service (the default).
    Serve(Box<settings::Settings>),
    /// Brings the database's schema up to date, and exits. `serve` does so too, if its role may.
    Migrate(database::Migrate),
    /// Manages the firms that share the service.
    Tenants(database::Tenants),
    /// Manages their keys.
    Keys(database::Keys),
    #[command(flatten)]
    Offline(offline::Offline),
    /// Reruns the experiments of the papers that the methods come from.
    Reproduce(reproduce::Reproduce),
    /// Prints a script that completes this program's commands and flags in a shell.
    Completions { shell: clap_complete::Shell },
}

/// Runs the command that the process was started with.
pub fn run() -> ExitCode {
    match Cli::parse_from(arguments()).command {
        Command::Serve(settings) => serve::run(&settings),
        Command::Migrate(command) => command.run(),
        Command::Tenants(command) => command.run(),
        Command::Keys(command) => command.run(),
        Command::Offline(command) => command.run(),
        Command::Reproduce(command) => command.run(),
        Command::Completions { shell } => offline::print_completions(shell, Cli::command()),
    }
}

/// The arguments, with `serve` put in where they name no command.
fn arguments() -> Vec<std::ffi::OsString> {
    let mut arguments: Vec<_> = std::env::args_os().collect();
    let is_flag_of_serve = |first: &str| first.starts_with("--") && !matches!(first, "--help" | "--version");
    if arguments.get(1).is_none_or(|first| is_flag_of_serve(&first.to_string_lossy())) {
        arguments.insert(arguments.len().min(1), "serve".into());
    }
    arguments
}
