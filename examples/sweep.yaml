# Four policies at three cache sizes, on a cable workload of a fiftieth of full size.
name: cache-sizes
trace:
  generate: cable
  set: { requests: 92k, titles: 250 }
policy:
  - lru
  - sieve
  - { spec: pbc, set: { csf: [1, 10] } }
cache: [10%, 20%, 40%]
link: 10Gbps
seeds: 3
baseline: lru
metrics: [tlt_bytes, written_bytes]
