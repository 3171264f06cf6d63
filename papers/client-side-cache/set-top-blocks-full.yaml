# Nayfeh and Sarhan, figure 8: how much to purge at once. 95 s is half the cache.
trace: { generate: interactive, set: { span: 2d, min-length: 1min, max-length: 15min, play: 1.5min } }
warmup: 1h
topology: single
policy: none
delivery:
  spec: ermt:channels=122,cache=50MB
  set: { purge-block: [5s, 15s, 25s, 40s, 50s, 60s, 75s, 95s] }
baseline: { delivery.purge-block: 50s }
seeds: 20
metrics: [delivery.cache_hit_ratio, delivery.blocking_ratio, delivery.waiting_defection_ratio]
minutes: off
