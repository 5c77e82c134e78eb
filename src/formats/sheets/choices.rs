//! The user's word on what columns and tables hold: the options `columns` and `tables`.

use unicode_normalization::UnicodeNormalization;

use super::columns::{Kind, Meaning, meaning, words};
use super::meanings;
use crate::formats::{Options, Warnings};
use crate::model::Error;
use crate::model::reading::shortened;

/// The meaning of a column or a table that is not to be read.
pub const IGNORE: &str = "ignore";
/// Each is tried on every cell that could be a header.
const MAX_CHOICES: usize = 1000;

#[derive(Default)]
pub struct Choices {
    columns: Vec<ColumnChoice>,
    /// `None` leaves the table out.
    tables: Vec<(String, Option<Kind>)>,
}

struct ColumnChoice {
    /// As it was given.
    key: String,
    only_in: Option<Kind>,
    /// As [`comparable`] gives it, or a position such as `#3`.
    header: String,
    /// `None` to ignore it.
    meaning: Option<String>,
}

impl Choices {
    pub fn new(options: &Options) -> Result<Self, Error> {
        let (columns, tables) =
            (Options::pairs("columns", &options.columns)?, Options::pairs("tables", &options.tables)?);
        if let Some(name) = [("columns", &columns), ("tables", &tables)].iter().find(|(_, all)| all.len() > MAX_CHOICES)
        {
            return Err(Options::fault(name.0, format_args!("has more than {MAX_CHOICES} entries")));
        }
        let table = |(name, kind): (String, String)| match Kind::named(&kind) {
            None if kind != IGNORE => {
                let name = shortened(&name, 60);
                Err(Options::fault(
                    "tables",
                    format_args!("must call {name:?} `orders`, `vehicles`, `depots` or `ignore`"),
                ))
            }
            kind => Ok((name, kind)),
        };
        Ok(Self {
            columns: columns.into_iter().map(ColumnChoice::new).collect::<Result<_, _>>()?,
            tables: tables.into_iter().map(table).collect::<Result<_, _>>()?,
        })
    }

    /// What the user says that a table lists. `Some(None)` is nothing.
    pub fn kind(&self, table: &str) -> Option<Option<Kind>> {
        self.tables.iter().find(|(name, _)| names_table(name, table)).map(|(_, kind)| *kind)
    }

    /// What the user says that the column under `header` means. `Some(None)` is nothing.
    pub fn meaning(&self, header: &str, kind: Kind) -> Option<Option<Meaning>> {
        self.of(&comparable(header), header, kind)
    }

    /// Likewise by its place, from 0, which tells columns with the same header apart.
    pub fn meaning_at(&self, index: usize, header: &str, kind: Kind) -> Option<Option<Meaning>> {
        self.of(&position(index), header, kind)
    }

    fn of(&self, key: &str, header: &str, kind: Kind) -> Option<Option<Meaning>> {
        let fitting = self.columns.iter().filter(|choice| choice.header == key && choice.fits(kind));
        let choice = fitting.max_by_key(|choice| choice.only_in.is_some())?;
        Some(choice.meaning.as_ref().and_then(|name| {
            // The header may give the unit that the meaning leaves open.
            let plain = meaning(name, kind)?;
            let unit = words(header).pop().filter(|_| plain.unit.is_none());
            let with_unit =
                unit.and_then(|unit| meaning(&format!("{name} {unit}"), kind)).filter(|it| it.unit.is_some());
            let scope = plain.scope.or_else(|| meaning(header, kind)?.scope);
            Some(Meaning { rank: 0, scope, ..with_unit.unwrap_or(plain) })
        }))
    }

    /// A mistyped header must not pass for a choice that took effect.
    pub fn warn_of_unused<'a>(
        &self,
        tables: impl Iterator<Item = (&'a str, Kind, Vec<&'a str>)>,
        warnings: &mut Warnings,
    ) {
        let keys = |headers: Vec<&str>| -> Vec<_> {
            headers.iter().enumerate().flat_map(|(index, header)| [position(index), comparable(header)]).collect()
        };
        let tables: Vec<_> = tables.map(|(name, kind, headers)| (name, kind, keys(headers))).collect();
        for choice in &self.columns {
            if !tables.iter().any(|(_, kind, keys)| choice.fits(*kind) && keys.contains(&choice.header)) {
                let key = shortened(&choice.key, 60);
                warnings
                    .add(format!("The option `columns` names {key:?}, but no table that it suits has that column."));
            }
        }
        for (name, _) in self.tables.iter().filter(|(name, _)| !tables.iter().any(|table| names_table(name, table.0))) {
            warnings
                .add(format!("The option `tables` names {:?}, which is no file or sheet here.", shortened(name, 60)));
        }
    }
}

impl ColumnChoice {
    fn new((key, name): (String, String)) -> Result<Self, Error> {
        let scoped = key.split_once(':').and_then(|(kind, header)| Some((Some(Kind::named(kind)?), header)));
        let (only_in, header) = scoped.unwrap_or((None, &key));
        let meaning = Some(name).filter(|name| !name.is_empty() && name != IGNORE);
        let choice = Self { header: comparable(header), key, only_in, meaning };
        match &choice.meaning {
            Some(name) if !Kind::ALL.into_iter().any(|kind| choice.fits(kind)) => {
                let (key, name) = (shortened(&choice.key, 60), shortened(name, 60));
                let nearest = meanings::nearest(name, only_in);
                let detail =
                    format_args!("takes {key:?} for {name:?}, which is no known meaning: the nearest is `{nearest}`");
                Err(Options::fault("columns", detail))
            }
            _ => Ok(choice),
        }
    }

    fn fits(&self, kind: Kind) -> bool {
        self.only_in.is_none_or(|only| only == kind)
            && self.meaning.as_ref().is_none_or(|name| meaning(name, kind).is_some())
    }
}

/// How the option `columns` names a column by its place.
pub fn position(index: usize) -> String {
    format!("#{}", index + 1)
}

/// Without what nobody would type the same way twice: case, runs of spaces, and how letters are encoded.
pub fn comparable(text: &str) -> String {
    String::from_iter(shortened(text, 200).nfkc()).to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// By the name that messages give it, by its sheet's, or by its file's without the folder.
fn names_table(name: &str, table: &str) -> bool {
    table
        .strip_suffix(name)
        .is_some_and(|rest| rest.is_empty() || rest.ends_with(['/', '\\']) || rest.ends_with(", sheet "))
}
