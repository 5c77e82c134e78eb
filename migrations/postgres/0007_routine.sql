-- A routine version came from the drivers' feed alone, and raised no doubt. Earlier progress is taken for such.
ALTER TABLE versions ADD COLUMN routine BIGINT NOT NULL DEFAULT 0;
UPDATE versions SET routine = 1 WHERE kind = 'progress';
