// XXH64 with seed 0, the checksum of a zstd frame. V8 compiles BigInts truncated to 64 bits into machine arithmetic.
const P1 = 0x9e3779b185ebca87n;
const P2 = 0xc2b2ae3d27d4eb4fn;
const P3 = 0x165667b19e3779f9n;
const P4 = 0x85ebca77c2b2ae63n;
const P5 = 0x27d4eb2f165667c5n;
const STRIPE = 32;

const word = (value: bigint): bigint => BigInt.asUintN(64, value);
const rotated = (value: bigint, bits: bigint): bigint =>
  word((word(value) << bits) | (word(value) >> (64n - bits)));

function round(lane: bigint, input: bigint): bigint {
  const sum = BigInt.asUintN(64, lane + input * P2);
  return BigInt.asUintN(64, BigInt.asUintN(64, (sum << 31n) | (sum >> 33n)) * P1);
}

export class XxHash64 {
  private readonly lanes = BigUint64Array.of(P1 + P2, P2, 0n, -P1);
  private rest: Buffer = Buffer.alloc(0);
  private length = 0;

  update(bytes: Uint8Array): void {
    const { lanes } = this;
    const all = Buffer.concat([this.rest, bytes]);
    const whole = all.length - (all.length % STRIPE);
    const words = new BigUint64Array(whole / 8);
    all.copy(new Uint8Array(words.buffer));
    for (let at = 0; at < words.length; at++) lanes[at & 3] = round(lanes[at & 3], words[at]);
    this.rest = all.subarray(whole);
    this.length += bytes.length;
  }

  /** The low 32 bits, which are all that zstd keeps. */
  digest(): number {
    const { lanes, rest } = this;
    let hash = P5;
    if (this.length >= STRIPE) {
      hash = [1n, 7n, 12n, 18n].reduce((sum, bits, lane) => sum + rotated(lanes[lane], bits), 0n);
      for (const lane of lanes) hash = (hash ^ round(0n, lane)) * P1 + P4;
    }
    hash += BigInt(this.length);
    let at = 0;
    for (; at + 8 <= rest.length; at += 8)
      hash = rotated(hash ^ round(0n, rest.readBigUInt64LE(at)), 27n) * P1 + P4;
    for (; at + 4 <= rest.length; at += 4)
      hash = rotated(hash ^ (BigInt(rest.readUInt32LE(at)) * P1), 23n) * P2 + P3;
    for (; at < rest.length; at++) hash = rotated(hash ^ (BigInt(rest[at]) * P5), 11n) * P1;
    hash = word(hash);
    hash = word((hash ^ (hash >> 33n)) * P2);
    hash = word((hash ^ (hash >> 29n)) * P3);
    return Number(BigInt.asUintN(32, hash ^ (hash >> 32n)));
  }
}
