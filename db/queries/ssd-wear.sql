-- How fast does each site wear out its SSD, and how much does it write on its worst day?
SELECT run_id, policy, site, cache_bytes, overwrite_per_day, ssd_life_years,
  (SELECT max(d.written_bytes) FROM site_daily d WHERE d.run_id = s.run_id AND d.site = s.site) AS worst_day_bytes
FROM site_summary s
WHERE role IN ('vho', 'parent')
ORDER BY run_id, overwrite_per_day DESC, site;
