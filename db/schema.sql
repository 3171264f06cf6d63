-- A new database. Made from the migrations by: npx vitest run test/store/formats.test.ts --update -t schema.sql
CREATE TABLE stored_trace (
  trace_id INTEGER PRIMARY KEY AUTOINCREMENT,
  name TEXT NOT NULL UNIQUE,
  timezone TEXT NOT NULL,
  provenance TEXT NOT NULL,
  content_hash TEXT NOT NULL,
  requests INTEGER NOT NULL,
  titles INTEGER NOT NULL,
  library_bytes REAL NOT NULL,
  first_start REAL NOT NULL,
  last_start REAL NOT NULL,
  first_request_id INTEGER NOT NULL,
  created_at TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ', 'now'))
);
CREATE TABLE stored_column (
  trace_id INTEGER NOT NULL REFERENCES stored_trace ON DELETE CASCADE,
  path TEXT NOT NULL,
  type TEXT NOT NULL,
  piece INTEGER NOT NULL,
  data BLOB NOT NULL,
  PRIMARY KEY (trace_id, path, piece)
);
CREATE TABLE stored_title (
  trace_id INTEGER NOT NULL REFERENCES stored_trace ON DELETE CASCADE,
  title INTEGER NOT NULL,
  id TEXT NOT NULL,
  size_bytes REAL NOT NULL,
  bitrate_bps REAL NOT NULL, series TEXT, season INTEGER, episode INTEGER, release REAL,
  PRIMARY KEY (trace_id, title)
) WITHOUT ROWID;
CREATE TABLE stored_request (
  request_id INTEGER PRIMARY KEY,
  start REAL, title INTEGER, duration_seconds REAL, offset_seconds REAL, site TEXT, ip TEXT, stream_id TEXT
);
CREATE TABLE stored_run_counter (last_run_id INTEGER NOT NULL);
CREATE TABLE stored_run (
  run_id INTEGER PRIMARY KEY,
  trace_id INTEGER NOT NULL REFERENCES stored_trace,
  topology TEXT NOT NULL,
  policy TEXT NOT NULL,
  resolved_policy TEXT NOT NULL,
  delivery TEXT,
  seed INTEGER NOT NULL,
  status TEXT NOT NULL,
  vho_cache_bytes REAL,
  link_capacity_bps REAL,
  hardware TEXT NOT NULL,
  warmup_seconds REAL NOT NULL,
  origin REAL NOT NULL,
  config TEXT NOT NULL,
  version TEXT NOT NULL
, admission TEXT NOT NULL DEFAULT 'off', patience_seconds REAL, warmup_repeat INTEGER NOT NULL DEFAULT 0, growth REAL NOT NULL DEFAULT 1, bitrate_factor REAL NOT NULL DEFAULT 1);
CREATE TABLE stored_summary (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  requests INTEGER, reads INTEGER, hits INTEGER, ram_hits INTEGER, ssd_hits INTEGER,
  delayed_hits INTEGER, first_time_misses INTEGER, hit_ratio REAL, byte_hit_ratio REAL, served_ratio REAL,
  watched_bytes REAL, hit_bytes REAL, tmt_bytes REAL, placement_bytes REAL, written_bytes REAL,
  evictions INTEGER, underflows INTEGER, stall_seconds REAL, failed_requests INTEGER,
  directory_lookups INTEGER, directory_updates INTEGER, directory_hops INTEGER, directory_messages INTEGER,
  cpu_seconds REAL, memory_seconds REAL, missed_deadlines INTEGER, access_bytes REAL,
  overwrite_per_day REAL, ssd_life_years REAL,
  tlt_bytes REAL, blt_bytes REAL, mlt_bytes REAL, slb_bytes REAL, peak_utilisation REAL, p95_utilisation REAL,
  measured_seconds REAL
, refused_requests INTEGER, abandoned_requests INTEGER, harmed_requests INTEGER, harmed_ratio REAL, unserved_bytes REAL, upstream_reads INTEGER DEFAULT 0, upstream_hits INTEGER DEFAULT 0, upstream_fill_bytes REAL DEFAULT 0, origin_bytes REAL, origin_offload_ratio REAL, prefetch_bytes REAL DEFAULT 0, unwatched_prefetch_bytes REAL DEFAULT 0, p95_5min_bps REAL);
CREATE INDEX stored_summary_run ON stored_summary (run_id);
CREATE TABLE stored_daily (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  day INTEGER NOT NULL, date TEXT NOT NULL,
  requests INTEGER, reads INTEGER, hits INTEGER, ram_hits INTEGER, ssd_hits INTEGER,
  delayed_hits INTEGER, first_time_misses INTEGER, hit_ratio REAL, byte_hit_ratio REAL, served_ratio REAL,
  watched_bytes REAL, hit_bytes REAL, tmt_bytes REAL, placement_bytes REAL, written_bytes REAL,
  evictions INTEGER, underflows INTEGER, stall_seconds REAL, failed_requests INTEGER,
  directory_lookups INTEGER, directory_updates INTEGER, directory_hops INTEGER, directory_messages INTEGER,
  cpu_seconds REAL, memory_seconds REAL, missed_deadlines INTEGER, access_bytes REAL,
  overwrite_per_day REAL, ssd_life_years REAL,
  tlt_bytes REAL, blt_bytes REAL, mlt_bytes REAL, slb_bytes REAL, peak_utilisation REAL, p95_utilisation REAL
, refused_requests INTEGER, abandoned_requests INTEGER, harmed_requests INTEGER, harmed_ratio REAL, unserved_bytes REAL, upstream_reads INTEGER DEFAULT 0, upstream_hits INTEGER DEFAULT 0, upstream_fill_bytes REAL DEFAULT 0, origin_bytes REAL, origin_offload_ratio REAL, prefetch_bytes REAL DEFAULT 0, unwatched_prefetch_bytes REAL DEFAULT 0, p95_5min_bps REAL);
CREATE INDEX stored_daily_run ON stored_daily (run_id);
CREATE TABLE stored_site (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  site TEXT NOT NULL, role TEXT NOT NULL, cache_bytes REAL,
  requests INTEGER, reads INTEGER, hits INTEGER, ram_hits INTEGER, ssd_hits INTEGER,
  delayed_hits INTEGER, first_time_misses INTEGER, hit_ratio REAL, byte_hit_ratio REAL, served_ratio REAL,
  watched_bytes REAL, hit_bytes REAL, tmt_bytes REAL, placement_bytes REAL, written_bytes REAL,
  evictions INTEGER, underflows INTEGER, stall_seconds REAL, failed_requests INTEGER,
  directory_lookups INTEGER, directory_updates INTEGER, directory_hops INTEGER, directory_messages INTEGER,
  cpu_seconds REAL, memory_seconds REAL, missed_deadlines INTEGER, access_bytes REAL,
  overwrite_per_day REAL, ssd_life_years REAL
, refused_requests INTEGER, abandoned_requests INTEGER, harmed_requests INTEGER, harmed_ratio REAL, unserved_bytes REAL, upstream_reads INTEGER DEFAULT 0, upstream_hits INTEGER DEFAULT 0, upstream_fill_bytes REAL DEFAULT 0, prefetch_bytes REAL DEFAULT 0, unwatched_prefetch_bytes REAL DEFAULT 0);
CREATE INDEX stored_site_run ON stored_site (run_id);
CREATE TABLE stored_site_daily (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  day INTEGER NOT NULL, date TEXT NOT NULL,
  site TEXT NOT NULL, role TEXT NOT NULL, cache_bytes REAL,
  requests INTEGER, reads INTEGER, hits INTEGER, ram_hits INTEGER, ssd_hits INTEGER,
  delayed_hits INTEGER, first_time_misses INTEGER, hit_ratio REAL, byte_hit_ratio REAL, served_ratio REAL,
  watched_bytes REAL, hit_bytes REAL, tmt_bytes REAL, placement_bytes REAL, written_bytes REAL,
  evictions INTEGER, underflows INTEGER, stall_seconds REAL, failed_requests INTEGER,
  directory_lookups INTEGER, directory_updates INTEGER, directory_hops INTEGER, directory_messages INTEGER,
  cpu_seconds REAL, memory_seconds REAL, missed_deadlines INTEGER, access_bytes REAL,
  overwrite_per_day REAL, ssd_life_years REAL
, refused_requests INTEGER, abandoned_requests INTEGER, harmed_requests INTEGER, harmed_ratio REAL, unserved_bytes REAL, upstream_reads INTEGER DEFAULT 0, upstream_hits INTEGER DEFAULT 0, upstream_fill_bytes REAL DEFAULT 0, prefetch_bytes REAL DEFAULT 0, unwatched_prefetch_bytes REAL DEFAULT 0);
CREATE INDEX stored_site_daily_run ON stored_site_daily (run_id);
CREATE TABLE stored_link (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  direction INTEGER NOT NULL,
  link TEXT NOT NULL, source TEXT NOT NULL, destination TEXT NOT NULL, capacity_bps REAL, bytes REAL,
  utilisation REAL, peak_utilisation REAL, p95_utilisation REAL, streams INTEGER, transfers INTEGER
, p95_5min_bps REAL);
CREATE TABLE stored_link_daily (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  day INTEGER NOT NULL, date TEXT NOT NULL,
  link TEXT NOT NULL, source TEXT NOT NULL, destination TEXT NOT NULL, capacity_bps REAL, bytes REAL,
  utilisation REAL, peak_utilisation REAL, p95_utilisation REAL, streams INTEGER, transfers INTEGER
, p95_5min_bps REAL);
CREATE INDEX stored_link_daily_run ON stored_link_daily (run_id);
CREATE TABLE stored_link_minute (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  direction INTEGER NOT NULL, minute INTEGER NOT NULL, day INTEGER NOT NULL,
  bytes REAL, utilisation REAL, streams INTEGER, transfers INTEGER
);
CREATE INDEX stored_link_minute_run ON stored_link_minute (run_id);
CREATE TABLE stored_peer_traffic (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  day INTEGER NOT NULL, date TEXT NOT NULL,
  source TEXT NOT NULL, destination TEXT NOT NULL, bytes REAL
);
CREATE INDEX stored_peer_traffic_run ON stored_peer_traffic (run_id);
CREATE TABLE stored_flow (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  title TEXT, chunk INTEGER, kind TEXT, source TEXT, destination TEXT, start REAL, finish REAL, bytes REAL
);
CREATE INDEX stored_flow_run ON stored_flow (run_id);
CREATE TABLE stored_ram (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  site TEXT NOT NULL, ram_bytes REAL, viewings INTEGER, blocked_viewings INTEGER, blocking_ratio REAL,
  mean_startup_seconds REAL, feed_bytes REAL, mean_feed_bps REAL, peak_feed_bps REAL, peak_feeds INTEGER,
  peak_ram_bytes REAL, substitutions INTEGER
);
CREATE INDEX stored_ram_run ON stored_ram (run_id);
CREATE TABLE stored_ram_daily (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  day INTEGER NOT NULL, date TEXT NOT NULL,
  site TEXT NOT NULL, ram_bytes REAL, viewings INTEGER, blocked_viewings INTEGER, blocking_ratio REAL,
  mean_startup_seconds REAL, feed_bytes REAL, mean_feed_bps REAL, peak_feed_bps REAL, peak_feeds INTEGER,
  peak_ram_bytes REAL, substitutions INTEGER
);
CREATE INDEX stored_ram_daily_run ON stored_ram_daily (run_id);
CREATE TABLE stored_hardware (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  site TEXT NOT NULL, role TEXT NOT NULL, rounds INTEGER, cpu_seconds REAL, memory_seconds REAL,
  mean_service_seconds REAL, p99_service_seconds REAL, peak_service_seconds REAL, missed_deadlines INTEGER,
  port_utilisation REAL, mean_viewers REAL, bottleneck TEXT, max_viewers REAL
, ssd_read_bytes REAL, ssd_written_bytes REAL, ssd_utilisation REAL, overall_bottleneck TEXT, overall_max_viewers REAL);
CREATE INDEX stored_hardware_run ON stored_hardware (run_id);
CREATE TABLE stored_hardware_daily (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  day INTEGER NOT NULL, date TEXT NOT NULL,
  site TEXT NOT NULL, role TEXT NOT NULL, rounds INTEGER, cpu_seconds REAL, memory_seconds REAL,
  mean_service_seconds REAL, p99_service_seconds REAL, peak_service_seconds REAL, missed_deadlines INTEGER,
  port_utilisation REAL, mean_viewers REAL, bottleneck TEXT, max_viewers REAL
, ssd_read_bytes REAL, ssd_written_bytes REAL, ssd_utilisation REAL, overall_bottleneck TEXT, overall_max_viewers REAL);
CREATE INDEX stored_hardware_daily_run ON stored_hardware_daily (run_id);
CREATE TABLE stored_operation (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  site TEXT NOT NULL, operation TEXT NOT NULL, operations REAL, bytes REAL,
  cpu_seconds REAL, memory_seconds REAL, time_ratio REAL
);
CREATE INDEX stored_operation_run ON stored_operation (run_id);
CREATE TABLE stored_operation_daily (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  day INTEGER NOT NULL, date TEXT NOT NULL,
  site TEXT NOT NULL, operation TEXT NOT NULL, operations REAL, bytes REAL,
  cpu_seconds REAL, memory_seconds REAL, time_ratio REAL
);
CREATE INDEX stored_operation_daily_run ON stored_operation_daily (run_id);
CREATE TABLE stored_delivery (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  viewings INTEGER, mean_waiting_seconds REAL, waiting_defections INTEGER, waiting_defection_ratio REAL,
  interactions INTEGER, resumes INTEGER, forward_jumps INTEGER, back_jumps INTEGER, refills INTEGER, merges INTEGER,
  blockings INTEGER, blocking_ratio REAL, mean_blocking_seconds REAL,
  blocking_defections INTEGER, blocking_defection_ratio REAL, aggregate_delay_seconds REAL,
  cache_hit_ratio REAL, resume_hit_ratio REAL, forward_hit_ratio REAL, back_hit_ratio REAL,
  mean_segments REAL, mean_gap_seconds REAL, full_streams INTEGER, patch_streams INTEGER, interactive_streams INTEGER,
  channel_seconds REAL, mean_channels REAL, peak_channels INTEGER, access_bytes REAL
);
CREATE INDEX stored_delivery_run ON stored_delivery (run_id);
CREATE TABLE stored_delivery_daily (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  day INTEGER NOT NULL, date TEXT NOT NULL, site TEXT NOT NULL,
  viewings INTEGER, mean_waiting_seconds REAL, waiting_defections INTEGER, waiting_defection_ratio REAL,
  interactions INTEGER, resumes INTEGER, forward_jumps INTEGER, back_jumps INTEGER, refills INTEGER, merges INTEGER,
  blockings INTEGER, blocking_ratio REAL, mean_blocking_seconds REAL,
  blocking_defections INTEGER, blocking_defection_ratio REAL, aggregate_delay_seconds REAL,
  cache_hit_ratio REAL, resume_hit_ratio REAL, forward_hit_ratio REAL, back_hit_ratio REAL,
  mean_segments REAL, mean_gap_seconds REAL, full_streams INTEGER, patch_streams INTEGER, interactive_streams INTEGER,
  channel_seconds REAL, mean_channels REAL, peak_channels INTEGER, access_bytes REAL
);
CREATE INDEX stored_delivery_daily_run ON stored_delivery_daily (run_id);
CREATE TABLE stored_chunk (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  chunk INTEGER NOT NULL, reads INTEGER, hits INTEGER, hit_ratio REAL
);
CREATE INDEX stored_chunk_run ON stored_chunk (run_id);
CREATE TABLE stored_eviction (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  guaranteed_hits INTEGER NOT NULL, evictions INTEGER
);
CREATE INDEX stored_eviction_run ON stored_eviction (run_id);
CREATE TABLE stored_note (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  note TEXT NOT NULL
);
CREATE INDEX stored_note_run ON stored_note (run_id);
CREATE VIEW traces AS
SELECT name AS trace, requests, titles, library_bytes, first_start, last_start - first_start AS span_seconds,
  timezone, (SELECT count(*) FROM stored_run r WHERE r.trace_id = t.trace_id) AS runs,
  created_at, content_hash, provenance
FROM stored_trace t;
CREATE VIEW stored_run_label AS
SELECT run_id, name AS trace, topology, policy, seed FROM stored_run JOIN stored_trace USING (trace_id);
CREATE VIEW run_daily AS SELECT * FROM stored_run_label JOIN stored_daily USING (run_id);
CREATE VIEW run_notes AS SELECT * FROM stored_run_label JOIN stored_note USING (run_id);
CREATE VIEW site_summary AS SELECT * FROM stored_run_label JOIN stored_site USING (run_id);
CREATE VIEW site_daily AS SELECT * FROM stored_run_label JOIN stored_site_daily USING (run_id);
CREATE VIEW link_summary AS SELECT * FROM stored_run_label JOIN stored_link USING (run_id);
CREATE VIEW link_daily AS SELECT * FROM stored_run_label JOIN stored_link_daily USING (run_id);
CREATE VIEW peer_traffic AS SELECT * FROM stored_run_label JOIN stored_peer_traffic USING (run_id);
CREATE VIEW ram_summary AS SELECT * FROM stored_run_label JOIN stored_ram USING (run_id);
CREATE VIEW ram_daily AS SELECT * FROM stored_run_label JOIN stored_ram_daily USING (run_id);
CREATE VIEW hardware_summary AS SELECT * FROM stored_run_label JOIN stored_hardware USING (run_id);
CREATE VIEW hardware_daily AS SELECT * FROM stored_run_label JOIN stored_hardware_daily USING (run_id);
CREATE VIEW operation_summary AS SELECT * FROM stored_run_label JOIN stored_operation USING (run_id);
CREATE VIEW operation_daily AS SELECT * FROM stored_run_label JOIN stored_operation_daily USING (run_id);
CREATE VIEW stored_delivery_label AS SELECT * FROM stored_run_label JOIN (SELECT run_id, delivery FROM stored_run) USING (run_id);
CREATE VIEW delivery_summary AS SELECT * FROM stored_delivery_label JOIN stored_delivery USING (run_id);
CREATE VIEW delivery_daily AS SELECT * FROM stored_delivery_label JOIN stored_delivery_daily USING (run_id);
CREATE VIEW chunk_hits AS SELECT * FROM stored_run_label JOIN stored_chunk USING (run_id);
CREATE VIEW eviction_values AS SELECT * FROM stored_run_label JOIN stored_eviction USING (run_id);
CREATE VIEW flows AS SELECT * FROM stored_run_label JOIN stored_flow USING (run_id);
CREATE VIEW link_minute AS
SELECT * FROM stored_run_label
JOIN (SELECT run_id, direction, link, source, destination, capacity_bps FROM stored_link) USING (run_id)
JOIN (
  SELECT m.*, origin + 60 * minute AS start FROM stored_link_minute m JOIN stored_run USING (run_id)
) USING (run_id, direction);
CREATE TABLE stored_sweep (
  sweep_id INTEGER PRIMARY KEY AUTOINCREMENT,
  name TEXT NOT NULL UNIQUE,
  definition TEXT NOT NULL
, given_name TEXT, file TEXT);
CREATE TABLE stored_sweep_point (
  sweep_id INTEGER NOT NULL REFERENCES stored_sweep ON DELETE CASCADE,
  point INTEGER NOT NULL,
  workload TEXT NOT NULL, topology TEXT NOT NULL, policy TEXT NOT NULL,
  cache TEXT, ram TEXT, link TEXT, delivery TEXT, hardware TEXT, warmup TEXT, buffer TEXT, fail TEXT,
  baseline_point INTEGER, admission TEXT, patience TEXT, growth TEXT, bitrate_factor TEXT,
  PRIMARY KEY (sweep_id, point)
);
CREATE TABLE stored_sweep_value (
  sweep_id INTEGER NOT NULL REFERENCES stored_sweep ON DELETE CASCADE,
  point INTEGER NOT NULL,
  name TEXT NOT NULL, value TEXT NOT NULL, number REAL, unit TEXT,
  PRIMARY KEY (sweep_id, point, name)
);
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
CREATE TRIGGER stored_sweep_mean_stale AFTER DELETE ON stored_run BEGIN
  DELETE FROM stored_sweep_mean WHERE (sweep_id, point) IN (
    SELECT p.sweep_id, p.point
    FROM stored_sweep_run r
    JOIN stored_sweep_point p ON p.sweep_id = r.sweep_id AND r.point IN (p.point, p.baseline_point)
    WHERE r.run_id = old.run_id
  );
END;
CREATE VIEW sweep_values AS
SELECT s.name AS sweep, point, v.name, value, number, unit
FROM stored_sweep s JOIN stored_sweep_value v USING (sweep_id);
CREATE VIEW sweep_runs AS
SELECT * FROM (
  SELECT name AS sweep, point, workload, cache, ram, link, run_id
  FROM stored_sweep JOIN stored_sweep_point USING (sweep_id) JOIN stored_sweep_run USING (sweep_id, point)
) JOIN run_summary USING (run_id);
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
, growth REAL NOT NULL DEFAULT 1, bitrate_factor REAL NOT NULL DEFAULT 1);
CREATE VIEW stored_layout AS
SELECT bound_id,
  (SELECT json_group_array(json_extract(value, '$.id', '$.role', '$.cacheBytes', '$.serves'))
    FROM json_each(config, '$.topology.sites'))
  || (SELECT json_group_array(json_extract(value, '$.a', '$.b', '$.weight'))
    FROM json_each(config, '$.topology.links')) AS layout
FROM stored_bound;
CREATE VIEW stored_run_layout AS
SELECT run_id,
  (SELECT json_group_array(json_extract(value, '$.id', '$.role', '$.cacheBytes', '$.serves'))
    FROM json_each(config, '$.topology.sites'))
  || (SELECT json_group_array(json_extract(value, '$.a', '$.b', '$.weight'))
    FROM json_each(config, '$.topology.links')) AS layout
FROM stored_run;
CREATE INDEX stored_link_run ON stored_link (run_id, direction);
CREATE TABLE stored_overload (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  link TEXT NOT NULL, source TEXT NOT NULL, destination TEXT NOT NULL, start REAL NOT NULL, "end" REAL NOT NULL,
  utilisation REAL, requests INTEGER, underflows INTEGER
);
CREATE INDEX stored_overload_run ON stored_overload (run_id);
CREATE VIEW overloads AS SELECT * FROM stored_run_label JOIN stored_overload USING (run_id);
CREATE VIEW titles AS
SELECT name AS trace, id, size_bytes, nullif(bitrate_bps, 0) AS bitrate_bps,
  8 * size_bytes / nullif(bitrate_bps, 0) AS length_seconds, series, season, episode, release
FROM stored_trace JOIN stored_title USING (trace_id);
CREATE VIEW run_summary AS
SELECT run_id, name AS trace, topology, policy, seed, status,
  s.requests, reads, hits, ram_hits, ssd_hits, delayed_hits, first_time_misses, hit_ratio, byte_hit_ratio, served_ratio,
  watched_bytes, hit_bytes, tmt_bytes, placement_bytes, written_bytes, evictions, underflows, stall_seconds, failed_requests,
  directory_lookups, directory_updates, directory_hops, directory_messages,
  cpu_seconds, memory_seconds, missed_deadlines, access_bytes, overwrite_per_day, ssd_life_years,
  tlt_bytes, blt_bytes, mlt_bytes, slb_bytes, peak_utilisation, p95_utilisation, measured_seconds,
  vho_cache_bytes, link_capacity_bps, hardware, warmup_seconds, resolved_policy, delivery, version, config,
  refused_requests, abandoned_requests, harmed_requests, harmed_ratio, unserved_bytes,
  admission, patience_seconds, warmup_repeat,
  upstream_reads, upstream_hits, upstream_fill_bytes, origin_bytes, origin_offload_ratio,
  prefetch_bytes, unwatched_prefetch_bytes,
  growth * coalesce(provenance ->> '$.growth.factor', 1) AS growth, bitrate_factor, p95_5min_bps
FROM stored_run JOIN stored_trace USING (trace_id) JOIN stored_summary s USING (run_id);
CREATE VIEW bounds AS
SELECT name AS trace, config ->> '$.topology.name' AS topology,
  (SELECT nullif(avg(value ->> '$.cacheBytes'), 1e999) FROM json_each(config, '$.topology.sites')
    WHERE value ->> '$.role' = 'vho') AS vho_cache_bytes,
  warmup_seconds, seed, kind, metric, bytes, config, version,
  growth * coalesce(provenance ->> '$.growth.factor', 1) AS growth, bitrate_factor
FROM stored_bound JOIN stored_trace USING (trace_id);
CREATE VIEW sweep_points AS
SELECT name AS sweep, point, workload, topology, policy, cache, ram, link, delivery, hardware, warmup, buffer, fail,
  baseline_point, admission, patience, growth, bitrate_factor
FROM stored_sweep JOIN stored_sweep_point USING (sweep_id);
CREATE VIEW sweep_means AS
SELECT name AS sweep, point, workload, topology, policy, cache, ram, link, delivery, hardware, warmup, buffer, fail,
  baseline_point, metric, seeds, mean, max(low, least) AS low, min(high, most) AS high, difference,
  max(difference_low, least - most) AS difference_low, min(difference_high, most - least) AS difference_high,
  relative_change, admission, patience, growth, bitrate_factor
FROM stored_sweep JOIN stored_sweep_point USING (sweep_id) JOIN (
  SELECT *, iif(is_ratio AND metric <> 'origin_offload_ratio', 0.0, -1e999) AS least, iif(is_ratio, 1.0, 1e999) AS most
  FROM (SELECT *, metric GLOB '*_ratio' OR metric GLOB '*_utilisation' AS is_ratio FROM stored_sweep_mean)
) USING (sweep_id, point);
CREATE VIEW run_bounds AS
SELECT *, run_bytes / nullif(bound_bytes, 0) - 1 AS distance_ratio
FROM stored_run_label
JOIN (
  SELECT r.run_id, kind, metric, b.bytes AS bound_bytes,
    CASE metric
      WHEN 'arrival_bytes' THEN tmt_bytes + placement_bytes
        + (SELECT total(upstream_fill_bytes) FROM stored_site s WHERE s.run_id = r.run_id AND role = 'vho')
      WHEN 'tlt_bytes' THEN tlt_bytes
      WHEN 'blt_bytes' THEN blt_bytes
    END AS run_bytes
  FROM stored_run r
  JOIN stored_summary USING (run_id)
  JOIN stored_bound b
    ON b.trace_id = r.trace_id AND b.warmup_seconds = r.warmup_seconds AND coalesce(b.seed, r.seed) = r.seed
      AND b.growth = r.growth AND b.bitrate_factor = r.bitrate_factor
  WHERE resolved_policy NOT GLOB '*+[a-z]*' AND delivery = 'unicast'
    AND json_array_length(r.config, '$.outages') = 0 AND failed_requests = 0
    AND unserved_bytes = 0 AND NOT warmup_repeat
    AND resolved_policy NOT GLOB '*[:,]source=path*' AND resolved_policy NOT GLOB '*[:,]source=hash*'
    AND (SELECT layout FROM stored_run_layout l WHERE l.run_id = r.run_id)
      = (SELECT layout FROM stored_layout l WHERE l.bound_id = b.bound_id)
) USING (run_id);
CREATE VIEW sweeps AS
SELECT name AS sweep,
  (SELECT count(*) FROM stored_sweep_point p WHERE p.sweep_id = s.sweep_id) AS points,
  (SELECT count(*) FROM stored_sweep_run r WHERE r.sweep_id = s.sweep_id) AS runs,
  (SELECT count(*) FROM stored_sweep_run r JOIN stored_run USING (run_id) WHERE r.sweep_id = s.sweep_id) AS finished_runs,
  definition, file
FROM stored_sweep s;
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
CREATE TABLE stored_curve_point (
  trace_id INTEGER NOT NULL REFERENCES stored_trace ON DELETE CASCADE,
  warmup_seconds REAL NOT NULL,
  warmup_repeat INTEGER NOT NULL,
  seed INTEGER NOT NULL,
  policy TEXT NOT NULL,
  resolved_policy TEXT NOT NULL,
  plugin_sha256 TEXT NOT NULL,
  cache_bytes REAL NOT NULL,
  reads INTEGER NOT NULL,
  misses INTEGER NOT NULL,
  read_bytes REAL NOT NULL,
  missed_bytes REAL NOT NULL,
  method TEXT NOT NULL,
  version TEXT NOT NULL,
  UNIQUE (trace_id, warmup_seconds, warmup_repeat, seed, policy, plugin_sha256, cache_bytes)
);
CREATE VIEW curves AS
SELECT name AS trace, policy, cache_bytes,
  1.0 * misses / nullif(reads, 0) AS miss_ratio, missed_bytes / nullif(read_bytes, 0) AS byte_miss_ratio,
  reads, misses, read_bytes, missed_bytes, warmup_seconds, warmup_repeat, seed, method,
  resolved_policy, nullif(plugin_sha256, '') AS plugin_sha256, version
FROM stored_curve_point JOIN stored_trace USING (trace_id);
CREATE TABLE stored_request_block (
  trace_id INTEGER NOT NULL REFERENCES stored_trace ON DELETE CASCADE,
  first_request INTEGER NOT NULL,
  first_tick INTEGER NOT NULL, start_scale REAL NOT NULL, start_unit INTEGER NOT NULL,
  duration_scale REAL, duration_unit INTEGER NOT NULL,
  site_unit INTEGER,
  packed TEXT NOT NULL,
  PRIMARY KEY (trace_id, first_request)
);
CREATE TABLE stored_request_site (
  trace_id INTEGER NOT NULL REFERENCES stored_trace ON DELETE CASCADE,
  code INTEGER NOT NULL,
  site TEXT,
  PRIMARY KEY (trace_id, code)
) WITHOUT ROWID;
CREATE VIEW stored_unpacked_request AS
SELECT t.name AS trace, first_request + key AS request, c.id AS content,
  CAST((first_tick + value / start_unit) / start_scale AS REAL) AS start,
  CAST(CASE WHEN duration_scale NOT NULL
    THEN (nullif(value % start_unit / duration_unit, 0) - 1) / duration_scale END AS REAL) AS duration_seconds,
  s.site, c.size_bytes, c.bitrate_bps
FROM stored_trace t
CROSS JOIN stored_request_block b ON b.trace_id = t.trace_id
CROSS JOIN json_each(packed)
LEFT JOIN stored_title c ON c.trace_id = t.trace_id AND c.title = value % t.titles
LEFT JOIN stored_request_site s ON s.trace_id = t.trace_id AND s.code = value % duration_unit / site_unit;
CREATE VIEW requests AS
SELECT t.name AS trace, r.request_id - t.first_request_id + 1 AS request, r.stream_id, c.id AS content,
  r.start, r.start + r.duration_seconds AS "end", r.duration_seconds, r.offset_seconds, r.site, r.ip,
  c.size_bytes, nullif(c.bitrate_bps, 0) AS bitrate_bps
FROM stored_trace t
CROSS JOIN stored_request r ON r.request_id BETWEEN t.first_request_id AND t.first_request_id + t.requests - 1
LEFT JOIN stored_title c ON c.trace_id = t.trace_id AND c.title = r.title
UNION ALL
SELECT trace, request, NULL, content, start, start + duration_seconds, duration_seconds, NULL, site, NULL,
  size_bytes, nullif(bitrate_bps, 0)
FROM stored_unpacked_request
UNION ALL
SELECT NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL WHERE 0;
ANALYZE sqlite_schema;
INSERT INTO stored_run_counter VALUES (0);
INSERT INTO sqlite_stat1 VALUES ('stored_title', 'stored_title', '1000000 100000 1');
ANALYZE sqlite_schema;
