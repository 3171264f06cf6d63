# Neves et al., figure 6e: the hit ratio by the titles' length. The warm-up is the longer length.
trace:
  generate: zipf
  set: { span: 8h, length: [90min, 240min] }
warmup: 4h
topology: single
ram: 14GB
policy:
  - ccvc:feeds=700
  - spec: carte:feeds=700
    set: { window: [30s, 60s, 120s] }
seeds: 3
metrics: [served_ratio, hit_ratio]
minutes: off
