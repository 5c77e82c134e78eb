//! What is erased is gone from every answer, from every stored value once that is unpacked, and from SQLite's files.

use std::io::{BufRead, BufReader, Write};

use flate2::write::ZlibEncoder;
use flate2::{Compress, Compression, Decompress, FlushDecompress};
use serde_json::{Value, json};

use crate::fixtures::*;
use crate::harness::{Api, Database, Receiver, Service, on_both_databases, wait_until};
use crate::support::json::{list, text, with};
use crate::upgrade::{READING_AFRESH, restore};

on_both_databases!(
    an_orders_metadata_goes_from_all_that_is_stored_and_nothing_else_does,
    jobs_that_are_open_do_not_bring_it_back,
    what_was_learned_has_no_metadata_and_goes_with_its_name_or_its_tenant,
    erasures_on_two_instances_pass_each_other_and_a_feed,
    a_deleted_plan_or_tenant_leaves_nothing_of_its_customers,
    it_goes_from_format_1,
    it_goes_from_the_revisions_of_format_2,
);

/// Packing stores digits as numbers and repeats as references, so every secret is a word that is like no other.
const NAME: &str = "Qzxjvkwq";
const PHONE: &str = "Wkqjzxvj";
const LATER_NAME: &str = "Jxqvzwkz";
const ADDRESS: &str = "Vzkwqxjx";
const NOTE: &str = "Xjwzvqkv";
const NEIGHBOUR: &str = "Kvwxzjqk";
const LOOPBACK: [&str; 2] = ["--webhook-networks", "127.0.0.1"];

fn holds(bytes: &[u8], part: &[u8]) -> bool {
    bytes.windows(part.len()).any(|window| window == part)
}

fn inflated(stream: &[u8], dictionary: &[u8]) -> Vec<u8> {
    let mut inflate = Decompress::new(false);
    inflate.set_dictionary(dictionary).unwrap();
    let mut plain = Vec::with_capacity(1 << 20);
    let _ = inflate.decompress_vec(stream, &mut plain, FlushDecompress::Finish);
    plain
}

/// The values in any column of any table that hold the word, as they are or deflated behind a length. It shares no
/// code with the store: a blank dictionary is enough to show a word that the real one lacks.
fn stored_with(database: &Database, word: &str) -> Vec<Vec<u8>> {
    let blank = [0; 1 << 15];
    let has_it = |value: &Vec<u8>| {
        let unpacked = (1..=4).filter_map(|length| value.get(length..)).map(|stream| inflated(stream, &blank));
        unpacked.chain([value.clone()]).any(|plain| holds(&plain, word.as_bytes()))
    };
    let values = database.tables().into_iter().flat_map(|table| database.values(&format!("SELECT * FROM {table}")));
    values.filter(has_it).collect()
}

#[track_caller]
fn assert_erased_by(database: &Database, words: &[&str], erase: impl FnOnce()) {
    let before: Vec<_> = words.iter().map(|word| stored_with(database, word)).collect();
    erase();
    let files = database.files();
    for (word, values) in words.iter().zip(before) {
        assert!(!values.is_empty(), "{word} was never stored");
        assert_eq!(stored_with(database, word).len(), 0, "{word} is still stored");
        assert!(!holds(&files, word.as_bytes()), "{word} is in the files");
        for packed in values.iter().filter(|value| !holds(value, word.as_bytes())) {
            assert!(!holds(&files, &packed[..packed.len().min(200)]), "{word} is in the files, packed");
        }
    }
}

/// Every answer about a plan's past and present.
fn answers(tenant: &Api, plan: &str) -> Value {
    let get = |path: &str| tenant.get(path).expect(200);
    let history = get(&format!("/v1/plans/{plan}/versions"));
    let mut all = vec![history.clone()];
    for number in list(&column(&history, "version")) {
        all.push(get(&format!("/v1/plans/{plan}/versions/{number}")));
        for view in ["facts", "calls", "outcome"] {
            all.push(get(&format!("/v1/plans/{plan}/{view}?version={number}")));
        }
    }
    for job in list(&column(&get(&format!("/v1/jobs?plan={plan}")), "id")) {
        all.push(get(&format!("/v1/jobs/{}", text(job))));
    }
    let stream = tenant.call("GET", &format!("/v1/plans/{plan}/events")).header("last-event-id", "0").open();
    let data = BufReader::new(stream).lines().filter_map(|line| Some(line.ok()?.strip_prefix("data: ")?.to_owned()));
    // The day's first events are enough to compare, and the stream does not end.
    all.extend(data.take(8).map(|json| serde_json::from_str::<Value>(&json).unwrap()));
    all.into()
}

/// What answers should become: without any `metadata` that has one of the words, and without them as names.
fn without(value: &Value, words: &[&str], order: &str) -> Value {
    let is_secret = |value: &Value| words.iter().any(|word| value.to_string().contains(word));
    match value {
        Value::Object(fields) => {
            // An `order_change` keeps an empty one, which counts as none here.
            let is_kept =
                |(key, value): &(&String, &Value)| *key != "metadata" || !(is_secret(value) || **value == json!({}));
            fields.iter().filter(is_kept).map(|(key, value)| (key.clone(), without(value, words, order))).collect()
        }
        Value::Array(items) => items.iter().map(|item| without(item, words, order)).collect(),
        Value::String(sentence) => {
            words.iter().fold(sentence.clone(), |text, word| text.replace(&format!("{word} ({order})"), order)).into()
        }
        other => other.clone(),
    }
}

#[track_caller]
fn assert_reads_without(before: &Value, after: &Value, words: &[&str], order: &str) {
    assert!(words.iter().all(|word| !after.to_string().contains(word)));
    for (before, after) in list(before).iter().zip(list(after)) {
        assert_eq!(without(after, &[], order), without(before, words, order));
    }
}

/// The order `a` has the id of a vehicle, whose metadata must stay.
fn day() -> Value {
    let mut plan = plan("p");
    plan["learn"] = json!("north");
    plan["rules"]["promise_slack"] = json!(60);
    plan["orders"][19]["id"] = json!("a");
    plan["orders"][19]["metadata"] = json!({"name": NAME, "phone": PHONE});
    plan["orders"][18]["metadata"] = json!({"name": NEIGHBOUR, "order": "a", "metadata": {"stays": true}});
    plan["routes"][0]["stops"][19] = json!("a");
    plan["vehicles"][0]["metadata"] = json!({"driver": "Anna"});
    plan
}

fn delay(at: u32) -> Value {
    with(batch(&[json!({"type": "vehicle_delay", "vehicle": "a", "delay": 900})]), json!({"at": at}))
}

fn an_orders_metadata_goes_from_all_that_is_stored_and_nothing_else_does(database: &Database) {
    let [one, other] = [0, 1].map(|_| Service::shared(database, &LOOPBACK));
    let receiver = Receiver::new();
    let tenant = one.new_tenant(&json!({"id": "t", "webhooks": [{"url": receiver.url(), "types": ["calls.due"]}]}));
    tenant.create(&day());
    let change = |event: Value| tenant.run("p", "disruptions", &batch(&[with(event, json!({"order": "a"}))]));
    change(json!({"type": "time_window_change", "windows": [{"start": 0, "end": 10}], "metadata": {"said": NOTE}}));
    change(json!({"type": "time_window_change", "windows": []}));
    change(json!({"type": "address_change", "location": {"lat": 52.06, "lon": 5.08}, "address": ADDRESS}));
    change(json!({"type": "order_change", "metadata": {"name": LATER_NAME}}));
    tenant.run("p", "disruptions", &with(dry_run(cancellation("a")), json!({"options": 3})));
    // Enough for a version that is stored against the eighth before it.
    for step in 1..6 {
        tenant.run("p", "disruptions", &delay(1000 + 100 * step));
    }
    let before = answers(&tenant, "p");
    let tag = tenant.on(&other).get("/v1/plans/p").header("etag").to_owned();
    tenant.on(&other).get("/v1/plans/p/orders/a").expect(200);
    assert!(database.values("SELECT data FROM outbox").iter().any(|data| holds(data, PHONE.as_bytes())));

    let words = [NAME, PHONE, LATER_NAME, ADDRESS, NOTE];
    assert_erased_by(database, &words, || drop(tenant.delete("/v1/plans/p/orders/a/metadata").expect(204)));
    assert_reads_without(&before, &answers(&tenant.on(&other), "p"), &words, "a");
    let current = tenant.on(&other).call("GET", "/v1/plans/p").header("if-none-match", &tag).send();
    assert!(current.status == 200 && current.text().contains(NEIGHBOUR) && current.text().contains("Anna"));
    assert!(tenant.on(&other).get("/v1/plans/p/orders/a").expect(200)["metadata"].is_null());

    tenant.delete("/v1/plans/p/orders/a/metadata").expect(204);
    assert_eq!(tenant.get("/v1/plans/p").header("etag"), current.header("etag"), "there was nothing left to erase");
    tenant.delete("/v1/plans/p/orders/b/metadata").expect_problem(404, "not_found");
    tenant.run("p", "retract", &json!({"version": 4}));
    tenant.run("p", "restore", &json!({"version": 1}));
    assert!(words.iter().all(|word| stored_with(database, word).is_empty()));
}

fn jobs_that_are_open_do_not_bring_it_back(database: &Database) {
    let service = Service::start(database, &[]);
    service.create(&day());
    let search = start_search(&service, "p", &endless());
    let mut request = new_order("n");
    request["events"][0]["order"]["metadata"] = json!({"phone": NOTE});
    request["events"][0]["metadata"] = json!({"taken_from": ADDRESS});
    let queued = service.submit("p", "disruptions", &request);
    assert_erased_by(database, &[NOTE, ADDRESS], || drop(service.delete("/v1/plans/p/orders/n/metadata").expect(204)));

    wait_until("the search to start again", || service.get(&search).json["status"] == "running");
    shorten_for_the_next_worker(database);
    service.delete("/v1/plans/p/orders/a/metadata").expect(204);
    assert_eq!(service.ended(&search)["tries"], 1);
    assert!(serves(&service.ended(&queued)["result"]["plan"], "n"));
    assert!([NAME, PHONE, NOTE, ADDRESS].iter().all(|word| stored_with(database, word).is_empty()));
}

fn what_was_learned_has_no_metadata_and_goes_with_its_name_or_its_tenant(database: &Database) {
    let service = Service::shared(database, &LOOPBACK);
    let silent = Receiver::new();
    let tenants = ["a", "b"].map(|id| service.new_tenant(&json!({"id": id, "webhooks": [{"url": silent.url()}]})));
    let drivers_and_sites = [[LATER_NAME, ADDRESS], [PHONE, NOTE]];
    for (tenant, [driver, site]) in tenants.iter().zip(drivers_and_sites) {
        let mut plan = with(plan("p"), json!({"learn": "north"}));
        plan["rules"]["promise_slack"] = json!(60);
        plan["vehicles"][0]["metadata"] = json!({"driver": driver});
        plan["orders"][1]["metadata"] = json!({"name": NAME});
        plan["orders"][1]["delivery"]["site"] = json!(site);
        tenant.create(&plan);
        let tap = |kind, order, time| json!({"type": kind, "order": order, "time": time});
        let taps =
            [tap("stop_completed", "o0", 2500), tap("stop_arrived", "o1", 4000), tap("stop_completed", "o1", 4100)];
        tenant.run("p", "disruptions", &with(batch(&taps), json!({"at": 4100})));
        let mut caller = with(new_order("n"), json!({"at": 4200}));
        caller["events"][0]["order"]["metadata"] = json!({"name": NAME});
        tenant.run("p", "disruptions", &caller);
        tenant.run("p", "disruptions", &json!({"at": 20_000}));
        tenant.delete("/v1/plans/p").expect(204);
        assert_eq!(tenant.get("/v1/learned/north").expect(200)["customers"][0]["site"], site);
    }
    assert!(stored_with(database, NAME).is_empty());
    let [first, second] = drivers_and_sites;
    assert_erased_by(database, &first, || drop(tenants[0].delete("/v1/learned/north").expect(204)));
    assert_erased_by(database, &second, || drop(service.admin().delete("/v1/tenants/b").expect(204)));
}

fn erasures_on_two_instances_pass_each_other_and_a_feed(database: &Database) {
    let instances = [0, 1].map(|_| Service::start(database, &["--cache", "1"]));
    let mut plan = day();
    (0..6).for_each(|order| plan["orders"][order]["metadata"] = json!({"phone": NOTE}));
    instances[0].create(&plan);
    std::thread::scope(|scope| {
        for step in 0..12 {
            instances[0].run("p", "disruptions", &delay(1000 + 10 * step));
            if let Some(order) = (step as usize).checked_sub(3).filter(|&order| order < 6) {
                let instance: &Api = &instances[order % 2];
                scope.spawn(move || instance.delete(&format!("/v1/plans/p/orders/o{order}/metadata")).expect(204));
            }
        }
    });
    let all = answers(&instances[1], "p").to_string();
    assert!(all.contains(PHONE) && !all.contains(NOTE) && stored_with(database, NOTE).is_empty());
}

fn a_deleted_plan_or_tenant_leaves_nothing_of_its_customers(database: &Database) {
    let service = Service::shared(database, &LOOPBACK);
    let silent = Receiver::new();
    let tenants = ["a", "b"].map(|id| service.new_tenant(&json!({"id": id, "webhooks": [{"url": silent.url()}]})));
    let customers = [(NAME, PHONE), (LATER_NAME, NOTE)];
    for tenant in &tenants {
        tenant.create(&plan("p"));
    }
    // In turn, so that the two tenants' rows share their pages.
    for number in 0..6 {
        for (tenant, (name, phone)) in tenants.iter().zip(customers) {
            let mut request = new_order(&format!("n{number}"));
            request["events"][0]["order"]["metadata"] = json!({"name": name, "phone": phone});
            tenant.run("p", "disruptions", &request);
        }
    }
    assert_erased_by(database, &[NAME, PHONE], || drop(tenants[0].delete("/v1/plans/p").expect(204)));
    assert_erased_by(database, &[LATER_NAME, NOTE], || drop(service.admin().delete("/v1/tenants/b").expect(204)));
}

#[test]
fn what_an_earlier_release_deleted_is_wiped_at_the_upgrade() {
    let database = Database::sqlite();
    restore(&database, 3);
    database.sql(&format!(
        "INSERT INTO outbox (id, name, data, due_at, created_at)
         VALUES ('x', 'calls.due', replace(hex(zeroblob(50000)), '00', '{NOTE}'), 0, 0);
         DELETE FROM outbox WHERE id = 'x'"
    ));
    assert!(holds(&database.files(), NOTE.as_bytes()));
    let _service = Service::start(&database, &["--role", "api"]);
    assert!(!holds(&database.files(), NOTE.as_bytes()));
}

/// Erases an order of the plan `old`, and sees that the day goes on.
fn assert_goes_from_the_old_plan(database: &Database, order: &str, word: &str) {
    let api = Service::start(database, &["--role", "api"]);
    // Another plan may have the same customers.
    for id in list(&column(&api.get("/v1/plans").json, "id")).iter().filter(|id| *id != "old") {
        api.delete(&format!("/v1/plans/{}", text(id))).expect(204);
    }
    let before = answers(&api, "old");
    let path = format!("/v1/plans/old/orders/{order}/metadata");
    assert_erased_by(database, &[word], || drop(api.delete(&path).expect(204)));
    assert_reads_without(&before, &answers(&api, "old"), &[word], order);
    let _worker = Service::start(database, &READING_AFRESH);
    assert!(!api.run("old", "disruptions", &json!({"at": 1200})).to_string().contains(word));
}

fn it_goes_from_format_1(database: &Database) {
    restore(database, 1);
    assert_goes_from_the_old_plan(database, "A", "A's café");
}

/// The stored day has no metadata. So the revisions of van `n` are given some, and packed again as that format packed them:
/// each is one short block, and a route's first is the dictionary of its later ones.
fn it_goes_from_the_revisions_of_format_2(database: &Database) {
    restore(database, 2);
    let keys = database.values(
        "SELECT checkpoint || '/' || place, '' || version, shown FROM revisions WHERE place = 1 ORDER BY 1, version",
    );
    let mut first: Option<(&[u8], Vec<u8>, String)> = None;
    for [route, version, packed] in keys.as_chunks().0 {
        first.take_if(|(own, ..)| *own != &route[..]);
        let old = inflated(&packed[4..], first.as_ref().map_or(b" ", |(_, old, _)| old));
        let noted = format!(r#""order":"n3","metadata":{{"phone":"{PHONE}"}},"#);
        let new = str::from_utf8(&old).unwrap().replace(r#""order":"n3","#, &noted);
        let mut deflate = Compress::new(Compression::default(), false);
        if let Some((_, _, dictionary)) = &first {
            deflate.set_dictionary(dictionary.as_bytes()).unwrap();
        }
        let mut encoder = ZlibEncoder::new_with_compress(Vec::new(), deflate);
        encoder.write_all(new.as_bytes()).unwrap();
        let stream = encoder.finish().unwrap();
        let hex: String =
            (stream.len() as u32).to_le_bytes().iter().chain(&stream).map(|byte| format!("{byte:02x}")).collect();
        let bytes = if database.dialect() == "sqlite" { format!("x'{hex}'") } else { format!(r"'\x{hex}'") };
        let [route_key, version] = [route, version].map(|key| str::from_utf8(key).unwrap());
        database.sql(&format!(
            "UPDATE revisions SET shown = {bytes} WHERE checkpoint || '/' || place = '{route_key}' AND version = {version}"
        ));
        first.get_or_insert((route, old, new));
    }
    assert_goes_from_the_old_plan(database, "n3", PHONE);
}
