//! Instances on one database, which come and go behind clients that retry.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::{Value, json};

use crate::harness::{ADMIN_KEY, Call, Database, Reply, Service, quiet_port, wait_for};

pub struct Cluster {
    database: Database,
    /// Each keeps its address through restarts, so that no client reaches another test's service.
    addresses: Vec<String>,
    instances: Mutex<Vec<Service>>,
    /// Requests that got a 503, or no answer.
    pub retries: AtomicUsize,
}

/// On a starved machine so short a lease passes again and again, which must not use up a job's tries.
fn instance(database: &Database, address: &str) -> Service {
    let flags = format!("--listen {address} --lease 1s --max-tries 100 --drain 0s --cores 2 --log warn");
    Service::shared(database, &flags.split(' ').collect::<Vec<_>>())
}

impl Cluster {
    pub fn start(database: &Database, size: usize) -> Self {
        let addresses: Vec<_> = (0..size).map(|_| format!("127.0.0.1:{}", quiet_port())).collect();
        // Side by side, as a first deployment starts them.
        let instances = std::thread::scope(|scope| {
            let starting: Vec<_> =
                addresses.iter().map(|address| scope.spawn(|| instance(database, address))).collect();
            starting.into_iter().map(|thread| thread.join().unwrap()).collect()
        });
        Self { database: database.clone(), addresses, instances: Mutex::new(instances), retries: AtomicUsize::new(0) }
    }

    /// Ends one of the instances with this signal, and starts another in its place.
    pub fn replace_one(&self, signal: &str) {
        let (mut instances, index) = (self.instances.lock().unwrap(), self.any());
        instances[index].signal(signal);
        let exit = instances[index].wait_for_exit();
        assert!(signal == "KILL" || exit.success(), "{exit}");
        instances[index] = instance(&self.database, &self.addresses[index]);
    }

    pub fn new_tenant(&self, id: &str) -> Client<'_> {
        let admin = Client { cluster: self, key: ADMIN_KEY.into() };
        // A request that is repeated may find that its first try has made the tenant.
        admin.send("POST", "/v1/tenants", |call| call.json(&json!({"id": id})));
        let made = admin.send("POST", &format!("/v1/tenants/{id}/keys"), |call| call.json(&json!({"role": "write"})));
        Client { cluster: self, key: made.expect(201)["key"].as_str().unwrap().into() }
    }

    fn any(&self) -> usize {
        rand::random_range(0..self.addresses.len())
    }
}

/// The holder of one key.
pub struct Client<'a> {
    cluster: &'a Cluster,
    key: String,
}

impl Client<'_> {
    /// Tries instances at random until one gives an answer other than "come back".
    pub fn send(&self, method: &str, path: &str, fill: impl Fn(Call) -> Call) -> Reply {
        let Self { cluster, key } = self;
        wait_for("an instance to answer", || {
            let call = Call::new(method, &format!("http://{}{path}", cluster.addresses[cluster.any()]));
            let call = fill(call.header("authorization", &format!("Bearer {key}")));
            let reply = call.try_send().ok().filter(|reply| reply.status != 503);
            cluster.retries.fetch_add(usize::from(reply.is_none()), Ordering::Relaxed);
            reply
        })
    }

    pub fn get(&self, path: &str) -> Value {
        self.send("GET", path, |call| call).expect(200)
    }
}
