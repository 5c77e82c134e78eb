//! Concurrent clients of several tenants, while instances and Postgres are killed at random moments.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use rand::seq::SliceRandom;
use serde_json::{Value, json};

use super::audit::{Damage, Receipt};
use super::cluster::{Client, Cluster};
use crate::fixtures::{cancellation, plan};
use crate::harness::{Database, Postgres, on_both_databases, wait_for, wait_until};

const CLIENTS_A_PLAN: usize = 2;

#[derive(Clone, Copy)]
enum Blow<'a> {
    Signal(&'a str),
    /// In this mode of `pg_ctl stop`.
    Restart(&'a Postgres, &'a str),
}

on_both_databases!(a_lone_instance_is_killed_at_any_moment, conditional_requests_act_on_the_version_that_they_read);

fn a_lone_instance_is_killed_at_any_moment(database: &Database) {
    weather(database, 1, 2, 60, vec![Blow::Signal("KILL"); 5]);
}

#[test]
fn three_instances_and_postgres_are_restarted() {
    let Some(postgres) = Postgres::start() else { return };
    weather(&Database::at(&postgres.url()), 3, 3, 120, blows(&postgres, 6, 1));
}

#[test]
#[ignore = "takes minutes; docs/reliability.md has its figures"]
fn five_thousand_batches() {
    let postgres = Postgres::start().expect("Postgres is installed");
    weather(&Database::at(&postgres.url()), 3, 5, 5000, blows(&postgres, 50, 5));
}

fn blows(postgres: &Postgres, kills: usize, of_each_other_kind: usize) -> Vec<Blow<'_>> {
    let others = [Blow::Signal("TERM"), Blow::Restart(postgres, "immediate"), Blow::Restart(postgres, "fast")];
    [vec![Blow::Signal("KILL"); kills], others.repeat(of_each_other_kind)].concat()
}

/// Deals the blows evenly among the batches, and then audits every version of every plan. Each plan is another tenant's,
/// and all have the same id and the same idempotency keys. Each has a phone number erased halfway.
fn weather(database: &Database, instances: usize, plans: usize, batches: usize, mut blows: Vec<Blow>) {
    let (cluster, began) = (&Cluster::start(database, instances), Instant::now());
    let ids: Vec<_> = (0..plans).map(|number| format!("tenant-{number}")).collect();
    let tenants: Vec<_> = ids.iter().map(|id| cluster.new_tenant(id)).collect();
    for (id, tenant) in ids.iter().zip(&tenants) {
        let mut plan = plan("p");
        plan["metadata"] = json!({"of": id});
        plan["orders"][5]["metadata"] = json!({"phone": "030 1234567"});
        tenant.send("POST", "/v1/plans", |call| call.json(&plan).header("idempotency-key", "p")).expect(201);
    }
    blows.shuffle(&mut rand::rng());
    let (accepted, each) = (&AtomicUsize::new(0), batches / plans / CLIENTS_A_PLAN);
    let receipts: Vec<Vec<Receipt>> = thread::scope(|scope| {
        let start = |tenant, client| scope.spawn(move || post_batches(tenant, client, each, accepted));
        let clients: Vec<Vec<_>> =
            tenants.iter().map(|tenant| (0..CLIENTS_A_PLAN).map(|client| start(tenant, client)).collect()).collect();
        for (number, &blow) in blows.iter().enumerate() {
            wait_until("more batches", || accepted.load(Relaxed) > batches * number / blows.len());
            thread::sleep(Duration::from_millis(rand::random_range(0..50)));
            deal(cluster, blow);
        }
        clients.into_iter().map(|threads| threads.into_iter().flat_map(|one| one.join().unwrap()).collect()).collect()
    });
    wait_until("the queue to empty", || database.sql("SELECT count(*) FROM jobs WHERE ended_at IS NULL") == Some(0));
    let (seconds, retries) = (began.elapsed().as_secs(), cluster.retries.load(Relaxed));

    let jobs = |condition: &str| database.sql(&format!("SELECT count(*) FROM jobs WHERE {condition}")).unwrap();
    let mut damage = Damage::default();
    for ((id, tenant), receipts) in ids.iter().zip(&tenants).zip(&receipts) {
        let made = jobs(&format!("tenant_key = (SELECT tenant_key FROM tenants WHERE id = '{id}')"));
        damage.add(receipts, &batches_in_each_version(tenant, id), made as usize);
    }
    let (restarted, failed) = (jobs("attempt > 1"), jobs("status <> 'succeeded'"));
    println!("{batches} batches and {} blows in {seconds} s: {damage:?}", blows.len());
    println!("{retries} requests were repeated, {restarted} jobs started more than once, and {failed} failed");
    assert_eq!((accepted.load(Relaxed), damage, failed), (batches, Damage::default(), 0));
    let endings = database.sql("SELECT count(*) FROM events WHERE name = 'job.succeeded'");
    assert_eq!(endings, Some(batches as i64), "each job's end is announced once");
}

fn deal(cluster: &Cluster, blow: Blow) {
    match blow {
        Blow::Signal(signal) => cluster.replace_one(signal),
        Blow::Restart(postgres, mode) => {
            postgres.stop(mode);
            postgres.start_again("");
        }
    }
}

/// Each batch adds an order and cancels the client's last one. Every third is waited for, so that queues stay short.
fn post_batches(tenant: &Client, client: usize, count: usize, accepted: &AtomicUsize) -> Vec<Receipt> {
    let post = |number: usize| {
        let name = |number| format!("batch-{client}-{number}");
        let order = json!({"id": name(number), "delivery": {"location": {"lat": 52.02, "lon": 5.03}}});
        let mut events = vec![json!({"type": "new_order", "order": order})];
        events.extend(number.checked_sub(1).map(|last| json!({"type": "cancellation", "order": name(last)})));
        let body = json!({"at": 0, "events": events, "search": {"time_limit": 0.02, "threads": 1}});
        let first_sent = Instant::now();
        let reply = tenant
            .send("POST", "/v1/plans/p/disruptions", |call| call.json(&body).header("idempotency-key", &name(number)));
        reply.expect(202);
        let receipt = Receipt { name: name(number), first_sent, accepted: Instant::now() };
        accepted.fetch_add(1, Relaxed);
        if client == 0 && number == count / 2 {
            tenant.send("DELETE", "/v1/plans/p/orders/o5/metadata", |call| call).expect(204);
        }
        if number % 3 == 2 {
            tenant.send("GET", reply.header("location"), |call| call.waiting()).expect(200);
        }
        receipt
    };
    (0..count).map(post).collect()
}

fn batches_in_each_version(tenant: &Client, id: &str) -> Vec<Vec<String>> {
    let list = |value: &Value| value.as_array().unwrap().clone();
    let names = |number| {
        let version = tenant.get(&format!("/v1/plans/p/versions/{number}"));
        assert!(version["metadata"]["of"] == id && !version.to_string().contains("phone"), "{id}, version {number}");
        let stops = list(&version["routes"]).into_iter().flat_map(|route| list(&route["stops"]));
        let orders = stops.chain(list(&version["unassigned"]));
        orders.filter_map(|entry| entry["order"].as_str().map(String::from)).collect()
    };
    (2..=tenant.get("/v1/plans/p")["version"].as_u64().unwrap()).map(names).collect()
}

fn conditional_requests_act_on_the_version_that_they_read(database: &Database) {
    let cluster = Cluster::start(database, 2);
    let tenant = &cluster.new_tenant("a");
    tenant.send("POST", "/v1/plans", |call| call.json(&plan("p"))).expect(201);
    let change = |order: String| {
        let (read, job) = wait_for("a turn", || {
            let read = tenant.send("GET", "/v1/plans/p", |call| call);
            let reply = tenant.send("POST", "/v1/plans/p/disruptions", |call| {
                let call = call.header("if-match", read.header("etag")).header("idempotency-key", &order);
                call.json(&cancellation(&order)).waiting()
            });
            (reply.status != 412).then(|| (read.json, reply.expect(200)))
        });
        assert_eq!(job["base_version"], read["version"]);
    };
    thread::scope(|scope| {
        for client in 0..4 {
            scope.spawn(move || (0..5).for_each(|number| change(format!("o{}", 5 * client + number))));
        }
    });
    assert_eq!(tenant.get("/v1/plans/p")["version"], 21);
}
