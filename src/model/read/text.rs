//! JSON's bytes as text, however an editor or a shell saved them.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use crate::model::Error;

/// Takes UTF-8 and UTF-16, with or without a byte-order mark.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => {
            Err(Error::Malformed("The input is UTF-32 or binary data. Save it as JSON in UTF-8.".into()))
        }
        [0x1F, 0x8B, ..] => Err(Error::Malformed(
            "The input is compressed with gzip. Unpack it, or over HTTP send `Content-Encoding: gzip`.".into(),
        )),
        [0xEF, 0xBB, 0xBF, rest @ ..] => utf8(trim_marks(rest)),
        [0xFF, 0xFE, rest @ ..] => utf16(UTF_16LE, rest),
        [0xFE, 0xFF, rest @ ..] => utf16(UTF_16BE, rest),
        // JSON starts with an ASCII character, so a zero beside it shows the byte order.
        [_, 0, ..] => utf16(UTF_16LE, bytes),
        [0, _, ..] => utf16(UTF_16BE, bytes),
        _ => utf8(bytes),
    }
}

const BOM: &[u8] = "\u{feff}".as_bytes();

/// Tools that each add a mark leave several.
fn trim_marks(mut bytes: &[u8]) -> &[u8] {
    while let Some(rest) = bytes.strip_prefix(BOM) {
        bytes = rest;
    }
    bytes
}

fn utf8(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    str::from_utf8(bytes).map(Cow::Borrowed).map_err(|error| {
        let line = 1 + bytes[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
        Error::Malformed(format!("Line {line} is not UTF-8: it has another encoding. Save the JSON as UTF-8."))
    })
}

fn utf16<'a>(encoding: &'static Encoding, bytes: &'a [u8]) -> Result<Cow<'a, str>, Error> {
    encoding.decode_without_bom_handling_and_without_replacement(bytes).ok_or_else(|| {
        Error::Malformed("The input starts as UTF-16 but is damaged or cut short. Save the JSON as UTF-8.".into())
    })
}
