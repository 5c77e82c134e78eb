//! `serve`: puts the store, the runner and the API together, and stops them in order.

use std::io::Write;
use std::net::{Ipv4Addr, SocketAddr};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use reqwest::Url;
use tokio::net::TcpListener;

use super::logging;
use super::settings::{Role, Settings};
use super::stop::StopSignals;
use crate::api::{self, App};
use crate::store::{Retention, Store};
use crate::worker::{Days, JobRunner, Phase, Secret, Shutdown, Webhooks, keep_pruning};

type Failure = Box<dyn std::error::Error>;

pub fn run(settings: &Settings) -> ExitCode {
    let served = tokio::runtime::Runtime::new().map_err(Failure::from).and_then(|runtime| {
        let served = runtime.block_on(serve(settings));
        // Nothing that still runs has anything to store.
        runtime.shutdown_background();
        served
    });
    if let Err(failure) = &served {
        eprintln!("error: {failure}");
    }
    ExitCode::from(u8::from(served.is_err()))
}

async fn serve(settings: &Settings) -> Result<(), Failure> {
    let (api_settings, webhook, engine) = (settings.api()?, settings.webhook()?, settings.engine()?);
    let _log = logging::start(settings.log_format, &settings.log)?;
    let metrics = api::install_metrics()?;
    let store = Store::open(&settings.database(webhook.is_some())).await?;
    let listener = TcpListener::bind(settings.listen).await;
    let listener = listener.map_err(|error| format!("cannot listen on {}: {error}. Try --listen.", settings.listen))?;
    let (days, shutdown) = (Arc::new(Days::new(store.clone(), settings.solving.cache)), Shutdown::default());

    let app = App::new(Arc::clone(&days), store.clone(), engine.clone(), api_settings, shutdown.clone(), metrics);
    let router = if settings.role == Role::Worker { api::operations_router(app) } else { api::router(app) };
    let runner = JobRunner {
        store: store.clone(),
        days,
        engine,
        settings: settings.runner(),
        shutdown: shutdown.clone(),
        describe_failure: api::problem_document,
    };
    let runner = (settings.role != Role::Api).then(|| start_work(runner, settings, webhook)).transpose()?;
    let mut stop = StopSignals::new()?;
    announce(listener.local_addr()?, settings.role);
    let server = tokio::spawn(api::serve(listener, router, settings.server(), shutdown.clone()));

    stop.next().await;
    tracing::info!("stopping");
    let stopping = async {
        shutdown.enter(Phase::Draining);
        if let Some(runner) = runner {
            let _ = runner.await;
        }
        shutdown.enter(Phase::Closing);
        let _ = server.await;
        let _ = tokio::time::timeout(Duration::from_secs(1), store.close()).await;
    };
    tokio::select! {
        () = stopping => Ok(()),
        () = stop.next() => Err("stopped at once by a second signal; running jobs resume when their leases pass".into()),
    }
}

fn start_work(
    runner: JobRunner,
    settings: &Settings,
    webhook: Option<(Url, Vec<Secret>)>,
) -> Result<tokio::task::JoinHandle<()>, Failure> {
    if let Some((url, secrets)) = webhook {
        tokio::spawn(Arc::new(Webhooks::new(runner.store.clone(), url, secrets)?).run());
    }
    let retention = Retention { history: settings.storage.keep_history.0, plans: settings.storage.keep_plans.0 };
    tokio::spawn(keep_pruning(runner.store.clone(), retention));
    Ok(tokio::spawn(Arc::new(runner).run()))
}

/// The one line on standard output. Scripts read the port from it.
fn announce(mut address: SocketAddr, role: Role) {
    tracing::info!(%address, release = env!("CARGO_PKG_VERSION"), "listening");
    if address.ip().is_unspecified() {
        address.set_ip(Ipv4Addr::LOCALHOST.into());
    }
    let (what, path) = if role == Role::Worker { ("metrics", "metrics") } else { ("API docs", "docs") };
    let _ = writeln!(std::io::stdout(), "Serving on http://{address} ({what}: http://{address}/{path})");
}
