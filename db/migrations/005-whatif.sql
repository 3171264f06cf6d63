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

DROP VIEW run_bounds;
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
      AND b.growth = r.growth AND b.bitrate_factor = r.bitrate_factor
  WHERE resolved_policy NOT GLOB '*+[a-z]*' AND delivery = 'unicast'
    AND json_array_length(r.config, '$.outages') = 0 AND failed_requests = 0
    AND unserved_bytes = 0 AND NOT warmup_repeat
    AND resolved_policy NOT GLOB '*[:,]source=path*' AND resolved_policy NOT GLOB '*[:,]source=hash*'
    AND (SELECT layout FROM stored_run_layout l WHERE l.run_id = r.run_id)
      = (SELECT layout FROM stored_layout l WHERE l.bound_id = b.bound_id)
) USING (run_id);
