//! The service, through HTTP, as a real process on SQLite and on Postgres.

mod harness;
mod openapi;
mod refusals;
