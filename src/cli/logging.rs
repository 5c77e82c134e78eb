//! The service's log, on standard error.

use std::io::{self, IsTerminal, Write, stderr};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, SyncSender, channel, sync_channel};
use std::time::Duration;

use clap::ValueEnum;
use tracing_subscriber::EnvFilter;

/// The lines that may wait to be written. Beyond that they are dropped, and counted.
const BACKLOG: usize = 10_000;
const LAST_LINES: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, ValueEnum)]
pub enum LogFormat {
    /// Text on a terminal, and JSON elsewhere.
    Auto,
    Json,
    Text,
}

enum Entry {
    Line(Vec<u8>),
    /// Closes once all before it is written.
    Marker(Sender<()>),
}

/// Hands lines to a thread of their own, so that a full or slow pipe never stops the service.
struct Backlog(SyncSender<Entry>);

impl Write for &Backlog {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        if self.0.try_send(Entry::Line(line.into())).is_err() {
            metrics::counter!("dispatch_log_lines_dropped_total").increment(1);
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// When it is dropped, what waits is written.
pub struct Log(Arc<Backlog>);

impl Drop for Log {
    fn drop(&mut self) {
        let (marker, written) = channel();
        let _ = self.0.0.try_send(Entry::Marker(marker));
        let _ = written.recv_timeout(LAST_LINES);
    }
}

pub fn start(format: LogFormat, filter: &str) -> Result<Log, String> {
    // Postgres sends notices for such things as a table that already exists.
    let filter = EnvFilter::try_new(format!("sqlx=error,{filter}")).map_err(|error| format!("--log: {error}"))?;
    let (sender, entries) = sync_channel(BACKLOG);
    std::thread::spawn(move || write_out(entries));
    let (backlog, on_terminal) = (Arc::new(Backlog(sender)), stderr().is_terminal());
    let log = tracing_subscriber::fmt().with_env_filter(filter).with_writer(Arc::clone(&backlog)).with_target(false);
    match (format, on_terminal) {
        (LogFormat::Text, _) | (LogFormat::Auto, true) => log.with_ansi(on_terminal).init(),
        _ => log.json().flatten_event(true).with_span_list(false).init(),
    }
    std::panic::set_hook(Box::new(|panic| {
        let backtrace = std::backtrace::Backtrace::capture();
        tracing::error!(%panic, %backtrace, "panicked");
    }));
    Ok(Log(backlog))
}

fn write_out(entries: Receiver<Entry>) {
    for entry in entries {
        match entry {
            Entry::Line(line) => drop(stderr().write_all(&line)),
            Entry::Marker(marker) => drop(marker),
        }
    }
}
