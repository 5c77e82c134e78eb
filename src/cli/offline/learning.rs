//! The file in which the command line keeps what days have taught, and the command that shows it.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;
use serde::{Deserialize, Serialize};

use super::{Failure, Verdict, input, output, reports};
use crate::learning::{Learned, Lesson, MOST_TIMINGS};
use crate::model::{Error, Id, Instant, Plan};
use crate::recovery::Day;

#[derive(Serialize, Deserialize)]
pub struct LessonFile {
    /// The `learn` of its plans.
    name: Id,
    /// Oldest first.
    days: Vec<Entry>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    source: Source,
    lesson: Lesson,
}

/// What tells one run of `recover` from another. A run that is repeated replaces its own lesson.
#[derive(PartialEq, Serialize, Deserialize)]
pub struct Source {
    plan: Option<Id>,
    first_shift: Option<Instant>,
    at: Option<Instant>,
}

impl Source {
    fn of(plan: &Plan, at: Option<Instant>) -> Self {
        let first_shift = plan.vehicles.iter().map(|vehicle| vehicle.shift.start).min_by_key(|start| start.millis);
        Self { plan: plan.id.clone(), first_shift, at }
    }
}

impl LessonFile {
    fn read(path: &Path) -> Result<Self, Failure> {
        let (name, bytes) = input::read(path)?;
        let refusal = |error| Error::Malformed(format!("{name} is not a file that `recover --learned` wrote: {error}"));
        Ok(serde_json::from_slice(&bytes).map_err(refusal)?)
    }

    /// The file without what this same plan has taught. One that does not exist yet has nothing.
    pub fn for_plan(path: &Path, plan: &Plan, at: Option<Instant>) -> Result<Self, Failure> {
        if !path.exists() {
            return Ok(Self { name: plan.learn.clone().unwrap_or_else(|| "default".into()), days: Vec::new() });
        }
        let mut file = Self::read(path)?;
        if let Some(name) = plan.learn.as_ref().filter(|&name| *name != file.name) {
            let detail =
                format!("{} holds what {} has learned, and this plan's `learn` is {name}.", path.display(), file.name);
            return Err(Error::Conflict(detail).into());
        }
        let source = Source::of(plan, at);
        file.days.retain(|entry| entry.source != source);
        Ok(file)
    }

    pub fn learned(self) -> Learned {
        Learned::from_lessons(&self.name, &Vec::from_iter(self.days.into_iter().map(|entry| entry.lesson)))
    }

    /// Adds what a day has shown between two of its versions.
    pub fn add(path: &Path, first: &Day, last: &Day) -> Result<(), Failure> {
        let mut file = Self::for_plan(path, &first.facts(), first.version().at)?;
        file.days.push(Entry { source: Source::of(&first.facts(), first.version().at), lesson: last.lesson() });
        file.days.retain(|entry| entry.lesson.size() > 0);
        while file.days.iter().skip(1).map(|entry| entry.lesson.size()).sum::<usize>() >= MOST_TIMINGS {
            file.days.remove(0);
        }
        // A write that is cut short must not cost all the earlier days.
        let draft = path.with_added_extension("new");
        output::save(&draft, &output::json(&file))?;
        fs::rename(&draft, path).map_err(|error| Failure::io(format_args!("cannot write {}", path.display()), &error))
    }
}

#[derive(Args)]
pub struct ShowLearned {
    /// A file that `recover --learned` has written.
    file: PathBuf,
    /// Prints JSON instead of tables, as `GET /v1/learned/{name}` gives it.
    #[arg(long)]
    pub json: bool,
}

impl ShowLearned {
    pub(super) fn run(&self) -> Result<Verdict, Failure> {
        let learned = LessonFile::read(&self.file)?.learned();
        match self.json {
            true => output::print_json(learned.figures())?,
            false => output::print(reports::learned(learned.figures()))?,
        }
        Ok(Verdict::Fine)
    }
}
