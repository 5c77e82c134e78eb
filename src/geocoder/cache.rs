//! The geocoder's answers, in memory and, if the operator names one, in a file with a line of JSON for each.
//!
//! They hold customers' addresses, so the file is its owner's alone, and what has expired is taken out of it.

use std::collections::{HashMap, HashSet};
use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread;
use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::Point;
use super::candidate::Candidate;

const DAY: i64 = 86_400;
/// In seconds. Houses seldom move, but the map's mistakes get mended.
const KEEP_FOUND: i64 = 90 * DAY;
/// A new street may be on the map tomorrow.
const KEEP_NOT_FOUND: i64 = DAY;
/// More than the largest plan needs, and about 100 MB at worst.
const MAX_ENTRIES: usize = 50_000;
/// What a full cache is cut down to, so that its file is seldom rewritten.
const ENTRIES_LEFT: usize = 40_000;
const SWEEP_INTERVAL: Duration = Duration::from_secs(3600);

#[derive(Clone)]
pub struct Cache(Arc<Mutex<Entries>>);

struct Entries {
    by_key: ByKey,
    /// Other processes may use it too, so it is locked for each use.
    file: Option<File>,
}

type ByKey = HashMap<String, Entry>;
type IsKept<'a> = dyn Fn(&str, &Entry) -> bool + 'a;

#[derive(Serialize, Deserialize)]
struct Entry {
    /// In Unix time.
    expires: i64,
    candidates: Vec<Candidate>,
}

/// A query is in lower case, so none can pass for the mark of a tenant.
pub fn key(tenant: Option<i64>, query: &str, around: Option<Point>) -> String {
    let tenant = tenant.map(|number| format!("T{number} ")).unwrap_or_default();
    let around = around.map(|[lat, lon]| format!(" @{lat},{lon}")).unwrap_or_default();
    format!("{tenant}{}{around}", query.to_lowercase())
}

fn tenant_of(key: &str) -> Option<i64> {
    key.strip_prefix('T')?.split_once(' ')?.0.parse().ok()
}

impl Cache {
    pub fn open(path: Option<PathBuf>) -> io::Result<Self> {
        let file = path.as_deref().map(open_private).transpose()?.flatten();
        let mut entries = Entries { by_key: HashMap::new(), file };
        entries.sweep(now())?;
        let entries = Arc::new(Mutex::new(entries));
        let watched = Arc::downgrade(&entries);
        thread::Builder::new().name("geocoder-cache".into()).spawn(move || keep_sweeping(&watched))?;
        Ok(Self(entries))
    }

    pub fn get(&self, key: &str) -> Option<Vec<Candidate>> {
        let entries = lock(&self.0);
        Some(entries.by_key.get(key).filter(|entry| entry.expires > now())?.candidates.clone())
    }

    pub fn keep(&self, key: String, candidates: &[Candidate]) {
        let life = if candidates.is_empty() { KEEP_NOT_FOUND } else { KEEP_FOUND };
        let entry = Entry { expires: now() + life, candidates: candidates.into() };
        warn_of(lock(&self.0).add(key, entry));
    }

    pub fn tenants(&self) -> HashSet<i64> {
        lock(&self.0).by_key.keys().filter_map(|key| tenant_of(key)).collect()
    }

    pub fn forget(&self, tenants: &HashSet<i64>) {
        let is_kept = |key: &str, entry: &Entry| {
            entry.expires > now() && tenant_of(key).is_none_or(|tenant| !tenants.contains(&tenant))
        };
        warn_of(lock(&self.0).keep_only(&is_kept));
    }
}

impl Entries {
    fn add(&mut self, key: String, entry: Entry) -> io::Result<()> {
        let line = line(&key, &entry);
        self.by_key.insert(key, entry);
        let appended = self.file.as_ref().map_or(Ok(()), |mut file| locked(file, || file.write_all(line.as_bytes())));
        if self.by_key.len() > MAX_ENTRIES {
            self.sweep(now())?;
        }
        appended
    }

    /// Forgets what has expired or has no room, and takes in what other processes have added to the file.
    fn sweep(&mut self, now: i64) -> io::Result<()> {
        self.keep_only(&|_, entry| entry.expires > now)
    }

    fn keep_only(&mut self, is_kept: &IsKept<'_>) -> io::Result<()> {
        self.by_key.retain(|key, entry| is_kept(key, entry));
        make_room(&mut self.by_key);
        self.file.as_ref().map_or(Ok(()), |file| locked(file, || sweep_file(file, &mut self.by_key, is_kept)))
    }
}

/// A service that nobody asks must forget too.
fn keep_sweeping(entries: &Weak<Mutex<Entries>>) {
    loop {
        thread::sleep(SWEEP_INTERVAL);
        let Some(entries) = entries.upgrade() else { return };
        warn_of(lock(&entries).sweep(now()));
    }
}

/// Rewrites it in place, since it may be a mount of its own, and other processes may have it open.
fn sweep_file(mut file: &File, by_key: &mut ByKey, is_kept: &IsKept<'_>) -> io::Result<()> {
    let mut own_lines = 0;
    // The operator may have named the wrong file, which must lose nothing.
    let mut foreign_lines = Vec::new();
    file.rewind()?;
    for line in BufReader::new(file).split(b'\n') {
        let line = line?;
        if !line.starts_with(b"[\"") {
            foreign_lines.extend(line.into_iter().chain(*b"\n"));
            continue;
        }
        own_lines += 1;
        // A line that a crash has cut short only costs its request again.
        if let Ok((key, entry)) = serde_json::from_slice::<(String, Entry)>(&line)
            && is_kept(&key, &entry)
        {
            by_key.insert(key, entry);
            make_room(by_key);
        }
    }
    if own_lines == by_key.len() {
        return Ok(());
    }
    file.set_len(0)?;
    let mut writer = BufWriter::new(file);
    writer.write_all(&foreign_lines)?;
    by_key.iter().try_for_each(|(key, entry)| writer.write_all(line(key, entry).as_bytes()))?;
    writer.flush()
}

/// When there are too many, those that would expire first go.
fn make_room(by_key: &mut ByKey) {
    if by_key.len() > MAX_ENTRIES {
        let mut all: Vec<_> = by_key.drain().collect();
        all.sort_unstable_by_key(|(_, entry)| entry.expires);
        by_key.extend(all.into_iter().rev().take(ENTRIES_LEFT));
    }
}

/// `None` for a device such as `/dev/null`, whose mode is not ours to change.
fn open_private(path: &Path) -> io::Result<Option<File>> {
    let mut options = OpenOptions::new();
    options.read(true).append(true).create(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let file = options.open(path)?;
    if !file.metadata()?.is_file() {
        return Ok(None);
    }
    // It can fail on a mounted volume that has another owner or knows no modes. Then the mount decides who may read.
    #[cfg(unix)]
    if let Err(cause) = file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o600)) {
        tracing::warn!(%cause, "cannot keep other users out of the geocoder's cache file");
    }
    Ok(Some(file))
}

/// A file system that has no locks is still good for one process.
fn locked(file: &File, work: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    _ = file.lock();
    let outcome = work();
    _ = file.unlock();
    outcome
}

fn line(key: &str, entry: &Entry) -> String {
    serde_json::to_string(&(key, entry)).expect("an entry is plain data") + "\n"
}

fn warn_of(outcome: io::Result<()>) {
    if let Err(cause) = outcome {
        tracing::warn!(%cause, "the geocoder's cache file cannot be written");
    }
}

fn lock(entries: &Mutex<Entries>) -> MutexGuard<'_, Entries> {
    entries.lock().unwrap_or_else(PoisonError::into_inner)
}

fn now() -> i64 {
    Timestamp::now().as_second()
}

#[cfg(test)]
mod tests {
    use std::fs;

    use tempfile::NamedTempFile;

    use super::*;

    #[test]
    fn an_open_cache_forgets_in_its_file_too_and_keeps_what_others_wrote() {
        let file = NamedTempFile::new().unwrap();
        fs::write(&file, "not ours\n").unwrap();
        let [one, other] = [(); 2].map(|()| Cache::open(Some(file.path().into())).unwrap());
        one.keep("brief".into(), &[]);
        lock(&other.0).add("lasting".into(), Entry { expires: now() + 9 * DAY, candidates: Vec::new() }).unwrap();
        lock(&one.0).sweep(now() + 2 * DAY).unwrap();
        other.keep("later".into(), &[]);
        let text = fs::read_to_string(&file).unwrap();
        assert!(
            !text.contains("brief") && ["not ours\n", "lasting", "later"].iter().all(|it| text.contains(it)),
            "{text}"
        );
        assert!(one.get("brief").is_none() && one.get("lasting").is_some());
    }

    #[test]
    fn a_full_cache_and_its_file_lose_their_oldest_entries() {
        let file = NamedTempFile::new().unwrap();
        let entry = |rank: usize| Entry { expires: now() + 1000 + rank as i64, candidates: Vec::new() };
        fs::write(&file, String::from_iter((0..MAX_ENTRIES).map(|rank| line(&rank.to_string(), &entry(rank)))))
            .unwrap();
        let cache = Cache::open(Some(file.path().into())).unwrap();
        assert!(cache.get("0").is_some());
        cache.keep("new".into(), &[]);
        assert!(cache.get("0").is_none() && cache.get("new").is_some());
        assert!(fs::read_to_string(&file).unwrap().lines().count() <= MAX_ENTRIES);
    }
}
