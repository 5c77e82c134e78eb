//! The geocoder's answers, in memory and, if the operator names one, in a file with a line of JSON for each.

use std::collections::HashMap;
use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::Point;
use super::dialect::Candidate;

const DAY: i64 = 86_400;
/// In seconds. Houses seldom move, but the map's mistakes get mended.
const KEEP_FOUND: i64 = 90 * DAY;
/// A new street may be on the map tomorrow.
const KEEP_NOT_FOUND: i64 = DAY;
/// More than the largest plan needs, and about 100 MB at worst.
const MAX_ENTRIES: usize = 50_000;

pub struct Cache(Mutex<Entries>);

struct Entries {
    by_key: HashMap<String, Entry>,
    file: Option<File>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    /// In Unix time.
    expires: i64,
    candidates: Vec<Candidate>,
}

pub fn key(query: &str, around: Option<Point>) -> String {
    let around = around.map(|[lat, lon]| format!(" @{lat},{lon}")).unwrap_or_default();
    format!("{}{around}", query.to_lowercase())
}

impl Cache {
    pub fn open(path: Option<PathBuf>) -> io::Result<Self> {
        let file = path.map(|path| OpenOptions::new().read(true).append(true).create(true).open(path)).transpose()?;
        let mut entries = Entries { by_key: HashMap::new(), file: None };
        for line in file.iter().flat_map(|file| BufReader::new(file).split(b'\n')) {
            // A line that a crash has cut short only costs its request again.
            if let Ok((key, entry)) = serde_json::from_slice(&line?) {
                entries.insert(key, entry);
            }
        }
        Ok(Self(Mutex::new(Entries { file, ..entries })))
    }

    pub fn get(&self, key: &str) -> Option<Vec<Candidate>> {
        let entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = entries.by_key.get(key).filter(|entry| entry.expires > Timestamp::now().as_second())?;
        Some(entry.candidates.clone())
    }

    pub fn keep(&self, key: String, candidates: &[Candidate]) {
        let life = if candidates.is_empty() { KEEP_NOT_FOUND } else { KEEP_FOUND };
        let entry = Entry { expires: Timestamp::now().as_second() + life, candidates: candidates.into() };
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(file) = &mut entries.file {
            let line = serde_json::to_string(&(&key, &entry)).expect("an entry is plain data") + "\n";
            if let Err(cause) = file.write_all(line.as_bytes()) {
                tracing::warn!(%cause, "the geocoder's cache file cannot be written");
            }
        }
        entries.insert(key, entry);
    }
}

impl Entries {
    /// When it is full, the half that would expire first makes room.
    fn insert(&mut self, key: String, entry: Entry) {
        if self.by_key.len() >= MAX_ENTRIES {
            let mut expiries: Vec<_> = self.by_key.values().map(|entry| entry.expires).collect();
            let middle = *expiries.select_nth_unstable(MAX_ENTRIES / 2).1;
            self.by_key.retain(|_, entry| entry.expires > middle);
        }
        self.by_key.insert(key, entry);
    }
}
