/// <reference lib="es2024.arraybuffer" />
/** A typed array that holds one field of a table. */
export type Column = Float64Array | Uint32Array | Uint8Array;

interface ColumnType<C extends Column> {
  new (buffer: SharedArrayBuffer): C;
  readonly BYTES_PER_ELEMENT: number;
}

type Shared<T> = T extends Float64ArrayConstructor
  ? Float64Array
  : T extends Uint32ArrayConstructor
    ? Uint32Array
    : Uint8Array;

/** A zeroed column that worker threads can read without a copy. */
export function sharedColumn<
  T extends Float64ArrayConstructor | Uint32ArrayConstructor | Uint8ArrayConstructor,
>(type: T, length: number): Shared<T> {
  const buffer = new SharedArrayBuffer(length * type.BYTES_PER_ELEMENT);
  return new (type as unknown as ColumnType<Shared<T>>)(buffer);
}

/** A copy of `column` with room for at least `length` values. */
export function grown<C extends Column | Int32Array | Uint16Array>(column: C, length: number): C {
  const larger = new (column.constructor as new (length: number) => C)(Math.max(length, 2 * column.length));
  larger.set(column);
  return larger;
}

/** A buffer whose memory `resize(0)` frees at once, without waiting for the garbage collector. */
export function resizableBuffer(bytes: number): ArrayBuffer {
  return new ArrayBuffer(bytes, { maxByteLength: bytes });
}
