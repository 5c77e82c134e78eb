//! A plan's events, as server-sent events.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::time::{Duration, Instant};

use axum::http::{HeaderMap, StatusCode};
use axum::response::IntoResponse;
use axum::response::sse::{Event, KeepAlive, Sse};

use crate::api::app::App;
use crate::api::error::ApiError;
use crate::api::transport::extract::{NoQuery, Path, PlanPath, Query};
use crate::api::transport::respond::Answer;
use crate::store::{Notice, POLL_INTERVAL, PlanKey, Progress, StoreError, Watcher, to_json};
use crate::worker::Phase;

/// How often a running job's progress is looked at.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);

/// Follow a plan
///
/// A stream of server-sent events that stays open. The first is `ready`, with the current version's number. Then come
/// `job.queued`, `job.progress`, `job.succeeded`, `job.failed`, `job.cancelled`, `version.created`, `calls.due`,
/// `vehicle.silent` and `order.eta`, and at the end `plan.deleted`. The data of each is a `Notice`. Try it with
/// `curl -N`: this page shows only answers that end.
#[utoipa::path(get, path = "/v1/plans/{id}/events", tag = "plans",
    params(PlanPath, ("Last-Event-ID" = Option<String>, Header, nullable = false, pattern = "^[0-9]{1,18}$",
        description = "Resumes after this event, on any instance. 0 gives every event that is kept.")),
    responses((status = 200, description = "The stream.", body = String, content_type = "text/event-stream")))]
pub async fn stream_events(app: App, Path(path): Path<PlanPath>, _: Query<NoQuery>, headers: HeaderMap) -> Answer {
    let resume = last_event_id(&headers)?;
    let plan_key = app.store.head(&path.id).await?.plan_key;
    let changes = app.store.watch(plan_key);
    let (version, latest) = app.store.latest_event(plan_key).await?;
    let seen = resume.map_or(latest, |resume| resume.min(latest));
    let ready = event("ready", Notice { version: Some(version), ..Notice::about(&path.id) }).id(seen.to_string());
    let follower = Follower {
        app,
        plan: path.id,
        plan_key,
        changes,
        seen,
        progress: None,
        pending: [ready].into(),
        key_checked: Instant::now(),
        is_over: false,
    };
    let events = futures_util::stream::unfold(follower, async |mut follower| {
        follower.next().await.map(|event| (Ok::<_, Infallible>(event), follower))
    });
    // The header keeps nginx from holding events back.
    Ok(([("x-accel-buffering", "no")], Sse::new(events).keep_alive(KeepAlive::default())).into_response())
}

fn last_event_id(headers: &HeaderMap) -> Result<Option<i64>, ApiError> {
    let refusal = || ApiError::new(StatusCode::BAD_REQUEST, "bad_header", "Last-Event-ID must be the id of an event.");
    let given = headers.get("last-event-id").filter(|id| !id.is_empty());
    given
        .map(|id| id.to_str().ok().and_then(|id| id.parse().ok()).filter(|id| *id >= 0).ok_or_else(refusal))
        .transpose()
}

fn event(name: &str, notice: Notice) -> Event {
    Event::default().event(name).data(to_json(&notice))
}

struct Follower {
    app: App,
    plan: String,
    plan_key: PlanKey,
    changes: Watcher,
    seen: i64,
    progress: Option<Progress>,
    pending: VecDeque<Event>,
    key_checked: Instant,
    is_over: bool,
}

impl Follower {
    async fn next(&mut self) -> Option<Event> {
        // Starting a job signals nobody, so the look after an event comes soon.
        let mut pause = PROGRESS_INTERVAL;
        while self.pending.is_empty() && !self.is_over {
            // Through an outage of the database the stream stays open, and catches up afterwards.
            if let Err(StoreError::NoPlan) = self.look().await {
                self.pending.push_back(event("plan.deleted", Notice::about(&self.plan)));
                self.is_over = true;
            }
            if !self.is_over && self.has_lost_its_key().await {
                return None;
            }
            if self.pending.is_empty() {
                tokio::select! {
                    () = self.changes.wait(pause) => {}
                    () = self.app.shutdown.reached(Phase::Closing) => self.is_over = true,
                }
                pause = if self.progress.is_some() { PROGRESS_INTERVAL } else { POLL_INTERVAL };
            }
        }
        self.pending.pop_front()
    }

    /// Nothing is sent on a key that has been revoked, and an idle stream ends soon after.
    async fn has_lost_its_key(&mut self) -> bool {
        if self.pending.is_empty() && self.key_checked.elapsed() < POLL_INTERVAL {
            return false;
        }
        self.key_checked = Instant::now();
        self.app.store.has_lost_its_key().await.unwrap_or(false)
    }

    async fn look(&mut self) -> Result<(), StoreError> {
        for logged in self.app.store.events_after(self.plan_key, self.seen).await? {
            self.seen = logged.seq;
            self.pending.push_back(Event::default().event(logged.name).data(logged.data).id(logged.seq.to_string()));
        }
        if !self.pending.is_empty() {
            return Ok(());
        }
        let progress = self.app.store.progress(self.plan_key).await?;
        if let Some(Progress { job, done }) = progress.as_ref().filter(|_| progress != self.progress) {
            let notice = Notice { job: Some(job), progress: Some(*done), ..Notice::about(&self.plan) };
            self.pending.push_back(event("job.progress", notice));
        }
        self.progress = progress;
        Ok(())
    }
}
