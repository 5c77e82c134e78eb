//! A receiver of webhooks on loopback, which answers only when the test tells it to.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};

use base64::prelude::{BASE64_STANDARD, Engine as _};
use hmac::{Hmac, KeyInit, Mac};
use serde_json::Value;
use sha2::Sha256;

use super::wait_for;

pub struct Receiver(TcpListener);

pub struct Delivery {
    pub headers: HashMap<String, String>,
    pub body: String,
    socket: TcpStream,
}

impl Receiver {
    pub fn new() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        Self(listener)
    }

    pub fn port(&self) -> u16 {
        self.0.local_addr().unwrap().port()
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}/hook?token=hidden", self.port())
    }

    pub fn was_left_alone(&self) -> bool {
        self.0.accept().is_err()
    }

    /// Takes one request, and leaves it waiting for its answer.
    pub fn take(&self) -> Delivery {
        let (socket, _) = wait_for("a request", || self.0.accept().ok());
        socket.set_nonblocking(false).unwrap();
        let mut request = BufReader::new(&socket);
        let head = request.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty());
        let headers: HashMap<String, String> =
            head.filter_map(|line| line.split_once(": ").map(|(name, value)| (name.into(), value.into()))).collect();
        let length = headers.get("content-length").map_or(0, |length| length.parse().unwrap());
        let body = std::io::read_to_string(request.take(length)).unwrap();
        Delivery { headers, body, socket }
    }

    /// Takes one request, and answers it with this status. A redirect leads back here.
    pub fn answer(&self, status: u16) -> Delivery {
        self.answer_with(status, "Location: /moved")
    }

    pub fn answer_with(&self, status: u16, more_headers: &str) -> Delivery {
        let delivery = self.take();
        delivery.answer(status, more_headers);
        delivery
    }
}

impl Delivery {
    pub fn answer(&self, status: u16, more_headers: &str) {
        let head = format!("HTTP/1.1 {status} X\r\n{more_headers}\r\nContent-Length: 0\r\nConnection: close\r\n\r\n");
        (&self.socket).write_all(head.as_bytes()).unwrap();
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap()
    }

    pub fn is_signed_with(&self, key: &[u8]) -> bool {
        let id = &self.headers["webhook-id"];
        let timestamp = &self.headers["webhook-timestamp"];
        assert!((jiff::Timestamp::now().as_second() - timestamp.parse::<i64>().unwrap()).abs() < 300);
        let mac = Hmac::<Sha256>::new_from_slice(key).unwrap().chain_update(format!("{id}.{timestamp}.{}", self.body));
        let expected = format!("v1,{}", BASE64_STANDARD.encode(mac.finalize().into_bytes()));
        self.headers["webhook-signature"].split(' ').any(|signature| signature == expected)
    }
}
