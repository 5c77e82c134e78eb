//! Postgres, webhooks and OSRM over TLS: a trusted certificate is accepted, and any other is refused.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::process::Command;
use std::sync::Arc;

use rustls::crypto::aws_lc_rs;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::{ServerConfig, ServerConnection, StreamOwned};
use serde_json::json;
use tempfile::NamedTempFile;

use crate::fixtures::*;
use crate::harness::{Database, PATIENCE, Postgres, Service, command, failure, wait_for};

/// A key and a certificate for `localhost`, signed by itself.
fn self_signed() -> Option<(Vec<u8>, Vec<u8>)> {
    certificate("-addext subjectAltName=DNS:localhost -addext basicConstraints=critical,CA:FALSE")
}

/// With no options it is marked as an authority, like the self-signed one in the Postgres manual.
pub fn certificate(options: &str) -> Option<(Vec<u8>, Vec<u8>)> {
    openssl(&[&format!("{REQUEST} -x509 -days 2 -out certificate {options}")])
}

/// A request signed with no extension, as in the Postgres manual, which gives X.509 version 1 before OpenSSL 3.2.
pub fn old_certificate() -> Option<(Vec<u8>, Vec<u8>)> {
    openssl(&[&format!("{REQUEST} -x509 -x509v1 -config /dev/null -days 2 -out certificate")]).or_else(|| {
        openssl(&[&format!("{REQUEST} -out request"), "x509 -req -in request -signkey key -days 2 -out certificate"])
    })
}

const REQUEST: &str =
    "req -new -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key -subj /CN=localhost";

/// The key and the certificate that these commands write. `None` without openssl, or if it is too old for `-x509v1`.
fn openssl(commands: &[&str]) -> Option<(Vec<u8>, Vec<u8>)> {
    let folder = tempfile::tempdir().unwrap();
    for command in commands {
        let made = Command::new("openssl").current_dir(&folder).args(command.split_whitespace()).output();
        assert!(made.is_ok() || std::env::var_os("CI").is_none(), "CI must have openssl");
        made.ok().filter(|made| made.status.success() || !command.contains("-x509v1"))?;
    }
    let read = |name| std::fs::read(folder.path().join(name)).unwrap();
    Some((read("key"), read("certificate")))
}

#[test]
fn postgres_is_reached_over_verified_tls() {
    let (Some((key, certificate)), Some(postgres)) = (self_signed(), Postgres::start()) else { return };
    postgres.stop("fast");
    let url = |host: &str, query: &str| format!("postgres://postgres:hidden@{host}:{}/postgres?{query}", postgres.port);
    let message = failure(&["--database-url", &url("127.0.0.1", ""), "--database-wait", "0s"]);
    assert!(message.contains("unavailable") && !message.contains("hidden"), "{message}");

    let (key, certificate) = (postgres.write_private("key", &key), postgres.write_private("certificate", &certificate));
    postgres.start_again(&format!(
        "-c ssl=on -c ssl_key_file={} -c ssl_cert_file={}",
        key.display(),
        certificate.display()
    ));
    let trusting = format!("sslmode=verify-full&sslrootcert={}", certificate.display());
    assert!(failure(&["--database-url", &url("localhost", "sslmode=verify-full")]).contains("certificate"));
    assert!(failure(&["--database-url", &url("127.0.0.1", &trusting)]).contains("subjectAltName"));

    let stranger = postgres.write_private("stranger", &self_signed().unwrap().1);
    for query in [format!("sslmode=require&sslrootcert={}", stranger.display()), "sslrootcert=system".into()] {
        let message = failure(&["--database-url", &url("localhost", &query)]);
        assert!(message.contains("invalid peer certificate") && message.contains("sslrootcert=FILE"), "{message}");
    }
    for (authority, passes) in [(&*certificate, true), (&*stranger, false), ("system".as_ref(), false)] {
        let mut migrate = command();
        migrate.args(["migrate", "--database-url", &url("localhost", "")]).env("PGSSLROOTCERT", authority);
        let output =
            migrate.env("PGSSLMODE", if authority.is_absolute() { "require" } else { "verify-full" }).output().unwrap();
        let is_refused = String::from_utf8_lossy(&output.stderr).contains("sslrootcert=FILE");
        assert_eq!((output.status.success(), is_refused), (passes, !passes), "{output:?}");
    }

    let database = Database::at(&url("localhost", &trusting));
    let service = Service::start(&database, &[]);
    service.create(&plan("p"));
    service.run("p", "disruptions", &cancellation("o1"));
    assert_eq!(database.sql("SELECT count(*) FROM pg_stat_ssl WHERE NOT ssl"), Some(0));
}

/// An HTTPS server on loopback, with a certificate of its own.
struct Https {
    listener: TcpListener,
    config: Arc<ServerConfig>,
    certificate: NamedTempFile,
}

impl Https {
    fn new() -> Option<Self> {
        let (key, pem) = self_signed()?;
        let (key, chain) =
            (PrivateKeyDer::from_pem_slice(&key).unwrap(), CertificateDer::from_pem_slice(&pem).unwrap());
        let config = ServerConfig::builder_with_provider(Arc::new(aws_lc_rs::default_provider()));
        let config = config.with_safe_default_protocol_versions().unwrap();
        let config = config.with_no_client_auth().with_single_cert(vec![chain], key).unwrap();
        let (listener, certificate) = (TcpListener::bind("127.0.0.1:0").unwrap(), NamedTempFile::new().unwrap());
        listener.set_nonblocking(true).unwrap();
        std::fs::write(&certificate, pem).unwrap();
        Some(Self { listener, config: Arc::new(config), certificate })
    }

    fn url(&self) -> String {
        format!("https://localhost:{}", self.listener.local_addr().unwrap().port())
    }

    /// A service whose only trusted authority is this server's certificate.
    fn trusted_by(&self, flags: &[&str]) -> Service {
        let mut serve = command();
        serve.env("SSL_CERT_FILE", self.certificate.path()).env_remove("SSL_CERT_DIR").env("NO_PROXY", "localhost");
        Service::spawn(serve.arg("serve").args(flags), &Database::sqlite())
    }

    /// Takes one request, answers it with `body`, and gives its first line.
    fn answer(&self, body: &str) -> std::io::Result<String> {
        let (socket, _) = wait_for("a connection", || self.listener.accept().ok());
        socket.set_nonblocking(false)?;
        socket.set_read_timeout(Some(PATIENCE))?;
        let connection = ServerConnection::new(Arc::clone(&self.config)).unwrap();
        let mut stream = BufReader::new(StreamOwned::new(connection, socket));
        let head = stream.by_ref().lines().take_while(|line| !line.as_ref().is_ok_and(String::is_empty));
        let head: Vec<String> = head.collect::<Result<_, _>>()?;
        let length = head.iter().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
        stream.read_exact(&mut vec![0; length.unwrap_or(0)])?;
        let stream = stream.get_mut();
        write!(stream, "HTTP/1.1 200 OK\r\nContent-Length: {}\r\nConnection: close\r\n\r\n{body}", body.len())?;
        stream.flush()?;
        Ok(head[0].clone())
    }
}

#[test]
fn webhooks_are_sent_over_verified_tls() {
    let (Some(receiver), Some(stranger)) = (Https::new(), Https::new()) else { return };
    let send_to = |server: &Https| {
        let secret = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw";
        let service = receiver.trusted_by(&["--webhook-url", &server.url(), "--webhook-secret", secret]);
        service.create(&plan("p"));
        server.answer("")
    };
    assert_eq!(send_to(&receiver).unwrap(), "POST / HTTP/1.1");
    assert!(send_to(&stranger).is_err());
}

#[test]
fn osrm_is_asked_over_verified_tls() {
    let (Some(osrm), Some(stranger)) = (Https::new(), Https::new()) else { return };
    let line = json!([[5.07, 52.05], [5.01, 52.01], [5.07, 52.05]]);
    let route = json!({"routes": [{"geometry": {"coordinates": line}}], "waypoints": []}).to_string();
    let mut one_route = plan("p");
    one_route["routes"].as_array_mut().unwrap().truncate(1);
    let draw_with = |server: &Https| {
        let service = osrm.trusted_by(&["--osrm-url", &server.url()]);
        service.create(&one_route);
        std::thread::scope(|scope| {
            let asked = scope.spawn(|| server.answer(&route));
            (service.get("/v1/plans/p/geometry").json, asked.join().unwrap())
        })
    };
    let (geometry, asked) = draw_with(&osrm);
    assert!(asked.unwrap().starts_with("GET /route/v1/driving/"));
    assert_eq!(geometry["routes"][0]["coordinates"], line);
    let (geometry, asked) = draw_with(&stranger);
    assert!(asked.is_err() && geometry["on_roads"] != true, "{geometry}");
}
