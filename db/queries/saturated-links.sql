-- For how many minutes, and on how many days, is each link at least 95% full?
SELECT run_id, policy, source, destination, count(*) AS minutes, count(DISTINCT day) AS days
FROM link_minute
WHERE utilisation >= 0.95
GROUP BY run_id, direction
ORDER BY run_id, minutes DESC, direction;
