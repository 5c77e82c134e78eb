//! One file for each thing that can be done with a day. [`recover()`] is the main job.

mod adopt;
mod alternatives;
mod answer;
mod assignments;
mod booking;
mod create;
mod drift;
mod follow;
mod given_parts;
mod given_trips;
mod input;
mod optimize;
mod options;
mod recover;
mod repair;
mod restore;
mod retract;
mod roads;
mod slots;
mod split;
mod strain;
mod sync;
mod trouble;

pub use adopt::{Choice, adopt};
pub use create::create;
pub use input::input;
pub use optimize::{optimize, optimize_within};
pub use recover::recover;
pub use restore::restore;
pub use retract::{Past, PastJob, PastRequest, first_affected, retract};
pub use slots::slots;
pub use sync::{AbridgedLists, Synced, sync};
