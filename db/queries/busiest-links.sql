-- Which links carry the most, both directions together?
SELECT run_id, policy, link, sum(bytes) AS bytes, max(peak_utilisation) AS peak_utilisation
FROM link_summary
GROUP BY run_id, link
ORDER BY run_id, sum(bytes) DESC, link;
