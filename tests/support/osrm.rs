//! A real `osrm-routed` on loopback, serving `tests/maps/town.osm`.

use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

/// Places on the map, as (latitude, longitude). The direct street from west to east is one-way.
pub const WEST: (f64, f64) = (52.0, 4.995);
pub const EAST: (f64, f64) = (52.0, 5.025);
pub const NORTH: (f64, f64) = (52.01, 5.01);
pub const ISLAND: (f64, f64) = (52.05, 5.005);
pub const AT_SEA: (f64, f64) = (54.0, 3.0);

pub struct OsrmServer {
    pub url: String,
    process: Child,
    _map: tempfile::TempDir,
}

impl OsrmServer {
    /// `OSRM_HOME` is a folder with `bin/osrm-routed` and `share/profiles/car.lua`, such as the `osrm` package of
    /// `osrm-bindings` from PyPI. Without it the caller skips its test, which in CI is a failure.
    pub fn start(options: &[&str]) -> Option<Self> {
        let Some(home) = std::env::var_os("OSRM_HOME").map(PathBuf::from) else {
            assert!(std::env::var_os("CI").is_none(), "CI must set OSRM_HOME");
            eprintln!("skipped: OSRM_HOME is not set");
            return None;
        };
        let map = tempfile::tempdir().unwrap();
        std::fs::write(map.path().join("town.osm"), include_str!("../maps/town.osm")).unwrap();
        let profile = home.join("share/profiles/car.lua");
        assert!(
            tool(&home, "osrm-extract", map.path()).arg("-p").arg(profile).arg("town.osm").status().unwrap().success()
        );
        assert!(tool(&home, "osrm-contract", map.path()).arg("town.osrm").status().unwrap().success());

        let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let mut routed = tool(&home, "osrm-routed", map.path());
        routed.args(["-i", "127.0.0.1", "-p", &address.port().to_string()]).args(options).arg("town.osrm");
        let server = Self { url: format!("http://{address}"), process: routed.spawn().unwrap(), _map: map };
        for _ in 0..1000 {
            if TcpStream::connect(address).is_ok() {
                return Some(server);
            }
            std::thread::sleep(Duration::from_millis(20));
        }
        panic!("osrm-routed did not start");
    }
}

impl Drop for OsrmServer {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

fn tool(home: &Path, name: &str, folder: &Path) -> Command {
    let mut command = Command::new(home.join("bin").join(name));
    command.current_dir(folder).stdout(Stdio::null());
    command
}
