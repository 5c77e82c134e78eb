//! A task as a visit. VROOM's windows bound the start of the setup, while a visit's usually bound that of the service.

use std::collections::{BTreeSet, HashMap};

use serde_json::{Map, Value, json};

use super::fleet::Vehicle;
use super::notes::TaskNotes;
use super::place;
use super::tasks::{Order, Task};
use crate::model::Id;

pub struct Setups {
    /// How many tasks and starts each place has. Setup may be skipped only where there are several.
    callers: HashMap<Value, usize>,
    types: BTreeSet<Option<Id>>,
}

/// How a task's setup and windows are carried over. Each is exact, and the first two are quicker to plan with.
#[derive(Clone, Copy, PartialEq)]
enum Fit {
    /// Each window is so much later.
    Later(f64),
    /// The setup is added to the service.
    Folded,
    /// The visit has `setup_in_service`.
    InService,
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

    pub fn visit(&self, task: &Task, notes: &mut TaskNotes) -> Value {
        let fit = self.fit(task);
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
        let shift = if let Fit::Later(shift) = fit { shift } else { 0.0 };
        visit["windows"] =
            task.windows.iter().map(|(start, end)| json!({"start": start + shift, "end": end + shift})).collect();
        visit["setup_in_service"] = json!(fit == Fit::InService);
        if fit == Fit::Folded {
            notes.setup = Some(task.setup.usual);
            notes.setup_per_type =
                kinds.filter_map(|kind| Some((kind.to_string(), *task.setup.by_type.get(kind)?))).collect();
        }
        visit
    }

    fn fit(&self, task: &Task) -> Fit {
        let mut setups = self.types.iter().map(|kind| task.setup.of(kind.as_ref()));
        let longest = setups.clone().fold(0.0, f64::max);
        if task.windows.is_empty() || longest == 0.0 {
            Fit::Later(0.0)
        } else if self.callers[place(&task.location)] > 1 {
            // Whether the setup is skipped depends on the route, so no shift of the windows is right for all.
            Fit::InService
        } else if setups.all(|setup| setup == longest) {
            Fit::Later(longest)
        } else {
            Fit::Folded
        }
    }
}
