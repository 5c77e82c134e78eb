//! Requests to make a tenant, and to change its settings.

use futures_util::future::join_all;
use reqwest::Url;
use utoipa::ToSchema;

use super::limits::LimitChanges;
use super::{Secret, Settings, TenantLimits, Webhook, random_name};
use crate::model::reading::{Fields, List, Node};
use crate::model::{Error, Fault, Limits, read_document};
use crate::outbound::Guard;

const LONGEST_ID: usize = 100;
const MAX_WEBHOOKS: usize = 10;

/// A request for a tenant.
#[derive(ToSchema)]
pub struct NewTenant {
    /// It begins with a letter or a digit.
    #[schema(pattern = "^[A-Za-z0-9][A-Za-z0-9._-]{0,99}$")]
    pub id: String,
    #[serde(flatten)]
    #[schema(inline)]
    pub settings: Change,
}

/// What is left out stays as it is.
#[derive(ToSchema)]
#[schema(as = TenantChange)]
pub struct Change {
    /// Only the limits that are named change.
    #[schema(value_type = Option<TenantLimits>)]
    limits: LimitChanges,
    /// The whole list. An empty one takes all away.
    #[schema(max_items = 10)]
    webhooks: Option<Vec<Webhook>>,
}

impl NewTenant {
    pub fn from_json(json: &[u8]) -> Result<Self, Error> {
        read_object(json, |fields| Self { id: fields.required("id", id), settings: Change::read(fields) })
    }
}

impl Change {
    pub fn from_json(json: &[u8]) -> Result<Self, Error> {
        read_object(json, Self::read)
    }

    fn read(fields: &mut Fields) -> Self {
        Self { limits: fields.or_default("limits", LimitChanges::read), webhooks: fields.present("webhooks", webhooks) }
    }

    pub fn gives_webhooks(&self) -> bool {
        self.webhooks.is_some()
    }

    /// Refuses a webhook that leads where it may not. Each delivery is checked too, since a name can move.
    pub async fn check_webhooks(&self, guard: &Guard) -> Result<(), Error> {
        let check = async |index: usize, webhook: &Webhook| {
            let refusal = guard.check(&Url::parse(&webhook.url).ok()?).await.err()?;
            Some(Fault::new(format!("/webhooks/{index}/url"), refusal.to_string()))
        };
        let mut checks = Vec::new();
        for (index, webhook) in self.webhooks.iter().flatten().enumerate() {
            checks.push(check(index, webhook));
        }
        let faults: Vec<Fault> = join_all(checks).await.into_iter().flatten().collect();
        if faults.is_empty() { Ok(()) } else { Err(Error::Invalid(faults)) }
    }

    pub fn applied_to(&self, old: &Settings) -> Result<Settings, Error> {
        let webhooks = match &self.webhooks {
            Some(given) => continued(given, &old.webhooks)?,
            None => old.webhooks.clone(),
        };
        let limits: TenantLimits = self.limits.applied_to(old.limits);
        Ok(Settings { limits, webhooks })
    }
}

/// Gives each webhook an id and a secret: those of the earlier one that it stands for, or else new ones.
fn continued(given: &[Webhook], old: &[Webhook]) -> Result<Vec<Webhook>, Error> {
    let is_named = |earlier: &Webhook| given.iter().any(|webhook| webhook.id == earlier.id);
    let complete = |(index, webhook): (usize, &Webhook)| {
        let earlier = old.iter().find(|earlier| match webhook.id {
            Some(_) => earlier.id == webhook.id,
            None => earlier.url == webhook.url && !is_named(earlier),
        });
        if webhook.id.is_some() && earlier.is_none() {
            return Err(Error::at(format!("/webhooks/{index}/id"), "is none of this tenant's webhooks: leave it out"));
        }
        let id = earlier.map_or_else(|| Some(random_name("hook_")), |earlier| earlier.id.clone());
        let secret = webhook.secret.clone().or_else(|| earlier?.secret.clone()).unwrap_or_else(Secret::random_text);
        Ok(Webhook { id, secret: Some(secret), ..webhook.clone() })
    };
    given.iter().enumerate().map(complete).collect()
}

fn webhooks(node: Node) -> Vec<Webhook> {
    let mut known: Vec<Webhook> = Vec::new();
    node.list_up_to(MAX_WEBHOOKS, |node| {
        let webhook = Webhook::read(node);
        if known.iter().any(|other| other.url == webhook.url || (other.id.is_some() && other.id == webhook.id)) {
            node.reject("has the `url` or the `id` of an earlier webhook in the list");
        }
        known.push(webhook);
    });
    known
}

fn id(node: Node) -> String {
    let text = node.text().unwrap_or_default();
    let is_plain = text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte));
    if !is_plain || !text.starts_with(char::is_alphanumeric) || text.len() > LONGEST_ID {
        node.reject(format_args!(
            "must be 1 to {LONGEST_ID} letters, digits, points, hyphens and underscores, and begin with a letter or a digit"
        ));
    }
    text.into()
}

pub(super) fn read_object<T>(json: &[u8], read: impl FnOnce(&mut Fields) -> T) -> Result<T, Error> {
    read_document(json, &Limits::default(), &|_| List::Any, |node| node.object(read))
}
