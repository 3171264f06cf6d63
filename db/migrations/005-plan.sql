-- Plans. A plan keeps its own figures, so it outlasts its runs. The network is the topology, as JSON.
CREATE TABLE stored_plan (
  plan_id INTEGER PRIMARY KEY AUTOINCREMENT,
  trace_id INTEGER NOT NULL REFERENCES stored_trace ON DELETE CASCADE,
  targets TEXT NOT NULL, years REAL, sample_method TEXT, proof TEXT, search_runs INTEGER NOT NULL,
  notes TEXT NOT NULL, network TEXT NOT NULL, version TEXT NOT NULL
);

CREATE TABLE stored_plan_design (
  plan_id INTEGER NOT NULL REFERENCES stored_plan ON DELETE CASCADE,
  design INTEGER NOT NULL,
  run_id INTEGER REFERENCES stored_run ON DELETE SET NULL,
  kind TEXT NOT NULL, policy TEXT NOT NULL, meets INTEGER NOT NULL, total_cache_bytes REAL, total_link_bps REAL,
  cost REAL, link_cost REAL, disk_cost REAL, replacement_cost REAL,
  samples INTEGER NOT NULL, held_samples INTEGER NOT NULL,
  unseen_samples INTEGER NOT NULL, held_unseen_samples INTEGER NOT NULL,
  harmed_ratio REAL, p95_utilisation REAL, ssd_life_years REAL, miss TEXT,
  PRIMARY KEY (plan_id, design)
);
CREATE INDEX stored_plan_design_run ON stored_plan_design (run_id);

CREATE TABLE stored_plan_component (
  plan_id INTEGER NOT NULL REFERENCES stored_plan ON DELETE CASCADE,
  design INTEGER NOT NULL,
  component INTEGER NOT NULL, kind TEXT NOT NULL, name TEXT NOT NULL, cache_bytes REAL, capacity_bps REAL,
  price REAL, units INTEGER NOT NULL, cost REAL, ssd_life_years REAL, utilisation REAL, busy_utilisation REAL,
  PRIMARY KEY (plan_id, design, component)
);

CREATE TABLE stored_plan_sample (
  plan_id INTEGER NOT NULL REFERENCES stored_plan ON DELETE CASCADE,
  design INTEGER NOT NULL,
  sample INTEGER NOT NULL, seed INTEGER, unseen INTEGER NOT NULL, meets INTEGER NOT NULL, link_down TEXT,
  requests INTEGER, underflows INTEGER, p95_utilisation REAL, ssd_life_years REAL, limit_ratio REAL, miss TEXT,
  PRIMARY KEY (plan_id, design, sample)
);

CREATE VIEW plans AS
SELECT plan_id, name AS trace, network ->> '$.name' AS topology, policy, cost, targets, years, sample_method, proof,
  search_runs, notes, network, version
FROM stored_plan JOIN stored_trace USING (trace_id)
LEFT JOIN (SELECT plan_id, policy, cost FROM stored_plan_design WHERE kind = 'chosen') USING (plan_id);

CREATE VIEW plan_designs AS SELECT * FROM stored_plan_design;
CREATE VIEW plan_components AS SELECT * FROM stored_plan_component;
CREATE VIEW plan_samples AS SELECT * FROM stored_plan_sample;
