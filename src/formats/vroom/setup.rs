//! A task as a visit. VROOM's windows bound the start of the setup, while a visit's bound the start of the service.

use std::collections::{BTreeSet, HashMap};

use serde_json::{Map, Value, json};

use super::fleet::Vehicle;
use super::notes::TaskNotes;
use super::place;
use super::tasks::{Order, Task};
use crate::formats::Warnings;
use crate::model::Id;

pub struct Setups {
    /// How many tasks and starts each place has. Setup may be skipped only where there are several.
    callers: HashMap<Value, usize>,
    types: BTreeSet<Option<Id>>,
}

/// How a task's setup and windows are carried over.
#[derive(Clone, Copy, PartialEq)]
enum Fit {
    /// Each window opens and closes so much later.
    Later(f64, f64),
    /// The setup becomes part of the service.
    Folded,
}

impl Setups {
    pub fn new(orders: &[Order], vehicles: &[Vehicle]) -> Self {
        let tasks = orders.iter().flat_map(Order::tasks).map(|task| &task.location);
        let mut callers = HashMap::new();
        for location in tasks.chain(vehicles.iter().map(|vehicle| &vehicle.start)) {
            *callers.entry(place(location).clone()).or_default() += 1;
        }
        Self { callers, types: vehicles.iter().map(|vehicle| vehicle.kind.clone()).collect() }
    }

    pub fn visit(&self, task: &Task, notes: &mut TaskNotes, warnings: &mut Warnings) -> Value {
        let fit = self.fit(task, warnings);
        let times = |kind: Option<&Id>| {
            let (setup, service) = (task.setup.of(kind), task.service.of(kind));
            if fit == Fit::Folded {
                json!({"service": setup + service})
            } else {
                json!({"setup": setup, "service": service})
            }
        };
        let mut visit = times(None);
        let kinds = self.types.iter().flatten();
        let own_times = kinds.clone().map(|kind| (kind.to_string(), times(Some(kind))));
        visit["by_vehicle_type"] = own_times.filter(|(_, own)| *own != visit).collect::<Map<_, _>>().into();
        visit["location"] = task.location.clone();
        let (opens, closes) = match fit {
            Fit::Later(opens, closes) => (opens, closes),
            Fit::Folded => {
                notes.setup = Some(task.setup.usual);
                notes.setup_per_type =
                    kinds.filter_map(|kind| Some((kind.to_string(), *task.setup.by_type.get(kind)?))).collect();
                (0.0, 0.0)
            }
        };
        visit["windows"] =
            task.windows.iter().map(|(start, end)| json!({"start": start + opens, "end": end + closes})).collect();
        visit
    }

    fn fit(&self, task: &Task, warnings: &mut Warnings) -> Fit {
        let mut setups = self.types.iter().map(|kind| task.setup.of(kind.as_ref()));
        let longest = setups.clone().fold(0.0, f64::max);
        if task.windows.is_empty() || longest == 0.0 {
            return Fit::Later(0.0, 0.0);
        }
        if self.callers[place(&task.location)] == 1 {
            return if setups.all(|setup| setup == longest) { Fit::Later(longest, longest) } else { Fit::Folded };
        }
        // Whether the setup is skipped depends on the route, so the visit must keep VROOM's window either way.
        let (fit, consequence) = if task.windows.iter().all(|(start, end)| start + longest <= *end) {
            (Fit::Later(longest, 0.0), "both its setup and the start of its service must fit in a window")
        } else {
            (Fit::Folded, "its setup, which is longer than a window, is never skipped")
        };
        let message = format!("This task has `setup` and `time_windows` at a shared place, so {consequence}.");
        warnings.add_at(&task.origin.label, message);
        fit
    }
}
