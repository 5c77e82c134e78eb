//! Accepts connections, and closes them gracefully.

use std::pin::pin;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use super::socket::Impatient;
use crate::worker::{Phase, Shutdown};

/// How long answers under way may take once the process is closing.
const LAST_ANSWERS: Duration = Duration::from_secs(3);
/// How long a refused body is read and thrown away.
const LINGER: Duration = Duration::from_secs(5);
const MAX_HEAD_BYTES: usize = 128 * 1024;

#[derive(Clone, Copy)]
pub struct ServerSettings {
    pub client_timeout: Duration,
    pub max_connections: usize,
}

/// Serves until the process is closing.
pub async fn serve(listener: TcpListener, router: Router, settings: ServerSettings, shutdown: Shutdown) {
    let mut connections = JoinSet::new();
    loop {
        tokio::select! {
            accepted = listener.accept(), if connections.len() < settings.max_connections => match accepted {
                Ok((stream, _)) => drop(connections.spawn(converse(stream, router.clone(), settings, shutdown.clone()))),
                // Most likely there are no file descriptors left, until a connection closes.
                Err(error) => {
                    tracing::warn!(%error, "cannot accept a connection");
                    sleep(Duration::from_millis(100)).await;
                }
            },
            Some(_) = connections.join_next() => {}
            () = shutdown.reached(Phase::Closing) => break,
        }
    }
    drop(listener);
    let _ = timeout(LAST_ANSWERS, connections.join_all()).await;
}

async fn converse(mut stream: TcpStream, router: Router, settings: ServerSettings, shutdown: Shutdown) {
    let _ = stream.set_nodelay(true);
    {
        let socket = TokioIo::new(Impatient::new(&mut stream, settings.client_timeout));
        let mut http = http1::Builder::new();
        http.timer(TokioTimer::new()).header_read_timeout(settings.client_timeout).max_buf_size(MAX_HEAD_BYTES);
        let mut connection = pin!(http.serve_connection(socket, TowerToHyperService::new(router)));
        tokio::select! {
            ended = &mut connection => if ended.is_err_and(|error| error.is_timeout()) {
                return;
            },
            () = shutdown.reached(Phase::Closing) => {
                connection.as_mut().graceful_shutdown();
                return drop(connection.await);
            }
        }
    }
    // Closing on unread input resets the connection, and a client that is still sending would never see why.
    let _ = stream.shutdown().await;
    let _ = timeout(LINGER, tokio::io::copy(&mut stream, &mut tokio::io::sink())).await;
}
