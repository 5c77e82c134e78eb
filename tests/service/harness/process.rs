//! The service as a child process.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, ExitStatus, Stdio};

use serde_json::Value;
use tempfile::NamedTempFile;

use super::{ADMIN_KEY, Api, Database, wait_for};

/// The binary, with none of the settings of whoever runs the tests.
pub fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_dispatch-recovery"));
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("DISPATCH_")) {
        command.env_remove(name);
    }
    command.env_remove("DATABASE_URL").env("NO_PROXY", "127.0.0.1").env("DISPATCH_LISTEN", "127.0.0.1:0");
    command
}

/// What the binary says when it refuses to start with these flags.
pub fn failure(flags: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let output = command().current_dir(&folder).args(flags).output().unwrap();
    assert!(!output.status.success() && output.stdout.is_empty());
    String::from_utf8(output.stderr).unwrap()
}

/// It is killed when dropped, and shows the end of its log if the test failed.
pub struct Service {
    api: Api,
    child: Child,
    log: NamedTempFile,
    _database: Database,
}

impl std::ops::Deref for Service {
    type Target = Api;

    fn deref(&self) -> &Api {
        &self.api
    }
}

impl Service {
    /// On a new SQLite database.
    pub fn sqlite(flags: &[&str]) -> Self {
        Self::start(&Database::sqlite(), flags)
    }

    pub fn start(database: &Database, flags: &[&str]) -> Self {
        Self::spawn(command().arg("serve").args(flags), database)
    }

    /// One on which tenants can be made.
    pub fn shared(database: &Database, flags: &[&str]) -> Self {
        Self::spawn(command().arg("serve").args(flags).env("DISPATCH_ADMIN_KEYS", ADMIN_KEY), database)
    }

    /// Returns once it listens.
    pub fn spawn(command: &mut Command, database: &Database) -> Self {
        let log = NamedTempFile::new().unwrap();
        database.configure(command);
        let mut child =
            command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(log.reopen().unwrap()).spawn().unwrap();
        let mut announcement = String::new();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut announcement).unwrap();
        let url = announcement.split_whitespace().find(|word| word.starts_with("http://")).unwrap_or_default().into();
        let service = Self { api: Api { url, key: None }, child, log, _database: database.clone() };
        assert!(!service.url.is_empty(), "the service did not start");
        service
    }

    /// Such as `127.0.0.1:41234`.
    pub fn address(&self) -> &str {
        self.url.trim_start_matches("http://")
    }

    /// Sends a signal such as `TERM`, `KILL`, `STOP` or `CONT`.
    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    pub fn wait_for_exit(&mut self) -> ExitStatus {
        wait_for("the service to exit", || self.child.try_wait().unwrap())
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(self.log.path()).unwrap()
    }

    /// The lines of the log that are written so far, each of which must be JSON.
    pub fn log_entries(&self) -> Vec<Value> {
        let log = self.log();
        let lines = log.split_inclusive('\n').filter(|line| line.ends_with('\n'));
        lines.map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
        if std::thread::panicking() {
            let log = self.log();
            let lines: Vec<_> = log.lines().collect();
            eprintln!("the log of {} ends:\n{}", self.url, lines[lines.len().saturating_sub(12)..].join("\n"));
        }
    }
}
