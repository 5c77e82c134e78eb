//! The open files of an import, whose sheets are read as far as they are needed.

use encoding_rs::{Encoding, UTF_8};

use super::choices::Choices;
use super::csv::Csv;
use super::grid::{Extent, Grid};
use super::package::Packages;
use super::room::Room;
use super::xlsx::Workbook;
use crate::formats::{File, Options, text};
use crate::model::{Error, Limits};

/// The most files and sheets that one import takes.
const MAX_TABLES: usize = 64;

pub struct Shelf<'a> {
    files: &'a [File<'a>],
    /// One for each file.
    sources: Vec<Source>,
    /// Those of all the files, in order.
    pub sheets: Vec<Sheet>,
}

pub struct Sheet {
    pub file: usize,
    /// Its place in that file.
    index: usize,
}

impl<'a> Shelf<'a> {
    pub fn open(files: &'a [File<'a>], options: &Options, limits: &Limits, choices: &Choices) -> Result<Self, Error> {
        let mut shelf = Self { files, sources: Vec::new(), sheets: Vec::new() };
        let mut packages = Packages::default();
        for (number, file) in files.iter().enumerate() {
            let source = Source::open(file, options, choices, &mut packages, &Room::new(limits))?;
            shelf.sheets.extend((0..source.sheets()).map(|index| Sheet { file: number, index }));
            shelf.sources.push(source);
            if shelf.sheets.len() > MAX_TABLES {
                let detail = format!("There are more than {MAX_TABLES} files and sheets. Send one day's tables.");
                return Err(Error::at("", detail));
            }
        }
        Ok(shelf)
    }

    /// `rank` is an index of `sheets`.
    pub fn grid(&mut self, rank: usize, extent: Extent, room: &mut Room) -> Result<Grid, Error> {
        let Sheet { file, index } = self.sheets[rank];
        match &mut self.sources[file] {
            Source::Csv(csv) => csv.grid(&self.files[file], extent, room),
            Source::Workbook(workbook) => workbook.grid(&self.files[file], index, extent, room),
        }
    }
}

enum Source {
    Csv(Csv),
    Workbook(Box<Workbook>),
}

impl Source {
    fn open(
        file: &File,
        options: &Options,
        choices: &Choices,
        packages: &mut Packages,
        room: &Room,
    ) -> Result<Self, Error> {
        match file.bytes {
            [b'P', b'K', 3, 4, ..] => Ok(Self::Workbook(Box::new(Workbook::open(file, packages)?))),
            [0xD0, 0xCF, 0x11, 0xE0, ..] => Err(Error::Malformed(format!(
                "{} is an old .xls workbook, or has a password. Save it as xlsx or CSV, without one.",
                file.name
            ))),
            _ => Ok(Self::Csv(Csv::new(file, decode(file, options)?, choices, room))),
        }
    }

    fn sheets(&self) -> usize {
        match self {
            Self::Csv(_) => 1,
            Self::Workbook(workbook) => workbook.sheets.len(),
        }
    }
}

fn decode(file: &File, options: &Options) -> Result<String, Error> {
    let encoding = match &options.encoding {
        None => UTF_8,
        Some(label) => Encoding::for_label_no_replacement(label.as_bytes())
            .ok_or_else(|| Options::fault("encoding", "must be a name such as windows-1252"))?,
    };
    let text = text::decode(file, encoding).map_err(|cause| {
        let advice = "Save the file as \"CSV UTF-8\", or give its code page: in western Europe and the Americas, Excel \
                      writes windows-1252";
        Options::fault("encoding", format_args!("must name the file's encoding, as {cause}. {advice}"))
    })?;
    text::check_not_empty(file, &text)?;
    Ok(text)
}
