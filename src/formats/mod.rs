//! People's own files: other formats read as a plan, and a version written for maps, eyes and drivers.

mod benchmarks;
pub mod clock;
pub mod demo;
mod draft;
pub mod export;
mod format;
mod library;
pub mod next_day;
mod options;
mod sheets;
#[cfg(test)]
mod tests;
mod text;
mod vroom;
mod warnings;

pub use format::Format;
pub use options::Options;
pub use sheets::{Lookup, Preview};
pub use vroom::Call as VroomCall;

use crate::model::{Error, Limits, Plan};
use sheets::Base;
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
#[non_exhaustive]
pub struct Imported {
    pub plan: Plan,
    pub warnings: Vec<String>,
}

/// Reads one file, or several spreadsheets and perhaps a plan that they add to, as a plan. It looks no address up.
pub fn import(format: Format, files: &[File], options: &Options, limits: &Limits) -> Result<Imported, Error> {
    import_with(None, format, files, options, limits)
}

/// Shows how spreadsheets would be read. Any other input has nothing to show.
pub fn preview(
    format: Format,
    files: &[File],
    options: &Options,
    limits: &Limits,
    has_geocoder: bool,
) -> Result<Preview, Error> {
    if let Some((base, sheets)) = Base::among(files, limits)? {
        return sheets::preview(&sheets, Some(&base), options, limits, has_geocoder);
    }
    match first_file(format, files)? {
        (_, Format::Csv | Format::Xlsx) => sheets::preview(files, None, options, limits, has_geocoder),
        _ => Ok(Preview::default()),
    }
}

fn first_file<'a>(format: Format, files: &'a [File]) -> Result<(&'a File<'a>, Format), Error> {
    let first = files.first().ok_or_else(|| Error::Malformed("There is no file to read. Send one.".into()))?;
    Ok((first, if format == Format::Auto { Format::detect(first.bytes) } else { format }))
}

/// As [`import`], with a way to find the places of addresses.
pub fn import_with(
    lookup: Option<&Lookup>,
    format: Format,
    files: &[File],
    options: &Options,
    limits: &Limits,
) -> Result<Imported, Error> {
    let (first, format) = first_file(format, files)?;
    let mut warnings = Warnings::default();
    if let Some((base, sheets)) = Base::among(files, limits)? {
        let plan = sheets::read(&sheets, Some(&base), options, limits, lookup, &mut warnings)?;
        return Ok(Imported { plan, warnings: warnings.into_list() });
    }
    if !matches!(format, Format::Csv | Format::Xlsx) {
        if files.len() > 1 && format != Format::Vroom {
            return Err(Error::Malformed(format!("{} is a whole plan: send it alone.", first.name)));
        }
        options.warn_of_sheet_options(&mut warnings);
    }
    let plan = match format {
        Format::Auto | Format::Json => options.apply_to_plan(Plan::from_json(first.bytes, limits)?, limits)?,
        Format::Csv | Format::Xlsx => sheets::read(files, None, options, limits, lookup, &mut warnings)?,
        Format::Vroom => vroom::read(files, options, limits, &mut warnings)?.finish(options, limits)?,
        _ => benchmarks::read(format, first, limits, &mut warnings)?.finish(options, limits)?,
    };
    Ok(Imported { plan, warnings: warnings.into_list() })
}
