# Neves et al., figure 10a: the best window by arrival interval. The paper has 200 feeds here.
trace:
  generate: zipf
  set: { span: 4h, interval: [1s, 10s] }
warmup: 90min
topology: single
ram: 14GB
policy:
  spec: carte:feeds=200
  set: { window: [1s, 5s, 15s, 30s, 60s, 120s, 300s] }
seeds: 5
baseline: { policy.window: 60s }
metrics: [hit_ratio]
minutes: off
