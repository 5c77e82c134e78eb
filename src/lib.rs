//! Repairs a running delivery day: the plan that keeps customers satisfied while changing least.

mod model;
mod recovery;
mod travel;

pub use model::{
    Algorithm, Alternative, AlternativeName, Amount, ArcEnd, Changes, Code, Disruptions, Error, EventReport, Fault, Id,
    Instant, Keep, Level, Levels, Limits, Location, Measure, Measures, Metadata, Metres, Optimize, OrderChange,
    Outcome, OverloadRisk, Plan, Reason, Report, Restore, Route, RouteArc, SearchReport, Seconds, Side, Slot,
    SlotQuery, Slots, Status, Stop, StopKind, Unassigned, VehicleChanges, Version, Violation, Window,
};
pub use recovery::{Control, Day, Recovered};
