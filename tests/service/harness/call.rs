//! Requests and their answers.

use std::sync::LazyLock;

use reqwest::Method;
use reqwest::blocking::{Client, RequestBuilder, Response};
use reqwest::header::HeaderMap;
use serde_json::{Value, json};

use super::PATIENCE;

/// It keeps no connections, so that none leads to an earlier process on the same port.
static CLIENT: LazyLock<Client> =
    LazyLock::new(|| Client::builder().no_proxy().pool_max_idle_per_host(0).timeout(2 * PATIENCE).build().unwrap());

/// What [`Api::admin`] sends.
pub const ADMIN_KEY: &str = "the-admins-secret";

pub struct Call(RequestBuilder);

impl Call {
    pub fn new(method: &str, url: &str) -> Self {
        Self(CLIENT.request(Method::from_bytes(method.as_bytes()).unwrap(), url))
    }

    pub fn header(self, name: &str, value: &str) -> Self {
        Self(self.0.header(name, value))
    }

    pub fn json(self, body: &Value) -> Self {
        Self(self.0.json(body))
    }

    pub fn body(self, content_type: &str, body: impl Into<Vec<u8>>) -> Self {
        Self(self.0.header("content-type", content_type).body(body.into()))
    }

    /// Each part is the rest of its `Content-Disposition`, and its content.
    pub fn form(self, parts: &[(&str, &str)]) -> Self {
        let part = |(names, content): &(&str, &str)| {
            format!("--cut\r\nContent-Disposition: form-data; {names}\r\n\r\n{content}\r\n")
        };
        self.body("multipart/form-data; boundary=cut", parts.iter().map(part).collect::<String>() + "--cut--\r\n")
    }

    /// Waits for the job to end.
    pub fn waiting(self) -> Self {
        self.header("prefer", &format!("wait={}", PATIENCE.as_secs()))
    }

    #[track_caller]
    pub fn send(self) -> Reply {
        self.try_send().unwrap()
    }

    /// For a service that may be gone.
    pub fn try_send(self) -> reqwest::Result<Reply> {
        let response = self.0.send()?;
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        let bytes = response.bytes()?.to_vec();
        Ok(Reply { status, headers, json: serde_json::from_slice(&bytes).unwrap_or_default(), bytes })
    }

    /// Leaves the body to be read as it comes.
    pub fn open(self) -> Response {
        self.0.send().unwrap()
    }
}

pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub bytes: Vec<u8>,
    /// Null if the body is not JSON.
    pub json: Value,
}

impl Reply {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes).into()
    }

    #[track_caller]
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).unwrap_or_else(|| panic!("no {name} in {:?}", self.headers)).to_str().unwrap()
    }

    /// Asserts the status, and gives the JSON.
    #[track_caller]
    pub fn expect(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.text());
        self.json.clone()
    }

    /// Asserts that something was made, and gives its address.
    #[track_caller]
    pub fn expect_location(&self) -> String {
        self.expect(201);
        self.header("location").into()
    }

    /// Asserts that it is a problem document with this status and code, and gives the pointers of its faults.
    #[track_caller]
    pub fn expect_problem(&self, status: u16, code: &str) -> Vec<String> {
        let problem = self.expect(status);
        assert_eq!(self.header("content-type"), "application/problem+json");
        assert!(problem["status"] == status && problem["code"] == code && problem["detail"] != "", "{problem}");
        problem["errors"].as_array().unwrap().iter().map(|fault| fault["pointer"].as_str().unwrap().into()).collect()
    }
}

/// An instance, as the holder of one key, or of none, calls it.
#[derive(Clone)]
pub struct Api {
    /// Such as `http://127.0.0.1:41234`.
    pub url: String,
    pub key: Option<String>,
}

impl Api {
    pub fn with_key(&self, key: &str) -> Self {
        Self { url: self.url.clone(), key: Some(key.into()) }
    }

    /// The same key, on another instance.
    pub fn on(&self, other: &Self) -> Self {
        Self { url: other.url.clone(), key: self.key.clone() }
    }

    pub fn admin(&self) -> Self {
        self.with_key(ADMIN_KEY)
    }

    /// Makes a tenant, and a key that may write.
    #[track_caller]
    pub fn new_tenant(&self, tenant: &Value) -> Self {
        let keys = format!("{}/keys", self.admin().post("/v1/tenants", tenant).expect_location());
        self.with_key(self.admin().post(&keys, &json!({"role": "write"})).expect(201)["key"].as_str().unwrap())
    }

    pub fn call(&self, method: &str, path: &str) -> Call {
        let call = Call::new(method, &format!("{}{path}", self.url));
        self.key.iter().fold(call, |call, key| call.header("authorization", &format!("Bearer {key}")))
    }

    #[track_caller]
    pub fn patch(&self, path: &str, body: &Value) -> Reply {
        self.call("PATCH", path).json(body).send()
    }

    #[track_caller]
    pub fn get(&self, path: &str) -> Reply {
        self.call("GET", path).send()
    }

    #[track_caller]
    pub fn post(&self, path: &str, body: &Value) -> Reply {
        self.call("POST", path).json(body).send()
    }

    #[track_caller]
    pub fn delete(&self, path: &str) -> Reply {
        self.call("DELETE", path).send()
    }

    /// Stores a plan, and gives its version 1.
    #[track_caller]
    pub fn create(&self, plan: &Value) -> Value {
        self.post("/v1/plans", plan).expect(201)
    }

    /// Posts a job to `action`, such as `disruptions`, and gives the job's address.
    #[track_caller]
    pub fn submit(&self, plan: &str, action: &str, body: &Value) -> String {
        let reply = self.post(&format!("/v1/plans/{plan}/{action}"), body);
        reply.expect(202);
        reply.header("location").into()
    }

    /// Waits for the job at this address to end, and gives it.
    #[track_caller]
    pub fn ended(&self, job: &str) -> Value {
        let job = self.call("GET", job).waiting().send().expect(200);
        assert!(job["ended_at"].is_string(), "{job}");
        job
    }

    /// Posts a job, asserts that it succeeds, and gives its result: `{plan, report}`.
    #[track_caller]
    pub fn run(&self, plan: &str, action: &str, body: &Value) -> Value {
        let mut job = self.call("POST", &format!("/v1/plans/{plan}/{action}")).json(body).waiting().send().expect(200);
        assert_eq!(job["status"], "succeeded", "{job}");
        job["result"].take()
    }

    /// The value of one line of `/metrics`, such as `dispatch_jobs_queued`.
    pub fn metric(&self, name: &str) -> Option<f64> {
        self.get("/metrics").text().lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' ')?.parse().ok())
    }
}
