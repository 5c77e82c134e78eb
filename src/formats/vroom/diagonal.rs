//! VROOM charges the way from a place to itself between two calls there, while a plan's is always nothing. So each task
//! at such a place gets a copy of it, and the way between the copies is the diagonal's.

use std::collections::{BTreeMap, HashSet};

use serde_json::{Value, json};

use super::tasks::{Order, Task};
use super::travel::Matrices;
use crate::formats::Warnings;
use crate::formats::draft::Part;
use crate::model::Limits;

pub fn separate_tasks(
    orders: &mut [Order],
    depots: &[Part],
    matrices: &mut Matrices,
    limits: &Limits,
    warnings: &mut Warnings,
) {
    let at_depots: HashSet<usize> = depots.iter().filter_map(|depot| index_of(&depot.json["location"])).collect();
    let mut by_place: BTreeMap<usize, Vec<&mut Task>> = BTreeMap::new();
    for task in orders.iter_mut().flat_map(Order::tasks_mut) {
        if let Some(place) = index_of(&task.location).filter(|&place| matrices.has_way_to_itself(place)) {
            by_place.entry(place).or_default().push(task);
        }
    }
    for (place, mut tasks) in by_place {
        let has_setup = tasks.iter().any(|task| task.has_setup());
        // The depot keeps the place itself, or else the first task.
        let others = &mut tasks[usize::from(!at_depots.contains(&place))..];
        let Some(first) = others.first() else { continue };
        // A vehicle that comes from a copy would set up again.
        let hindrance = if has_setup {
            Some("a task there has `setup`")
        } else {
            (matrices.all_places() + others.len() > limits.matrix_places).then_some("the matrix would grow too large")
        };
        match hindrance {
            Some(cause) => warnings.add_at(
                &first.origin.label,
                format!("The way from this task's place to itself is read as 0, because {cause}."),
            ),
            None => others.iter_mut().for_each(|task| task.location["index"] = json!(matrices.copy(place))),
        }
    }
}

fn index_of(location: &Value) -> Option<usize> {
    location["index"].as_u64().map(|index| index as usize)
}
