-- Which policy moves the fewest bytes, and how far behind are the others?
SELECT run_id, trace, policy, hit_ratio, tmt_bytes, tlt_bytes, blt_bytes,
  tlt_bytes / min(tlt_bytes) OVER (PARTITION BY trace, topology) - 1 AS tlt_change
FROM run_summary
ORDER BY trace, topology, tlt_bytes, run_id;
