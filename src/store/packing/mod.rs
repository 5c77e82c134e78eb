//! Packs a text as its differences from an earlier one. Stored data depends on all but the writer's choices.
//!
//! A report moves the later times of a route by one amount, which changes most of their digits. So a text is cut into
//! [`tokens`], and each number is stored as a [step](steps) from its counterpart in the earlier text or from a number
//! just before it. The steps and the new words repeat, and are deflated.

mod reader;
mod steps;
mod tokens;
mod writer;

use std::sync::LazyLock;

pub use reader::Inflated;
use sqlx::Row;
use sqlx::any::AnyRow;
pub use tokens::{Token, tokens, written};
pub use writer::Writer;

use super::{Result, StoreError};

/// What even the shortest text is likely to have in it. The file is part of the stored format, and never changes.
static USUAL_WORDS: LazyLock<Vec<u8>> = LazyLock::new(|| words_of(include_str!("usual.txt")));

fn words_of(text: &str) -> Vec<u8> {
    let mut words = Vec::new();
    tokens(text).iter().for_each(|token| token.store_word(&mut words));
    words
}

fn dictionary(hint: &str) -> Vec<u8> {
    [&USUAL_WORDS[..], &words_of(hint)].concat()
}

/// `earlier` is a short text that has something in common with it, or an empty one.
pub fn pack(text: &str, earlier: &str) -> Vec<u8> {
    let mut writer = Writer::default();
    writer.put(text, earlier);
    writer.finish(earlier)
}

pub fn unpack(packed: &[u8], earlier: &str) -> Result<String> {
    let read = |inflated: Inflated| Some(written(&inflated.reader()?.take(&tokens(earlier))?));
    Inflated::of(packed, earlier).and_then(read).ok_or_else(damaged)
}

/// The text in the column `packed_{name}`, or in the column `name` of a row from before format 3.
pub fn text_in(row: &AnyRow, name: &str) -> Result<String> {
    match row.try_get(&*format!("packed_{name}"))? {
        Some(packed) => unpack(packed, ""),
        None => Ok(row.try_get(name)?),
    }
}

pub fn damaged() -> StoreError {
    StoreError::Broken("it holds a packed text that is damaged".into())
}

#[cfg(test)]
mod tests {
    use rand::rngs::StdRng;
    use rand::seq::IndexedRandom;
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn route(stops: impl Iterator<Item = i64>, shift: i64) -> String {
        let stop = |n: i64| {
            let start = jiff::Timestamp::from_millisecond(1_772_524_800_000 + n * n * 7919 + shift).unwrap();
            format!(r#"{{"order":"é{}","lat":52.{},"start":"{start}"}}"#, n * 7919 % 1009, n * n * 31 + 1)
        };
        stops.map(stop).collect()
    }

    #[test]
    fn any_text_comes_back_as_it_was() {
        let bits = ["0", "00", "1", "59", "60", "8999999999999", "123456", ".", ":", "-", "e", "é", "\0", "23:59:"];
        let mut random = StdRng::seed_from_u64(1);
        let mut earlier = String::new();
        for _ in 0..2000 {
            let text: String = (0..random.random_range(0..40)).map(|_| *bits.choose(&mut random).unwrap()).collect();
            assert_eq!(unpack(&pack(&text, &earlier), &earlier).unwrap(), text);
            earlier = text;
        }
    }

    #[test]
    fn a_route_that_loses_a_stop_and_shifts_costs_a_few_bytes() {
        let earlier = route(0..100, 0);
        let text = route((0..100).filter(|&n| n != 30), 61_250);
        let packed = pack(&text, &earlier);
        assert_eq!(unpack(&packed, &earlier).unwrap(), text);
        assert!(packed.len() < 50, "{}", packed.len());
    }

    #[test]
    fn a_cut_text_is_refused() {
        let packed = pack(&route(0..20, 0), "");
        assert!((0..packed.len()).all(|length| unpack(&packed[..length], "").is_err()));
    }
}
