//! Every algorithm stops when its time is up, and when it is cancelled.
//!
//! The wall clock cannot show that on a busy machine, so these tests count the searching thread's processor time. A
//! thread cannot work for longer than the time that passes: load only lowers the count, and a search that runs on raises
//! it.
#![cfg(unix)]

use std::time::{Duration, Instant};

use dispatch_recovery::{Control, Error, Optimize};
use rustix::time::{ClockId, clock_gettime};
use serde_json::{Value, json};

use crate::library::read;
use crate::line::{TestDay, start};
use crate::support::generate::Generator;

const ALGORITHMS: [&str; 3] = ["auto", "ga", "vns"];
/// Seconds of work for the step under way and for writing the answer, which take some milliseconds.
const WINDING_DOWN: f64 = 0.15;

/// The result, and the seconds for which this thread computed.
fn metered<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let used = || Duration::try_from(clock_gettime(ClockId::ThreadCPUTime)).unwrap();
    let before = used();
    (work(), (used() - before).as_secs_f64())
}

fn large_day() -> TestDay {
    start(Generator::new(1).plan(150, 25))
}

/// With no other end in sight, the only ways to finish are the limit and the cancellation.
fn endless(algorithm: &str, time_limit: f64) -> Value {
    json!({"search": {"algorithm": algorithm, "time_limit": time_limit, "iterations": 1_000_000_000, "threads": 1}})
}

fn solve(day: &TestDay, request: &Value, control: &Control) -> Result<Value, Error> {
    let done = day.product.day().optimize(&read(Optimize::from_json, request)?, control)?;
    Ok(json!({"plan": done.day.version(), "report": done.report}))
}

/// If a search on one thread moved off its caller's, the other tests would count nothing, and always pass.
#[test]
fn the_meter_sees_the_search() {
    let day = large_day();
    let work = |iterations: u64| {
        let request = json!({"search": {"iterations": iterations, "threads": 1}});
        metered(|| solve(&day, &request, &Control::default()).unwrap()).1
    };
    let (brief, long) = (work(1), work(5000));
    assert!(long > 3.0 * brief, "{long} s against {brief} s");
}

#[test]
fn the_time_limit_ends_a_search_with_a_sound_plan() {
    let (day, limit) = (large_day(), 0.3);
    for algorithm in ALGORITHMS {
        let request = endless(algorithm, limit);
        let (result, worked) = metered(|| solve(&day, &request, &Control::default()).unwrap());
        assert!(worked < limit + WINDING_DOWN, "{algorithm} worked for {worked} s");
        let elapsed = result["report"]["search"]["elapsed"].as_f64().unwrap();
        assert!((0.2..10.0).contains(&elapsed), "{algorithm} ended after {elapsed} s");
        assert!(!day.day.after("optimize", &request, &result).unwrap().routes.is_empty());
    }
}

#[test]
fn a_search_can_be_cancelled_from_another_thread() {
    let day = large_day();
    for algorithm in ALGORITHMS {
        let (control, began) = (Control::default(), Instant::now());
        std::thread::scope(|scope| {
            let search = scope.spawn(|| metered(|| solve(&day, &endless(algorithm, 100.0), &control).err()));
            // `ga` shows no progress until it has bred a generation, so it is cancelled while it seeds the first.
            std::thread::sleep(Duration::from_millis(100));
            while algorithm != "ga" && control.progress() == 0.0 && !search.is_finished() {
                std::thread::sleep(Duration::from_millis(5));
            }
            control.cancel();
            let allowed = began.elapsed().as_secs_f64() + WINDING_DOWN;
            let (error, worked) = search.join().unwrap();
            assert_eq!(error, Some(Error::Cancelled));
            assert!(worked < allowed, "{algorithm} worked for {worked} s of {allowed}");
        });
        assert!(began.elapsed() < Duration::from_secs(50));
    }
}
