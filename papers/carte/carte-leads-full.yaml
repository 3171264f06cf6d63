# Neves et al., figures 6, 7 and 9 at the standard values of table 2.
# The claims read day 0 of the daily views. Arrivals go on for a title's length after it, so its viewers see a full server.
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
  - cc:chunk=1s,feeds=700
  - { spec: interval, set: { feeds: [700, unlimited] } }
  - spec: carte:feeds=700
    set: { window: [1s, 2s, 5s, 10s, 15s, 20s, 30s, 45s, 60s, 90s, 120s, 180s, 240s, 300s] }
seeds: 5
metrics: [served_ratio, hit_ratio]
minutes: off
