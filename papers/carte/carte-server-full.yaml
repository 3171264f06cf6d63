# Neves et al., figures 6a, 6c, 10d and 10e: the hit ratio and the best window by bandwidth and by memory.
trace: { generate: zipf, set: { span: 12h } }
warmup: 90min
topology: single
ram: [4GB, 14GB]
policy:
  - { spec: ccvc, set: { feeds: [200, 700] } }
  - spec: carte
    set:
      feeds: [200, 700]
      window: [1s, 2s, 5s, 10s, 15s, 20s, 30s, 45s, 60s, 90s, 120s, 180s, 240s, 300s]
seeds: 20
metrics: [served_ratio, hit_ratio]
minutes: off
