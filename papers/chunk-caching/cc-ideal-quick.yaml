# Hong et al., figure 7: CC against HR-1, which knows the true rates. A title is 4.5 GB.
trace: { generate: catchup, set: { days: 14 } }
warmup: 7d
topology: single
cache: [9GB, 22.5GB]
policy:
  - cc:pin=off,chunk=60s
  - hr:pin=off,chunk=60s,rank=viewers
seeds: 3
metrics: [hit_ratio]
minutes: off
