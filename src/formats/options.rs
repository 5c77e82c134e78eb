//! What a file may not say for itself.

use std::collections::BTreeMap;

use serde::Deserialize;
use utoipa::IntoParams;

use super::Warnings;
use crate::model::reading::shortened;
use crate::model::{Error, Id, Limits, Plan, RoadProfile, Travel};

/// The options of an import: query parameters over HTTP, and flags on the command line.
#[derive(Clone, Debug, Default, Deserialize, IntoParams, clap::Args)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
#[command(next_help_heading = "Reading files")]
pub struct Options {
    /// The plan's id.
    #[arg(long)]
    pub id: Option<String>,
    /// The name under which the service learns from this day, and plans with what earlier ones have taught.
    #[arg(long, value_name = "NAME")]
    pub learn: Option<String>,
    /// For a file with coordinates and no matrix: `straight_line`, `osrm` or `valhalla`. The default is straight lines,
    /// but VROOM's input takes the road servers that are set.
    #[arg(long)]
    pub travel: Option<String>,
    /// The speed along straight lines. Default 40.
    #[arg(long, value_name = "NUMBER")]
    pub speed_kmh: Option<String>,
    /// Spreadsheets: the day that their times are on, as 2026-03-03. Default the date in the sheets.
    #[arg(long)]
    pub date: Option<String>,
    /// Spreadsheets: the zone that their times are in, as Europe/Amsterdam, or an offset, as +01:00.
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true)]
    pub time_zone: Option<String>,
    /// Spreadsheets: `dmy` or `mdy`, for dates such as 03/04/2026.
    #[arg(long, value_name = "ORDER")]
    pub date_order: Option<String>,
    /// Spreadsheets: `point` or `comma`, for numbers such as 1,250.
    #[arg(long, value_name = "MARK")]
    pub decimal: Option<String>,
    /// CSV: the encoding of a file that does not mark it, as windows-1252. Default UTF-8.
    #[arg(long)]
    pub encoding: Option<String>,
    /// Spreadsheets: where vehicles start if no sheet says, as `52.09,5.12` or as an address.
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true)]
    pub depot: Option<String>,
    /// Spreadsheets: how many vehicles there are, if no sheet lists them.
    #[arg(long, value_name = "COUNT")]
    pub vehicles: Option<String>,
    /// Spreadsheets: what each of those vehicles carries. Default unlimited.
    #[arg(long, value_name = "NUMBER")]
    pub capacity: Option<String>,
    /// Spreadsheets: the working hours of vehicles that have none, as `8:00-17:00`. Default from 8:00.
    #[arg(long, value_name = "HOURS")]
    pub shift: Option<String>,
    /// Spreadsheets: what columns mean, as `Kd-Nr=order id,Ladung=weight (kg),Zone=ignore`, or as a JSON object.
    #[arg(long, value_name = "PAIRS")]
    pub columns: Option<String>,
    /// Spreadsheets: what files or sheets list, as `Tour=orders,Archive=ignore`, or as a JSON object.
    #[arg(long, value_name = "PAIRS")]
    pub tables: Option<String>,
    /// Spreadsheets: where addresses are, so that they are not looked up, as `{"12 Mill Lane, Utrecht": "52.09,5.12"}`.
    #[arg(long, value_name = "PAIRS")]
    pub places: Option<String>,
    /// Spreadsheets: the right addresses for wrong ones, as `{"12 Mil Lane": "12 Mill Lane, Utrecht"}`.
    #[arg(long, value_name = "PAIRS")]
    pub addresses: Option<String>,
    /// Not the user's to give: the profiles that the operator has set a road server for.
    #[serde(skip)]
    #[arg(skip)]
    pub road_profiles: Vec<RoadProfile>,
}

impl Options {
    /// A fault in an option, or in its being left out.
    pub(super) fn fault(name: &str, detail: impl std::fmt::Display) -> Error {
        Error::at(format!("/{name}"), format!("The option `{name}` {detail}."))
    }

    /// The options that hold many values, and so may run over several lines.
    pub const LISTS: [&str; 4] = ["columns", "tables", "places", "addresses"];

    /// Reads one of the [`Self::LISTS`].
    pub(super) fn pairs(name: &str, text: &Option<String>) -> Result<Vec<(String, String)>, Error> {
        let Some(text) = text.as_deref().map(str::trim) else { return Ok(Vec::new()) };
        if text.starts_with('{') {
            let pairs: BTreeMap<String, Option<String>> = serde_json::from_str(text).map_err(|error| {
                let cause = error.to_string();
                Self::fault(name, format_args!("is not a JSON object of texts: {}", shortened(&cause, 200)))
            })?;
            return Ok(pairs.into_iter().map(|(key, value)| (key, value.unwrap_or_default().trim().into())).collect());
        }
        let refusal = || Self::fault(name, "must be pairs such as `name=value,name=value`, or a JSON object");
        let (mut key, mut rest) = text.split_once('=').ok_or_else(refusal)?;
        let mut pairs = Vec::new();
        // A name may hold commas. A value may too, where semicolons or lines part the pairs.
        while let Some((middle, after)) = rest.split_once('=') {
            let (value, next) = middle.split_once([';', '\n']).or(middle.split_once(',')).ok_or_else(refusal)?;
            pairs.push((key.trim().into(), value.trim().into()));
            (key, rest) = (next, after);
        }
        pairs.push((key.trim().into(), rest.trim_end_matches([',', ';']).trim().into()));
        Ok(pairs)
    }

    /// `None` leaves the file's own way of travel.
    pub(super) fn chosen_travel(&self, own: &Travel) -> Result<Option<Travel>, Error> {
        let read_speed = |text: &str| text.trim().parse().ok().filter(|speed| (0.1..=1000.0).contains(speed));
        let speed_kmh = match self.speed_kmh.as_deref() {
            Some(text) => Some(read_speed(text).ok_or_else(|| Self::fault("speed_kmh", "must be from 0.1 to 1000"))?),
            None => None,
        };
        match (self.travel.as_deref(), speed_kmh, own) {
            (None, None, _)
            | (Some("straight_line"), None, Travel::StraightLine { .. })
            | (Some("osrm"), None, Travel::Osrm { .. })
            | (Some("valhalla"), None, Travel::Valhalla { .. }) => Ok(None),
            (_, _, Travel::Matrix { .. }) => {
                let name = if speed_kmh.is_some() { "speed_kmh" } else { "travel" };
                Err(Self::fault(name, "does not apply to a file with its own matrix: leave it out"))
            }
            (Some("osrm"), None, _) => Ok(Some(Travel::Osrm { profile: None, traffic: own.traffic().clone() })),
            (Some("valhalla"), None, _) => Ok(Some(Travel::Valhalla { costing: None, traffic: own.traffic().clone() })),
            (Some("osrm" | "valhalla"), Some(_), _) => {
                Err(Self::fault("speed_kmh", "is for straight lines: leave it out"))
            }
            (None | Some("straight_line"), _, _) => {
                let detour = if let Travel::StraightLine { detour, .. } = own { *detour } else { None };
                Ok(Some(Travel::StraightLine { speed_kmh, detour, traffic: own.traffic().clone() }))
            }
            _ => Err(Self::fault("travel", "must be `straight_line`, `osrm` or `valhalla`")),
        }
    }

    pub(super) fn apply_to_plan(&self, mut plan: Plan, limits: &Limits) -> Result<Plan, Error> {
        let travel = self.chosen_travel(&plan.travel)?;
        if self.id.is_none() && self.learn.is_none() && travel.is_none() {
            return Ok(plan);
        }
        plan.id = self.id.as_deref().map(Id::from).or(plan.id);
        plan.learn = self.learn.as_deref().map(Id::from).or(plan.learn);
        plan.travel = travel.unwrap_or(plan.travel);
        Plan::from_json(&serde_json::to_vec(&plan).expect("a plan is plain data"), limits)
    }

    /// The date and the zone are left alone: an upload form sends them with every file.
    pub(super) fn warn_of_sheet_options(&self, warnings: &mut Warnings) {
        let options = [
            ("depot", &self.depot),
            ("vehicles", &self.vehicles),
            ("capacity", &self.capacity),
            ("shift", &self.shift),
            ("columns", &self.columns),
            ("tables", &self.tables),
            ("places", &self.places),
            ("addresses", &self.addresses),
        ];
        for (name, _) in options.into_iter().filter(|(_, value)| value.is_some()) {
            warnings.add(format!("The option `{name}` is for spreadsheets, and was not used."));
        }
    }
}
