# Hong et al., figures 7 to 10: one-minute chunks against whole titles. A title is 4.5 GB.
trace: { generate: catchup, set: { days: 14 } }
warmup: 7d
topology: single
cache: [9GB, 22.5GB]
policy:
  - lru:pin=off,chunk=off
  - lru:pin=off,chunk=60s,guaranteed-hits=on
  - lfu:window=12h,pin=off,chunk=off
  - lfu:window=12h,pin=off,chunk=60s,guaranteed-hits=on
  - { spec: cc, set: { pin: off, chunk: [off, 60s] } }
seeds: 5
metrics: [hit_ratio]
minutes: off
