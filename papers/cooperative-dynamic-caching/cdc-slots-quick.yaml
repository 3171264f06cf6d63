# Ishikawa and Amorim, figure 8: the slot's length, with 1,000 arrivals an hour for one title.
trace:
  generate: zipf:length=1h,span=1h,bitrate=8Mbps,exponent=0.729
  set: { titles: 1, interval: 3.6s }
topology: single
ram: 10%
policy: { spec: cdc, set: { feeds: 1000, slot: [4s, 8s, 16s, 32s, 64s] } }
seeds: 10
metrics: [ram.blocking_ratio, ram.mean_startup_seconds]
minutes: off
