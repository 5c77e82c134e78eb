//! The service, through HTTP, as a real process on SQLite and on Postgres.

#[path = "../support/mod.rs"]
mod support;

mod access;
mod addresses;
mod apply;
mod cases;
mod compose;
mod conditions;
mod examples;
mod fairness;
mod faults;
mod files;
mod fixtures;
mod harness;
mod history;
mod jam_feed;
mod jobs;
mod leases;
mod limits;
mod live_day;
mod mistakes;
mod next_day;
mod next_day_sheets;
mod nominatim;
mod openapi;
mod operations;
mod options;
mod plans;
mod poolers;
mod postgres_setups;
mod previews;
mod privacy;
mod refusals;
mod remote;
mod retract;
mod roads;
mod simulation;
mod stream;
mod sync;
mod tenants;
mod tls;
mod upgrade;
mod vroom_calls;
mod webhooks;
mod zones;
