//! The service's log, on standard error.

use std::io::{IsTerminal, stderr};

use clap::ValueEnum;
use tracing_subscriber::EnvFilter;

#[derive(Clone, Copy, ValueEnum)]
pub enum LogFormat {
    /// Text on a terminal, and JSON elsewhere.
    Auto,
    Json,
    Text,
}

pub fn start(format: LogFormat, filter: &str) -> Result<(), String> {
    // Postgres sends notices for such things as a table that already exists.
    let filter = EnvFilter::try_new(format!("sqlx=error,{filter}")).map_err(|error| format!("--log: {error}"))?;
    let on_terminal = stderr().is_terminal();
    // A log that nobody reads any more must not stop the service.
    let log = tracing_subscriber::fmt().with_env_filter(filter).with_writer(stderr).log_internal_errors(false);
    match (format, on_terminal) {
        (LogFormat::Text, _) | (LogFormat::Auto, true) => log.with_target(false).with_ansi(on_terminal).init(),
        _ => log.with_target(false).json().flatten_event(true).with_span_list(false).init(),
    }
    std::panic::set_hook(Box::new(|panic| {
        let backtrace = std::backtrace::Backtrace::capture();
        tracing::error!(%panic, %backtrace, "panicked");
    }));
    Ok(())
}
