//! Sets of named texts: how one set differs from another, and the version that a set shows.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::packing::{Inflated, Token, Writer, damaged, tokens, written};
use super::{Result, StoreError};
use crate::recovery::Pieces;

/// The lists of a version, in the order in which it has them.
const LISTS: [&str; 4] = ["routes", "unassigned", "violations", "overload_risks"];

/// The name and the text of each piece that differs. One that is gone has an empty text.
pub fn pack_changes(pieces: &Pieces, earlier: &Pieces) -> Vec<u8> {
    let mut writer = Writer::default();
    let mut put = |name: &str, text: &str, earlier: &str| {
        writer.put(name, "");
        writer.put(text, earlier);
    };
    let mut earlier = earlier.iter().peekable();
    for (name, text) in pieces {
        while let Some((gone, old)) = earlier.next_if(|(other, _)| *other < name) {
            put(gone, "", old);
        }
        match earlier.next_if(|(other, _)| *other == name) {
            Some((_, old)) if Arc::ptr_eq(old, text) || old == text => {}
            old => put(name, text, old.map_or("", |(_, old)| old)),
        }
    }
    earlier.for_each(|(gone, old)| put(gone, "", old));
    writer.finish("")
}

/// What [`pack_changes`] was given: the name and the text of each piece that differs from `earlier`.
pub fn unpack_changes(packed: &[u8], earlier: &Pieces) -> Result<Vec<(Arc<str>, Arc<str>)>> {
    let inflated = Inflated::of(packed, "").ok_or_else(damaged)?;
    let mut reader = inflated.reader().ok_or_else(damaged)?;
    let mut changes = Vec::new();
    while reader.has_more() {
        let name = written(&reader.take(&tokens("")).ok_or_else(damaged)?);
        let old = tokens(earlier.get(&*name).map_or("", |old| old));
        changes.push((name.into(), written(&reader.take(&old).ok_or_else(damaged)?).into()));
    }
    Ok(changes)
}

/// Follows changes from no pieces at all. It gives the pieces after each of the `wanted` changes, which are in order.
pub fn replay(changes: &[&[u8]], wanted: &[usize]) -> Result<Vec<Pieces>> {
    let inflated: Option<Vec<Inflated>> = changes.iter().map(|packed| Inflated::of(packed, "")).collect();
    inflated.and_then(|changes| try_to_replay(&changes, wanted)).ok_or_else(damaged)
}

fn try_to_replay(changes: &[Inflated], wanted: &[usize]) -> Option<Vec<Pieces>> {
    // Each piece's text is written out when it is first wanted, and shared from then on.
    let mut pieces = BTreeMap::<Arc<str>, (Vec<Token>, Option<Arc<str>>)>::new();
    let mut found = Vec::new();
    let nothing = tokens("");
    for (index, change) in changes.iter().enumerate() {
        let mut reader = change.reader()?;
        while reader.has_more() {
            let name = written(&reader.take(&nothing)?);
            let text = reader.take(pieces.get(&*name).map_or(&nothing, |(earlier, _)| earlier))?;
            match text[..] {
                [Token { word: "", .. }] => pieces.remove(&*name),
                _ => pieces.insert(name.into(), (text, None)),
            };
        }
        for _ in wanted.iter().filter(|&&own| own == index) {
            let texts = pieces.iter_mut().map(|(name, (tokens, text))| {
                (Arc::clone(name), Arc::clone(text.get_or_insert_with(|| written(tokens).into())))
            });
            found.push(texts.collect());
        }
    }
    Some(found)
}

/// A version's JSON, from its [shown pieces](crate::recovery::SavedDay::shown) alone.
pub fn document(shown: &Pieces) -> Result<String> {
    let incomplete = || StoreError::Broken("it holds a version that lacks a piece".into());
    let vehicles: Vec<usize> = serde_json::from_str(shown.get("vehicles").ok_or_else(incomplete)?)?;
    let mut frame: &str = shown.get("frame").ok_or_else(incomplete)?;
    let mut json = String::with_capacity(shown.values().map(|text| text.len() + 1).sum());
    for list in LISTS {
        let opening = format!("\"{list}\":[");
        let (before, after) = frame.split_once(&opening).ok_or_else(incomplete)?;
        json.extend([before, &opening]);
        frame = after;
        let names = vehicles.iter().map(|vehicle| format!("{list}/{vehicle}")).chain([list.to_owned()]);
        for (index, entries) in names.filter_map(|name| shown.get(&*name)).enumerate() {
            json.extend([if index == 0 { "" } else { "," }, entries]);
        }
    }
    Ok(json + frame)
}
