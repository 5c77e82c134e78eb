//! What is kept of a day between jobs, and what follows from it alone: loads, totals, costs and satisfaction.

mod as_planned;
mod breaks;
mod call;
mod duty;
mod figures;
mod goods;
mod hours;
mod observations;
mod odometer;
mod parts;
mod planned_legs;
mod promise;
mod retime;
mod shared;
mod stack;
mod state;
mod stated;
mod totals;
mod track;
mod variability;
mod whereabouts;
mod window;
pub mod words;
mod zone;

pub use as_planned::AsPlanned;
pub use call::{Call, kind_of};
pub use duty::{Duty, Nights};
pub use figures::{Elsewhere, Figures, Workloads};
pub use goods::{Ledger, Load, OnBoard, Transfer};
pub use hours::{DriverClock, MOST_PAUSES, Regime, driving_limit};
pub use observations::{Fix, Halt, HaltCause, Observations, Tap, TapResult};
pub use odometer::Odometer;
pub use promise::Promise;
pub use retime::Ways;
pub use shared::Shared;
pub use state::State;
pub use stated::{Holds, Stated};
pub use totals::{Totals, late_cost, route_cost};
pub use track::{BeforePlan, Itinerary, Strain, Track};
pub use variability::{TypicalStop, UncertainTime};
pub use whereabouts::{FRESH_FIX, LastSeen, Sighting, Whereabouts};
pub use window::{FuzzyWindow, Verdict, judge, window_of};
#[cfg(feature = "server")]
pub use zone::{ZONE_FORM, ZONE_KEY, Zone};
