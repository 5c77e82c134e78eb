//! Why the store did not do what was asked.

use sqlx::migrate::MigrateError;

/// A refusal, or a fault of the database. Either way nothing was changed, unless the connection broke during a commit.
#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error("There is no tenant with this id.")]
    NoTenant,
    #[error("The tenant has no key with this id.")]
    NoKey,
    #[error("There is no plan with this id.")]
    NoPlan,
    #[error("There is no job with this id.")]
    NoJob,
    #[error("The plan has no order with this id.")]
    NoOrder,
    #[error("No plan has had this name as its `learn`.")]
    NothingLearned,
    #[error("The plan has no version {0}.")]
    NoVersion(u32),
    #[error("The job has no such option. Its `result.options` lists those that it has.")]
    NoOption,
    #[error("A plan with this id exists. Choose another id, or delete that plan first.")]
    IdTaken,
    #[error("A tenant with this id exists. Choose another id.")]
    TenantIdTaken,
    #[error("The limit of {0} stored plans is reached. Delete one first.")]
    TooManyPlans(u32),
    #[error("This Idempotency-Key was used for a different request. Use a new key for each new request.")]
    KeyReused,
    #[error("If-Match does not name the current version, which is {0}.")]
    VersionMismatch(u32),
    #[error("A job that was accepted earlier is about to replace version {0}. Wait for it, and read the plan again.")]
    VersionBeingReplaced(u32),
    #[error("The plan already has {0} jobs waiting. Send several events in one batch, or try again shortly.")]
    QueueFull(u32),
    #[error("{0}")]
    Conflict(String),
    /// The request does not fit what is stored.
    #[error(transparent)]
    Invalid(#[from] crate::model::Error),
    /// It may work if it is tried again.
    #[error("the database is unavailable: {0}")]
    Unavailable(String),
    #[error("the database cannot be used: {0}")]
    Broken(String),
}

pub(super) const TIMED_OUT: &str = "it did not answer";

impl StoreError {
    /// Whether a statement took too long, for our patience or for the server's own limits. That may be the statement's
    /// fault, unlike a database that is away.
    pub fn is_timeout(&self) -> bool {
        matches!(self, Self::Unavailable(cause) if cause.starts_with(TIMED_OUT))
    }
}

impl From<sqlx::Error> for StoreError {
    fn from(error: sqlx::Error) -> Self {
        use sqlx::Error::{Database, Io, PoolClosed, PoolTimedOut, Protocol, WorkerCrashed};
        // A cancelled statement, a lock that was not had, and an idle transaction.
        const TIMEOUTS: [&str; 3] = ["57014", "55P03", "25P03"];
        if error.as_database_error().and_then(|own| own.code()).is_some_and(|code| TIMEOUTS.contains(&&*code)) {
            return Self::Unavailable(format!("{TIMED_OUT} in time: {error}"));
        }
        let passing = match &error {
            // TLS reports a refused certificate as invalid data.
            Io(cause) => cause.kind() != std::io::ErrorKind::InvalidData,
            PoolTimedOut | PoolClosed | Protocol(_) | WorkerCrashed => true,
            Database(cause) => cause.code().is_some_and(|code| is_passing(&code)),
            _ => false,
        };
        if passing { Self::Unavailable(error.to_string()) } else { Self::Broken(error.to_string()) }
    }
}

impl From<MigrateError> for StoreError {
    fn from(error: MigrateError) -> Self {
        const INSUFFICIENT_PRIVILEGE: &str = "42501";
        let is_forbidden = |error: &sqlx::Error| {
            error.as_database_error().and_then(|own| own.code()).is_some_and(|code| code == INSUFFICIENT_PRIVILEGE)
        };
        match error {
            MigrateError::Execute(error) | MigrateError::ExecuteMigration(error, _) if is_forbidden(&error) => {
                let advice = "Run `dispatch-recovery migrate` as the tables' owner, and grant this role their rows";
                Self::Broken(format!("its schema needs an update that this role may not make. {advice}: {error}"))
            }
            MigrateError::Execute(error) | MigrateError::ExecuteMigration(error, _) => error.into(),
            MigrateError::VersionMissing(_) => Self::Broken("a newer release has changed its schema".into()),
            other => Self::Broken(other.to_string()),
        }
    }
}

impl From<serde_json::Error> for StoreError {
    fn from(error: serde_json::Error) -> Self {
        Self::Broken(format!("it holds JSON that cannot be read: {error}"))
    }
}

/// Postgres's codes have five characters. SQLite's are shorter numbers, whose low byte is the kind.
fn is_passing(code: &str) -> bool {
    const BUSY_LOCKED_IO_FULL: [u32; 4] = [5, 6, 10, 13];
    // Connection, rollback, resources, operator and system; then a read-only standby, an idle transaction, a lock.
    const POSTGRES: [&str; 8] = ["08", "40", "53", "57", "58", "25006", "25P03", "55P03"];
    if code.len() == 5 {
        POSTGRES.iter().any(|class| code.starts_with(class))
    } else {
        code.parse::<u32>().is_ok_and(|code| BUSY_LOCKED_IO_FULL.contains(&(code & 0xff)))
    }
}
