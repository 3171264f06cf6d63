-- Where and on which days are viewers refused or stalled, and for how long do they stall?
SELECT run_id, policy, date, site, underflows, 1.0 * underflows / requests AS underflow_ratio,
  stall_seconds / (underflows - refused_requests) AS mean_stall_seconds, refused_requests, abandoned_requests
FROM site_daily
WHERE underflows > 0
ORDER BY run_id, underflows DESC, day, site;
