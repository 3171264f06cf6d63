# Carbunar et al., figure 6b: underflows at the paper's link speed. Some runs are overloaded, so their traffic means little.
# Requests, titles and caches are a tenth of the paper's.
# Links are a fifth, as in the demo: bitrates do not shrink, so bursts weigh more on a small link.
trace:
  generate: cable
  set: { requests: 460k, titles: 1263, churn: [0.25, 0.76] }
topology: warren
cache: 400GB
link: 200Mbps
# The paper refuses nobody, and its viewers never leave.
admission: off
patience: unlimited
policy:
  - { spec: lru, set: { source: [nearest, origin] } }
  - lfu
  - pbc:csf=10
  - { spec: nac, set: { new-titles: [on, off] } }
  - { spec: 'spa:epoch=6h', set: { new-titles: [on, off] } }
seeds: 5
metrics: [underflows, served_ratio]
minutes: off
