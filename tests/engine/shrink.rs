//! Cuts a failing day down to the least that still breaks the same rule.

use std::path::Path;

use serde_json::Value;

use crate::library::Library;
use crate::support::play::{Failure, replay, setting};

/// Saves the script, and describes it. Shrinking takes a while, so it is done only with `SHRINK=1`.
pub fn describe(name: &str, mut failure: Failure) -> String {
    while setting("SHRINK").is_some()
        && (0..4).fold(false, |gained, depth| shrink_at(&mut failure, "", 2 * depth + 1) | gained)
    {}
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.json"));
    std::fs::write(&path, failure.script.to_string()).unwrap();
    format!("{}\n{failure:?}", path.display())
}

/// Tries the script without each part of the value at `pointer`, down to `depth` levels.
fn shrink_at(failure: &mut Failure, pointer: &str, depth: usize) -> bool {
    let keys: Vec<String> = match failure.script.pointer(pointer) {
        _ if depth == 0 || pointer.ends_with("durations") || pointer.ends_with("distances") => return false,
        Some(Value::Array(items)) => (0..items.len()).rev().map(|index| index.to_string()).collect(),
        Some(Value::Object(fields)) => fields.keys().rev().cloned().collect(),
        _ => return false,
    };
    let mut gained = false;
    for key in keys {
        let is_needed = ["plan", "steps", "post", "body", "search", "iterations", "at", "version", "distances", "stop"]
            .contains(&&*key);
        gained |= !is_needed && try_without(failure, pointer, &key)
            || shrink_at(failure, &format!("{pointer}/{key}"), depth - 1);
    }
    gained
}

fn try_without(failure: &mut Failure, pointer: &str, key: &str) -> bool {
    let mut script = failure.script.clone();
    match script.pointer_mut(pointer) {
        Some(Value::Array(items)) if key.parse::<usize>().is_ok_and(|index| index < items.len()) => {
            items.remove(key.parse().unwrap());
        }
        Some(Value::Object(fields)) if fields.contains_key(key) => _ = fields.remove(key),
        _ => return false,
    }
    let is_alike = |other: &Failure| {
        let (new, old) = (&other.faults[0], &failure.faults[0]);
        new.rule == old.rule && (!matches!(old.rule, "refused" | "panic") || ending(&new.detail) == ending(&old.detail))
    };
    let outcome = std::panic::catch_unwind(|| replay(Library::default(), &script).err());
    outcome.ok().flatten().filter(is_alike).map(|smaller| *failure = smaller).is_some()
}

/// A message without its numbers, which shrinking changes.
fn ending(message: &str) -> String {
    message.chars().filter(char::is_ascii_alphabetic).collect()
}
