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
