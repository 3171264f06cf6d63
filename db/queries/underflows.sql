-- Where and on which days do viewers stall, and for how long?
SELECT run_id, policy, date, site, underflows, 1.0 * underflows / requests AS underflow_ratio,
  stall_seconds / underflows AS mean_stall_seconds
FROM site_daily
WHERE underflows > 0
ORDER BY run_id, underflows DESC, day, site;
