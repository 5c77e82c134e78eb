//! Packs and reads a job's report.
//!
//! Most of a report is `changes.orders`, which lists every stop that has moved, with its new start. The version has all
//! that but the shift. So the list is packed against the one that its routes suggest, and a long route costs little more
//! than a short one.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use sqlx::Row;
use sqlx::any::AnyRow;

use super::packing::{Inflated, Writer, damaged, pack, text_in, tokens, unpack, written};
use super::snapshots::{OUTLINE_COLUMNS, Outline};
use super::{Query, Result, Store, StoreError, format_2, sql, to_json};
use crate::model::{Changes, Id, Report};
use crate::recovery::{Day, Pieces};

const BEFORE_ORDER_CHANGES: &str = r#","orders":["#;
const AFTER_ORDER_CHANGES: &str = r#"]},"alternatives":"#;

pub(super) struct PackedReport {
    /// With `changes.orders` left empty.
    pub brief: Vec<u8>,
    /// A [`Placement`], and the entries of that list, if it has any.
    pub order_changes: Option<Vec<u8>>,
}

#[derive(Serialize, Deserialize)]
struct Placement {
    /// Where the entries go in the brief report, in bytes.
    offset: usize,
    /// The vehicles whose routes suggest them.
    vehicles: Vec<usize>,
}

impl PackedReport {
    /// `outline` is the JSON of the version's, and `shown` are its pieces.
    pub fn new(report: &Report, day: &Day, outline: &str, shown: &Pieces) -> Self {
        let json = to_json(report);
        // Users' metadata may have the same keys, and comes earlier.
        let end = json.rfind(AFTER_ORDER_CHANGES).expect("a report's alternatives follow its changes");
        let offset = json[..end].rfind(BEFORE_ORDER_CHANGES).expect("changes have orders") + BEFORE_ORDER_CHANGES.len();
        let changes = (offset < end).then(|| {
            let named = report.changes.orders.iter().filter_map(|change| change.new_vehicle.as_ref());
            (Placement { offset, vehicles: day.vehicle_indices(&named.collect()) }, json[offset..end].to_owned())
        });
        Self::of(&[&json[..offset], &json[end..]].concat(), changes, outline, shown)
            .expect("the routes were just written")
    }

    fn of(brief: &str, changes: Option<(Placement, String)>, outline: &str, shown: &Pieces) -> Result<Self> {
        let pack_changes = |(placement, entries): (Placement, String)| {
            let mut writer = Writer::default();
            writer.put(&to_json(&placement), "");
            writer.put(&entries, &suggested(shown, &placement.vehicles)?);
            Ok::<_, StoreError>(writer.finish(""))
        };
        Ok(Self { brief: pack(brief, outline), order_changes: changes.map(pack_changes).transpose()? })
    }
}

pub(super) struct StoredReport {
    pub outline: Outline,
    /// Its JSON, in which `changes.orders` may be left empty.
    pub brief: String,
    order_changes: Option<Vec<u8>>,
}

impl StoredReport {
    pub fn query(tag: &str) -> Query {
        let query = sql!(
            "SELECT {OUTLINE_COLUMNS}, s.packed_report, s.order_changes, s.report, p.report AS revised_report
             FROM snapshots s LEFT JOIN packed_reports p ON p.tag = s.tag WHERE s.tag = $1"
        );
        query.bind(tag)
    }

    pub fn read(row: &AnyRow) -> Result<Self> {
        let outline = text_in(row, "outline")?;
        let brief = match (row.try_get("packed_report")?, row.try_get("revised_report")?) {
            (Some(packed), _) => unpack(packed, &outline)?,
            (None, Some(packed)) => format_2::unpack(packed, &outline)?,
            (None, None) => row.try_get("report")?,
        };
        Ok(Self { outline: serde_json::from_str(&outline)?, brief, order_changes: row.try_get("order_changes")? })
    }

    /// From the pieces of its version. It belongs on a blocking thread.
    pub fn whole(mut self, shown: &Pieces) -> Result<String> {
        let Some((placement, entries)) = self.changes(shown)? else { return Ok(self.brief) };
        if !self.brief.is_char_boundary(placement.offset) {
            return Err(damaged());
        }
        self.brief.insert_str(placement.offset, &entries);
        Ok(self.brief)
    }

    /// With other texts for its brief part and its outline, and the same `changes.orders`.
    pub fn repacked(&self, brief: &str, outline: &str, shown: &Pieces) -> Result<PackedReport> {
        let offset = brief.rfind(AFTER_ORDER_CHANGES).ok_or_else(damaged)?;
        let changes = self.changes(shown)?.map(|(placement, entries)| (Placement { offset, ..placement }, entries));
        PackedReport::of(brief, changes, outline, shown)
    }

    fn changes(&self, shown: &Pieces) -> Result<Option<(Placement, String)>> {
        let Some(packed) = &self.order_changes else { return Ok(None) };
        let inflated = Inflated::of(packed, "").ok_or_else(damaged)?;
        let mut reader = inflated.reader().ok_or_else(damaged)?;
        let placement: Placement = serde_json::from_str(&written(&reader.take(&tokens("")).ok_or_else(damaged)?))?;
        let suggested = suggested(shown, &placement.vehicles)?;
        Ok(Some((placement, written(&reader.take(&tokens(&suggested)).ok_or_else(damaged)?))))
    }

    /// The vehicles whose routes changed.
    pub fn route_changes(&self) -> Result<Vec<Id>> {
        #[derive(Deserialize)]
        struct WithChanges {
            changes: Changes,
        }
        let WithChanges { changes } = serde_json::from_str(&self.brief)?;
        Ok(changes.vehicles.into_iter().map(|own| own.vehicle).collect())
    }
}

#[derive(Deserialize)]
struct Route<'a> {
    #[serde(borrow)]
    vehicle: &'a RawValue,
    stops: Vec<Stop<'a>>,
}

#[derive(Deserialize)]
struct Stop<'a> {
    kind: &'a str,
    order: Option<&'a RawValue>,
    start: &'a RawValue,
    status: &'a str,
    satisfaction: Option<&'a RawValue>,
}

/// The list as if each pending stop of these vehicles had moved by nothing. Stored data depends on every byte of it, so
/// it uses nothing of the engine's, not even its order of ids.
fn suggested(shown: &Pieces, vehicles: &[usize]) -> Result<String> {
    let mut entries = Vec::new();
    for json in vehicles.iter().filter_map(|vehicle| shown.get(&*format!("routes/{vehicle}"))) {
        let Route { vehicle, stops } = serde_json::from_str(json)?;
        for Stop { kind, order, start, status, satisfaction } in stops {
            let Some((order, satisfaction)) = order.zip(satisfaction).filter(|_| status != "done") else { continue };
            let entry = format!(
                "{{\"order\":{order},\"stop\":\"{kind}\",\"old_vehicle\":{vehicle},\"new_vehicle\":{vehicle},\
                 \"old_start\":{start},\"new_start\":{start},\
                 \"old_satisfaction\":{satisfaction},\"new_satisfaction\":{satisfaction}}}"
            );
            let id = order.get().trim_matches('"');
            entries.push(((id.trim_end_matches(|c: char| c.is_ascii_digit()), id.len(), id), entry));
        }
    }
    entries.sort_by_key(|&(key, _)| key);
    Ok(entries.into_iter().map(|(_, entry)| entry).collect::<Vec<_>>().join(","))
}

impl Store {
    pub(super) async fn report(&self, tag: &str) -> Result<StoredReport> {
        StoredReport::read(&self.database.read_one(StoredReport::query(tag)).await?.ok_or(StoreError::NoJob)?)
    }
}
