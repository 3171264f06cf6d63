/** The kinds of server operation that the hardware model charges for. */
export const OPERATIONS = ['send', 'receive', 'lookup', 'update', 'eviction', 'message'] as const;
export type Operation = (typeof OPERATIONS)[number];

export interface OperationCost {
  readonly cycles: number;
  /** The memory accesses that miss the processor's caches. */
  readonly memory_accesses: number;
  /** Set only for the operations that move a block of video. */
  readonly cycles_per_byte?: number;
}

/**
 * The server that every site is assumed to have. The keys match those of a profile file, so a stored profile can be
 * read back.
 */
export interface HardwareProfile {
  readonly name: string;
  readonly clock_ghz: number;
  readonly cores: number;
  readonly memory_gb_per_second: number;
  readonly memory_latency_ns: number;
  readonly port_gbps: number;
  readonly ssd_read_gb_per_second: number;
  readonly ssd_write_gb_per_second: number;
  readonly ssd_program_erase_cycles: number;
  readonly ssd_write_amplification: number;
  readonly operations: Readonly<Record<Operation, OperationCost>>;
  /** Set only in `NO_HARDWARE`. */
  readonly isOff?: true;
}

/** A copy of hardware/modern.yaml, so that a run need not read a file. A test checks that the two agree. */
export const DEFAULT_HARDWARE: HardwareProfile = {
  name: 'modern',
  clock_ghz: 3,
  cores: 16,
  memory_gb_per_second: 307.2,
  memory_latency_ns: 100,
  port_gbps: 100,
  ssd_read_gb_per_second: 6.5,
  ssd_write_gb_per_second: 3.5,
  ssd_program_erase_cycles: 3000,
  ssd_write_amplification: 1.5,
  operations: {
    send: { cycles: 5000, memory_accesses: 10, cycles_per_byte: 1 },
    receive: { cycles: 5000, memory_accesses: 10, cycles_per_byte: 1 },
    lookup: { cycles: 100, memory_accesses: 2 },
    update: { cycles: 300, memory_accesses: 4 },
    eviction: { cycles: 1000, memory_accesses: 10 },
    message: { cycles: 10000, memory_accesses: 20 },
  },
};

/** The profile of `--hardware off`, under which no figure of hardware is worked out. */
export const NO_HARDWARE: HardwareProfile = { ...DEFAULT_HARDWARE, name: 'off', isOff: true };

/** A block that is sent or received is copied once: each byte is read from memory and written to it. */
export const BUS_CROSSINGS = 2;

/** The CPU and memory time of `count` operations that move `bytes` in total. The cores share the work evenly. */
export function timeOf(
  profile: HardwareProfile,
  operation: Operation,
  count: number,
  bytes: number,
): { cpu_seconds: number; memory_seconds: number } {
  const { cycles, memory_accesses: accesses, cycles_per_byte: perByte = 0 } = profile.operations[operation];
  const waitNs = (count * accesses * profile.memory_latency_ns) / profile.cores;
  return {
    cpu_seconds: (count * cycles + bytes * perByte) / (profile.clock_ghz * 1e9 * profile.cores),
    memory_seconds: (waitNs + (BUS_CROSSINGS * bytes) / profile.memory_gb_per_second) / 1e9,
  };
}

/** The CPU time plus the memory time of `count` operations that move `bytes` in total. */
export function serviceSeconds(
  profile: HardwareProfile,
  operation: Operation,
  count: number,
  bytes: number,
): number {
  const time = timeOf(profile, operation, count, bytes);
  return time.cpu_seconds + time.memory_seconds;
}

/** The time for which the SSD is busy. Reads and writes share the device, so their times add up. */
export function ssdSeconds(profile: HardwareProfile, readBytes: number, writtenBytes: number): number {
  return (readBytes / profile.ssd_read_gb_per_second + writtenBytes / profile.ssd_write_gb_per_second) / 1e9;
}

export function portBytesPerSecond(profile: HardwareProfile): number {
  return (profile.port_gbps * 1e9) / 8;
}

/**
 * When a policy's published algorithm recomputes priorities, and for which units. The hardware model charges for these
 * updates.
 */
export type UpdateRule =
  | 'unit-on-read'
  | 'unit-on-admission'
  /** Every chunk of the title, when a viewer joins it. */
  | 'title-on-join'
  /** Every cached unit, on a miss that needs room. */
  | 'cache-on-shortage'
  /** Every unit at every site, once per epoch (the policy's `epoch` option). */
  | 'library-each-epoch';
