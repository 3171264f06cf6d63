-- How much capacity is spare in each link's busiest and 95th-percentile minute?
SELECT run_id, policy, source, destination, capacity_bps,
  capacity_bps * (1 - peak_utilisation) AS peak_spare_bps,
  capacity_bps * (1 - p95_utilisation) AS p95_spare_bps
FROM link_summary
WHERE capacity_bps IS NOT NULL
ORDER BY run_id, p95_spare_bps, direction;
