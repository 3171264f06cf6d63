# Hong et al., figure 11: what LRU and LFU evict, to set beside cc-victims.
trace: { generate: catchup, set: { days: 40 } }
warmup: 14d
topology: single
cache: [9GB, 22.5GB, 225GB]
policy:
  - lru:pin=off,chunk=60s,guaranteed-hits=on
  - lfu:window=12h,pin=off,chunk=60s,guaranteed-hits=on
seeds: 10
metrics: [hit_ratio, evictions]
minutes: off
