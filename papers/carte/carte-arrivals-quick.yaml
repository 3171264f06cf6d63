# Neves et al., figures 6k and 10a: the hit ratio and the best window by arrival interval. The paper has 200 feeds here.
trace:
  generate: zipf
  set: { span: 4h, interval: [1s, 10s] }
warmup: 90min
topology: single
ram: 14GB
policy:
  - ccvc:feeds=200
  - spec: carte:feeds=200
    set: { window: [1s, 15s, 30s, 45s, 60s, 90s, 120s, 180s, 300s] }
seeds: 5
metrics: [served_ratio, hit_ratio]
minutes: off
