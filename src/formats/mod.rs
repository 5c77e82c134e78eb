//! People's own files: other formats read as a plan, and a version written for maps, eyes and drivers.

mod benchmarks;
pub mod clock;
pub mod demo;
mod draft;
pub mod export;
mod format;
mod options;
mod sheets;
#[cfg(test)]
mod tests;
mod text;
mod vroom;
mod warnings;

pub use format::Format;
pub use options::Options;

use crate::model::{Error, Limits, Plan};
use warnings::Warnings;

/// One input.
#[derive(Clone, Copy)]
pub struct File<'a> {
    /// What messages call it.
    pub name: &'a str,
    /// Words that may tell what a table holds, such as `vehicles`.
    pub hint: &'a str,
    pub bytes: &'a [u8],
}

impl<'a> File<'a> {
    pub fn new(name: &'a str, bytes: &'a [u8]) -> Self {
        Self { name, hint: name.rsplit(['/', '\\']).next().unwrap_or(name), bytes }
    }
}

/// A valid plan, with what was assumed or left out to make it.
#[derive(Debug)]
pub struct Imported {
    pub plan: Plan,
    pub warnings: Vec<String>,
}

/// Reads one file, or several spreadsheets, as a plan.
pub fn import(format: Format, files: &[File], options: &Options, limits: &Limits) -> Result<Imported, Error> {
    let Some(first) = files.first() else {
        return Err(Error::Malformed("There is no file to read. Send one.".into()));
    };
    let format = if format == Format::Auto { Format::detect(first.bytes) } else { format };
    let mut warnings = Warnings::default();
    if !matches!(format, Format::Csv | Format::Xlsx) {
        if files.len() > 1 {
            return Err(Error::Malformed(format!("{} is a whole plan: send it alone.", first.name)));
        }
        options.warn_of_sheet_options(&mut warnings);
    }
    let plan = match format {
        Format::Auto | Format::Json => options.apply_to_plan(Plan::from_json(first.bytes, limits)?, limits)?,
        Format::Csv | Format::Xlsx => sheets::read(files, options, limits, &mut warnings)?.finish(options, limits)?,
        Format::Vroom => vroom::read(first.bytes, options, limits, &mut warnings)?.finish(options, limits)?,
        _ => benchmarks::read(format, first, limits, &mut warnings)?.finish(options, limits)?,
    };
    Ok(Imported { plan, warnings: warnings.into_list() })
}
