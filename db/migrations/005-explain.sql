-- What `vodring explain` finds. A run is in stored_explained once it has been explained, even if no link carried a byte.
CREATE TABLE stored_explained (run_id INTEGER PRIMARY KEY REFERENCES stored_run ON DELETE CASCADE);

CREATE TABLE stored_explanation (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  spell INTEGER NOT NULL, congested INTEGER NOT NULL,
  link TEXT NOT NULL, source TEXT NOT NULL, destination TEXT NOT NULL, start REAL NOT NULL, "end" REAL NOT NULL,
  utilisation REAL, rank INTEGER NOT NULL, title TEXT NOT NULL, bytes REAL, share_ratio REAL, miss_kind TEXT,
  harmed_requests INTEGER,
  first_time_bytes REAL, evicted_bytes REAL, not_admitted_bytes REAL, arriving_bytes REAL, placed_bytes REAL
);
CREATE INDEX stored_explanation_run ON stored_explanation (run_id, spell, rank);

CREATE TABLE stored_hourly_title (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  link TEXT NOT NULL, source TEXT NOT NULL, destination TEXT NOT NULL, start REAL NOT NULL,
  rank INTEGER NOT NULL, title TEXT NOT NULL, bytes REAL, share_ratio REAL, miss_kind TEXT, harmed_requests INTEGER
);
CREATE INDEX stored_hourly_title_run ON stored_hourly_title (run_id);

CREATE VIEW explanations AS
SELECT * FROM stored_run_label JOIN stored_explanation USING (run_id) ORDER BY run_id, spell, rank;
CREATE VIEW hourly_titles AS SELECT * FROM stored_run_label JOIN stored_hourly_title USING (run_id);
