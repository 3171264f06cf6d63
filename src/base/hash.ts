/** A well-mixed 32-bit hash of UTF-8 bytes: FNV-1a, then an avalanche step so that `v1` and `v2` land far apart. */
export function hashBytes(bytes: Uint8Array, from = 0, to = bytes.length): number {
  let hash = 0x811c9dc5;
  for (let index = from; index < to; index++) hash = Math.imul(hash ^ bytes[index], 0x01000193);
  return mixBits(hash);
}

/** The avalanche step: each bit of the input affects every bit of the result. */
export function mixBits(hash: number): number {
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return (hash ^ (hash >>> 16)) >>> 0;
}

export function hashText(text: string): number {
  return hashBytes(new TextEncoder().encode(text));
}
