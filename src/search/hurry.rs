//! Inserts many tasks one after another, and looks less far for each as the time runs short. A poor plan beats a late one.

use std::collections::VecDeque;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::budget::Budget;
use super::insertion::{Inserter, Reach, Request};
use super::working::WorkingSolution;
use crate::problem::{TaskId, VehicleId};

/// It looks less far once it has used these shares of its time, and [`FOR_THE_REST`] more by its last task.
const LOOKS_NEARBY_FROM: f64 = 0.15;
const HURRIES_FROM: f64 = 0.5;
const FOR_THE_REST: f64 = 0.35;
/// In a hurry, a task joins one of the last few routes that took one.
const RECENT_ROUTES: usize = 3;
/// For this long past the job's time limit, a task that none of those takes is still tried on all. Then only idle
/// vehicles are left for it.
const GRACE: Duration = Duration::from_millis(60);

pub fn insert_in_order(working: &mut WorkingSolution, inserter: &mut Inserter, tasks: &[TaskId], budget: &Budget) {
    let began = Instant::now();
    let time = budget.time_left().max(Duration::from_nanos(1));
    let mut recent: VecDeque<VehicleId> = VecDeque::new();
    for (index, &task) in tasks.iter().enumerate().take_while(|_| !budget.is_cancelled()) {
        let lag = began.elapsed().div_duration_f64(time) - FOR_THE_REST * index as f64 / tasks.len() as f64;
        let mut best = |reach| inserter.best(working, Request::new(task, reach));
        // With a count of iterations the clock must not steer, so that runs repeat.
        let may_steer = budget.iterations.is_none();
        let insertion = if budget.is_out_of_time() || (may_steer && lag > HURRIES_FROM) {
            budget.signals.fell_short.store(true, Ordering::Relaxed);
            let has_grace = Instant::now() < budget.due + GRACE;
            let on_recent = recent.iter().find_map(|&vehicle| best(Reach::Only(vehicle)));
            on_recent.or_else(|| best(if has_grace { Reach::All } else { Reach::Idle }))
        } else if may_steer && lag > LOOKS_NEARBY_FROM {
            best(Reach::Near)
        } else {
            // Neighbour lists would cost more than they save in this one pass.
            best(Reach::All)
        };
        if let Some(insertion) = insertion {
            working.insert(task, &insertion);
            recent.retain(|&vehicle| vehicle != insertion.vehicle);
            recent.push_front(insertion.vehicle);
            recent.truncate(RECENT_ROUTES);
        }
    }
}
