# Nayfeh and Sarhan, figure 7: the cache's size, and continuing to listen in a pause. 122 channels are 260 Mbps.
trace: { generate: interactive, set: { span: 2d, min-length: 1min, max-length: 15min, play: 1.5min } }
warmup: 1h
topology: single
policy: none
delivery:
  spec: ermt:channels=122
  set: { cache: [25MB, 50MB, 100MB, 200MB, 400MB], c2l: [off, on] }
baseline: { delivery.c2l: off }
seeds: 20
metrics: [delivery.cache_hit_ratio, delivery.blocking_ratio, delivery.waiting_defection_ratio]
minutes: off
