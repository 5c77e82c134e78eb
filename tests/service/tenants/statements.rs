//! Every statement is prepared on both databases. The store lists them by itself: there is no other way to make one.

use crate::harness::{Database, on_both_databases};

on_both_databases!(every_statement_fits_the_schema);

fn every_statement_fits_the_schema(database: &Database) {
    let checked = database.run(&["migrate", "--check"]);
    assert!(checked.status.success(), "{}", String::from_utf8_lossy(&checked.stderr));

    database.sql("ALTER TABLE jobs RENAME COLUMN thousandths TO done");
    let refused = database.run(&["migrate", "--check"]);
    let faults = String::from_utf8_lossy(&refused.stderr);
    assert!(!refused.status.success() && faults.contains("queue.rs") && faults.contains("claims.rs"), "{faults}");
}
