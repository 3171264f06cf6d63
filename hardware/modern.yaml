# A present-day server, and the default. Nothing here is measured: see docs/reference/hardware.md.
name: modern
clock_ghz: 3
cores: 16
memory_gb_per_second: 307.2 # 8 channels of DDR5-4800, 8 bytes wide
memory_latency_ns: 100
port_gbps: 100
ssd_read_gb_per_second: 6.5 # One PCIe 4.0 data-centre drive, sequential
ssd_write_gb_per_second: 3.5
ssd_program_erase_cycles: 3000
ssd_write_amplification: 1.5
operations:
  send: { cycles: 5000, memory_accesses: 10, cycles_per_byte: 1 }
  receive: { cycles: 5000, memory_accesses: 10, cycles_per_byte: 1 }
  lookup: { cycles: 100, memory_accesses: 2 }
  update: { cycles: 300, memory_accesses: 4 }
  eviction: { cycles: 1000, memory_accesses: 10 }
  message: { cycles: 10000, memory_accesses: 20 }
