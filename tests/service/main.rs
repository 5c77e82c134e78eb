//! The service, through HTTP, as a real process on SQLite and on Postgres.

mod access;
mod conditions;
mod faults;
mod files;
mod fixtures;
mod harness;
mod jobs;
mod leases;
mod limits;
mod openapi;
mod operations;
mod plans;
mod refusals;
mod stream;
mod webhooks;
