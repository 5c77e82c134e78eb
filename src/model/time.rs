//! Instants, and the style in which a plan writes them.

use std::borrow::Cow;
use std::fmt;

use jiff::Timestamp;
use jiff::fmt::temporal::{Pieces, PiecesOffset};
use jiff::tz::Offset;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use utoipa::openapi::RefOr;
use utoipa::openapi::schema::{KnownFormat, ObjectBuilder, OneOfBuilder, Schema, SchemaFormat, Type};

use super::units::write_scaled;
use crate::units::Millis;

/// How instants are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Clock {
    Seconds,
    Utc,
    /// Seconds east of UTC.
    Offset(i32),
}

impl Clock {
    pub fn instant(self, millis: Millis) -> Instant {
        Instant { millis, clock: self }
    }
}

/// A moment, written as RFC 3339 with an offset or as a number of seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instant {
    pub(crate) millis: Millis,
    pub(crate) clock: Clock,
}

impl Instant {
    /// Seconds since the plan's zero, which in RFC 3339 is the Unix epoch.
    pub fn seconds(self) -> f64 {
        self.millis.seconds()
    }

    pub(crate) fn from_seconds(seconds: f64) -> Self {
        Clock::Seconds.instant(Millis::from_seconds(seconds))
    }

    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        const FORM: &str = "write it as RFC 3339, such as 2026-03-03T09:00:00+01:00, or as a number of seconds";
        let pieces = Pieces::parse(text).map_err(|_| format!("is not a date and time: {FORM}"))?;
        let clock = match pieces.offset() {
            Some(PiecesOffset::Zulu) => Clock::Utc,
            Some(offset) => Clock::Offset(offset.to_numeric_offset().seconds()),
            None => return Err(format!("has no UTC offset: {FORM}")),
        };
        let timestamp: Timestamp = text.parse().map_err(|_| format!("is not a date and time: {FORM}"))?;
        Ok(clock.instant(Millis(timestamp.as_millisecond())))
    }
}

impl fmt::Display for Instant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.clock, Timestamp::from_millisecond(self.millis.0)) {
            (Clock::Utc, Ok(time)) => time.fmt(f),
            (Clock::Offset(east), Ok(time)) => {
                time.display_with_offset(Offset::from_seconds(east).unwrap_or(Offset::UTC)).fmt(f)
            }
            _ => self.seconds().fmt(f),
        }
    }
}

impl Serialize for Instant {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.clock == Clock::Seconds || Timestamp::from_millisecond(self.millis.0).is_err() {
            write_scaled(self.millis.0, Millis::SECOND.0, serializer)
        } else {
            serializer.collect_str(self)
        }
    }
}

impl<'de> Deserialize<'de> for Instant {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged)]
        enum Written {
            Seconds(f64),
            Text(String),
        }
        match Written::deserialize(deserializer)? {
            Written::Seconds(seconds) => Ok(Self::from_seconds(seconds)),
            Written::Text(text) => Self::parse(&text).map_err(de::Error::custom),
        }
    }
}

impl utoipa::PartialSchema for Instant {
    fn schema() -> RefOr<Schema> {
        let date_time = Some(SchemaFormat::KnownFormat(KnownFormat::DateTime));
        OneOfBuilder::new()
            .description(Some(
                "RFC 3339 with an offset, or a number of seconds. A plan answers in the style and offset it was written in.",
            ))
            .item(ObjectBuilder::new().schema_type(Type::String).format(date_time))
            .item(ObjectBuilder::new().schema_type(Type::Number))
            .into()
    }
}

impl utoipa::ToSchema for Instant {
    fn name() -> Cow<'static, str> {
        "Instant".into()
    }
}
