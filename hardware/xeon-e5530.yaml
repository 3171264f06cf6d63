# The server of the CARTE paper: two Xeon E5530 with DDR3-1066. The costs of operations are assumed, and are not
# fitted to the paper's results: see docs/reference/hardware.md.
name: xeon-e5530
clock_ghz: 2.4
cores: 8
memory_gb_per_second: 51.2 # 2 x 3 channels of DDR3-1066, 8 bytes wide
memory_latency_ns: 100
port_gbps: 10
ssd_read_gb_per_second: 6.5 # The paper's server has no SSD, so the drive is that of modern
ssd_write_gb_per_second: 3.5
ssd_program_erase_cycles: 3000
ssd_write_amplification: 1.5
operations:
  send: { cycles: 10000, memory_accesses: 10, cycles_per_byte: 2 }
  receive: { cycles: 10000, memory_accesses: 10, cycles_per_byte: 2 }
  lookup: { cycles: 200, memory_accesses: 2 }
  update: { cycles: 600, memory_accesses: 4 }
  eviction: { cycles: 2000, memory_accesses: 10 }
  message: { cycles: 20000, memory_accesses: 20 }
