-- Which 20 titles of each trace are asked for most, and how much cache would hold them?
WITH counted AS (
  SELECT trace, content, count(*) AS requests, max(size_bytes) AS size_bytes
  FROM requests
  GROUP BY trace, content
), ranked AS (
  SELECT trace, row_number() OVER popular AS rank, content, requests,
    1.0 * sum(requests) OVER popular / sum(requests) OVER (PARTITION BY trace) AS cumulative_ratio,
    sum(size_bytes) OVER popular AS cumulative_bytes
  FROM counted
  WINDOW popular AS (PARTITION BY trace ORDER BY requests DESC, content)
)
SELECT * FROM ranked WHERE rank <= 20 ORDER BY trace, rank;
