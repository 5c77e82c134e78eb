//! Says what a set of routes amounts to: measures, violations, changes, reasons and words.

mod calls;
mod changes;
mod impact;
mod measures;
mod news;
mod outcomes;
mod placements;
mod punctuality;
mod reasons;
mod summary;
mod version;
mod violations;
mod waits;

pub use calls::{DueCall, open_calls};
pub use changes::{changes, order_change};
pub use impact::impact;
pub use measures::{Assessment, assess, rounded};
pub use news::{announce_etas, announce_silences};
pub use outcomes::{blame_for_worse_routes, consequence, is_doubtful, is_known, judge_events};
pub use reasons::{Explainer, unassigned_reasons};
pub use summary::{Occasion, summary};
pub use version::{eta, last_seen, shown};
pub use waits::waits;
