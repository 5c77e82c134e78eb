//! Times as a driver reads them.

use jiff::tz::{Offset, TimeZone};
use jiff::{Timestamp, ZonedDateTime};

use crate::model::{Clock, Instant, Metadata, Version};
use crate::units::Millis;

/// Numbers of seconds from here on are Unix times, in 2001 or later.
const UNIX_TIMES_FROM: Millis = Millis(1_000_000_000_000);

/// Shows a plan's instants in the zone that its metadata names as `time_zone`, or else as they were written.
pub struct WallClock(Option<TimeZone>);

impl WallClock {
    pub fn of(version: &Version) -> Self {
        Self(version.metadata.as_ref().and_then(|notes| TimeZone::get(note(notes, "time_zone")?).ok()))
    }

    /// `None` where the plan counts seconds from a zero of its own.
    pub(super) fn local(&self, instant: Instant) -> Option<ZonedDateTime> {
        let written = match instant.clock {
            Clock::Seconds if instant.millis < UNIX_TIMES_FROM => return None,
            Clock::Offset(east) => TimeZone::fixed(Offset::from_seconds(east).ok()?),
            Clock::Seconds | Clock::Utc => TimeZone::UTC,
        };
        Some(Timestamp::from_millisecond(instant.millis.0).ok()?.to_zoned_datetime(self.0.clone().unwrap_or(written)))
    }

    /// As `09:05`.
    pub fn time(&self, instant: Instant) -> String {
        self.local(instant)
            .map_or_else(|| hours_and_minutes(instant.seconds()), |local| local.strftime("%H:%M").to_string())
    }

    /// As `2026-03-03`, or empty.
    pub fn date(&self, instant: Instant) -> String {
        self.local(instant).map(|local| local.date().to_string()).unwrap_or_default()
    }
}

/// As `08:30` or `26:00`.
pub fn hours_and_minutes(seconds: f64) -> String {
    let minutes = (seconds.abs() / 60.0) as u64;
    format!("{}{:02}:{:02}", if seconds <= -60.0 { "-" } else { "" }, minutes / 60, minutes % 60)
}

/// A text among someone's metadata.
pub fn note<'a>(notes: &'a Metadata, key: &str) -> Option<&'a str> {
    notes.0.get(key)?.as_str()
}
