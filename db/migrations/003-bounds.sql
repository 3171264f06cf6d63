-- A row is one figure: a lower bound, or the reference of the best fixed placement.
-- The seed is NULL when it chose no request's VHO, so that the figure holds for every seed.
CREATE TABLE stored_bound (
  bound_id INTEGER PRIMARY KEY,
  trace_id INTEGER NOT NULL REFERENCES stored_trace ON DELETE CASCADE,
  warmup_seconds REAL NOT NULL,
  seed INTEGER,
  kind TEXT NOT NULL,
  metric TEXT NOT NULL,
  bytes REAL NOT NULL,
  config TEXT NOT NULL,
  version TEXT NOT NULL
);

-- What a bound takes from a topology. The speed of links, RAM and egress limits are not part of it.
CREATE VIEW stored_layout AS
SELECT bound_id,
  (SELECT json_group_array(json_extract(value, '$.id', '$.role', '$.cacheBytes', '$.serves'))
    FROM json_each(config, '$.topology.sites'))
  || (SELECT json_group_array(json_extract(value, '$.a', '$.b', '$.weight'))
    FROM json_each(config, '$.topology.links')) AS layout
FROM stored_bound;

-- The same of a run. One view over both tables would scan every run for each look-up.
CREATE VIEW stored_run_layout AS
SELECT run_id,
  (SELECT json_group_array(json_extract(value, '$.id', '$.role', '$.cacheBytes', '$.serves'))
    FROM json_each(config, '$.topology.sites'))
  || (SELECT json_group_array(json_extract(value, '$.a', '$.b', '$.weight'))
    FROM json_each(config, '$.topology.links')) AS layout
FROM stored_run;

CREATE VIEW bounds AS
SELECT name AS trace, config ->> '$.topology.name' AS topology,
  (SELECT nullif(avg(value ->> '$.cacheBytes'), 1e999) FROM json_each(config, '$.topology.sites')
    WHERE value ->> '$.role' = 'vho') AS vho_cache_bytes,
  warmup_seconds, seed, kind, metric, bytes, config, version
FROM stored_bound JOIN stored_trace USING (trace_id);

-- No bound covers a RAM tier (a + before a policy's name), stream merging, an outage or failed requests.
CREATE VIEW run_bounds AS
SELECT *, run_bytes / nullif(bound_bytes, 0) - 1 AS distance_ratio
FROM stored_run_label
JOIN (
  SELECT r.run_id, kind, metric, b.bytes AS bound_bytes,
    CASE metric
      WHEN 'arrival_bytes' THEN tmt_bytes + placement_bytes
      WHEN 'tlt_bytes' THEN tlt_bytes
      WHEN 'blt_bytes' THEN blt_bytes
    END AS run_bytes
  FROM stored_run r
  JOIN stored_summary USING (run_id)
  JOIN stored_bound b
    ON b.trace_id = r.trace_id AND b.warmup_seconds = r.warmup_seconds AND coalesce(b.seed, r.seed) = r.seed
  WHERE resolved_policy NOT GLOB '*+[a-z]*' AND delivery = 'unicast'
    AND json_array_length(r.config, '$.outages') = 0 AND failed_requests = 0
    AND (SELECT layout FROM stored_run_layout l WHERE l.run_id = r.run_id)
      = (SELECT layout FROM stored_layout l WHERE l.bound_id = b.bound_id)
) USING (run_id);

-- link_minute looks up each minute's link direction, of which a large network has thousands.
DROP INDEX stored_link_run;
CREATE INDEX stored_link_run ON stored_link (run_id, direction);
