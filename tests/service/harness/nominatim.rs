//! A real Nominatim on loopback, serving `tests/maps/addresses.osm`.
//!
//! `NOMINATIM_HOME` is a Python environment with `bin/nominatim`, such as `.ci/nominatim` makes.

use std::net::TcpStream;
use std::process::{Child, Stdio};

use tempfile::TempDir;

use super::{Postgres, quiet_port, wait_until};
use crate::support::roads::{home, run, tool};

/// It is killed when dropped.
pub struct Nominatim {
    pub url: String,
    process: Child,
    _database: Postgres,
    _project: TempDir,
}

impl Nominatim {
    /// Returns once it listens. The import takes some 20 s, however small the map.
    pub fn start() -> Option<Self> {
        let home = home("NOMINATIM_HOME")?;
        let database = Postgres::start()?;
        let project = tempfile::tempdir().unwrap();
        std::fs::write(project.path().join("map.osm"), include_str!("../../maps/addresses.osm")).unwrap();
        let dsn = format!("pgsql:host=127.0.0.1;port={};user=postgres;dbname=nominatim", database.port);
        let nominatim = || {
            let mut command = tool(&home, "nominatim", &project);
            command.env("NOMINATIM_DATABASE_DSN", &dsn).env("NOMINATIM_DATABASE_WEBUSER", "postgres");
            command
        };
        run(nominatim().args(["import", "--osm-file", "map.osm", "--offline", "--no-updates", "--threads", "1"]));

        let address = format!("127.0.0.1:{}", quiet_port());
        let process = nominatim().args(["serve", "--server", &address]).stderr(Stdio::null()).spawn().unwrap();
        let server = Self { url: format!("http://{address}"), process, _database: database, _project: project };
        wait_until("Nominatim to listen", || TcpStream::connect(&address).is_ok());
        Some(server)
    }
}

impl Drop for Nominatim {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}
