/// <reference lib="es2024.arraybuffer" />

/** A buffer whose memory `resize(0)` frees at once, without waiting for the garbage collector. */
export function resizableBuffer(bytes: number): ArrayBuffer {
  return new ArrayBuffer(bytes, { maxByteLength: bytes });
}
