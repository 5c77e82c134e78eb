-- Deleting a row here deletes all that the tenant has, but for its messages in the outbox.
CREATE TABLE tenants (
    -- Never reused, unlike the id.
    tenant_key   INTEGER PRIMARY KEY AUTOINCREMENT,
    id           TEXT NOT NULL UNIQUE,
    -- Its limits and its webhooks, as JSON.
    settings     TEXT NOT NULL,
    -- Two of those limits again, in milliseconds, for the statements that remove old data.
    keep_history INTEGER,
    keep_plans   INTEGER,
    created_at   INTEGER NOT NULL
);
-- It gets the key 1, and all that was stored before.
INSERT INTO tenants (id, settings, created_at) VALUES ('default', '{}', unixepoch() * 1000);

CREATE TABLE api_keys (
    seq        INTEGER PRIMARY KEY AUTOINCREMENT,
    id         TEXT NOT NULL UNIQUE,
    tenant_key INTEGER NOT NULL REFERENCES tenants ON DELETE CASCADE,
    -- The key's SHA-256. A key that is revoked has none, and stays so that its jobs can name it.
    digest     BLOB UNIQUE,
    role       TEXT NOT NULL,
    name       TEXT,
    created_at INTEGER NOT NULL
);
CREATE INDEX keys_of_tenant ON api_keys (tenant_key, seq);

-- SQLite cannot drop a constraint, so the table is made anew. The service migrates with foreign keys off, or dropping
-- the old table would empty all those that refer to it.
CREATE TABLE new_plans (
    -- Never reused, unlike the id.
    plan_key        INTEGER PRIMARY KEY AUTOINCREMENT,
    tenant_key      INTEGER NOT NULL REFERENCES tenants ON DELETE CASCADE,
    id              TEXT NOT NULL,
    version         INTEGER NOT NULL,
    tag             TEXT NOT NULL,
    -- Rises whenever an erasure rewrites the plan's snapshots, so that no copy of the old ones is used.
    edition         INTEGER NOT NULL DEFAULT 0,
    idempotency_key TEXT,
    fingerprint     TEXT,
    created_at      INTEGER NOT NULL,
    updated_at      INTEGER NOT NULL,
    UNIQUE (tenant_key, id),
    UNIQUE (tenant_key, idempotency_key)
);
INSERT INTO sqlite_sequence (name, seq) SELECT 'new_plans', seq FROM sqlite_sequence WHERE name = 'plans';
INSERT INTO new_plans (plan_key, tenant_key, id, version, tag, idempotency_key, fingerprint, created_at, updated_at)
SELECT plan_key, 1, id, version, tag, idempotency_key, fingerprint, created_at, updated_at FROM plans;
DROP TABLE plans;
ALTER TABLE new_plans RENAME TO plans;
CREATE INDEX plans_of_tenant ON plans (tenant_key, plan_key);

-- What the list of plans shows of each, as of the version at which it was last listed.
CREATE TABLE listings (
    plan_key INTEGER PRIMARY KEY REFERENCES plans ON DELETE CASCADE,
    version  INTEGER NOT NULL,
    date     TEXT,
    listing  TEXT NOT NULL
);

ALTER TABLE jobs ADD COLUMN tenant_key INTEGER NOT NULL DEFAULT 1;
-- 0 for a brief recovery, 1 for another, and 2 for planning.
ALTER TABLE jobs ADD COLUMN urgency INTEGER NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD COLUMN acting_key TEXT;
-- The request's `traceparent`, and after a space its `tracestate`.
ALTER TABLE jobs ADD COLUMN trace TEXT;
UPDATE jobs SET urgency = 2 WHERE ended_at IS NULL AND kind = 'optimize' AND applies IS NULL;
CREATE INDEX jobs_of_tenant ON jobs (tenant_key, seq);

ALTER TABLE outbox ADD COLUMN tenant_key INTEGER NOT NULL DEFAULT 1;
-- The id of one of the tenant's webhooks, or empty for the operator's own.
ALTER TABLE outbox ADD COLUMN receiver TEXT NOT NULL DEFAULT '';
ALTER TABLE outbox ADD COLUMN trace TEXT;
DROP INDEX outbox_by_due;
CREATE INDEX outbox_by_receiver ON outbox (receiver, due_at);
