//! A plan behind the HTTP API, for the checker to watch.

use serde_json::Value;

use crate::harness::Call;
use crate::support::json::text;
use crate::support::play::Product;

pub struct Remote {
    service: String,
    /// The plan's address, once it is stored.
    pub url: String,
}

impl Remote {
    pub fn new(service: &str) -> Self {
        Self { service: service.into(), url: String::new() }
    }

    pub fn stored(&self) -> Value {
        Call::new("GET", &self.url).send().expect(200)
    }
}

impl Product for Remote {
    fn create(&mut self, plan: &Value) -> Result<Value, String> {
        let reply = Call::new("POST", &format!("{}/v1/plans", self.service)).json(plan).send();
        self.url = format!("{}/v1/plans/{}", self.service, text(&reply.json["id"]));
        if reply.status == 201 { Ok(reply.json) } else { Err(reply.text()) }
    }

    fn post(&mut self, action: &str, body: &Value) -> Result<Value, String> {
        let mut reply = Call::new("POST", &format!("{}/{action}", self.url)).json(body).waiting().send();
        if reply.json["status"] == "succeeded" { Ok(reply.json["result"].take()) } else { Err(reply.text()) }
    }
}

/// Reads a file of the project, such as `examples/day.json`.
pub fn project_file(path: &str) -> Value {
    serde_json::from_slice(&std::fs::read(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()).unwrap()
}
