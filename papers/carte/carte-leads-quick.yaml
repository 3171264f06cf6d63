# Neves et al., figures 6, 7 and 9 at the standard values of table 2.
# The claims read day 0 of the daily views. Arrivals go on for a title's length after it, so its viewers see a full server.
# CC's chunks of 30 s stand in for the paper's of 1 s, which take 40 times as long.
trace:
  generate: zipf
  set: { span: 25.5h, exponent: [0.271, 0.729], finish: [1, 0.5] }
warmup: 90min
topology: single
hardware: xeon-e5530
ram: 14GB
cache: 14GB
policy:
  - ccvc:feeds=700
  - cc:chunk=30s,feeds=700
  - { spec: interval, set: { feeds: [700, unlimited] } }
  - spec: carte:feeds=700
    set: { window: [1s, 30s, 60s, 90s] }
seeds: 3
metrics: [served_ratio, hit_ratio]
minutes: off
