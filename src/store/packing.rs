//! Compresses a text, against an earlier one that is much like it. Stored data depends on the numbers here.
//!
//! Deflate looks back only 32 kB. So a text is cut into blocks, and each is a stream of its own whose dictionary is the
//! stretch of the earlier text around the same offset. Each stream follows its length, as four bytes, lowest first.

use flate2::{Compress, Compression, Decompress, FlushCompress, FlushDecompress, Status};

use super::{Result, StoreError};

const BLOCK: usize = 16 << 10;
/// How far a passage may have moved from its place in the earlier text, and still be found.
const DRIFT: usize = 8 << 10;
/// Higher levels save a few percent for twice the time.
const LEVEL: u32 = 6;

fn dictionary(earlier: &str, block: usize) -> &[u8] {
    let end = ((block + 1) * BLOCK + DRIFT).min(earlier.len());
    &earlier.as_bytes()[(block * BLOCK).saturating_sub(DRIFT).min(end)..end]
}

pub fn pack(text: &str, earlier: &str) -> Vec<u8> {
    let (mut packed, mut stream) = (Vec::new(), Vec::with_capacity(2 * BLOCK));
    for (index, block) in text.as_bytes().chunks(BLOCK).enumerate() {
        let mut deflate = Compress::new(Compression::new(LEVEL), false);
        if !dictionary(earlier, index).is_empty() {
            deflate.set_dictionary(dictionary(earlier, index)).expect("a new stream takes a dictionary");
        }
        stream.clear();
        let status = deflate.compress_vec(block, &mut stream, FlushCompress::Finish);
        assert!(matches!(status, Ok(Status::StreamEnd)), "no block grows to twice its size");
        packed.extend((stream.len() as u32).to_le_bytes());
        packed.extend_from_slice(&stream);
    }
    packed
}

pub fn unpack(packed: &[u8], earlier: &str) -> Result<String> {
    try_to_unpack(packed, earlier).ok_or_else(|| StoreError::Broken("it holds a packed text that is damaged".into()))
}

fn try_to_unpack(mut packed: &[u8], earlier: &str) -> Option<String> {
    let (mut text, mut index) = (Vec::with_capacity(earlier.len() + 2 * BLOCK), 0);
    let mut inflate = Decompress::new(false);
    while !packed.is_empty() {
        let (length, rest) = packed.split_first_chunk()?;
        let (stream, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        inflate.reset(false);
        if !dictionary(earlier, index).is_empty() {
            inflate.set_dictionary(dictionary(earlier, index)).ok()?;
        }
        text.reserve(BLOCK + 1);
        let status = inflate.decompress_vec(stream, &mut text, FlushDecompress::Finish).ok()?;
        (packed, index) = (Some(rest).filter(|_| status == Status::StreamEnd)?, index + 1);
    }
    String::from_utf8(text).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn route(stops: u64, shift: u64) -> String {
        (0..stops)
            .map(|n| format!(r#"{{"order":"é{}","start":{}}}"#, n * n * 7919 % 100_003, 97 * n + shift * (n % 9 / 8)))
            .collect()
    }

    #[test]
    fn any_text_comes_back_and_a_similar_one_costs_less() {
        for (text, earlier) in [(0, 0), (1, 0), (3000, 0), (3000, 2990), (10, 3000), (3000, 10)] {
            let (text, earlier) = (route(text, 5), route(earlier, 0));
            assert_eq!(unpack(&pack(&text, &earlier), &earlier).unwrap(), text);
        }
        assert!(3 * pack(&route(3000, 5), &route(3000, 0)).len() < pack(&route(3000, 5), "").len());
    }

    #[test]
    fn a_cut_text_is_refused() {
        let packed = pack(&route(100, 0), "");
        assert!(unpack(&packed[..packed.len() - 1], "").is_err());
    }
}
