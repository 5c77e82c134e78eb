//! One file for each thing that can be done with a day. [`recover()`] is the main job.

mod alternatives;
mod answer;
mod booking;
mod create;
mod input;
mod optimize;
mod options;
mod recover;
mod repair;
mod restore;
mod slots;
mod strain;
mod trouble;

pub use create::create;
pub use input::input;
pub use optimize::optimize;
pub use recover::recover;
pub use restore::restore;
pub use slots::slots;
