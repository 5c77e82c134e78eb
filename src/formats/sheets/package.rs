//! The parts of a workbook's archive, measured before the library opens them.
//!
//! The library streams a sheet's cells, but holds every shared text, cell format and name in memory, at many times
//! their size in the file.

use std::io::{BufRead, BufReader, Cursor};

use quick_xml::events::Event;
use zip::{ZipArchive, ZipWriter};

use super::room::Allowance;
use super::xlsx::unreadable;
use crate::formats::File;
use crate::model::Error;

/// The most bytes of one tag, or of one text. Excel's longest text has 32,767 characters.
const LONGEST_PIECE: u64 = 1_000_000;
/// A workbook's XML is about ten elements deep.
const DEEPEST: usize = 100;

/// What is left of the limits on all the workbooks of an import.
pub struct Packages {
    unpacked: Allowance,
    shared_texts: Allowance,
    shared_bytes: Allowance,
    formats: Allowance,
    format_bytes: Allowance,
    merges: Allowance,
    names: Allowance,
}

/// A workbook that is within the limits.
pub struct Package {
    /// Only the parts that cells need, so that pictures and the like are never unpacked.
    pub archive: Vec<u8>,
    pub has_merges: bool,
}

impl Default for Packages {
    fn default() -> Self {
        Self {
            unpacked: Allowance::new(128 << 20, "unpacked bytes"),
            shared_texts: Allowance::new(1_000_000, "different texts"),
            shared_bytes: Allowance::new(48_000_000, "bytes of different texts"),
            formats: Allowance::new(150_000, "cell formats"),
            format_bytes: Allowance::new(32_000_000, "bytes of cell formats"),
            merges: Allowance::new(1_000_000, "merged ranges"),
            names: Allowance::new(100_000, "named ranges and sheets"),
        }
    }
}

impl Packages {
    pub fn admit(&mut self, file: &File) -> Result<Package, Error> {
        let merges_before = self.merges.clone();
        let damaged = |cause| unreadable(file.name, cause);
        let mut archive = ZipArchive::new(Cursor::new(file.bytes)).map_err(damaged)?;
        let mut kept = ZipWriter::new(Cursor::new(Vec::new()));
        for index in 0..archive.len() {
            let part = archive.by_index_raw(index).map_err(damaged)?;
            if !is_needed(&part.name().map_err(damaged)?.to_lowercase().replace('\\', "/")) {
                continue;
            }
            // The size that an archive states need not be true, so it only serves to refuse early.
            self.unpacked.clone().take(usize::try_from(part.size()).unwrap_or(usize::MAX), file.name)?;
            kept.raw_copy_file(part).map_err(damaged)?;
            self.measure(BufReader::new(archive.by_index(index).map_err(damaged)?), file.name)?;
        }
        Ok(Package { archive: kept.finish().map_err(damaged)?.into_inner(), has_merges: self.merges != merges_before })
    }

    fn measure(&mut self, part: impl BufRead, name: &str) -> Result<(), Error> {
        let mut xml = quick_xml::Reader::from_reader(part.take(LONGEST_PIECE));
        xml.config_mut().check_end_names = false;
        xml.config_mut().expand_empty_elements = true;
        let mut buffer = Vec::new();
        let mut depth = 0_usize;
        let mut is_in_text = false;
        let mut formats = 0_usize;
        let mut longest_format = 0;
        loop {
            buffer.clear();
            let before = xml.get_ref().limit();
            let event = xml.read_event_into(&mut buffer);
            let left = xml.get_ref().limit();
            if left == 0 {
                return Err(unreadable(name, format_args!("it has a text of more than {LONGEST_PIECE} bytes")));
            }
            self.unpacked.take((before - left) as usize, name)?;
            match event.map_err(|cause| unreadable(name, cause))? {
                // Each format has its own copy of its font's name and of its number format.
                Event::Eof => return self.format_bytes.take(formats.saturating_mul(longest_format), name),
                Event::Start(_) if depth == DEEPEST => return Err(unreadable(name, "it is nested too deeply")),
                Event::Start(tag) => {
                    depth += 1;
                    let element = tag.local_name();
                    self.allowance_for(element.as_ref()).map_or(Ok(()), |allowance| allowance.take(1, name))?;
                    match element.as_ref() {
                        "si" | "is" => is_in_text = true,
                        "xf" => formats += 1,
                        "name" | "numFmt" => longest_format = longest_format.max(tag.len()),
                        _ => {}
                    }
                }
                Event::End(tag) => {
                    depth = depth.saturating_sub(1);
                    let element = tag.local_name();
                    is_in_text &= !matches!(element.as_ref(), "si" | "is");
                    if element.as_ref() == "si" {
                        self.shared_bytes.take((LONGEST_PIECE - left) as usize, name)?;
                    }
                }
                _ => continue,
            }
            // The runs of a formatted text are one piece.
            if !is_in_text {
                xml.get_mut().set_limit(LONGEST_PIECE);
            }
        }
    }

    fn allowance_for(&mut self, element: &str) -> Option<&mut Allowance> {
        match element {
            "si" => Some(&mut self.shared_texts),
            "xf" | "font" | "fill" | "border" | "numFmt" => Some(&mut self.formats),
            "mergeCell" => Some(&mut self.merges),
            "sheet" | "definedName" | "Relationship" => Some(&mut self.names),
            _ => None,
        }
    }
}

fn is_needed(path: &str) -> bool {
    match path.rsplit_once('.') {
        Some((stem, "xml")) => ["workbook", "sheet", "sharedstrings", "styles"].iter().any(|word| stem.contains(word)),
        Some((stem, "rels")) => stem.ends_with("_rels/") || stem.contains("workbook"),
        _ => false,
    }
}
