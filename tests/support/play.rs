//! Plays a day against the product, with the checker watching every answer.

use std::collections::BTreeMap;
use std::fmt;

use serde_json::{Value, json};

use super::check::{Checker, Fault, Route};
use super::generate::{DAY, Generator};
use super::json::{list, text, with};

/// One plan, in the library or behind the HTTP API. An error is the product's refusal, as text.
pub trait Product {
    /// Returns version 1.
    fn create(&mut self, plan: &Value) -> Result<Value, String>;
    /// Returns the job's `{plan, report}`.
    fn post(&mut self, action: &str, body: &Value) -> Result<Value, String>;
}

pub struct Game<P> {
    pub product: P,
    pub day: Checker,
    /// What has been posted, in the form of a file in `tests/cases`.
    pub script: Value,
    /// How often each kind of event, stop and reason has come up.
    pub seen: BTreeMap<String, usize>,
}

pub struct Failure {
    pub script: Value,
    pub faults: Vec<Fault>,
    /// The last sound version, and the one at fault.
    pub versions: Vec<Value>,
}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.faults.iter().take(6).try_for_each(|fault| writeln!(f, "{}: {}", fault.rule, fault.detail))?;
        let script = self.script.to_string();
        if script.len() < 6000 {
            writeln!(f, "{script}")?;
        }
        writeln!(f, "last posted: {}", list(&self.script["steps"]).last().unwrap_or(&Value::Null))?;
        let is_named = |route: &&Value| self.faults.iter().any(|fault| fault.detail.contains(text(&route["vehicle"])));
        for version in &self.versions {
            writeln!(f, "version {} at {}, violations {}", version["version"], version["at"], version["violations"])?;
            let routes = list(&version["routes"]).iter().filter(|route| script.len() < 6000 || is_named(route));
            routes.map(Route::read).try_for_each(|route| writeln!(f, "  {route}"))?;
        }
        Ok(())
    }
}

fn refused(detail: String) -> Vec<Fault> {
    vec![Fault { rule: if detail.starts_with("panic") { "panic" } else { "refused" }, detail }]
}

impl<P: Product> Game<P> {
    pub fn start(mut product: P, plan: &Value) -> Result<Self, Failure> {
        let script = json!({"plan": plan, "steps": []});
        let failure = |faults, versions| Failure { script: script.clone(), faults, versions };
        let version = product.create(plan).map_err(|refusal| failure(refused(refusal), Vec::new()))?;
        let day = Checker::new(plan, &version).map_err(|faults| failure(faults, vec![version]))?;
        Ok(Self { product, day, script, seen: BTreeMap::new() })
    }

    /// Posts a job, checks its result and returns it.
    pub fn post(&mut self, action: &str, body: &Value) -> Result<Value, Failure> {
        self.script["steps"].as_array_mut().unwrap().push(json!({"post": action, "body": body}));
        let failure = |faults, answer: &Value| Failure {
            script: self.script.clone(),
            faults,
            versions: vec![self.day.version.clone(), answer.clone()],
        };
        let result = self.product.post(action, body).map_err(|refusal| failure(refused(refusal), &Value::Null))?;
        let day = self.day.after(action, body, &result).map_err(|faults| failure(faults, &result["plan"]))?;
        if body["dry_run"] != true {
            self.day = day;
        }
        self.count(&result);
        Ok(result)
    }

    /// Fails the day for a test's own reason. `other` is a version worth showing beside the current one.
    pub fn ensure(&self, holds: bool, rule: &'static str, detail: String, other: &Value) -> Result<(), Failure> {
        let (faults, versions) = (vec![Fault { rule, detail }], || vec![self.day.version.clone(), other.clone()]);
        if holds { Ok(()) } else { Err(Failure { script: self.script.clone(), faults, versions: versions() }) }
    }

    fn count(&mut self, result: &Value) {
        let events = list(&result["report"]["events"]).iter().filter(|event| event["outcome"] != "ignored");
        let stops = self.day.routes.values().flat_map(|route| &route.stops);
        let stops = stops.map(|stop| if stop.from_vehicle.is_empty() { stop.kind.as_str() } else { "hand-over" });
        let reasons = list(&result["plan"]["unassigned"]).iter().flat_map(|entry| list(&entry["reasons"]));
        for name in events.map(|event| text(&event["type"])).chain(stops).chain(reasons.map(|r| text(&r["code"]))) {
            *self.seen.entry(name.into()).or_default() += 1;
        }
    }

    /// Plans a generated day.
    pub fn morning(product: P, generator: &mut Generator, size: Size) -> Result<Self, Failure> {
        let mut game = Self::start(product, &generator.plan(size.orders, size.vehicles))?;
        game.post("optimize", &json!({"search": {"iterations": 2 * size.iterations}}))?;
        Ok(game)
    }

    /// Plays batch `index` of the day, or now and then a fresh plan or an undo instead.
    pub fn turn(&mut self, generator: &mut Generator, size: Size, index: usize) -> Result<Value, Failure> {
        let now = self.next_moment(generator, DAY / size.batches as f64, index);
        let mut search = json!({"search": {"iterations": size.iterations, "seed": index}});
        if generator.chance(0.15) {
            search["objective"] = generator.objective();
        }
        match generator.between(0.0, 24.0) {
            0.0 => self.post("optimize", &with(json!({"at": generator.instant(now)}), search)),
            1.0 => {
                let version = generator.between(2.0, self.day.version["version"].as_f64().unwrap()) as u32;
                self.post("restore", &json!({"at": generator.instant(now), "version": version}))
            }
            _ => self.post("disruptions", &with(generator.batch(&self.day, now), search)),
        }
    }

    /// Sometimes the very moment at which a stop is reached, begun or left, since faults live on edges.
    fn next_moment(&self, generator: &mut Generator, step: f64, index: usize) -> f64 {
        let (morning, from) = (generator.morning(), step * index as f64);
        let last = self.day.at().map_or(0.0, |at| at - morning);
        let stops = self.day.routes.values().flat_map(|route| &route.stops);
        let edges = stops.flat_map(|stop| [stop.arrival, stop.start, stop.departure]).map(|time| time - morning);
        let edges: Vec<f64> = edges.filter(|time| (last..from + step).contains(time)).collect();
        let edge = generator.pick(&edges).filter(|_| generator.chance(0.15));
        edge.unwrap_or_else(|| generator.between(from, from + step)).max(last)
    }
}

#[derive(Clone, Copy)]
pub struct Size {
    pub orders: usize,
    pub vehicles: usize,
    pub batches: usize,
    pub iterations: u64,
}

/// Plays a whole generated day.
pub fn play_day<P: Product>(product: P, generator: &mut Generator, size: Size) -> Result<Game<P>, Failure> {
    let mut game = Game::morning(product, generator, size)?;
    for index in 0..size.batches {
        game.turn(generator, size, index)?;
    }
    Ok(game)
}

/// Plays a script again.
pub fn replay<P: Product>(product: P, script: &Value) -> Result<Game<P>, Failure> {
    let mut game = Game::start(product, &script["plan"])?;
    for step in list(&script["steps"]) {
        game.post(text(&step["post"]), &step["body"])?;
    }
    Ok(game)
}

/// A whole number from the environment.
pub fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|value| value.parse().unwrap_or_else(|_| panic!("{name} must be a whole number")))
}
