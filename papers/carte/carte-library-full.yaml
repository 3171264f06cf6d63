# Neves et al., figures 6g, 6i, 10b and 10c: the hit ratio and the best window by skew and by the number of titles.
trace:
  - { generate: zipf, set: { span: 12h, exponent: [0, 1] } }
  - { generate: zipf, set: { span: 12h, titles: [50, 150] } }
warmup: 90min
topology: single
ram: 14GB
policy:
  - ccvc:feeds=700
  - spec: carte:feeds=700
    set: { window: [1s, 2s, 5s, 10s, 15s, 20s, 30s, 45s, 60s, 90s, 120s, 180s, 240s, 300s] }
seeds: 20
metrics: [served_ratio, hit_ratio]
minutes: off
