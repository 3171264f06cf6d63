# One cache and no congestion: the setting of a classic cache simulator.
name: single
sites:
  - { id: vso, role: vso }
  - { id: v1, role: vho, cache: 4TB, ram: 14GB, serves: [10.1.0.0/16] }
links:
  - { between: [vso, v1], capacity: unlimited }
