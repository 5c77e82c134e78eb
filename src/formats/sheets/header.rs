//! Finds a sheet's header, and so what it lists.

use super::choices::Choices;
use super::columns::{Key, Kind, Meaning, Role, is_chinese, meaning, words};
use super::grid::{Cell, Grid, MAX_TITLE_ROWS};
use super::names;
use crate::formats::text::folded;

pub struct Header {
    /// Its index among the grid's rows.
    pub row: usize,
    pub kind: Kind,
    pub meanings: Vec<Option<Meaning>>,
    /// 0 where it names too little to be sure that it is a header.
    pub score: usize,
}

/// The row that names the most columns, of the kind of table that it names most of. Where none names enough, the first
/// row that is too full for a title, so that the user can say what its columns mean.
pub fn best_header(grid: &Grid, choices: &Choices) -> Option<Header> {
    let (chosen, hinted) = (choices.kind(&grid.name).flatten(), hinted_kind(&grid.hint));
    let kinds = || Kind::ALL.into_iter().rev().filter(|kind| chosen.is_none_or(|chosen| chosen == *kind));
    let read = |row: usize, kind| header(row, &grid.rows[row].cells, kind, hinted, choices);
    // The last of equals wins: the first row, and orders.
    let rows = (0..grid.rows.len().min(MAX_TITLE_ROWS)).rev();
    let best = rows.clone().flat_map(|row| kinds().map(move |kind| (row, kind))).map(|(row, kind)| read(row, kind));
    let mut best = best.max_by_key(|header| header.score)?;
    if best.score == 0 {
        let filled = |row: usize| grid.rows[row].filled().count();
        let fullest = rows.clone().map(filled).max()?;
        let first = rows.rev().find(|row| 2 * filled(*row) > fullest)?;
        best = read(first, chosen.or(hinted).unwrap_or(Kind::Orders));
    }
    for (index, (meaning, cell)) in best.meanings.iter_mut().zip(&grid.rows[best.row].cells).enumerate() {
        if let Some(chosen) = choices.meaning_at(index, &cell.text, best.kind) {
            (*meaning, best.score) = (chosen, best.score.max(1));
        }
    }
    Some(best)
}

fn header(row: usize, cells: &[Cell], kind: Kind, hinted: Option<Kind>, choices: &Choices) -> Header {
    let has = |word: &str| cells.iter().any(|cell| cell.text.len() <= 3 && folded(&cell.text) == word);
    // These are Dutch, French or Spanish for `from` and `to` only where both stand.
    let (is_dutch, is_romance) = (has("tot"), has("de") && has("a"));
    let known = |text: &str| match &*folded(if text.len() <= 3 { text } else { "" }) {
        "van" if is_dutch => meaning("from", kind),
        "de" if is_romance => meaning("from", kind),
        "a" if is_romance => meaning("to", kind),
        _ => meaning(text, kind),
    };
    let meanings: Vec<_> =
        cells.iter().map(|cell| choices.meaning(&cell.text, kind).unwrap_or_else(|| known(&cell.text))).collect();
    let mut keys: Vec<Key> = Vec::new();
    for meaning in meanings.iter().flatten() {
        keys.extend((!keys.contains(&meaning.key)).then_some(meaning.key));
    }
    Header { row, kind, meanings, score: score(&keys, kind, hinted) }
}

fn score(keys: &[Key], kind: Kind, hinted: Option<Kind>) -> usize {
    let has = |test: fn(Role) -> bool| keys.iter().any(|key| test(key.role));
    // An address counts once however many columns it has. A list of drivers has addresses and phones too.
    let has_address = has(Role::is_address)
        && hinted.is_none_or(|hinted| hinted == kind)
        && (kind == Kind::Orders || kind == Kind::Depots && !has(Role::is_coordinate));
    let others = keys.iter().filter(|key| !key.role.is_address() && !matches!(key.role, Role::Phone | Role::Note));
    let telling = others.count() + usize::from(has_address);
    let is_header = telling > 1 || has_address && has(|role| role == Role::Address);
    let score = 2 * telling + 2 * usize::from(has(|role| role == Role::Id)) + 3 * usize::from(hinted == Some(kind));
    if is_header { score } else { 0 }
}

/// By the last telling word, as in `delivery-vans` or `depot_north_orders`.
fn hinted_kind(hint: &str) -> Option<Kind> {
    let stems = [
        (Kind::Orders, names::ORDER_FILES),
        (Kind::Vehicles, names::VEHICLE_FILES),
        (Kind::Depots, names::DEPOT_FILES),
    ];
    let has = |word: &str, stem: &str| word.starts_with(stem) || stem.starts_with(is_chinese) && word.contains(stem);
    let kind_of = |word: &String| stems.iter().find(|(_, stems)| stems.split_whitespace().any(|stem| has(word, stem)));
    words(hint).iter().rev().find_map(kind_of).map(|(kind, _)| *kind)
}
