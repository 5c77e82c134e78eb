//! Text files, and the words in them.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::File;
use crate::model::Error;

/// Good enough to tell a file's format by.
pub fn lossy(bytes: &[u8]) -> Cow<'_, str> {
    UTF_8.decode(bytes).0
}

/// Gives text with `\n` for line ends. A byte-order mark overrules `encoding`. The error names the first bad line.
pub fn decode(file: &File, encoding: &'static Encoding) -> Result<String, String> {
    let (text, encoding, is_damaged) = encoding.decode(file.bytes);
    // DOS tools end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    match text.find(|c| c == '\0' || is_damaged && c == char::REPLACEMENT_CHARACTER) {
        Some(at) => {
            let line = text[..at].matches('\n').count() + 1;
            Err(format!("{}, line {line} is not valid {} text", file.name, encoding.name()))
        }
        None => Ok(text),
    }
}

pub fn check_not_empty(file: &File, text: &str) -> Result<(), Error> {
    if text.trim().is_empty() { Err(Error::Malformed(format!("{} is empty.", file.name))) } else { Ok(()) }
}

/// For comparing with listed words: in lower case, without accents, in narrow forms and in simplified Chinese.
pub fn folded(text: &str) -> String {
    const TRADITIONAL: &str = "訂單號編戶稱經緯時間務鐘聯繫絡電話機車輛載噸發體積數貨達結開長備註倉庫級優類離駛員額裝託點後遲門順費資郵碼國詳細計總運營業隊場駕";
    const SIMPLIFIED: &str = "订单号编户称经纬时间务钟联系络电话机车辆载吨发体积数货达结开长备注仓库级优类离驶员额装托点后迟门顺费资邮码国详细计总运营业队场驾";
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let simplify =
        |c: char| TRADITIONAL.chars().zip(SIMPLIFIED.chars()).find(|pair| pair.0 == c).map_or(c, |pair| pair.1);
    let letters = text.nfkd().filter(|c| !is_combining_mark(*c)).flat_map(char::to_lowercase);
    letters.map(|c| if c.is_ascii() { c } else { simplify(c) }).collect::<String>().replace('ß', "ss")
}
