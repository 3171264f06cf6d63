# Neves et al., figures 10b and 10c: the best window by skew and by the number of titles.
trace:
  - { generate: zipf, set: { span: 4h, exponent: [0, 1] } }
  - { generate: zipf, set: { span: 4h, titles: [50, 150] } }
warmup: 90min
topology: single
ram: 14GB
policy:
  spec: carte:feeds=700
  set: { window: [1s, 5s, 15s, 30s, 60s, 120s, 300s] }
seeds: 5
baseline: { policy.window: 60s }
metrics: [hit_ratio]
minutes: off
