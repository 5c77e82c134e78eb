//! `migrate`: brings the database's schema up to date, so that the service can run under a role that may not.

use std::process::ExitCode;
use std::time::Duration;

use super::settings::DatabaseFlags;
use crate::store::migrate_only;

pub fn run(flags: &DatabaseFlags) -> ExitCode {
    let settings = flags.settings(1, Duration::ZERO, false);
    let runtime = tokio::runtime::Runtime::new().map_err(|error| error.to_string());
    match runtime.and_then(|runtime| runtime.block_on(migrate_only(&settings)).map_err(|error| error.to_string())) {
        Ok(()) => {
            println!("The database is up to date.");
            ExitCode::SUCCESS
        }
        Err(failure) => {
            eprintln!("error: {failure}");
            ExitCode::FAILURE
        }
    }
}
