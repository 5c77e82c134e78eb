-- Deleting a row here deletes all that the tenant has, but for its messages in the outbox.
CREATE TABLE tenants (
    -- Never reused, unlike the id.
    tenant_key   BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id           TEXT NOT NULL UNIQUE,
    -- Its limits and its webhooks, as JSON.
    settings     TEXT NOT NULL,
    -- Two of those limits again, in milliseconds, for the statements that remove old data.
    keep_history BIGINT,
    keep_plans   BIGINT,
    created_at   BIGINT NOT NULL
);
-- It gets the key 1, and all that was stored before.
INSERT INTO tenants (id, settings, created_at) VALUES ('default', '{}', (extract(epoch FROM now()) * 1000)::bigint);

CREATE TABLE api_keys (
    seq        BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id         TEXT NOT NULL UNIQUE,
    tenant_key BIGINT NOT NULL REFERENCES tenants ON DELETE CASCADE,
    -- The key's SHA-256. A key that is revoked has none, and stays so that its jobs can name it.
    digest     BYTEA UNIQUE,
    role       TEXT NOT NULL,
    name       TEXT,
    created_at BIGINT NOT NULL
);
CREATE INDEX keys_of_tenant ON api_keys (tenant_key, seq);

ALTER TABLE plans
    ADD COLUMN tenant_key BIGINT NOT NULL DEFAULT 1 REFERENCES tenants ON DELETE CASCADE,
    -- Rises whenever an erasure rewrites the plan's snapshots, so that no copy of the old ones is used.
    ADD COLUMN edition BIGINT NOT NULL DEFAULT 0,
    DROP CONSTRAINT plans_id_key,
    DROP CONSTRAINT plans_idempotency_key_key,
    ADD UNIQUE (tenant_key, id),
    ADD UNIQUE (tenant_key, idempotency_key);
CREATE INDEX plans_of_tenant ON plans (tenant_key, plan_key);

-- What the list of plans shows of each, as of the version at which it was last listed.
CREATE TABLE listings (
    plan_key BIGINT PRIMARY KEY REFERENCES plans ON DELETE CASCADE,
    version  BIGINT NOT NULL,
    date     TEXT,
    listing  TEXT NOT NULL
);

ALTER TABLE jobs
    ADD COLUMN tenant_key BIGINT NOT NULL DEFAULT 1,
    -- 0 for a brief recovery, 1 for another, and 2 for planning.
    ADD COLUMN urgency BIGINT NOT NULL DEFAULT 0,
    ADD COLUMN acting_key TEXT,
    -- The request's `traceparent`, and after a space its `tracestate`.
    ADD COLUMN trace TEXT;
UPDATE jobs SET urgency = 2 WHERE ended_at IS NULL AND kind = 'optimize' AND applies IS NULL;
CREATE INDEX jobs_of_tenant ON jobs (tenant_key, seq);

ALTER TABLE outbox
    ADD COLUMN tenant_key BIGINT NOT NULL DEFAULT 1,
    -- The id of one of the tenant's webhooks, or empty for the operator's own.
    ADD COLUMN receiver TEXT NOT NULL DEFAULT '',
    ADD COLUMN trace TEXT;
DROP INDEX outbox_by_due;
CREATE INDEX outbox_by_receiver ON outbox (receiver, due_at);

-- From now on, a row that names no tenant is refused.
ALTER TABLE plans ALTER tenant_key DROP DEFAULT;
ALTER TABLE jobs ALTER tenant_key DROP DEFAULT;
ALTER TABLE outbox ALTER tenant_key DROP DEFAULT;
