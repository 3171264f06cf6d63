-- At what time of day is the network busy?
-- Hours count from midnight of day 0 and do not follow a later clock change.
SELECT run_id, policy, minute / 60 % 24 AS hour, sum(bytes) AS tlt_bytes, max(utilisation) AS peak_utilisation
FROM link_minute
GROUP BY run_id, hour
ORDER BY run_id, hour;
