//! `serve`: puts the store, the runner and the API together, and stops them in order.

use std::io::Write;
use std::net::{Ipv4Addr, SocketAddr};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::TcpListener;

use super::logging;
use super::settings::{Role, Settings};
use super::stop::StopSignals;
use crate::api::{self, Instance};
use crate::store::{Retention, Storage};
use crate::worker::{
    Days, JobRunner, Phase, Shutdown, Webhooks, keep_forgetting_addresses, keep_pruning, keep_watching,
};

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
    // Before the cores are counted out, which it records.
    let metrics = api::install_metrics()?;
    let api_settings = settings.api()?;
    let cores = Arc::clone(&api_settings.cores);
    let geocoder = settings.addresses.geocoder()?.map(Arc::new);
    let webhook = settings.webhook()?;
    let engine = settings.engine()?;
    let _log = logging::start(settings.log_format, &settings.log)?;
    let storage = Storage::open(&settings.database(webhook.is_some())).await?;
    let listener = TcpListener::bind(settings.listen).await;
    let listener = listener.map_err(|error| format!("cannot listen on {}: {error}. Try --listen.", settings.listen))?;
    let days = Arc::new(Days::new(storage.clone(), settings.solving.cache));
    let shutdown = Shutdown::default();

    if let Some(geocoder) = &geocoder {
        tokio::spawn(keep_forgetting_addresses(storage.clone(), Arc::clone(geocoder)));
    }
    let webhooks = Webhooks::new(storage.clone(), api_settings.guard.clone(), webhook)?;
    let instance = Instance::new(
        Arc::clone(&days),
        storage.clone(),
        engine.clone(),
        geocoder,
        api_settings,
        shutdown.clone(),
        metrics,
    );
    let router = if settings.role == Role::Worker { api::operations_router(instance) } else { api::router(instance) };
    let runner = JobRunner {
        storage: storage.clone(),
        days,
        engine,
        cores: Arc::clone(&cores),
        settings: settings.runner(),
        shutdown: shutdown.clone(),
        describe_failure: api::problem_document,
    };
    let runner = (settings.role != Role::Api).then(|| start_work(runner, webhooks, settings));
    if runner.is_none() {
        tokio::spawn(cores.serve_only_guests());
    }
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
        let _ = tokio::time::timeout(Duration::from_secs(1), storage.close()).await;
    };
    tokio::select! {
        () = stopping => Ok(()),
        () = stop.next() => Err("stopped at once by a second signal; running jobs resume when their leases pass".into()),
    }
}

fn start_work(runner: JobRunner, webhooks: Webhooks, settings: &Settings) -> tokio::task::JoinHandle<()> {
    tokio::spawn(Arc::new(webhooks).run());
    let retention = Retention { history: settings.storage.keep_history.0, plans: settings.storage.keep_plans.0 };
    tokio::spawn(keep_pruning(runner.storage.clone(), Arc::clone(&runner.days), retention));
    tokio::spawn(keep_watching(runner.storage.clone(), Arc::clone(&runner.days)));
    tokio::spawn(Arc::new(runner).run())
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
