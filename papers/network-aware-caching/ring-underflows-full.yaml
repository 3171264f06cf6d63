# Carbunar et al., figure 6b: underflows at the paper's link speed. Some runs are overloaded, so their traffic means little.
trace:
  generate: cable
  set: { churn: [0.25, 0.76] }
topology: warren
cache: 4TB
link: 1Gbps
# The paper refuses nobody, and its viewers never leave.
admission: off
patience: unlimited
policy:
  - { spec: lru, set: { source: [nearest, origin] } }
  - lfu
  - pbc:csf=10
  - { spec: nac, set: { new-titles: [on, off] } }
  - { spec: 'spa:epoch=6h', set: { new-titles: [on, off] } }
seeds: 8
metrics: [underflows, served_ratio]
minutes: off
