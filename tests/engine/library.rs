//! The library, spoken to in JSON.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use dispatch_recovery::{Control, Day, Disruptions, Error, Limits, Lists, Optimize, Plan, Restore, SlotQuery, Version};
use serde_json::{Value, json};

use crate::support::play::{Product, setting};

#[derive(Default)]
pub struct Library {
    day: Option<Day>,
    versions: Vec<Version>,
}

impl Library {
    pub fn day(&self) -> &Day {
        self.day.as_ref().unwrap()
    }

    pub fn input(&self) -> Value {
        json!(self.day().input())
    }

    pub fn slots(&self, query: &Value) -> Result<Value, String> {
        guarded(|| Ok(json!(self.day().slots(&read(SlotQuery::from_json, query)?, &Control::default())?)))
    }

    /// Returns the batch that the lists came to, and the job's `{plan, report}`.
    pub fn sync(&mut self, lists: &Value) -> Result<(Value, Value), String> {
        let synced = guarded(|| self.day().sync(&read(Lists::from_json, lists)?, &Control::default()))?;
        let result = json!({"plan": synced.recovered.day.version(), "report": synced.recovered.report});
        if lists["dry_run"] != true {
            self.keep(synced.recovered.day);
        }
        Ok((json!(synced.batch), result))
    }

    fn keep(&mut self, day: Day) {
        self.versions.push(day.version().clone());
        self.day = Some(day);
    }
}

impl Product for Library {
    fn create(&mut self, plan: &Value) -> Result<Value, String> {
        self.keep(guarded(|| Day::new(read(Plan::from_json, plan)?, &Control::default()))?);
        Ok(json!(self.day().version()))
    }

    fn post(&mut self, action: &str, body: &Value) -> Result<Value, String> {
        let (day, control) = (self.day(), &Control::default());
        let done = guarded(|| match action {
            "optimize" => day.optimize(&read(Optimize::from_json, body)?, control),
            "disruptions" => day.recover(&read(Disruptions::from_json, body)?, control),
            _ => {
                let earlier = self.versions.get(body["version"].as_u64().unwrap() as usize - 1);
                let earlier = earlier.ok_or_else(|| Error::Conflict("there is no such version".into()))?;
                day.restore(earlier, &read(Restore::from_json, body)?, control)
            }
        })?;
        let result = json!({"plan": done.day.version(), "report": done.report});
        if body["dry_run"] != true {
            self.keep(done.day);
        }
        Ok(result)
    }
}

pub fn read<T>(from_json: fn(&[u8], &Limits) -> Result<T, Error>, body: &Value) -> Result<T, Error> {
    from_json(body.to_string().as_bytes(), &Limits::default())
}

/// Turns a panic into a failure, so that the day that caused it can be shrunk.
fn guarded<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, String> {
    let outcome = catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        format!("panic {}", message.unwrap_or_default())
    });
    outcome?.map_err(|error| error.to_string())
}

pub fn seeds(count: u64) -> Range<u64> {
    let first = setting("FIRST_SEED").unwrap_or(0);
    setting("SEED").map_or(first..first + count * setting("SEEDS").unwrap_or(1), |seed| seed..seed + 1)
}
