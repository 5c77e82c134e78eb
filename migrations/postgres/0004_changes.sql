-- From format 3 on, a text is in its column `packed_…`, and the plain column is left empty.
ALTER TABLE jobs ADD COLUMN packed_request BYTEA;
ALTER TABLE events ADD COLUMN packed_data BYTEA;
ALTER TABLE snapshots ADD COLUMN packed_outline BYTEA;
ALTER TABLE snapshots ADD COLUMN packed_report BYTEA;
-- The longest list of the report, which is packed against the version's routes.
ALTER TABLE snapshots ADD COLUMN order_changes BYTEA;

-- A snapshot is what changed since its base, in the version that is shown and in the state that the engine keeps. One
-- with no base is whole. Its step is higher than its base's, and only a snapshot of an earlier format has none.
ALTER TABLE snapshots ADD COLUMN step BIGINT;
ALTER TABLE snapshots ADD COLUMN base TEXT REFERENCES snapshots;
ALTER TABLE snapshots ADD COLUMN shown BYTEA;
ALTER TABLE snapshots ADD COLUMN kept BYTEA;
CREATE INDEX snapshots_by_base ON snapshots (base) WHERE base IS NOT NULL;

-- A job that `applies` a dry run, named by its id, puts the routes of the `chosen` snapshot on a later version. The
-- dry run has `chosen` too, once it is applied.
ALTER TABLE jobs ADD COLUMN applies TEXT;
ALTER TABLE jobs ADD COLUMN chosen TEXT;

-- Each index costs every report some bytes. Any job but a dry run is reached through its version.
DROP INDEX jobs_by_tag;
CREATE INDEX dry_runs_by_tag ON jobs (tag) WHERE dry_run = 1;
ALTER TABLE events DROP CONSTRAINT events_pkey, ADD PRIMARY KEY (plan_key, seq);
DROP INDEX events_of_plan;

-- An earlier version is progress if it changed no route, and its batch had no event but observations.
ALTER TABLE versions ADD COLUMN kind TEXT NOT NULL DEFAULT 'decision';
UPDATE versions SET kind = 'progress'
WHERE EXISTS (SELECT 1 FROM snapshots s WHERE s.tag = versions.tag AND s.checkpoint IS NOT NULL)
   OR EXISTS (
    SELECT 1 FROM snapshots s, jobs j
    WHERE s.tag = versions.tag AND j.id = versions.job_id AND j.kind = 'disruptions'
      AND s.outline LIKE '%"vehicles_changed":0,%'
      AND replace(replace(replace(replace(replace(j.request,
          '{"type":"stop_', ''),
          '{"type":"vehicle_position"', ''),
          '{"type":"vehicle_delay"', ''),
          '{"type":"vehicle_breakdown"', ''),
          '{"type":"vehicle_repaired"', '') NOT LIKE '%{"type":"%');
