//! The real nginx in front of a service.

use std::net::TcpStream;
use std::process::{Child, Command};

use tempfile::TempDir;

use super::{Service, find_server, quiet_port, wait_until};

/// It is killed when dropped.
pub struct Nginx {
    pub url: String,
    child: Child,
    _folder: TempDir,
}

impl Nginx {
    /// With a `proxy_pass` and these other directives. `None` on a machine without nginx, unless this is CI.
    pub fn before(service: &Service, directives: &str) -> Option<Self> {
        let program = find_server("nginx")?;
        let folder = TempDir::new().unwrap();
        let port = quiet_port();
        let scratch =
            ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(|kind| format!("{kind}_temp_path {kind};"));
        let settings = format!(
            "daemon off; master_process off; pid nginx.pid; events {{}}
             http {{ access_log off; {} server {{ listen 127.0.0.1:{port}; location / {{ proxy_pass {}; {directives} }} }} }}",
            scratch.concat(),
            service.url
        );
        std::fs::write(folder.path().join("nginx.conf"), settings).unwrap();
        let mut command = Command::new(program);
        command.arg("-p").arg(folder.path()).args(["-c", "nginx.conf", "-e", "stderr"]);
        let nginx = Self { url: format!("http://127.0.0.1:{port}"), child: command.spawn().unwrap(), _folder: folder };
        wait_until("nginx to listen", || TcpStream::connect(("127.0.0.1", port)).is_ok());
        Some(nginx)
    }
}

impl Drop for Nginx {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
