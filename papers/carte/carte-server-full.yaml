# Neves et al., figures 10d and 10e: the best window by bandwidth and by memory.
trace: { generate: zipf, set: { span: 12h } }
warmup: 90min
topology: single
ram: [4GB, 14GB]
policy:
  spec: carte
  set:
    feeds: [200, 700]
    window: [1s, 2s, 5s, 10s, 15s, 20s, 30s, 45s, 60s, 90s, 120s, 180s, 240s, 300s]
seeds: 20
baseline: { policy.window: 60s }
metrics: [hit_ratio]
minutes: off
