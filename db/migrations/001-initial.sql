-- Names that begin with stored_ are private; the other views are the contract (docs/sql.md).
-- Inserts follow the keys of the result rows and the views select *, so a new metric needs only
-- one ALTER TABLE ... ADD COLUMN in a new migration for each table that holds it.
-- Bytes are REAL so that a user's division is never an integer division.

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

-- What a replay reads: each column of the trace as little-endian bytes, cut into pieces.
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
  bitrate_bps REAL NOT NULL,
  PRIMARY KEY (trace_id, title)
) WITHOUT ROWID;

-- A trace owns a range of request ids, so its millions of rows need neither a trace id nor an index.
CREATE TABLE stored_request (
  request_id INTEGER PRIMARY KEY,
  start REAL, title INTEGER, duration_seconds REAL, offset_seconds REAL, site TEXT, ip TEXT, stream_id TEXT
);

-- Ids are handed out before runs start, so that their order does not depend on which finishes first.
CREATE TABLE stored_run_counter (last_run_id INTEGER NOT NULL);
INSERT INTO stored_run_counter VALUES (0);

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
);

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
);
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
);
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
);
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
);
CREATE INDEX stored_site_daily_run ON stored_site_daily (run_id);

CREATE TABLE stored_link (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  direction INTEGER NOT NULL,
  link TEXT NOT NULL, source TEXT NOT NULL, destination TEXT NOT NULL, capacity_bps REAL, bytes REAL,
  utilisation REAL, peak_utilisation REAL, p95_utilisation REAL, streams INTEGER, transfers INTEGER
);
CREATE INDEX stored_link_run ON stored_link (run_id);

CREATE TABLE stored_link_daily (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  day INTEGER NOT NULL, date TEXT NOT NULL,
  link TEXT NOT NULL, source TEXT NOT NULL, destination TEXT NOT NULL, capacity_bps REAL, bytes REAL,
  utilisation REAL, peak_utilisation REAL, p95_utilisation REAL, streams INTEGER, transfers INTEGER
);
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
);
CREATE INDEX stored_hardware_run ON stored_hardware (run_id);

CREATE TABLE stored_hardware_daily (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  day INTEGER NOT NULL, date TEXT NOT NULL,
  site TEXT NOT NULL, role TEXT NOT NULL, rounds INTEGER, cpu_seconds REAL, memory_seconds REAL,
  mean_service_seconds REAL, p99_service_seconds REAL, peak_service_seconds REAL, missed_deadlines INTEGER,
  port_utilisation REAL, mean_viewers REAL, bottleneck TEXT, max_viewers REAL
);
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

CREATE VIEW titles AS
SELECT name AS trace, id, size_bytes, nullif(bitrate_bps, 0) AS bitrate_bps,
  8 * size_bytes / nullif(bitrate_bps, 0) AS length_seconds
FROM stored_trace JOIN stored_title USING (trace_id);

-- CROSS JOIN fixes the order of the loops: each trace, then its range of requests.
CREATE VIEW requests AS
SELECT t.name AS trace, r.request_id - t.first_request_id + 1 AS request, r.stream_id, c.id AS content,
  r.start, r.start + r.duration_seconds AS "end", r.duration_seconds, r.offset_seconds, r.site, r.ip,
  c.size_bytes, nullif(c.bitrate_bps, 0) AS bitrate_bps
FROM stored_trace t
CROSS JOIN stored_request r ON r.request_id BETWEEN t.first_request_id AND t.first_request_id + t.requests - 1
LEFT JOIN stored_title c ON c.trace_id = t.trace_id AND c.title = r.title;

CREATE VIEW stored_run_label AS
SELECT run_id, name AS trace, topology, policy, seed FROM stored_run JOIN stored_trace USING (trace_id);

CREATE VIEW run_summary AS
SELECT * FROM stored_run_label
JOIN (SELECT run_id, status FROM stored_run) USING (run_id)
JOIN stored_summary USING (run_id)
JOIN (
  SELECT run_id, vho_cache_bytes, link_capacity_bps, hardware, warmup_seconds, resolved_policy, delivery, version, config
  FROM stored_run
) USING (run_id);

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
