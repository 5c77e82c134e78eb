//! Why work on a plan was not done. The API decides what a client is told of it.

use tokio::task::JoinError;

use crate::model::Error;
use crate::store::StoreError;

#[derive(Debug, thiserror::Error)]
pub enum WorkError {
    /// The engine refused the request.
    #[error(transparent)]
    Engine(#[from] Error),
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error(transparent)]
    Panic(#[from] JoinError),
    #[error("The job was given up after {0} tries, each of which crashed or lost its worker.")]
    TooManyTries(u32),
}
