//! Cuts a text into its numbers and the words between them, so that numbers can be compared by their values.

use std::fmt::Write;

/// Values count in millionths.
const ONE: i64 = 1_000_000;
const DECIMALS: usize = 6;
/// It keeps a value within 63 bits. A longer run of digits is several numbers.
const LIMIT: i64 = 9_000_000_000_000;

/// How a number is written. Each is a byte that UTF-8 never has, so that it can end a stored word.
#[derive(Clone, Copy, PartialEq)]
#[repr(u8)]
pub enum Form {
    Decimal = 0xfd,
    /// Seconds, as `HH:MM:SS`.
    TimeOfDay = 0xfe,
    /// The text ends with this word.
    End = 0xff,
}

impl Form {
    pub fn of(byte: u8) -> Option<Self> {
        [Self::Decimal, Self::TimeOfDay, Self::End].into_iter().find(|&form| form as u8 == byte)
    }
}

/// Some text, and the number that follows it.
#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub word: &'a str,
    pub form: Form,
    pub value: i64,
}

impl Token<'_> {
    pub fn has_the_word_of(&self, other: &Self) -> bool {
        self.word == other.word && self.form == other.form
    }

    pub fn store_word(&self, words: &mut Vec<u8>) {
        words.extend_from_slice(self.word.as_bytes());
        words.push(self.form as u8);
    }
}

/// [`written`] gives the same text back, whatever it is.
pub fn tokens(text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::with_capacity(text.len() / 12);
    let mut word_start = 0;
    let mut place = 0;
    while let Some(ahead) = text.as_bytes()[place..].iter().position(u8::is_ascii_digit) {
        place += ahead;
        let (length, number) = read_digits(&text.as_bytes()[place..], text[..place].ends_with('.'));
        if let Some((form, value)) = number {
            tokens.push(Token { word: &text[word_start..place], form, value });
            word_start = place + length;
        }
        place += length;
    }
    tokens.push(Token { word: &text[word_start..], form: Form::End, value: 0 });
    tokens
}

/// How many bytes belong together, and their number unless they are better left in a word.
fn read_digits(bytes: &[u8], follows_a_point: bool) -> (usize, Option<(Form, i64)>) {
    let is_like = |pattern: &[u8]| {
        let fits = |(&wanted, byte): (&u8, &u8)| if wanted == b'0' { byte.is_ascii_digit() } else { wanted == *byte };
        bytes.len() >= pattern.len() && pattern.iter().zip(bytes).all(fits)
    };
    let with_fraction = |length: usize, form, whole: i64| {
        let (more, millionths) = fraction(&bytes[length..]).unwrap_or_default();
        (length + more, Some((form, whole * ONE + millionths)))
    };
    let (length, whole) = integer(bytes);
    if is_like(b"00:00:00") && bytes[3] < b'6' && bytes[6] < b'6' {
        let seconds = bytes[..8].chunks(3).fold(0, |sum, part| 60 * sum + integer(part).1);
        with_fraction(8, Form::TimeOfDay, seconds)
    } else if let Some(date_or_offset) = [&b"0000-00-00"[..], b"00:00"].into_iter().find(|pattern| is_like(pattern)) {
        (date_or_offset.len(), None)
    } else if bytes[0] == b'0' && (length > 1 || follows_a_point) {
        (1, None)
    } else if bytes.get(length).is_some_and(u8::is_ascii_lowercase) {
        (length, None)
    } else {
        with_fraction(length, Form::Decimal, whole)
    }
}

/// The length and the value of the leading digits.
fn integer(bytes: &[u8]) -> (usize, i64) {
    let mut value = 0;
    for (length, byte) in bytes.iter().enumerate() {
        let longer = 10 * value + i64::from(byte.wrapping_sub(b'0'));
        if !byte.is_ascii_digit() || longer >= LIMIT {
            return (length, value);
        }
        value = longer;
    }
    (bytes.len(), value)
}

/// The length and the millionths of a point with its digits, if they would be written in the same way again.
fn fraction(bytes: &[u8]) -> Option<(usize, i64)> {
    let digits = bytes.strip_prefix(b".")?;
    let (length, value) = integer(digits);
    (length <= DECIMALS && value % 10 != 0).then(|| (1 + length, value * 10_i64.pow((DECIMALS - length) as u32)))
}

pub fn written(tokens: &[Token]) -> String {
    let mut text = String::with_capacity(tokens.iter().map(|token| token.word.len() + 6).sum());
    for token in tokens {
        text.push_str(token.word);
        let whole = token.value / ONE;
        _ = match token.form {
            Form::Decimal => write!(text, "{whole}"),
            Form::TimeOfDay => write!(text, "{:02}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60),
            Form::End => Ok(()),
        };
        if token.value % ONE != 0 {
            _ = write!(text, ".{:06}", token.value % ONE);
            text.truncate(text.trim_end_matches('0').len());
        }
    }
    text
}
