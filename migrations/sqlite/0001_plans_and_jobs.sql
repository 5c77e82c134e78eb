-- Times are milliseconds since the Unix epoch, on the database's clock. Flags are 0 or 1.

-- There is one writer at a time, so jobs and events commit in the order of their numbers.
CREATE TABLE plans (
    -- Never reused, unlike the id.
    plan_key        INTEGER PRIMARY KEY AUTOINCREMENT,
    id              TEXT NOT NULL UNIQUE,
    version         INTEGER NOT NULL,
    tag             TEXT NOT NULL,
    idempotency_key TEXT UNIQUE,
    fingerprint     TEXT,
    created_at      INTEGER NOT NULL,
    updated_at      INTEGER NOT NULL
);

CREATE TABLE matrices (
    plan_key INTEGER PRIMARY KEY REFERENCES plans ON DELETE CASCADE,
    cells    BLOB NOT NULL
);

-- The large texts of a version or a dry run. Written once, and named by a random tag.
CREATE TABLE snapshots (
    tag        TEXT PRIMARY KEY,
    plan_key   INTEGER NOT NULL REFERENCES plans ON DELETE CASCADE,
    created_at INTEGER NOT NULL,
    -- What lists show of it.
    outline    TEXT NOT NULL,
    document   TEXT NOT NULL,
    report     TEXT,
    state      TEXT NOT NULL
);
CREATE INDEX snapshots_of_plan ON snapshots (plan_key);
CREATE INDEX snapshots_by_age ON snapshots (created_at);

CREATE TABLE versions (
    plan_key   INTEGER NOT NULL REFERENCES plans ON DELETE CASCADE,
    version    INTEGER NOT NULL,
    tag        TEXT NOT NULL UNIQUE REFERENCES snapshots DEFERRABLE INITIALLY DEFERRED,
    job_id     TEXT,
    created_at INTEGER NOT NULL,
    PRIMARY KEY (plan_key, version)
);
CREATE INDEX versions_by_age ON versions (created_at);

CREATE TABLE jobs (
    seq             INTEGER PRIMARY KEY AUTOINCREMENT,
    id              TEXT NOT NULL UNIQUE,
    plan_key        INTEGER NOT NULL REFERENCES plans ON DELETE CASCADE,
    kind            TEXT NOT NULL,
    dry_run         INTEGER NOT NULL,
    status          TEXT NOT NULL DEFAULT 'queued',
    -- Rises with every claim, and fences off earlier claimants.
    attempt         INTEGER NOT NULL DEFAULT 0,
    -- The claims that count towards the cap: not those that a living worker handed back.
    tries           INTEGER NOT NULL DEFAULT 0,
    lease_until     INTEGER NOT NULL DEFAULT 0,
    thousandths     INTEGER NOT NULL DEFAULT 0,
    base_version    INTEGER,
    made_version    INTEGER,
    tag             TEXT,
    idempotency_key TEXT,
    fingerprint     TEXT,
    apply_key       TEXT,
    request_id      TEXT NOT NULL,
    created_at      INTEGER NOT NULL,
    started_at      INTEGER,
    ended_at        INTEGER,
    error           TEXT,
    -- The events that later batches may depend on, such as a new order.
    additions       TEXT,
    request         TEXT NOT NULL
);
CREATE INDEX jobs_of_plan ON jobs (plan_key, seq);
CREATE INDEX open_jobs ON jobs (plan_key, seq) WHERE ended_at IS NULL;
CREATE INDEX jobs_by_age ON jobs (ended_at) WHERE ended_at IS NOT NULL;
CREATE INDEX jobs_by_tag ON jobs (tag) WHERE tag IS NOT NULL;
CREATE UNIQUE INDEX jobs_by_key ON jobs (plan_key, idempotency_key) WHERE idempotency_key IS NOT NULL;

CREATE TABLE events (
    seq        INTEGER PRIMARY KEY AUTOINCREMENT,
    plan_key   INTEGER NOT NULL REFERENCES plans ON DELETE CASCADE,
    name       TEXT NOT NULL,
    data       TEXT NOT NULL,
    created_at INTEGER NOT NULL
);
CREATE INDEX events_of_plan ON events (plan_key, seq);
CREATE INDEX events_by_age ON events (created_at);

-- Webhooks that are still to be delivered. They outlive their plan.
CREATE TABLE outbox (
    id         TEXT PRIMARY KEY,
    name       TEXT NOT NULL,
    data       TEXT NOT NULL,
    tries      INTEGER NOT NULL DEFAULT 0,
    due_at     INTEGER NOT NULL,
    created_at INTEGER NOT NULL
);
CREATE INDEX outbox_by_due ON outbox (due_at);
