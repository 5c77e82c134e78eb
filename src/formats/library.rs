//! People's own files, for users of the library.

use serde::Deserialize;
use serde_json::Value;

use super::{File, Format, Imported, Options, import};
use crate::model::{Error, Limits, Plan};

impl Plan {
    /// Reads one file of any known format, or several spreadsheets. Each file is its name and its content, and the
    /// options are the query parameters of `POST /v1/plans`. No address is looked up: the option `places` gives those.
    ///
    /// ```
    /// use dispatch_recovery::{Limits, Plan};
    ///
    /// let sheet = b"Ticket,North,East\nA-17,52.16,5.39\n";
    /// let options = [
    ///     ("columns", "Ticket=order id,North=latitude,East=longitude"),
    ///     ("date", "2026-03-03"),
    ///     ("time_zone", "Europe/Amsterdam"),
    ///     ("depot", "52.09,5.12"),
    ///     ("vehicles", "2"),
    /// ];
    /// let imported = Plan::from_files(&[("orders.csv", sheet)], &options, &Limits::default())?;
    /// assert!(imported.warnings[0].contains("leave from 8:00"));
    /// # Ok::<(), dispatch_recovery::Error>(())
    /// ```
    pub fn from_files(files: &[(&str, &[u8])], options: &[(&str, &str)], limits: &Limits) -> Result<Imported, Error> {
        let unusable = |error: serde_json::Error| Error::Malformed(format!("The options cannot be used: {error}."));
        let (format, others): (Vec<(&str, &str)>, Vec<_>) = options.iter().partition(|(name, _)| *name == "format");
        let format = format.last().map(|(_, name)| Format::deserialize(Value::from(*name))).transpose();
        let options = Options::deserialize(Value::from_iter(others)).map_err(unusable)?;
        let files: Vec<_> = files.iter().map(|(name, bytes)| File::new(name, bytes)).collect();
        import(format.map_err(unusable)?.unwrap_or(Format::Auto), &files, &options, limits)
    }
}
