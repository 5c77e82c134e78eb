//! Runs the real binary on a real database, and talks to it over HTTP.
#![allow(dead_code, unused_imports, reason = "each group of tests uses a part of it")]

mod call;
mod database;
mod geocoder;
mod nginx;
mod nominatim;
mod postgres;
mod process;
mod receiver;

use std::path::PathBuf;
use std::time::{Duration, Instant};

pub use call::{ADMIN_KEY, Api, Call, Reply};
pub use database::Database;
pub use geocoder::StandInGeocoder;
pub use nginx::Nginx;
pub use nominatim::Nominatim;
pub use postgres::{Postgres, quiet_port};
pub use process::{Service, command, failure};
pub use receiver::{Delivery, Receiver};

/// Long enough for a loaded machine. Only a test that fails waits this long.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// Makes two tests of each `fn(&Database)`: `name::sqlite` and `name::postgres`.
macro_rules! on_both_databases {
    ($($test:ident),* $(,)?) => {$(
        mod $test {
            #[test]
            fn sqlite() {
                super::$test(&$crate::harness::Database::sqlite());
            }

            #[test]
            fn postgres() {
                if let Some(database) = $crate::harness::Database::postgres() {
                    super::$test(&database);
                }
            }
        }
    )*};
}
pub(crate) use on_both_databases;

/// A program on the path, or where Debian keeps servers. `None` on a machine without it, unless this is CI.
fn find_server(name: &str) -> Option<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let folders = std::env::split_paths(&path).chain(["/usr/sbin".into()]);
    let program = folders.map(|folder| folder.join(name)).find(|program| program.exists());
    if program.is_none() {
        assert!(std::env::var_os("CI").is_none(), "CI must run this test, and there is no {name}");
        eprintln!("skipped: there is no {name}");
    }
    program
}

/// Asks again and again until there is an answer.
#[track_caller]
pub fn wait_for<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(started.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    wait_for(what, || holds().then_some(()));
}
