//! What is kept of a day between jobs, and what follows from it alone: loads, totals, costs and satisfaction.

mod as_planned;
mod breaks;
mod duty;
mod figures;
mod goods;
mod hours;
mod odometer;
mod parts;
mod promise;
mod retime;
mod stack;
mod state;
mod totals;
mod track;
mod variability;
mod window;
pub mod words;
mod zone;

pub use as_planned::AsPlanned;
pub use duty::{Duty, Nights};
pub use figures::{Elsewhere, Figures, Workloads};
pub use goods::{Ledger, Load, OnBoard, Transfer};
pub use hours::{DriverClock, MOST_PAUSES, Regime, driving_limit};
pub use odometer::Odometer;
pub use promise::Promise;
pub use retime::{Ways, arrival};
pub use state::State;
pub use totals::{Totals, late_cost, route_cost};
pub use track::{BeforePlan, Call, Strain, Track, kind_of};
pub use variability::{TypicalStop, UncertainTime};
pub use window::{FuzzyWindow, Verdict, judge, window_of};
#[cfg(feature = "server")]
pub use zone::{ZONE_FORM, ZONE_KEY, Zone};
