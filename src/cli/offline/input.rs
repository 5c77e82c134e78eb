//! Reads the files that a command names.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use jiff::tz::TimeZone;

use super::learning::LessonFile;
use super::{Failure, output};
use crate::cli::geocoding::GeocoderFlags;
use crate::cli::roads::RoadFlags;
use crate::formats::{self, File, Format, Imported, Lookup, Options};
use crate::learning::Learned;
use crate::model::{Id, Limits, Plan};
use crate::recovery::{Control, Day};

/// The most that is read of one file.
const MAX_BYTES: u64 = 512 << 20;

#[derive(Args)]
#[command(next_help_heading = "Reading files")]
pub struct Reading {
    /// The input's format.
    #[arg(long, default_value = "auto")]
    format: Format,
    /// Times the plan by what earlier days have taught. `recover` adds its day to this file, or begins it.
    #[arg(long, value_name = "FILE")]
    pub learned: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    roads: RoadFlags,
    #[command(flatten)]
    addresses: GeocoderFlags,
}

impl Reading {
    pub fn control(&self) -> Result<Control, Failure> {
        Ok(Control { roads: self.roads.servers().map_err(Failure::usage)?, ..Control::default() })
    }

    pub fn plan(&self, paths: &[PathBuf]) -> Result<Imported, Failure> {
        let contents = paths.iter().map(|path| read(path)).collect::<Result<Vec<_>, _>>()?;
        let files: Vec<_> = contents.iter().map(|(name, bytes)| File::new(name, bytes)).collect();
        let format = if self.format == Format::Auto { Format::detect(files[0].bytes) } else { self.format };
        let mut options = self.options.clone();
        options.road_profiles = self.control()?.roads.profiles().cloned().collect();
        // A plan that comes with the sheets has its own zone.
        let has_plan = files.iter().any(|file| Format::detect(file.bytes) == Format::Json);
        let is_local = matches!(format, Format::Csv | Format::Xlsx) && !has_plan && options.time_zone.is_none();
        if is_local {
            options.time_zone = TimeZone::try_system().ok().and_then(|zone| zone.iana_name().map(String::from));
        }
        let geocoder = self.addresses.geocoder().map_err(Failure::usage)?;
        let style =
            ProgressStyle::with_template("Looking up addresses {bar:40} {pos}/{len}").expect("the template is valid");
        let bar = ProgressBar::no_length().with_style(style);
        let progress = |done: usize, all: usize| {
            bar.set_length(all as u64);
            bar.set_position(done as u64);
        };
        let lookup = geocoder.as_ref().map(|geocoder| Lookup { geocoder, deadline: None, progress: &progress });
        let imported = formats::import_with(lookup.as_ref(), format, &files, &options, &Limits::default());
        bar.finish_and_clear();
        let mut imported = imported.map_err(|error| match format {
            Format::Json | Format::Vroom if files.len() == 1 => Failure::from(error).within(files[0].name),
            _ => error.into(),
        })?;
        if let Some(zone) = options.time_zone.filter(|_| is_local) {
            imported
                .warnings
                .push(format!("Times are read in this computer's zone, {zone}. --time-zone sets another."));
        }
        Ok(imported)
    }

    /// It gives a plan that has no `learn` the file's.
    pub fn learned_for(&self, plan: &mut Plan) -> Result<Option<Learned>, Failure> {
        let Some(path) = &self.learned else { return Ok(None) };
        let learned = LessonFile::for_plan(path, plan, plan.at)?.learned();
        plan.learn = Some(learned.figures().name.clone());
        Ok(Some(learned))
    }

    /// The plan with its routes timed. Without an id of its own it takes the first file's name.
    pub fn day(&self, paths: &[PathBuf]) -> Result<Day, Failure> {
        let Imported { mut plan, warnings } = self.plan(paths)?;
        let stem = paths[0].file_stem().and_then(|stem| stem.to_str());
        let stem = stem
            .filter(|stem| !["-", ".", ".."].contains(stem) && stem.len() <= 200 && !stem.contains(char::is_control));
        plan.id = plan.id.or(stem.map(Id::from));
        let learned = self.learned_for(&mut plan)?;
        let mut day = Day::of_valid(plan, learned.as_ref(), &self.control()?)
            .map_err(|error| Failure::from(error).within(&name(&paths[0])))?;
        day.warn(warnings);
        output::warn(&day.version().warnings);
        Ok(day)
    }
}

fn name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

/// A file's name, as messages give it, and its bytes. `-` is standard input.
pub fn read(path: &Path) -> Result<(String, Vec<u8>), Failure> {
    let name = name(path);
    let source: io::Result<Box<dyn Read>> = if path == Path::new("-") {
        Ok(Box::new(io::stdin()))
    } else {
        fs::File::open(path).map(|file| Box::new(file) as _)
    };
    let mut bytes = Vec::new();
    let size = source.and_then(|source| source.take(MAX_BYTES + 1).read_to_end(&mut bytes));
    if size.map_err(|error| Failure::io(format_args!("cannot read {name}"), &error))? as u64 > MAX_BYTES {
        return Err(Failure::new(3, format!("{name} is larger than the limit of {} MB.", MAX_BYTES >> 20)));
    }
    Ok((name, bytes))
}
