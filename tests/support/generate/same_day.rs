//! Trips that wait for later orders, and seals.

use serde_json::{Value, json};

use super::{DAY, Generator};
use crate::support::check::Checker;

#[derive(Clone, Copy, Debug, Default)]
pub struct SameDay {
    pub departs_late: bool,
    pub forecast: bool,
    pub seals: bool,
}

impl Generator {
    pub(super) fn plan_with_waits(&mut self, mut plan: Value) -> Value {
        if self.same_day.departs_late {
            plan["rules"]["depart"] = "late".into();
        }
        if self.same_day.forecast {
            let days: Vec<Vec<Value>> = (0..self.one_of([1, 2, 4])).map(|_| self.imagined_day()).collect();
            plan["forecast"] = json!({"days": days});
        }
        plan
    }

    /// Its orders have ids that no real one has, so the checker would notice one in an answer.
    fn imagined_day(&mut self) -> Vec<Value> {
        let arrival = |generator: &mut Self| {
            let known_at = generator.between(0.0, 0.7 * DAY);
            json!({"known_at": generator.instant(known_at), "order": generator.order(known_at)})
        };
        (0..self.one_of([0, 3, 8, 8])).map(|_| arrival(self)).collect()
    }

    pub(super) fn change_of_seal(&mut self, day: &Checker) -> Option<Value> {
        (self.same_day.seals && self.chance(0.4)).then_some(())?;
        let vehicle = self.pick(&day.facts.vehicles.keys().collect::<Vec<_>>())?;
        Some(json!({"type": self.one_of(["seal", "seal", "seal", "unseal"]), "vehicle": vehicle}))
    }
}
