//! Unpacks texts. `None` always means that the bytes are damaged.

use flate2::{Decompress, FlushDecompress, Status};

use super::dictionary;
use super::steps::{JUMP, NEW_DIFFERENCE, Recent, Step, take_number, unfolded};
use super::tokens::{Form, Token};

/// Deflate cannot make anything smaller by more than this factor.
const BEST_RATIO: usize = 1032;

/// What a writer was given, with the compression undone.
pub struct Inflated<'a> {
    plain: Vec<u8>,
    numbers: &'a [u8],
}

impl<'a> Inflated<'a> {
    pub fn of(mut packed: &'a [u8], hint: &str) -> Option<Self> {
        let length = take_length(&mut packed).filter(|&length| length / BEST_RATIO <= packed.len())?;
        let mut plain = Vec::with_capacity(length + 1);
        let mut inflate = Decompress::new(false);
        inflate.set_dictionary(&dictionary(hint)).ok()?;
        let status = inflate.decompress_vec(packed, &mut plain, FlushDecompress::Finish).ok()?;
        (status == Status::StreamEnd).then_some(Self { plain, numbers: packed.get(inflate.total_in() as usize..)? })
    }

    pub fn reader(&self) -> Option<Reader<'_>> {
        let mut plain = &self.plain[..];
        let length = take_length(&mut plain)?;
        let (words, steps) = plain.split_at_checked(length)?;
        Some(Reader { words, steps, numbers: self.numbers, recent: Recent::default() })
    }
}

pub struct Reader<'a> {
    words: &'a [u8],
    steps: &'a [u8],
    numbers: &'a [u8],
    recent: Recent,
}

impl<'a> Reader<'a> {
    pub fn has_more(&self) -> bool {
        !self.steps.is_empty()
    }

    /// The next text, from the earlier one that it was written against.
    pub fn take(&mut self, earlier: &[Token<'a>]) -> Option<Vec<Token<'a>>> {
        let mut tokens: Vec<Token> = Vec::with_capacity(earlier.len() + 8);
        let mut cursor = 0;
        while tokens.last().is_none_or(|last| last.form != Form::End) {
            match *self.steps.split_off_first()? {
                JUMP => cursor = take_length(&mut self.numbers).filter(|&place| place < earlier.len())?,
                byte => {
                    tokens.push(self.take_token(Step::of(byte), earlier.get(cursor))?);
                    cursor += 1;
                }
            }
        }
        Some(tokens)
    }

    fn take_token(&mut self, step: Step, counterpart: Option<&Token<'a>>) -> Option<Token<'a>> {
        let (word, form) = if step.has_new_word { self.take_word()? } else { (counterpart?.word, counterpart?.form) };
        let difference = match step.difference {
            NEW_DIFFERENCE => unfolded(take_number(&mut self.numbers)?)?,
            code => self.recent.difference(code),
        };
        let reference = self.recent.reference(step.reference, counterpart.map_or(0, |old| old.value))?;
        let value = reference.checked_add(difference)?;
        self.recent.note(step, difference, value);
        Some(Token { word, form, value })
    }

    fn take_word(&mut self) -> Option<(&'a str, Form)> {
        let length = self.words.iter().position(|&byte| byte >= Form::Decimal as u8)?;
        let word = str::from_utf8(self.words.split_off(..length)?).ok()?;
        Some((word, Form::of(*self.words.split_off_first()?)?))
    }
}

fn take_length(bytes: &mut &[u8]) -> Option<usize> {
    take_number(bytes)?.try_into().ok()
}
