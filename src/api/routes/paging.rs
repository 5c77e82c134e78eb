//! The query and the answer of a list.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::job_view::Job;
use crate::api::error::ApiError;
use crate::api::transport::extract::bad_query;
use crate::store::{KeyView, Page, PageRequest, PlanSummary, TenantView, VersionSummary};

const DEFAULT_LIMIT: u32 = 100;
const MAX_LIMIT: u32 = 1000;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Paging {
    /// The `next` of the page before.
    #[param(pattern = "^[0-9]{1,18}$")]
    pub cursor: Option<String>,
    /// The most items in a page. Default 100.
    #[param(minimum = 1, maximum = 1000)]
    pub limit: Option<u32>,
    /// Which items come first. Default `oldest`.
    pub order: Option<ListOrder>,
}

/// Which items of a list come first.
#[derive(Clone, Copy, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ListOrder {
    Oldest,
    Newest,
}

impl Paging {
    pub fn request(&self) -> Result<PageRequest, ApiError> {
        let limit = self.limit.unwrap_or(DEFAULT_LIMIT);
        if !(1..=MAX_LIMIT).contains(&limit) {
            return Err(bad_query(&format!("limit must be from 1 to {MAX_LIMIT}")));
        }
        let position = |cursor: &str| cursor.parse().ok().filter(|position| *position >= 0);
        let after = self.cursor.as_deref().map(|cursor| position(cursor).ok_or("cursor must be the `next` of a page"));
        let newest_first = self.order == Some(ListOrder::Newest);
        Ok(PageRequest { after: after.transpose().map_err(bad_query)?, limit, newest_first })
    }
}

macro_rules! lists {
    ($($(#[$doc:meta])* $name:ident of $item:ident)*) => {$(
        $(#[$doc])*
        #[derive(Serialize, ToSchema)]
        pub struct $name {
            items: Vec<$item>,
            /// The `cursor` of the next page, or `null` on the last.
            #[schema(required)]
            next: Option<String>,
        }

        impl<T: Into<$item>> From<Page<T>> for $name {
            fn from(page: Page<T>) -> Self {
                Self { items: page.items.into_iter().map(T::into).collect(), next: page.next.map(|next| next.to_string()) }
            }
        }
    )*};
}

lists! {
    /// A page of plans.
    PlanList of PlanSummary
    /// A page of a plan's history.
    VersionList of VersionSummary
    /// A page of jobs, without their results.
    JobList of Job
    /// A page of tenants.
    TenantList of TenantView
    /// A page of a tenant's keys.
    KeyList of KeyView
}
