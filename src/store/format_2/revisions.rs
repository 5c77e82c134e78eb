//! Versions that format 2 stored as the routes which reports had revised since a whole snapshot, their checkpoint.
//!
//! Such a version is put together from stored JSON alone, so it reads the same whatever becomes of the engine.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use sqlx::Row;
use sqlx::any::AnyRow;

use super::packing::unpack;
use crate::model::Id;
use crate::store::{Database, Result, StoreError, sql};

/// A version's head, and for each revised route its first revision and its latest, in that order.
pub(super) struct StoredRevisions {
    head: String,
    rows: Vec<AnyRow>,
}

impl StoredRevisions {
    /// One column of each route's latest revision, by its place.
    pub fn latest(&self, column: &str) -> Result<BTreeMap<usize, String>> {
        let mut texts = BTreeMap::<usize, String>::new();
        for row in &self.rows {
            let text = texts.entry(row.try_get::<i64, _>("place")? as usize).or_default();
            *text = unpack(row.try_get(column)?, text)?;
        }
        Ok(texts)
    }

    /// The version's JSON, from that of its checkpoint.
    pub fn document(&self, checkpoint: &str) -> Result<String> {
        let (mut document, shown): (Document, _) = (serde_json::from_str(checkpoint)?, self.latest("shown")?);
        let (mut violations, mut risks) = (by_vehicle(&document.violations)?, by_vehicle(&document.overload_risks)?);
        for (&place, json) in &shown {
            let Shown { route, violations: own_violations, overload_risks } = serde_json::from_str(json)?;
            let slot = document.routes.get_mut(place);
            *slot.ok_or_else(|| StoreError::Broken("it holds a revision of no route".into()))? = route;
            if !violations.is_empty() || !risks.is_empty() || !own_violations.is_empty() || !overload_risks.is_empty() {
                let OfVehicle { vehicle } = serde_json::from_str(route.get())?;
                for (all, own) in [(&mut violations, own_violations), (&mut risks, overload_risks)] {
                    all.retain(|(other, _)| *other != vehicle);
                    all.extend(own.into_iter().map(|entry| (vehicle.clone(), entry)));
                }
            }
        }
        let Head { version, at, measures, warnings } = serde_json::from_str(&self.head)?;
        let (violations, overload_risks) = (in_order(violations), in_order(risks));
        let mut json = Vec::with_capacity(checkpoint.len() + checkpoint.len() / 8);
        serde_json::to_writer(
            &mut json,
            &Document { version, at, measures, warnings, violations, overload_risks, ..document },
        )?;
        Ok(String::from_utf8(json).expect("JSON is UTF-8"))
    }
}

/// A version, with its parts left as they are written.
#[derive(Serialize, Deserialize)]
struct Document<'a> {
    #[serde(borrow)]
    id: &'a RawValue,
    version: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    at: Option<&'a RawValue>,
    routes: Vec<&'a RawValue>,
    unassigned: &'a RawValue,
    violations: Vec<&'a RawValue>,
    overload_risks: Vec<&'a RawValue>,
    measures: &'a RawValue,
    warnings: &'a RawValue,
    #[serde(skip_serializing_if = "Option::is_none")]
    metadata: Option<&'a RawValue>,
}

#[derive(Deserialize)]
struct Head<'a> {
    version: u32,
    #[serde(borrow)]
    at: Option<&'a RawValue>,
    measures: &'a RawValue,
    warnings: &'a RawValue,
}

#[derive(Deserialize)]
struct Shown<'a> {
    #[serde(borrow)]
    route: &'a RawValue,
    violations: Vec<&'a RawValue>,
    overload_risks: Vec<&'a RawValue>,
}

#[derive(Deserialize)]
struct OfVehicle {
    vehicle: Id,
}

fn by_vehicle<'a>(entries: &[&'a RawValue]) -> Result<Vec<(Id, &'a RawValue)>> {
    entries.iter().map(|&entry| Ok((serde_json::from_str::<OfVehicle>(entry.get())?.vehicle, entry))).collect()
}

fn in_order(mut entries: Vec<(Id, &RawValue)>) -> Vec<&RawValue> {
    entries.sort_by(|(a, _), (b, _)| a.natural_key().cmp(&b.natural_key()));
    entries.into_iter().map(|(_, entry)| entry).collect()
}

impl Database {
    /// For a row of `snapshots` with its `document`, `checkpoint` and `version`. There are none if it is whole.
    pub(super) async fn revisions_of(&self, snapshot: &AnyRow) -> Result<Option<(String, StoredRevisions)>> {
        let Some(checkpoint) = snapshot.try_get::<Option<String>, _>("checkpoint")? else { return Ok(None) };
        let query = sql!(
            "SELECT r.place, r.shown, r.kept
             FROM (SELECT place, min(version) AS earliest, max(version) AS latest FROM revisions
                   WHERE checkpoint = $1 AND version <= $2 GROUP BY place) ends
             CROSS JOIN revisions r
             WHERE r.checkpoint = $1 AND r.place = ends.place AND r.version IN (ends.earliest, ends.latest)
             ORDER BY r.place, r.version"
        );
        let rows = self.read(query.bind(&checkpoint).bind(snapshot.try_get::<i64, _>("version")?)).await?;
        Ok(Some((checkpoint, StoredRevisions { head: snapshot.try_get("document")?, rows })))
    }
}
