# Hong et al., figure 11: what CC evicts. The paper names no cache size there; its figure 10 has 5, 10 and 50 titles.
trace: { generate: catchup, set: { days: 40 } }
warmup: 14d
topology: single
cache: [9GB, 22.5GB, 45GB, 225GB]
policy: cc:pin=off,chunk=60s
seeds: 10
metrics: [hit_ratio, evictions]
minutes: off
