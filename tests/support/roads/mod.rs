//! Real road servers on loopback, serving `tests/maps/town.osm`.

mod osrm;
mod valhalla;

use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use tempfile::TempDir;

/// Places on the map, as (latitude, longitude). The direct street from west to east is one-way, except for bikes.
pub const WEST: (f64, f64) = (52.0, 4.995);
pub const EAST: (f64, f64) = (52.0, 5.025);
pub const NORTH: (f64, f64) = (52.01, 5.01);
/// It has a street, to which no other leads.
pub const ISLAND: (f64, f64) = (52.05, 5.005);
/// Only private roads lead there, so that Valhalla's table has no leg to it or from it.
pub const QUAY: (f64, f64) = (51.977, 5.03);
/// The nearest street is 2.7 km away.
pub const IN_THE_FIELDS: (f64, f64) = (52.0, 5.07);
pub const AT_SEA: (f64, f64) = (54.0, 3.0);
pub const NULL_ISLAND: (f64, f64) = (0.0, 0.0);

/// It is killed when dropped.
pub struct RoadServer {
    pub url: String,
    process: Child,
    _map: TempDir,
}

impl RoadServer {
    /// Returns once it listens.
    fn spawn(command: &mut Command, address: SocketAddr, map: TempDir) -> Self {
        let server = Self { url: format!("http://{address}"), process: command.spawn().unwrap(), _map: map };
        for _ in 0..1000 {
            if TcpStream::connect(address).is_ok() {
                return server;
            }
            std::thread::sleep(Duration::from_millis(20));
        }
        panic!("{:?} did not start", command.get_program());
    }

    /// After `STOP` it takes connections and answers nothing, until `CONT`.
    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.process.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }
}

impl Drop for RoadServer {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

/// The folder that a variable names. Without it the caller skips its test, which in CI is a failure.
pub fn home(variable: &str) -> Option<PathBuf> {
    let home = std::env::var_os(variable).map(PathBuf::from);
    if home.is_none() {
        assert!(std::env::var_os("CI").is_none(), "CI must set {variable}");
        eprintln!("skipped: {variable} is not set");
    }
    home
}

/// A new folder with `town.osm`.
fn town() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("town.osm"), include_str!("../../maps/town.osm")).unwrap();
    folder
}

fn free_address() -> SocketAddr {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap()
}

pub fn tool(home: &Path, name: &str, folder: &TempDir) -> Command {
    let mut command = Command::new(home.join("bin").join(name));
    command.current_dir(folder).stdout(Stdio::null());
    command
}

#[track_caller]
pub fn run(command: &mut Command) {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
}
