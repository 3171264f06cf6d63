# Hong et al., figures 7 to 11: one-minute chunks against whole titles. A title is 4.5 GB.
trace: { generate: catchup, set: { days: 14 } }
warmup: 7d
topology: single
cache: [9GB, 22.5GB]
policy:
  - { spec: lru, set: { pin: off, chunk: [off, 60s] } }
  - { spec: lfu, set: { window: 12h, pin: off, chunk: [off, 60s] } }
  - { spec: cc, set: { pin: off, chunk: [off, 60s] } }
seeds: 5
metrics: [hit_ratio]
minutes: off
