//! Repairs a running delivery day: the plan that keeps customers satisfied while changing least.

// Storage and road servers are the only users of some of the engine.
#![cfg_attr(not(feature = "server"), allow(dead_code, unused_imports))]

#[cfg(feature = "server")]
mod api;
#[cfg(feature = "server")]
mod cli;
mod day;
#[cfg(feature = "server")]
mod formats;
#[cfg(feature = "server")]
mod geocoder;
mod learning;
mod model;
#[cfg(feature = "server")]
mod outbound;
mod problem;
mod recovery;
mod rules;
mod schedule;
mod search;
#[cfg(feature = "server")]
mod store;
mod travel;
mod units;
#[cfg(feature = "server")]
mod worker;

#[cfg(feature = "server")]
#[doc(hidden)]
pub use cli::run as run_command_line;
#[cfg(feature = "server")]
pub use formats::Imported;
pub use learning::{Learned, Lesson};
pub use model::{
    Accuracy, ActualVisit, Algorithm, Alternative, AlternativeName, Amount, Amounts, ArcEnd, BeforeAndAfter, CallList,
    CallReason, Changes, Code, CustomerCall, DayOutcome, Disruptions, Error, Eta, EtaChange, EventReport, Evidence,
    Fault, FleetOutcome, Id, Impact, Instant, Keep, LastSeen, LearnedCustomer, LearnedDriver, LearnedFactor,
    LearnedFigures, LearnedHour, LearnedLength, Level, Levels, Limits, Lists, Location, Measure, Measures, Metadata,
    Metres, Optimize, OptionName, OrderChange, Outcome, OverloadRisk, Pace, Plan, PlannedVisit, Reason, Report,
    Restore, Route, RouteArc, SearchReport, Seconds, Side, SilentVehicle, Slot, SlotQuery, Slots, Status, Stop,
    StopKind, StopOutcome, Unassigned, VehicleChanges, VehicleOutcome, Version, VersionKind, Violation, Wait,
    WaitReason, Window, Work,
};
pub use recovery::{Control, Day, Recovered, RecoveryOption, Synced};
