-- What each plan with a `learn` has shown. A row that has timings outlives its plan.
CREATE TABLE lessons (
    plan_key   BIGINT PRIMARY KEY,
    tenant_key BIGINT NOT NULL REFERENCES tenants ON DELETE CASCADE,
    name       TEXT NOT NULL,
    -- The version that it was drawn from.
    version    BIGINT NOT NULL,
    -- What it counts for against the bound on timings.
    weight     BIGINT NOT NULL DEFAULT 0,
    -- Packed JSON.
    lesson     BYTEA
);
CREATE INDEX lessons_by_name ON lessons (tenant_key, name, plan_key);

-- The plans with a `rules.watch`.
CREATE TABLE watches (
    plan_key BIGINT PRIMARY KEY REFERENCES plans ON DELETE CASCADE,
    -- That rule, in milliseconds.
    period   BIGINT NOT NULL,
    version  BIGINT NOT NULL,
    -- When to look at that version. Null while it has nothing to watch.
    due_at   BIGINT
);
CREATE INDEX watches_by_due ON watches (due_at);
