-- Times are milliseconds since the Unix epoch, on the database's clock. Flags are 0 or 1.

-- Every change to a plan locks its row first, so its jobs and events commit in the order of their numbers.
CREATE TABLE plans (
    -- Never reused, unlike the id.
    plan_key        BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id              TEXT NOT NULL UNIQUE,
    version         BIGINT NOT NULL,
    tag             TEXT NOT NULL,
    idempotency_key TEXT UNIQUE,
    fingerprint     TEXT,
    created_at      BIGINT NOT NULL,
    updated_at      BIGINT NOT NULL
);

CREATE TABLE matrices (
    plan_key BIGINT PRIMARY KEY REFERENCES plans ON DELETE CASCADE,
    cells    BYTEA NOT NULL
);

-- The large texts of a version or a dry run. Written once, and named by a random tag.
CREATE TABLE snapshots (
    tag        TEXT PRIMARY KEY,
    plan_key   BIGINT NOT NULL REFERENCES plans ON DELETE CASCADE,
    created_at BIGINT NOT NULL,
    -- What lists show of it.
    outline    TEXT NOT NULL,
    document   TEXT NOT NULL,
    report     TEXT,
    state      TEXT NOT NULL
);
CREATE INDEX snapshots_of_plan ON snapshots (plan_key);
CREATE INDEX snapshots_by_age ON snapshots (created_at);

CREATE TABLE versions (
    plan_key   BIGINT NOT NULL REFERENCES plans ON DELETE CASCADE,
    version    BIGINT NOT NULL,
    tag        TEXT NOT NULL UNIQUE REFERENCES snapshots DEFERRABLE INITIALLY DEFERRED,
    job_id     TEXT,
    created_at BIGINT NOT NULL,
    PRIMARY KEY (plan_key, version)
);
CREATE INDEX versions_by_age ON versions (created_at);

CREATE TABLE jobs (
    seq             BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id              TEXT NOT NULL UNIQUE,
    plan_key        BIGINT NOT NULL REFERENCES plans ON DELETE CASCADE,
    kind            TEXT NOT NULL,
    dry_run         BIGINT NOT NULL,
    status          TEXT NOT NULL DEFAULT 'queued',
    -- Rises with every claim, and fences off earlier claimants.
    attempt         BIGINT NOT NULL DEFAULT 0,
    -- The claims that count towards the cap: not those that a living worker handed back.
    tries           BIGINT NOT NULL DEFAULT 0,
    lease_until     BIGINT NOT NULL DEFAULT 0,
    thousandths     BIGINT NOT NULL DEFAULT 0,
    base_version    BIGINT,
    made_version    BIGINT,
    tag             TEXT,
    idempotency_key TEXT,
    fingerprint     TEXT,
    apply_key       TEXT,
    request_id      TEXT NOT NULL,
    created_at      BIGINT NOT NULL,
    started_at      BIGINT,
    ended_at        BIGINT,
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
    seq        BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    plan_key   BIGINT NOT NULL REFERENCES plans ON DELETE CASCADE,
    name       TEXT NOT NULL,
    data       TEXT NOT NULL,
    created_at BIGINT NOT NULL
);
CREATE INDEX events_of_plan ON events (plan_key, seq);
CREATE INDEX events_by_age ON events (created_at);

-- Webhooks that are still to be delivered. They outlive their plan.
CREATE TABLE outbox (
    id         TEXT PRIMARY KEY,
    name       TEXT NOT NULL,
    data       TEXT NOT NULL,
    tries      BIGINT NOT NULL DEFAULT 0,
    due_at     BIGINT NOT NULL,
    created_at BIGINT NOT NULL
);
CREATE INDEX outbox_by_due ON outbox (due_at);

-- The default compression is slow enough to show in a job's latency. A server built without lz4 keeps it.
DO $$
BEGIN
    ALTER TABLE snapshots
        ALTER document SET COMPRESSION lz4, ALTER report SET COMPRESSION lz4, ALTER state SET COMPRESSION lz4;
    ALTER TABLE matrices ALTER cells SET COMPRESSION lz4;
EXCEPTION WHEN feature_not_supported THEN
    NULL;
END $$;
