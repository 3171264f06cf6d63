# Nayfeh and Sarhan, figure 5: what to purge. 92, 122 and 150 channels are 196, 260 and 320 Mbps.
trace: { generate: interactive, set: { span: 2d, min-length: 1min, max-length: 15min, play: 1.5min } }
warmup: 1h
topology: single
policy: none
delivery:
  spec: ermt:cache=50MB
  set: { channels: [92, 122, 150], purge: [oldest, furthest, adaptive] }
baseline: { delivery.purge: furthest }
seeds: 20
metrics: [delivery.cache_hit_ratio, delivery.blocking_ratio, delivery.waiting_defection_ratio]
minutes: off
