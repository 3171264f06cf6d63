# The ring of warren, with a parent cache in the place of the VSO, and the VSO one link behind it.
name: two-level
sites:
  - { id: vso, role: vso }
  - { id: v1, role: vho, cache: 4TB, ram: 14GB, serves: [10.1.0.0/16] }
  - { id: v2, role: vho, cache: 4TB, ram: 14GB, serves: [10.2.0.0/16] }
  - { id: v3, role: vho, cache: 4TB, ram: 14GB, serves: [10.3.0.0/16] }
  - { id: v4, role: vho, cache: 4TB, ram: 14GB, serves: [10.4.0.0/16] }
  - { id: p1, role: parent, cache: 12TB }
links:
  - { between: [p1, v1], capacity: 1Gbps }
  - { between: [v1, v2], capacity: 1Gbps }
  - { between: [v2, v3], capacity: 1Gbps }
  - { between: [v3, v4], capacity: 1Gbps }
  - { between: [v4, p1], capacity: 1Gbps }
  - { between: [vso, p1], capacity: 2Gbps }
