# Neves et al., figures 10d and 10e: the best window by bandwidth and by memory.
trace: { generate: zipf, set: { span: 4h } }
warmup: 90min
topology: single
ram: [4GB, 14GB]
policy:
  spec: carte
  set:
    feeds: [200, 700]
    window: [1s, 5s, 15s, 30s, 60s, 120s, 300s]
seeds: 5
baseline: { policy.window: 60s }
metrics: [hit_ratio]
minutes: off
