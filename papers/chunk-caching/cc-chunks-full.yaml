# Hong et al., figures 7 to 10: one-minute chunks against whole titles. A title is 4.5 GB.
trace: { generate: catchup, set: { days: 40 } }
warmup: 14d
topology: single
cache: [9GB, 22.5GB, 45GB]
policy:
  - lru:pin=off,chunk=off
  - lru:pin=off,chunk=60s,guaranteed-hits=on
  - lfu:window=12h,pin=off,chunk=off
  - lfu:window=12h,pin=off,chunk=60s,guaranteed-hits=on
  - { spec: cc, set: { pin: off, chunk: [off, 60s] } }
seeds: 10
metrics: [hit_ratio]
minutes: off
