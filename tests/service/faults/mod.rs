//! An accepted batch is applied once and in order, whatever dies.
#![cfg(unix)]

mod audit;
mod cluster;
mod memory;
mod outage;
mod storm;
mod takeover;
mod workbooks;
