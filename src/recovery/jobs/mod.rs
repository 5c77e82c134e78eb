//! One file for each thing that can be done with a day. [`recover()`] is the main job.

mod answer;
mod create;
mod input;
mod optimize;
mod recover;
mod restore;
mod slots;

pub use create::create;
pub use input::input;
pub use optimize::optimize;
pub use recover::recover;
pub use restore::restore;
pub use slots::slots;
