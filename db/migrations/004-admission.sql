-- Admission control, viewers' patience, the repeated warm-up, the counts of harmed viewers, upstream caches,
-- series, what-ifs, explanations, plans and curves.

-- The defaults describe the runs that are already stored: nobody was refused, and nobody left.
ALTER TABLE stored_run ADD COLUMN admission TEXT NOT NULL DEFAULT 'off';
ALTER TABLE stored_run ADD COLUMN patience_seconds REAL;
ALTER TABLE stored_run ADD COLUMN warmup_repeat INTEGER NOT NULL DEFAULT 0;

ALTER TABLE stored_sweep_point ADD COLUMN admission TEXT;
ALTER TABLE stored_sweep_point ADD COLUMN patience TEXT;
UPDATE stored_sweep_point SET admission = 'off', patience = 'unlimited';

-- Stored runs do not say which requests were harmed in two ways, so their harmed_requests is an upper bound.
-- A difference of a billionth between two sums of bytes is rounding.
ALTER TABLE stored_summary ADD COLUMN refused_requests INTEGER;
ALTER TABLE stored_summary ADD COLUMN abandoned_requests INTEGER;
ALTER TABLE stored_summary ADD COLUMN harmed_requests INTEGER;
ALTER TABLE stored_summary ADD COLUMN harmed_ratio REAL;
ALTER TABLE stored_summary ADD COLUMN unserved_bytes REAL;
UPDATE stored_summary AS r SET refused_requests = 0, abandoned_requests = 0,
  unserved_bytes = iif(watched_bytes - access_bytes > 1e-9 * watched_bytes, watched_bytes - access_bytes, 0),
  harmed_requests = min(requests, underflows + failed_requests + (
    SELECT total(waiting_defections + blocking_defections) FROM stored_delivery d
    WHERE d.run_id = r.run_id
  ));
UPDATE stored_summary SET harmed_ratio = 1.0 * harmed_requests / requests;

ALTER TABLE stored_daily ADD COLUMN refused_requests INTEGER;
ALTER TABLE stored_daily ADD COLUMN abandoned_requests INTEGER;
ALTER TABLE stored_daily ADD COLUMN harmed_requests INTEGER;
ALTER TABLE stored_daily ADD COLUMN harmed_ratio REAL;
ALTER TABLE stored_daily ADD COLUMN unserved_bytes REAL;
UPDATE stored_daily AS r SET refused_requests = 0, abandoned_requests = 0,
  unserved_bytes = iif(watched_bytes - access_bytes > 1e-9 * watched_bytes, watched_bytes - access_bytes, 0),
  harmed_requests = min(requests, underflows + failed_requests + (
    SELECT total(waiting_defections + blocking_defections) FROM stored_delivery_daily d
    WHERE d.run_id = r.run_id AND d.day = r.day
  ));
UPDATE stored_daily SET harmed_ratio = 1.0 * harmed_requests / requests;

ALTER TABLE stored_site ADD COLUMN refused_requests INTEGER;
ALTER TABLE stored_site ADD COLUMN abandoned_requests INTEGER;
ALTER TABLE stored_site ADD COLUMN harmed_requests INTEGER;
ALTER TABLE stored_site ADD COLUMN harmed_ratio REAL;
ALTER TABLE stored_site ADD COLUMN unserved_bytes REAL;
UPDATE stored_site AS r SET refused_requests = 0, abandoned_requests = 0,
  unserved_bytes = iif(watched_bytes - access_bytes > 1e-9 * watched_bytes, watched_bytes - access_bytes, 0),
  harmed_requests = min(requests, underflows + failed_requests + (
    SELECT total(waiting_defections + blocking_defections) FROM stored_delivery_daily d
    WHERE d.run_id = r.run_id AND d.site = r.site
  ));
UPDATE stored_site SET harmed_ratio = 1.0 * harmed_requests / requests;

ALTER TABLE stored_site_daily ADD COLUMN refused_requests INTEGER;
ALTER TABLE stored_site_daily ADD COLUMN abandoned_requests INTEGER;
ALTER TABLE stored_site_daily ADD COLUMN harmed_requests INTEGER;
ALTER TABLE stored_site_daily ADD COLUMN harmed_ratio REAL;
ALTER TABLE stored_site_daily ADD COLUMN unserved_bytes REAL;
UPDATE stored_site_daily AS r SET refused_requests = 0, abandoned_requests = 0,
  unserved_bytes = iif(watched_bytes - access_bytes > 1e-9 * watched_bytes, watched_bytes - access_bytes, 0),
  harmed_requests = min(requests, underflows + failed_requests + (
    SELECT total(waiting_defections + blocking_defections) FROM stored_delivery_daily d
    WHERE d.run_id = r.run_id AND d.day = r.day AND d.site = r.site
  ));
UPDATE stored_site_daily SET harmed_ratio = 1.0 * harmed_requests / requests;

-- No stored run had a cache upstream of a VHO.
ALTER TABLE stored_summary ADD COLUMN upstream_reads INTEGER DEFAULT 0;
ALTER TABLE stored_summary ADD COLUMN upstream_hits INTEGER DEFAULT 0;
ALTER TABLE stored_summary ADD COLUMN upstream_fill_bytes REAL DEFAULT 0;
ALTER TABLE stored_daily ADD COLUMN upstream_reads INTEGER DEFAULT 0;
ALTER TABLE stored_daily ADD COLUMN upstream_hits INTEGER DEFAULT 0;
ALTER TABLE stored_daily ADD COLUMN upstream_fill_bytes REAL DEFAULT 0;
ALTER TABLE stored_site ADD COLUMN upstream_reads INTEGER DEFAULT 0;
ALTER TABLE stored_site ADD COLUMN upstream_hits INTEGER DEFAULT 0;
ALTER TABLE stored_site ADD COLUMN upstream_fill_bytes REAL DEFAULT 0;
ALTER TABLE stored_site_daily ADD COLUMN upstream_reads INTEGER DEFAULT 0;
ALTER TABLE stored_site_daily ADD COLUMN upstream_hits INTEGER DEFAULT 0;
ALTER TABLE stored_site_daily ADD COLUMN upstream_fill_bytes REAL DEFAULT 0;

-- Stored traffic counts a multicast once for each receiver, so with several VHOs a run that placed anything does not
-- say what the VSO sent. Its origin_bytes stays NULL.
ALTER TABLE stored_summary ADD COLUMN origin_bytes REAL;
ALTER TABLE stored_summary ADD COLUMN origin_offload_ratio REAL;
UPDATE stored_summary AS r SET origin_bytes = (
  SELECT total(bytes) FROM stored_peer_traffic p
  WHERE p.run_id = r.run_id
    AND source = (SELECT site FROM stored_site s WHERE s.run_id = r.run_id AND role = 'vso')
) WHERE placement_bytes = 0 OR (SELECT count(*) FROM stored_site s WHERE s.run_id = r.run_id AND role = 'vho') = 1;
UPDATE stored_summary SET origin_offload_ratio = (access_bytes - origin_bytes) / nullif(access_bytes, 0);

ALTER TABLE stored_daily ADD COLUMN origin_bytes REAL;
ALTER TABLE stored_daily ADD COLUMN origin_offload_ratio REAL;
UPDATE stored_daily AS r SET origin_bytes = (
  SELECT total(bytes) FROM stored_peer_traffic p
  WHERE p.run_id = r.run_id AND p.day = r.day
    AND source = (SELECT site FROM stored_site s WHERE s.run_id = r.run_id AND role = 'vso')
) WHERE placement_bytes = 0 OR (SELECT count(*) FROM stored_site s WHERE s.run_id = r.run_id AND role = 'vho') = 1;
UPDATE stored_daily SET origin_offload_ratio = (access_bytes - origin_bytes) / nullif(access_bytes, 0);

CREATE TABLE stored_overload (
  run_id INTEGER NOT NULL REFERENCES stored_run ON DELETE CASCADE,
  link TEXT NOT NULL, source TEXT NOT NULL, destination TEXT NOT NULL, start REAL NOT NULL, "end" REAL NOT NULL,
  utilisation REAL, requests INTEGER, underflows INTEGER
);
CREATE INDEX stored_overload_run ON stored_overload (run_id);

CREATE VIEW overloads AS SELECT * FROM stored_run_label JOIN stored_overload USING (run_id);

-- Series, and the bytes that are fetched ahead. No stored trace has series.
ALTER TABLE stored_title ADD COLUMN series TEXT;
ALTER TABLE stored_title ADD COLUMN season INTEGER;
ALTER TABLE stored_title ADD COLUMN episode INTEGER;
ALTER TABLE stored_title ADD COLUMN release REAL;
ALTER TABLE stored_summary ADD COLUMN prefetch_bytes REAL DEFAULT 0;
ALTER TABLE stored_summary ADD COLUMN unwatched_prefetch_bytes REAL DEFAULT 0;
ALTER TABLE stored_daily ADD COLUMN prefetch_bytes REAL DEFAULT 0;
ALTER TABLE stored_daily ADD COLUMN unwatched_prefetch_bytes REAL DEFAULT 0;
ALTER TABLE stored_site ADD COLUMN prefetch_bytes REAL DEFAULT 0;
ALTER TABLE stored_site ADD COLUMN unwatched_prefetch_bytes REAL DEFAULT 0;
ALTER TABLE stored_site_daily ADD COLUMN prefetch_bytes REAL DEFAULT 0;
ALTER TABLE stored_site_daily ADD COLUMN unwatched_prefetch_bytes REAL DEFAULT 0;

DROP VIEW titles;
CREATE VIEW titles AS
SELECT name AS trace, id, size_bytes, nullif(bitrate_bps, 0) AS bitrate_bps,
  8 * size_bytes / nullif(bitrate_bps, 0) AS length_seconds, series, season, episode, release
FROM stored_trace JOIN stored_title USING (trace_id);

-- What-ifs. No stored run or bound has any.
ALTER TABLE stored_run ADD COLUMN growth REAL NOT NULL DEFAULT 1;
ALTER TABLE stored_run ADD COLUMN bitrate_factor REAL NOT NULL DEFAULT 1;
ALTER TABLE stored_bound ADD COLUMN growth REAL NOT NULL DEFAULT 1;
ALTER TABLE stored_bound ADD COLUMN bitrate_factor REAL NOT NULL DEFAULT 1;
ALTER TABLE stored_sweep_point ADD COLUMN growth TEXT;
ALTER TABLE stored_sweep_point ADD COLUMN bitrate_factor TEXT;

-- The 95th percentile of five-minute samples. Stored runs did not measure it, so they have NULL.
ALTER TABLE stored_summary ADD COLUMN p95_5min_bps REAL;
ALTER TABLE stored_daily ADD COLUMN p95_5min_bps REAL;
ALTER TABLE stored_link ADD COLUMN p95_5min_bps REAL;
ALTER TABLE stored_link_daily ADD COLUMN p95_5min_bps REAL;

-- These views name their columns, so that the new ones come last and the others keep their positions.
-- In run_summary and bounds, growth includes that of a trace which plan --growth stored already grown.
DROP VIEW run_summary;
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

DROP VIEW bounds;
CREATE VIEW bounds AS
SELECT name AS trace, config ->> '$.topology.name' AS topology,
  (SELECT nullif(avg(value ->> '$.cacheBytes'), 1e999) FROM json_each(config, '$.topology.sites')
    WHERE value ->> '$.role' = 'vho') AS vho_cache_bytes,
  warmup_seconds, seed, kind, metric, bytes, config, version,
  growth * coalesce(provenance ->> '$.growth.factor', 1) AS growth, bitrate_factor
FROM stored_bound JOIN stored_trace USING (trace_id);

DROP VIEW sweep_points;
CREATE VIEW sweep_points AS
SELECT name AS sweep, point, workload, topology, policy, cache, ram, link, delivery, hardware, warmup, buffer, fail,
  baseline_point, admission, patience, growth, bitrate_factor
FROM stored_sweep JOIN stored_sweep_point USING (sweep_id);

-- The interval of a ratio is cut off at 0 and 1, and that of a difference of ratios at -1 and 1. Origin offload can be
-- negative, and so has only the upper limit.
DROP VIEW sweep_means;
CREATE VIEW sweep_means AS
SELECT name AS sweep, point, workload, topology, policy, cache, ram, link, delivery, hardware, warmup, buffer, fail,
  baseline_point, metric, seeds, mean, max(low, least) AS low, min(high, most) AS high, difference,
  max(difference_low, least - most) AS difference_low, min(difference_high, most - least) AS difference_high,
  relative_change, admission, patience, growth, bitrate_factor
FROM stored_sweep JOIN stored_sweep_point USING (sweep_id) JOIN (
  SELECT *, iif(is_ratio AND metric <> 'origin_offload_ratio', 0.0, -1e999) AS least, iif(is_ratio, 1.0, 1e999) AS most
  FROM (SELECT *, metric GLOB '*_ratio' OR metric GLOB '*_utilisation' AS is_ratio FROM stored_sweep_mean)
) USING (sweep_id, point);

-- No bound covers a RAM tier (a + before a policy's name), stream merging, an outage, failed requests, unserved bytes
-- or caches that a first pass of the log has filled. Nor does one cover VHOs that other VHOs' misses fill.
DROP VIEW run_bounds;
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

-- Several files may ask for one name, given_name, and each gets a name of its own. The path in file starts from the
-- database's folder, so that the two can move together. The file of a sweep that is already stored is not known.
ALTER TABLE stored_sweep ADD COLUMN given_name TEXT;
ALTER TABLE stored_sweep ADD COLUMN file TEXT;
UPDATE stored_sweep SET given_name = name;

DROP VIEW sweeps;
CREATE VIEW sweeps AS
SELECT name AS sweep,
  (SELECT count(*) FROM stored_sweep_point p WHERE p.sweep_id = s.sweep_id) AS points,
  (SELECT count(*) FROM stored_sweep_run r WHERE r.sweep_id = s.sweep_id) AS runs,
  (SELECT count(*) FROM stored_sweep_run r JOIN stored_run USING (run_id) WHERE r.sweep_id = s.sweep_id) AS finished_runs,
  definition, file
FROM stored_sweep s;

-- The load on the SSD. Stored runs did not measure it, so they have NULL. The views select every column of these tables.
ALTER TABLE stored_hardware ADD COLUMN ssd_read_bytes REAL;
ALTER TABLE stored_hardware ADD COLUMN ssd_written_bytes REAL;
ALTER TABLE stored_hardware ADD COLUMN ssd_utilisation REAL;
ALTER TABLE stored_hardware ADD COLUMN overall_bottleneck TEXT;
ALTER TABLE stored_hardware ADD COLUMN overall_max_viewers REAL;
ALTER TABLE stored_hardware_daily ADD COLUMN ssd_read_bytes REAL;
ALTER TABLE stored_hardware_daily ADD COLUMN ssd_written_bytes REAL;
ALTER TABLE stored_hardware_daily ADD COLUMN ssd_utilisation REAL;
ALTER TABLE stored_hardware_daily ADD COLUMN overall_bottleneck TEXT;
ALTER TABLE stored_hardware_daily ADD COLUMN overall_max_viewers REAL;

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

-- Miss-ratio curves. A row is one policy at one size of cache, and replaces an earlier row for the same.
-- plugin_sha256 is empty for a built-in policy, since NULLs would never be equal in the key.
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

-- The `type` of a stored_column may now be like 'Float64Array as Uint32Array': the data is in the second type.

-- A trace with no offsets, addresses or stream ids has its requests here in place of stored_request, if they fit.
-- `packed` is a JSON array with one integer for each request, which is the sum of
--   (ticks of the start - first_tick) * start_unit,
--   (ticks of the duration + 1, or 0 for none) * duration_unit,
--   the site's code * site_unit, and the title.
-- A scale is the ticks in a second. Times are whole ticks because SQLite does not read every fraction exactly.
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

-- CROSS JOIN fixes the order of the loops. The CASE only spares work.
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

-- The last, empty SELECT has no FROM, which keeps SQLite from merging the view into a join. It could not index the
-- unpacked columns then, and would read all requests again for each row of the other table.
DROP VIEW requests;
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

-- Without statistics SQLite supposes that a trace has ten titles, and joins `requests` to `titles` by reading every
-- title for each request. The first ANALYZE only creates the table, and the second loads it.
ANALYZE sqlite_schema;
DELETE FROM sqlite_stat1 WHERE tbl = 'stored_title';
INSERT INTO sqlite_stat1 VALUES ('stored_title', 'stored_title', '1000000 100000 1');
ANALYZE sqlite_schema;
