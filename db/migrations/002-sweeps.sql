-- A sweep is a grid of points, and a point has one run for each seed.

CREATE TABLE stored_sweep (
  sweep_id INTEGER PRIMARY KEY AUTOINCREMENT,
  name TEXT NOT NULL UNIQUE,
  definition TEXT NOT NULL
);

CREATE TABLE stored_sweep_point (
  sweep_id INTEGER NOT NULL REFERENCES stored_sweep ON DELETE CASCADE,
  point INTEGER NOT NULL,
  workload TEXT NOT NULL, topology TEXT NOT NULL, policy TEXT NOT NULL,
  cache TEXT, ram TEXT, link TEXT, delivery TEXT, hardware TEXT, warmup TEXT, buffer TEXT, fail TEXT,
  baseline_point INTEGER,
  PRIMARY KEY (sweep_id, point)
);

CREATE TABLE stored_sweep_value (
  sweep_id INTEGER NOT NULL REFERENCES stored_sweep ON DELETE CASCADE,
  point INTEGER NOT NULL,
  name TEXT NOT NULL, value TEXT NOT NULL, number REAL, unit TEXT,
  PRIMARY KEY (sweep_id, point, name)
);

-- A run's id is reserved when it is planned, and the run is finished once stored_run has that id.
-- The key is a hash of all that decides its results.
CREATE TABLE stored_sweep_run (
  sweep_id INTEGER NOT NULL REFERENCES stored_sweep ON DELETE CASCADE,
  point INTEGER NOT NULL, seed INTEGER NOT NULL, run_key TEXT NOT NULL, run_id INTEGER NOT NULL,
  PRIMARY KEY (sweep_id, point, seed)
);
CREATE INDEX stored_sweep_run_key ON stored_sweep_run (run_key);
CREATE INDEX stored_sweep_run_id ON stored_sweep_run (run_id);

CREATE TABLE stored_sweep_mean (
  sweep_id INTEGER NOT NULL REFERENCES stored_sweep ON DELETE CASCADE,
  point INTEGER NOT NULL,
  metric TEXT NOT NULL, seeds INTEGER NOT NULL, mean REAL NOT NULL, low REAL, high REAL,
  difference REAL, difference_low REAL, difference_high REAL, relative_change REAL,
  PRIMARY KEY (sweep_id, point, metric)
);

-- No mean outlives a run behind it.
CREATE TRIGGER stored_sweep_mean_stale AFTER DELETE ON stored_run BEGIN
  DELETE FROM stored_sweep_mean WHERE (sweep_id, point) IN (
    SELECT p.sweep_id, p.point
    FROM stored_sweep_run r
    JOIN stored_sweep_point p ON p.sweep_id = r.sweep_id AND r.point IN (p.point, p.baseline_point)
    WHERE r.run_id = old.run_id
  );
END;

CREATE VIEW sweeps AS
SELECT name AS sweep,
  (SELECT count(*) FROM stored_sweep_point p WHERE p.sweep_id = s.sweep_id) AS points,
  (SELECT count(*) FROM stored_sweep_run r WHERE r.sweep_id = s.sweep_id) AS runs,
  (SELECT count(*) FROM stored_sweep_run r JOIN stored_run USING (run_id) WHERE r.sweep_id = s.sweep_id) AS finished_runs,
  definition
FROM stored_sweep s;

CREATE VIEW sweep_points AS
SELECT name AS sweep, point, workload, topology, policy, cache, ram, link, delivery, hardware, warmup, buffer, fail,
  baseline_point
FROM stored_sweep JOIN stored_sweep_point USING (sweep_id);

CREATE VIEW sweep_values AS
SELECT s.name AS sweep, point, v.name, value, number, unit
FROM stored_sweep s JOIN stored_sweep_value v USING (sweep_id);

CREATE VIEW sweep_runs AS
SELECT * FROM (
  SELECT name AS sweep, point, workload, cache, ram, link, run_id
  FROM stored_sweep JOIN stored_sweep_point USING (sweep_id) JOIN stored_sweep_run USING (sweep_id, point)
) JOIN run_summary USING (run_id);

CREATE VIEW sweep_means AS
SELECT * FROM sweep_points JOIN (
  SELECT name AS sweep, point, metric, seeds, mean, low, high, difference, difference_low, difference_high, relative_change
  FROM stored_sweep JOIN stored_sweep_mean USING (sweep_id)
) USING (sweep, point);
