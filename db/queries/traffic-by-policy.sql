-- Which policy harms the fewest viewers, and how many bytes does each move?
-- Turning viewers away saves traffic, so the change is from the leanest of the runs that leave the least unserved.
SELECT run_id, trace, policy, hit_ratio, tmt_bytes, tlt_bytes, blt_bytes,
  tlt_bytes / first_value(tlt_bytes) OVER (
    PARTITION BY trace, topology, growth, bitrate_factor ORDER BY unserved_bytes, tlt_bytes
  ) - 1 AS tlt_change,
  harmed_ratio, unserved_bytes, growth, bitrate_factor
FROM run_summary
ORDER BY trace, topology, growth, bitrate_factor, harmed_ratio, tlt_bytes, run_id;
