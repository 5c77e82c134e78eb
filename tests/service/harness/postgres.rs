//! A Postgres server of the tests' own, in a temporary folder.

use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU16, Ordering};

use sqlx::postgres::PgConnectOptions;
use sqlx::{AssertSqlSafe, ConnectOptions, Executor, Row};

/// Stops the server and removes its folder once its input closes, as it does however the tests end.
const WATCHDOG: &str = r#"trap '' INT TERM; read _; "$0" stop --mode=immediate --pgdata="$1/data"; rm -rf "$1""#;

pub struct Postgres {
    programs: PathBuf,
    pub folder: PathBuf,
    pub port: u16,
    watchdog: Child,
}

impl Postgres {
    /// `None` on a machine without Postgres, unless this is CI.
    pub fn start() -> Option<Self> {
        let Some(programs) = find_programs() else {
            assert!(std::env::var_os("CI").is_none(), "CI must run the Postgres tests, and there is no initdb");
            eprintln!("skipped: there is no initdb");
            return None;
        };
        let folder = tempfile::Builder::new().prefix("dispatch-postgres").tempdir().unwrap().keep();
        hand_over(&folder);
        let mut watchdog = unprivileged("sh".as_ref());
        watchdog.args(["-c", WATCHDOG]).arg(programs.join("pg_ctl")).arg(&folder);
        let watchdog = watchdog.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        let server = Self { programs, folder, port: quiet_port(), watchdog };
        server.run("initdb", &["--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync"]);
        server.start_again("");
        Some(server)
    }

    pub fn url(&self) -> String {
        format!("postgres://postgres@127.0.0.1:{}/postgres", self.port)
    }

    /// `mode` is `fast`, or `immediate` for a crash.
    pub fn stop(&self, mode: &str) {
        self.run("pg_ctl", &["stop", "--wait", "--mode", mode]);
    }

    /// Starts it on the same port, with more options such as `-c ssl=on`. Without fsync it still survives its own crash.
    pub fn start_again(&self, options: &str) {
        let usual = "-c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync=off -c max_connections=500";
        let log = self.folder.join("log");
        let options = format!("-p {} {usual} {options}", self.port);
        self.run("pg_ctl", &["start", "--wait", "--log", log.to_str().unwrap(), "--options", &options]);
    }

    /// Writes a file that only the server can read, such as a key.
    pub fn write_private(&self, name: &str, content: &[u8]) -> PathBuf {
        let file = tempfile::NamedTempFile::new_in(&self.folder).unwrap();
        std::fs::write(&file, content).unwrap();
        hand_over(file.path());
        file.persist(self.folder.join(name)).unwrap();
        self.folder.join(name)
    }

    /// PgBouncer in front of this server, with these lines of settings. `None` on a machine without it.
    pub fn pooler(&self, own_settings: &str) -> Option<Pooler> {
        let program = super::find_server("pgbouncer")?;
        let (port, users) = (quiet_port(), self.write_private("users", br#""postgres" """#));
        let settings = format!(
            "[databases]\n* = host=127.0.0.1 port={}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\n\
             unix_socket_dir =\nauth_type = trust\nauth_file = {}\n{own_settings}\n",
            self.port,
            users.display()
        );
        let mut command = unprivileged(&program);
        command.arg("--quiet").arg(self.write_private("pgbouncer.ini", settings.as_bytes()));
        let pooler =
            Pooler { url: format!("postgres://postgres@127.0.0.1:{port}/postgres"), child: command.spawn().unwrap() };
        super::wait_until("PgBouncer to listen", || TcpStream::connect(("127.0.0.1", port)).is_ok());
        Some(pooler)
    }

    fn run(&self, program: &str, arguments: &[&str]) {
        let mut command = unprivileged(&self.programs.join(program));
        let output = command.env("PGDATA", self.folder.join("data")).args(arguments).output().unwrap();
        let log = std::fs::read_to_string(self.folder.join("log")).unwrap_or_default();
        assert!(output.status.success(), "{program}: {}{log}", String::from_utf8_lossy(&output.stderr));
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        // Waiting closes its input first.
        let _ = self.watchdog.wait();
    }
}

/// It is killed when dropped.
pub struct Pooler {
    pub url: String,
    child: Child,
}

impl Pooler {
    /// Counts the rows of a table or a view, as another of its clients sees them.
    pub fn count(&self, rows: &str) -> i64 {
        let options = self.url.parse::<PgConnectOptions>().unwrap().extra_float_digits(None);
        tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
            let mut connection = options.connect().await.unwrap();
            connection.fetch_one(AssertSqlSafe(format!("SELECT count(*) FROM {rows}"))).await.unwrap().get(0)
        })
    }
}

impl Drop for Pooler {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// On the path, or where Debian keeps each release.
fn find_programs() -> Option<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let debian = std::fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let mut folders = std::env::split_paths(&path).chain(debian.map(|release| release.path().join("bin")));
    folders.find(|folder| ["initdb", "pg_ctl", "postgres"].iter().all(|program| folder.join(program).exists()))
}

/// A free port below those that the system hands out, so that nothing takes it while the server is stopped.
pub fn quiet_port() -> u16 {
    // Counted up, so that no two tests are given the same one.
    static NEXT: LazyLock<AtomicU16> = LazyLock::new(|| AtomicU16::new(rand::random_range(20_000..30_000)));
    let ports = std::iter::repeat_with(|| NEXT.fetch_add(1, Ordering::Relaxed));
    ports.take(100).find(|&port| TcpListener::bind(("127.0.0.1", port)).is_ok()).expect("a free port")
}

/// Postgres refuses to run as root. The user and group to run it as instead.
#[cfg(unix)]
fn other_user() -> Option<(u32, u32)> {
    let id = |arguments: &[&str]| -> u32 {
        String::from_utf8_lossy(&Command::new("id").args(arguments).output().unwrap().stdout).trim().parse().unwrap()
    };
    (id(&["-u"]) == 0).then(|| (id(&["-u", "nobody"]), id(&["-g", "nobody"])))
}

fn unprivileged(program: &Path) -> Command {
    let mut command = Command::new(program);
    command.current_dir("/");
    #[cfg(unix)]
    if let Some((user, group)) = other_user() {
        use std::os::unix::process::CommandExt;
        command.uid(user).gid(group);
    }
    command
}

fn hand_over(path: &Path) {
    #[cfg(unix)]
    if let Some((user, group)) = other_user() {
        std::os::unix::fs::chown(path, Some(user), Some(group)).unwrap();
    }
}
