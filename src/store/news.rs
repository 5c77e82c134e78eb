//! What a new version's report has to announce.

use serde::Deserialize;
use serde_json::value::to_raw_value;

use super::database::Transaction;
use super::{Notice, Result, Store, VersionRef, to_json};
use crate::model::{CustomerCall, EtaChange, Report, SilentVehicle};

/// These parts of a report. One that an earlier release stored may lack any.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct News {
    calls: Vec<CustomerCall>,
    etas: Vec<EtaChange>,
    silent: Vec<SilentVehicle>,
}

impl News {
    pub fn of(report: &Report) -> Self {
        Self { calls: report.calls.clone(), etas: report.etas.clone(), silent: report.silent.clone() }
    }
}

impl Store {
    /// `made` is the notice of the version itself.
    pub(super) async fn announce_news(
        &self,
        transaction: &mut Transaction,
        new: &VersionRef,
        made: Notice<'_>,
        news: &News,
    ) -> Result<()> {
        if !news.calls.is_empty() {
            let calls = to_raw_value(&news.calls)?;
            let notice = Notice { version: Some(new.version), calls: Some(&calls), ..made };
            self.announce(transaction, new.plan_key, "calls.due", &notice).await?;
        }
        let about = Notice { version: Some(new.version), ..Notice::about(made.plan) };
        let silence = |silent: &SilentVehicle| {
            to_json(&Notice { vehicle: Some(&silent.vehicle), last_seen: Some(&silent.last_seen), ..about })
        };
        self.announce_each(transaction, new.plan_key, "vehicle.silent", news.silent.iter().map(silence).collect())
            .await?;
        let eta = |EtaChange { order, stop, vehicle, eta, .. }: &EtaChange| {
            to_json(&Notice { order: Some(order), stop: Some(*stop), vehicle: Some(vehicle), eta: Some(*eta), ..about })
        };
        self.announce_each(transaction, new.plan_key, "order.eta", news.etas.iter().map(eta).collect()).await
    }
}
