//! JSON's bytes as text.

use std::borrow::Cow;

use encoding_rs::UTF_8;

use crate::model::Error;

/// Takes UTF-8, and UTF-16 that has a byte-order mark.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    let (text, encoding, is_damaged) = UTF_8.decode(bytes);
    if !is_damaged && !text.contains('\0') {
        return Ok(text);
    }
    let sound = text.split(['\0', char::REPLACEMENT_CHARACTER]).next().unwrap_or_default();
    let line = sound.matches('\n').count() + 1;
    Err(Error::Malformed(format!(
        "Line {line} is not {} text. Save the JSON as UTF-8. If it is compressed, unpack it, or over HTTP send \
         `Content-Encoding: gzip`.",
        encoding.name()
    )))
}
