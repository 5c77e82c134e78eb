//! Text files in whatever encoding they were saved.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::{File, Warnings};
use crate::model::Error;

/// The encoding that the bytes themselves show.
fn marked(bytes: &[u8]) -> Option<&'static Encoding> {
    let zeros = |first: usize| bytes.iter().take(400).skip(first).step_by(2).filter(|byte| **byte == 0).count();
    let many = bytes.len().min(400) / 8;
    match Encoding::for_bom(bytes) {
        Some((encoding, _)) => Some(encoding),
        None if zeros(1) > many => Some(UTF_16LE),
        None if zeros(0) > many => Some(UTF_16BE),
        None => None,
    }
}

/// Good enough to tell a file's format by.
pub fn lossy(bytes: &[u8]) -> Cow<'_, str> {
    marked(bytes).unwrap_or(UTF_8).decode_with_bom_removal(bytes).0
}

/// Gives text with `\n` for line ends. `stated` is the user's word on an encoding that the file does not mark.
pub fn decode(file: &File, stated: Option<&'static Encoding>, warnings: &mut Warnings) -> Result<String, Error> {
    let File { name, bytes, .. } = *file;
    let encoding = marked(bytes).or(stated).unwrap_or_else(|| guess(file, warnings));
    let (text, is_damaged) = encoding.decode_with_bom_removal(bytes);
    // DOS tools end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    if text.contains('\0') {
        return Err(Error::Malformed(format!("{name} is not text in UTF-8, UTF-16 or a code page. Save it as UTF-8.")));
    }
    if is_damaged {
        let line = text.split('\u{fffd}').next().unwrap_or_default().matches('\n').count() + 1;
        let encoding = encoding.name();
        return Err(Error::Malformed(format!("{name}, line {line} is not valid {encoding}. Save the file as UTF-8.")));
    }
    if text.trim().is_empty() {
        return Err(Error::Malformed(format!("{name} is empty.")));
    }
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

fn guess(file: &File, warnings: &mut Warnings) -> &'static Encoding {
    // A code page seldom makes valid UTF-8 by chance, so a file that is mostly that is UTF-8 with a damaged spot.
    let (sound, damaged) = file.bytes.utf8_chunks().fold((0, 0), |(sound, damaged), chunk| {
        (sound + chunk.valid().bytes().filter(|byte| *byte >= 0xC0).count(), damaged + chunk.invalid().len())
    });
    if sound >= 2 * damaged {
        return UTF_8;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let from = Encoding::ascii_valid_up_to(file.bytes).saturating_sub(100);
    detector.feed(&file.bytes[from..file.bytes.len().min(from + 200_000)], false);
    let encoding = detector.guess(None, Utf8Detection::Deny);
    warn_of_guess(file, encoding, warnings);
    encoding
}

pub fn warn_of_guess(file: &File, encoding: &'static Encoding, warnings: &mut Warnings) {
    let (name, guessed) = (file.name, encoding.name());
    warnings.add(format!(
        "{name} is not UTF-8, and was read as {guessed}. If names look wrong, give the option `encoding`."
    ));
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
