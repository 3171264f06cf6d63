/// <reference lib="es2024.arraybuffer" />

/** Memory that `resize(0)` gives back at once, where the garbage collector would take its time. */
export function resizableBuffer(bytes: number): ArrayBuffer {
  return new ArrayBuffer(bytes, { maxByteLength: bytes });
}
