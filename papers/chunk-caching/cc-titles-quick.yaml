# Hong et al., figures 5 and 6: whole titles. A title is 4.5 GB.
trace: { generate: catchup, set: { days: 14 } }
warmup: 7d
topology: single
cache: [4.5GB, 9GB, 22.5GB, 45GB, 90GB]
policy:
  - lru:pin=off
  - lfu:window=12h,pin=off
  - cc:pin=off
  - hr:pin=off
seeds: 8
metrics: [hit_ratio]
minutes: off
