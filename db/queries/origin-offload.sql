-- How much of the traffic between sites comes from peers rather than from the VSO?
SELECT p.run_id, p.policy,
  total(bytes) FILTER (WHERE role = 'vso') AS vso_bytes,
  total(bytes) FILTER (WHERE role = 'vho') AS peer_bytes,
  total(bytes) FILTER (WHERE role = 'vho') / total(bytes) AS peer_ratio,
  total(bytes) FILTER (WHERE role = 'parent') AS parent_bytes
FROM peer_traffic p
JOIN site_summary s ON s.run_id = p.run_id AND s.site = p.source
GROUP BY p.run_id
ORDER BY p.run_id;
