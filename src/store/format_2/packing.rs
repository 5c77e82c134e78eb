//! Texts that format 2 compressed against earlier ones.
//!
//! Deflate looks back only 32 kB. So a text is cut into blocks, and each is a stream of its own whose dictionary is the
//! stretch of the earlier text around the same offset. Each stream follows its length, as four bytes, lowest first.

use std::io::Write;

use flate2::write::DeflateEncoder;
use flate2::{Compression, Decompress, FlushDecompress, Status};

use crate::store::Result;
use crate::store::packing::damaged;

const BLOCK: usize = 16 << 10;
/// How far a passage may have moved from its place in the earlier text, and still be found.
const DRIFT: usize = 8 << 10;

fn dictionary(earlier: &str, block: usize) -> &[u8] {
    let end = ((block + 1) * BLOCK + DRIFT).min(earlier.len());
    &earlier.as_bytes()[(block * BLOCK).saturating_sub(DRIFT).min(end)..end]
}

/// Only an erasure still writes this format. It uses no dictionary, so what it packs unpacks against any earlier text.
pub fn pack(text: &str) -> Vec<u8> {
    let mut packed = Vec::new();
    for block in text.as_bytes().chunks(BLOCK) {
        let mut deflate = DeflateEncoder::new(Vec::new(), Compression::default());
        let stream = deflate.write_all(block).and_then(|()| deflate.finish()).expect("it only writes to memory");
        packed.extend((stream.len() as u32).to_le_bytes());
        packed.extend(stream);
    }
    packed
}

pub fn unpack(packed: &[u8], earlier: &str) -> Result<String> {
    try_to_unpack(packed, earlier).ok_or_else(damaged)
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
