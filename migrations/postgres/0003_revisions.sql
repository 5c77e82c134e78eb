-- A version that only reports have made is stored as the routes that they revised. Its snapshot names the last whole
-- one as its checkpoint. Its `document` is then only the head of the version, its `state` is empty, and its report is
-- in `packed_reports`.
ALTER TABLE snapshots ADD COLUMN checkpoint TEXT;
ALTER TABLE snapshots ADD COLUMN version BIGINT;
CREATE INDEX snapshots_by_checkpoint ON snapshots (checkpoint) WHERE checkpoint IS NOT NULL;

-- One route as of one version. The first of each route is packed alone, and the later ones against that first.
CREATE TABLE revisions (
    checkpoint TEXT NOT NULL REFERENCES snapshots ON DELETE CASCADE,
    -- Its index among the checkpoint's routes.
    place      BIGINT NOT NULL,
    version    BIGINT NOT NULL,
    shown      BYTEA NOT NULL,
    kept       BYTEA NOT NULL,
    PRIMARY KEY (checkpoint, place, version)
);

-- Each is packed against its snapshot's outline. Small rows share pages, which they would not as one.
CREATE TABLE packed_reports (
    tag    TEXT PRIMARY KEY REFERENCES snapshots ON DELETE CASCADE,
    report BYTEA NOT NULL
);
