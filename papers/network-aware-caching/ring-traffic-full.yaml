# Carbunar et al., figures 6a and 8 to 12: wear and traffic, on links that are never overloaded.
trace:
  generate: cable
  set: { churn: [0.25, 0.76] }
topology: warren
cache: 4TB
link: 100Gbps
policy:
  - { spec: lru, set: { source: [nearest, origin] } }
  - lfu
  - gds
  - { spec: pbc, set: { csf: [1, 10, 1000] } }
  - { spec: nac, set: { new-titles: [on, off] } }
  - { spec: nac-seg, set: { new-titles: [on, off] } }
  - { spec: spa, set: { epoch: [6h, 1d], new-titles: [on, off] } }
seeds: 8
metrics: [written_bytes, tmt_bytes, tlt_bytes, blt_bytes, slb_bytes, underflows]
minutes: off
