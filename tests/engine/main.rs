//! The engine, through the library's public API. The independent checker sees every answer.
//!
//! `SEEDS=20` runs twenty times as many random days, and `SEED=7` runs only that one.

#[path = "../support/mod.rs"]
mod support;

mod algorithms;
mod best_routes;
mod best_times;
mod best_times_in_traffic;
mod breaks;
mod changed_fields;
mod common_sense;
mod companions;
mod corrections;
mod depot_hours;
mod duty;
mod fleet;
mod fleet_days;
mod fleet_rules;
mod forecasts;
mod forecasts_by_gps;
mod good_sense;
mod goods;
mod joining;
mod late_reports;
mod learning;
mod library;
mod line;
mod locks;
mod long_days;
mod objectives;
mod order_events;
mod progress;
mod promises;
mod random_days;
mod reports;
mod rests;
mod same_day;
mod search;
mod shrink;
mod slots;
mod split_days;
mod split_orders;
mod stopping;
mod sync;
mod sync_days;
mod tampering;
mod tips;
mod traffic;
mod traffic_days;
mod truth;
mod undo;
mod vehicle_events;
mod windows;
