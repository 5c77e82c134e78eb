-- What each plan with a `learn` has shown. A row that has timings outlives its plan.
CREATE TABLE lessons (
    plan_key   INTEGER PRIMARY KEY,
    tenant_key INTEGER NOT NULL REFERENCES tenants ON DELETE CASCADE,
    name       TEXT NOT NULL,
    -- The version that it was drawn from.
    version    INTEGER NOT NULL,
    -- What it counts for against the bound on timings.
    weight     INTEGER NOT NULL DEFAULT 0,
    -- Packed JSON.
    lesson     BLOB
);
CREATE INDEX lessons_by_name ON lessons (tenant_key, name, plan_key);

-- The plans with a `rules.watch`.
CREATE TABLE watches (
    plan_key INTEGER PRIMARY KEY REFERENCES plans ON DELETE CASCADE,
    -- That rule, in milliseconds.
    period   INTEGER NOT NULL,
    version  INTEGER NOT NULL,
    -- When to look at that version. Null while it has nothing to watch.
    due_at   INTEGER
);
CREATE INDEX watches_by_due ON watches (due_at);
