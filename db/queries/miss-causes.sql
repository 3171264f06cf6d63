-- Could a larger cache help? It cannot prevent a site's first miss on a title.
SELECT run_id, policy, reads - hits AS misses, first_time_misses,
  reads - hits - first_time_misses AS repeat_misses,
  1.0 * first_time_misses / (reads - hits) AS first_time_ratio
FROM run_summary
ORDER BY run_id;
