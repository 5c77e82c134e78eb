//! What the service shows of simulated days, against what really happened.

use serde_json::Value;

use super::{FedDay, simulated};
use crate::library::seeds;
use crate::support::generate::Generator;
use crate::support::json::{instant, number, time};
use crate::support::world::{TrueVisit, World};

const BATCH_EVERY: f64 = 300.0;
/// What a status may lag or lead by, beyond the time between two fixes.
const GRACE: f64 = 120.0;

#[derive(Default)]
struct Tally {
    tried: usize,
    misses: Vec<String>,
}

impl Tally {
    fn count(&mut self, holds: bool, describe: impl FnOnce() -> String) {
        self.tried += 1;
        self.misses.extend((!holds).then(describe));
    }

    /// Says what is wrong if more than this share has missed.
    fn complaint(&self, what: &str, allowed: f64) -> Option<String> {
        let figure = format!("{what}: {} of {}", self.misses.len(), self.tried);
        println!("{figure}");
        let is_too_many = self.misses.len() as f64 > allowed * self.tried as f64;
        is_too_many.then(|| format!("{figure}\n{}", self.misses.join("\n")))
    }
}

#[derive(Default)]
struct Findings {
    statuses: Tally,
    served: Tally,
    times: Tally,
    taps: Tally,
}

impl Findings {
    fn compare_statuses(&mut self, seed: u64, world: &World, day: &FedDay, at: f64) {
        let grace = GRACE + world.fix_every;
        for visit in world.visits.iter().filter(|visit| visit.arrival - 1800.0 < at && at < visit.end + 1800.0) {
            let status = &day.stop(&visit.order, &visit.kind)["status"];
            let holds = if status == "done" { visit.end <= at + grace } else { visit.end >= at - grace };
            self.statuses.count(holds, || format!("seed {seed}, at {at}: {visit:?} is {status}"));
        }
    }

    fn compare_in_the_evening(&mut self, seed: u64, world: &World, day: &FedDay, visit: &TrueVisit) {
        let stop = day.stop(&visit.order, &visit.kind);
        let describe = || {
            let [status, evidence, arrival, end] = ["status", "evidence", "arrival", "departure"].map(|key| &stop[key]);
            format!("seed {seed}, every {} s: {visit:?} is {status}, {evidence}, {arrival} to {end}", world.fix_every)
        };
        if visit.is_end_tapped {
            self.taps.count(stop["evidence"] == "reported" && instant(&stop["departure"]) == Some(visit.end), describe);
        }
        // Nothing need show a stop that falls between two fixes.
        let is_seen = |event: &Value| {
            event["vehicle"] == visit.vehicle && (visit.arrival..=visit.end).contains(&time(&event["time"]))
        };
        if world.observations.iter().any(is_seen) {
            self.served.count(stop["status"] == "done", describe);
        }
        // Where a driver can walk to two doors, fixes do not show which came first.
        let is_neighbour = |other: &&Value| {
            let [east, north] = ["x", "y"]
                .map(|axis| number(&other["location"][axis], f64::NAN) - number(&stop["location"][axis], 0.0));
            east.hypot(north) < 600.0
        };
        if stop["evidence"] == "tracked" && day.stops().filter(is_neighbour).count() == 1 {
            self.times.count((time(&stop["arrival"]) - visit.arrival).abs() <= GRACE + world.fix_every, describe);
        }
    }
}

#[test]
fn history_is_what_really_happened() {
    let mut findings = Findings::default();
    for seed in seeds(60) {
        let world = simulated(&mut Generator::new(seed));
        let mut day = FedDay::new(&world.plan);
        for (at, batch) in world.batches(BATCH_EVERY) {
            day.post(at, batch);
            findings.compare_statuses(seed, &world, &day, at);
        }
        world.visits.iter().for_each(|visit| findings.compare_in_the_evening(seed, &world, &day, visit));
    }
    let complaints = [
        findings.taps.complaint("tapped stops that do not end at their tap", 0.0),
        findings.served.complaint("stops that were seen, and are not done", 0.01),
        findings.times.complaint("tracked stops with a wrong arrival", 0.01),
        findings.statuses.complaint("stops shown wrongly as done or not done", 0.015),
    ];
    let complaints: Vec<String> = complaints.into_iter().flatten().collect();
    assert!(complaints.is_empty(), "{}", complaints.join("\n\n"));
}
