// Reads oracleGeneral, libCacheSim's binary format: little-endian records of u32 time, u64 id, u32 size and i64 next
// request.
import { InputError } from '../../../base/errors.js';
import { RuleCounts } from '../diagnostics.js';
import { BadRow } from '../field.js';
import { type Container, RecordWriter, skipOrRefuse } from './records.js';

export const RECORD = { time: 0, id: 4, size: 12, next: 16, bytes: 24 } as const;
export const LARGEST_U32 = 0xffff_ffff;

const RULES = {
  unlikely: ['warn', 'record', 'whose next request cannot be one', 'read all the same, so check the format'],
} as const;

/**
 * Whether the bytes are a plausible record. The format has no signature, but the last field must be an index below
 * 2^36 or a marker for "never".
 */
function isLikelyRecord(bytes: Buffer, at: number): boolean {
  const low = bytes.readInt32LE(at + RECORD.next);
  const high = bytes.readInt32LE(at + RECORD.next + 4);
  if (high === -1) return (low === -1 || low === -2) && bytes.readInt32LE(at + RECORD.time) !== -1;
  return high === 0x7fff_ffff ? low === -1 : high >= 0 && high < 16 && (low !== 0 || high > 0);
}

export function looksLikeOracleGeneral(head: Buffer): boolean {
  const records = Math.min(100, Math.floor(head.length / RECORD.bytes));
  for (let index = 0; index < records; index++) {
    if (!isLikelyRecord(head, index * RECORD.bytes)) return false;
  }
  return records > 0;
}

export const readOracleGeneral: Container = async (chunks, sink, context) => {
  const { diagnostics, isForced } = context;
  diagnostics.note(
    `${diagnostics.file}: oracleGeneral records of time in seconds, id and size. Line numbers count records.`,
  );
  const counts = new RuleCounts(RULES, diagnostics);
  const writer = new RecordWriter(sink, {
    width: 3,
    sample: [],
    fixed: ['start=1:s', 'content=2', 'size=3'],
  });
  const take = (bytes: Buffer, at: number): void => {
    diagnostics.line++;
    if (!isLikelyRecord(bytes, at)) {
      // Lost or added bytes shift every later record, so this error rejects the whole file.
      const remedy = 'Copy the file again, or pass --log-format oracleGeneral to read on.';
      if (!isForced) skipOrRefuse(new InputError(`this is no oracleGeneral record. ${remedy}`), context);
      counts.count('unlikely');
    }
    writer.write((column) =>
      String(
        column === 1
          ? bytes.readBigUInt64LE(at + RECORD.id)
          : bytes.readUInt32LE(at + (column === 0 ? RECORD.time : RECORD.size)),
      ),
    );
  };

  let rest = Buffer.alloc(0);
  diagnostics.line = 0;
  for await (const chunk of chunks) {
    const bytes = Buffer.concat([rest, chunk]);
    let at = 0;
    for (; at + RECORD.bytes <= bytes.length; at += RECORD.bytes) take(bytes, at);
    rest = bytes.subarray(at);
  }
  if (rest.length > 0) {
    diagnostics.line++;
    skipOrRefuse(
      new BadRow(`the last record has ${rest.length} of its 24 bytes. Copy the file again`),
      context,
    );
  }
  counts.report();
};
