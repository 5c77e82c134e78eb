//! Packs texts. How it chooses its steps may change from release to release, as long as they mean the same.

use std::collections::HashMap;

use flate2::{Compress, Compression, FlushCompress, Status};

use super::dictionary;
use super::steps::{JUMP, NEW_DIFFERENCE, Recent, Step, folded, put_number};
use super::tokens::{Token, tokens};

/// Higher levels save a few percent for twice the time.
const LEVEL: u32 = 6;

#[derive(Default)]
pub struct Writer {
    words: Vec<u8>,
    steps: Vec<u8>,
    numbers: Vec<u8>,
    recent: Recent,
}

impl Writer {
    /// Adds a text, as its differences from an earlier one.
    pub fn put(&mut self, text: &str, earlier: &str) {
        let own = tokens(text);
        let earlier = tokens(earlier);
        let landmarks = landmarks(&earlier);
        let mut cursor = 0;
        for (index, token) in own.iter().enumerate() {
            let is_expected =
                |old: &Token| token.has_the_word_of(old) && self.recent.code_of(token.value - old.value).is_some();
            if !earlier.get(cursor).is_some_and(is_expected)
                && let Some(&Some(place)) = own.get(index..index + 2).and_then(|pair| landmarks.get(&mark(pair)))
                && place != cursor
            {
                self.steps.push(JUMP);
                put_number(&mut self.numbers, place as u128);
                cursor = place;
            }
            self.put_token(token, earlier.get(cursor));
            cursor += 1;
        }
    }

    fn put_token(&mut self, token: &Token, counterpart: Option<&Token>) {
        let has_new_word = !counterpart.is_some_and(|old| token.has_the_word_of(old));
        if has_new_word {
            token.store_word(&mut self.words);
        }
        let (reference, difference) = self.cheapest(token.value, counterpart.map_or(0, |old| old.value));
        let code = self.recent.code_of(difference).unwrap_or_else(|| {
            put_number(&mut self.numbers, folded(difference));
            NEW_DIFFERENCE
        });
        let step = Step { has_new_word, reference, difference: code };
        self.steps.push(step.byte());
        self.recent.note(step, difference, token.value);
    }

    /// A reference, and the value's difference from it. Of equally short ones it takes the first, so that steps repeat.
    fn cheapest(&self, value: i64, counterpart: i64) -> (u8, i64) {
        let choices = self.recent.references(counterpart).map(|(reference, base)| (reference, value - base));
        let known = choices.clone().find(|&(_, difference)| self.recent.code_of(difference).is_some());
        let shortest = || choices.min_by_key(|&(_, difference)| (folded(difference) | 1).ilog2() / 7);
        known.or_else(shortest).expect("the counterpart is always a choice")
    }

    /// `hint` is a text that has some of the same words, and that the reader will be given too.
    pub fn finish(self, hint: &str) -> Vec<u8> {
        let mut plain = Vec::new();
        put_number(&mut plain, self.words.len() as u128);
        plain.extend(self.words);
        plain.extend(self.steps);
        let mut deflate = Compress::new(Compression::new(LEVEL), false);
        deflate.set_dictionary(&dictionary(hint)).expect("a new stream takes a dictionary");
        let mut packed = Vec::with_capacity(plain.len() + plain.len() / 4 + 64);
        put_number(&mut packed, plain.len() as u128);
        let status = deflate.compress_vec(&plain, &mut packed, FlushCompress::Finish);
        assert!(matches!(status, Ok(Status::StreamEnd)), "deflate never adds a quarter");
        // The numbers are as good as random, and would only spoil the compression of the rest.
        [packed, self.numbers].concat()
    }
}

/// The place of each pair of tokens that a text has only once, such as a stop's order and its latitude.
fn landmarks(tokens: &[Token]) -> HashMap<u64, Option<usize>> {
    let mut places = HashMap::with_capacity(tokens.len());
    for (place, pair) in tokens.windows(2).enumerate() {
        places.entry(mark(pair)).and_modify(|known| *known = None).or_insert(Some(place));
    }
    places
}

/// Two pairs with the same mark cost a few bytes, and nothing else.
fn mark(pair: &[Token]) -> u64 {
    const ODD_AND_IRREGULAR: u64 = 0x9e37_79b9_7f4a_7c15;
    let parts = [pair[0].value as u64, pair[1].word.len() as u64, pair[1].value as u64];
    parts.into_iter().fold(0, |mark, part| (mark ^ part).wrapping_mul(ODD_AND_IRREGULAR))
}
