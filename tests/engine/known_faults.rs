//! Seeded days on which the engine and the checker still disagree. Each is an open fault of one or the other.
//!
//! Such a day is played up to its fault, and only that rule is excused. `SEED=n` excuses nothing, and shrinks the day.

use crate::support::play::{Failure, setting};

/// The name of the days, the seed, and the rule that is broken.
const KNOWN: &[(&str, u64, &str)] = &[
    // A van with no route reports a stop, and the checker doubts that a new order's goods are at their depot.
    ("relocation", 1, "goods"),
    // A tap moves an assumed load to before an earlier stop of a joined van, whose distance is then overstated.
    ("fleet-joined", 22, "measures"),
    ("joined", 23, "measures"),
    // The checker takes the old waypoint at the end of an open route for a new one.
    ("fleet-eventful", 12, "measures"),
    // A break that is reported while the van waits at a stop is ignored.
    ("duty-day", 17, "ignored"),
    // An order loses its `depot`, and the van's last delivery is then one unit short, with a violation.
    ("sync", 23, "goods"),
    // The work of a joined van in traffic is off by about a minute.
    ("traffic-joined", 0, "measures"),
];

pub fn has(name: &str, seed: u64, failure: &Failure) -> bool {
    let is_known = setting("SEED").is_none() && KNOWN.contains(&(name, seed, failure.faults[0].rule));
    if is_known {
        println!("known fault: {name}, seed {seed}");
    }
    is_known
}
