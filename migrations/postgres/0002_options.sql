-- The recoveries that a dry run offers. The first names the job's own snapshot.
CREATE TABLE options (
    job_seq BIGINT NOT NULL REFERENCES jobs ON DELETE CASCADE,
    place   BIGINT NOT NULL,
    name    TEXT NOT NULL,
    tag     TEXT NOT NULL,
    PRIMARY KEY (job_seq, place)
);
CREATE INDEX options_by_tag ON options (tag);
