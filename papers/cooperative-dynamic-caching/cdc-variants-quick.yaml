# Ishikawa and Amorim, figures 10 to 18: LS-, LS and LS+. Their skew of 0.271 is an exponent of 0.729.
# With 100 titles the paper has 1,000 arrivals (section 5.4), which sets the span.
trace:
  - generate: zipf:length=1h,span=1h,bitrate=8Mbps,exponent=0.729
    set: { titles: 1, interval: 150s }
  - generate: zipf:length=1h,span=3100s,bitrate=8Mbps,exponent=0.729
    set: { titles: 100, interval: 3.1s }
  - generate: zipf:length=1h,span=2500s,bitrate=8Mbps,exponent=0.729
    set: { titles: 100, interval: 2.5s }
topology: single
ram: [10%, 20%, 30%, 90%, 100%]
policy: { spec: cdc, set: { feeds: 1000, links: [none, fixed, split] } }
seeds: 10
metrics: [ram.blocking_ratio, ram.mean_feed_bps, ram.peak_feed_bps]
minutes: off
