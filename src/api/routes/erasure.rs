//! Erases what a plan holds about one customer.

use axum::http::StatusCode;

use super::parts::OrderPath;
use crate::api::app::App;
use crate::api::error::ApiError;
use crate::api::transport::extract::{NoQuery, Path, Query};

/// Erase an order's metadata
///
/// It goes from every version, job, report, event and pending webhook of the plan, as does that of the events about the
/// order. Sentences then call the order by its id alone. Its place and its times stay, and no version is made. It cannot
/// be undone. The plan's `ETag`s change, and a job that is running on it starts again.
#[utoipa::path(delete, path = "/v1/plans/{id}/orders/{order}/metadata", tag = "plans", params(OrderPath),
    responses((status = 204, description = "It is erased, or the order had none.")))]
pub async fn erase_metadata(app: App, Path(path): Path<OrderPath>, _: Query<NoQuery>) -> Result<StatusCode, ApiError> {
    app.days.forget(app.store.erase_metadata(path.id, path.order).await?);
    Ok(StatusCode::NO_CONTENT)
}
