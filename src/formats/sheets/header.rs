//! Finds a sheet's header, and so what it lists.

use super::choices::Choices;
use super::columns::{Key, Kind, Meaning, Role, is_chinese, meaning, words};
use super::grid::{Cells, Grid, MAX_TITLE_ROWS};
use super::names;
use super::qualifiers::QUALIFIED;
use crate::formats::text::folded;
use crate::model::reading::shortened;

/// The most characters of a column's name.
const LONGEST_NAME: usize = 200;

pub struct Header {
    /// Its index among the grid's rows.
    pub row: usize,
    /// The sheet has no header, so that row is its first of data.
    pub is_missing: bool,
    pub kind: Kind,
    /// One for each column.
    pub texts: Vec<String>,
    /// 0 where it names too little to be sure that it is a header.
    pub score: usize,
}

/// The row that names the most columns, of the kind of table that it names most of. Where none names enough, the first
/// row that is too full for a title, so that the user can say what its columns mean.
pub fn best_header(grid: &Grid, choices: &Choices) -> Option<Header> {
    let chosen = choices.kind(&grid.name).flatten();
    let hinted = hinted_kind(&grid.hint);
    let kinds = || Kind::ALL.into_iter().rev().filter(|kind| chosen.is_none_or(|chosen| chosen == *kind));
    let read = |row: usize, kind| {
        let cells = &grid.rows[row];
        let mut texts: Vec<String> =
            (0..cells.width()).map(|at| shortened(cells.text(at), LONGEST_NAME).into()).collect();
        let meanings = meanings(&texts, kind, choices);
        let is_missing = is_data(&grid.rows, row, &meanings);
        if is_missing {
            texts = vec![String::new(); grid.rows[row..].iter().map(Cells::width).max().unwrap_or_default()];
        }
        Header { row, is_missing, kind, texts, score: if is_missing { 0 } else { score(&meanings, kind, hinted) } }
    };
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
    if best.texts.iter().enumerate().any(|(index, text)| choices.meaning_at(index, text, best.kind).is_some()) {
        best.score = best.score.max(1);
    }
    Some(best)
}

/// What each of a header's texts means in a table of that kind.
pub fn meanings(texts: &[String], kind: Kind, choices: &Choices) -> Vec<Option<Meaning>> {
    let has = |word: &str| texts.iter().any(|text| text.len() <= 3 && folded(text) == word);
    // These are Dutch, French or Spanish for `from` and `to` only where both stand.
    let is_dutch = has("tot");
    let is_romance = has("de") && has("a");
    let known = |text: &str| match &*folded(if text.len() <= 3 { text } else { "" }) {
        "van" if is_dutch => meaning("from", kind),
        "de" if is_romance => meaning("from", kind),
        "a" if is_romance => meaning("to", kind),
        _ => meaning(text, kind),
    };
    texts.iter().map(|text| choices.meaning(text, kind).unwrap_or_else(|| known(text))).collect()
}

/// Data may hold words that are also names of columns, such as `pallets`. It is told by being like the rows beside it.
fn is_data(rows: &[Cells], index: usize, meanings: &[Option<Meaning>]) -> bool {
    let row = &rows[index];
    let is_as_full = |other: &&Cells| row.iter().all(|(column, _)| other.get(column).is_some());
    let header_above = rows[..index].iter().position(|other| is_as_full(&other) && !other.filled().any(is_value));
    let mut values = row.iter().filter(|(column, cell)| meanings[*column].is_none() && is_value(cell.text));
    let is_place = |meaning: &Meaning| meaning.key.role.is_coordinate() || meaning.key.role.is_address();
    let Some(header_above) = header_above else {
        // A header may have a column for each date, but then it also names a place.
        let is_like_next = |column: usize| rows.get(index + 1).is_none_or(|next| is_value(next.text(column)));
        return !meanings.iter().flatten().any(is_place) && values.any(|(column, _)| is_like_next(column));
    };
    // A column's name does not come again in it, unless the whole header does or its cell is merged.
    let is_header_again = |other: &Cells| [row, &rows[header_above]].iter().any(|it| it.filled().eq(other.filled()));
    let others = rows[header_above..].iter().filter(|other| !is_header_again(other));
    let mut names = row.iter().filter(|(column, cell)| meanings[*column].is_some() && !cell.is_copy);
    values.next().is_some() || names.any(|(column, cell)| others.clone().any(|it| it.text(column) == cell.text))
}

/// A number, a time, a pair of coordinates or a street address. `2nd window` is none.
fn is_value(text: &str) -> bool {
    let first_word = text.trim_start_matches(['-', '+', '(', '#']).split(' ').next().unwrap_or_default();
    let first_word = shortened(first_word, LONGEST_NAME);
    first_word.starts_with(|c: char| c.is_ascii_digit()) && first_word.matches(char::is_alphabetic).count() < 2
}

fn score(meanings: &[Option<Meaning>], kind: Kind, hinted: Option<Kind>) -> usize {
    // Each key once, by its surest name.
    let mut all: Vec<_> = meanings.iter().flatten().collect();
    all.sort_by_key(|meaning| meaning.rank);
    let mut keys: Vec<(Key, usize)> = Vec::new();
    for meaning in all {
        if !keys.iter().any(|(key, _)| *key == meaning.key) {
            keys.push((meaning.key, if meaning.rank < QUALIFIED { 2 } else { 1 }));
        }
    }
    let has = |test: fn(Role) -> bool| keys.iter().any(|(key, _)| test(key.role));
    // An address counts once however many columns it has. A list of drivers has addresses and phones too.
    let has_address = has(Role::is_address)
        && hinted.is_none_or(|hinted| hinted == kind)
        && (kind == Kind::Orders || kind == Kind::Depots && !has(Role::is_coordinate));
    let others = keys.iter().filter(|(key, _)| !key.role.is_address() && !matches!(key.role, Role::Phone | Role::Note));
    // Orders have times far more often than depots do.
    let others = others.filter(|(key, _)| kind != Kind::Depots || !key.role.is_time());
    let telling: Vec<_> = others.map(|(_, weight)| *weight).chain(has_address.then_some(2)).collect();
    let is_header = telling.len() > 1 || has_address && has(|role| role == Role::Address);
    let bonus = 2 * usize::from(has(|role| role == Role::Id)) + 3 * usize::from(hinted == Some(kind));
    if is_header { telling.iter().sum::<usize>() + bonus } else { 0 }
}

/// By the last telling word, as in `delivery-vans` or `depot_north_orders`.
pub fn hinted_kind(hint: &str) -> Option<Kind> {
    let stems = [
        (Kind::Orders, names::ORDER_FILES),
        (Kind::Vehicles, names::VEHICLE_FILES),
        (Kind::Depots, names::DEPOT_FILES),
    ];
    let has = |word: &str, stem: &str| word.starts_with(stem) || stem.starts_with(is_chinese) && word.contains(stem);
    let kind_of = |word: &String| stems.iter().find(|(_, stems)| stems.split_whitespace().any(|stem| has(word, stem)));
    words(hint).iter().rev().find_map(kind_of).map(|(kind, _)| *kind)
}
