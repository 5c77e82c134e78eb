//! Says what a set of routes amounts to: measures, violations, changes, reasons and words.

mod changes;
mod measures;
mod outcomes;
mod reasons;
mod summary;
mod version;
mod violations;

pub use changes::{changes, order_change};
pub use measures::{Assessment, assess};
pub use outcomes::judge_events;
pub use reasons::{Explainer, unassigned_reasons};
pub use summary::summary;
pub use version::version;
