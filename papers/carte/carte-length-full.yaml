# Neves et al., figure 6e: the hit ratio by the titles' length. The warm-up is the longer length.
trace:
  generate: zipf
  set: { span: 16h, length: [90min, 240min] }
warmup: 4h
topology: single
ram: 14GB
policy:
  - ccvc:feeds=700
  - spec: carte:feeds=700
    set: { window: [1s, 2s, 5s, 10s, 15s, 20s, 30s, 45s, 60s, 90s, 120s, 180s, 240s, 300s] }
seeds: 5
metrics: [served_ratio, hit_ratio]
minutes: off
