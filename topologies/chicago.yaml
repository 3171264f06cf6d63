# A market the size of Chicago: ten sites on an OC-192 ring.
name: chicago
sites:
  - { id: vso, role: vso }
  - { id: v1, role: vho, cache: 4TB, ram: 14GB, serves: [10.1.0.0/16] }
  - { id: v2, role: vho, cache: 4TB, ram: 14GB, serves: [10.2.0.0/16] }
  - { id: v3, role: vho, cache: 4TB, ram: 14GB, serves: [10.3.0.0/16] }
  - { id: v4, role: vho, cache: 4TB, ram: 14GB, serves: [10.4.0.0/16] }
  - { id: v5, role: vho, cache: 4TB, ram: 14GB, serves: [10.5.0.0/16] }
  - { id: v6, role: vho, cache: 4TB, ram: 14GB, serves: [10.6.0.0/16] }
  - { id: v7, role: vho, cache: 4TB, ram: 14GB, serves: [10.7.0.0/16] }
  - { id: v8, role: vho, cache: 4TB, ram: 14GB, serves: [10.8.0.0/16] }
  - { id: v9, role: vho, cache: 4TB, ram: 14GB, serves: [10.9.0.0/16] }
links:
  - { between: [vso, v1], capacity: 9.6Gbps }
  - { between: [v1, v2], capacity: 9.6Gbps }
  - { between: [v2, v3], capacity: 9.6Gbps }
  - { between: [v3, v4], capacity: 9.6Gbps }
  - { between: [v4, v5], capacity: 9.6Gbps }
  - { between: [v5, v6], capacity: 9.6Gbps }
  - { between: [v6, v7], capacity: 9.6Gbps }
  - { between: [v7, v8], capacity: 9.6Gbps }
  - { between: [v8, v9], capacity: 9.6Gbps }
  - { between: [v9, vso], capacity: 9.6Gbps }
