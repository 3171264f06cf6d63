// Reduces a run's tables to a few figures that are short enough to commit.
import { createHash } from 'node:crypto';
import { randomStream } from '../../src/base/random.js';

/** Kept as they are, so that a failure can be read. */
const HEADLINE = ['requests', 'hits', 'tmt_bytes', 'written_bytes', 'evictions', 'underflows'];
const FRACTIONAL =
  /ratio$|seconds$|utilisation$|_bps$|_per_day$|_years$|^mean_|^max_viewers$|^start$|^finish$/;
/** These two match `table.column`. */
const FRACTIONAL_WORK = /^operation\w*\.(operations|bytes)$/;
const LINK_BYTES = /\.(tlt|blt|mlt|slb)_bytes$|^link\w*\.bytes$/;

const rowsOf = (table) => (Array.isArray(table) ? table : [table]);

/** By table: the columns that `result` has rows for. */
export function columnsOf(result) {
  const tables = Object.entries(result).filter(([name]) => !['config', 'origin', 'notes'].includes(name));
  return Object.fromEntries(tables.map(([name, table]) => [name, Object.keys(rowsOf(table)[0] ?? {})]));
}

/** Times are small numbers, so that a relative change shows. Flows that end together may swap if times can differ. */
function flowsOf({ flows, origin }, hasOwnBitrates) {
  const rows = flows.map((flow) => ({
    ...flow,
    start: flow.start - origin,
    finish: flow.finish - flow.start,
  }));
  const keyOf = ({ title, chunk, destination, bytes }) => [title, chunk, destination, bytes].join();
  const order = (x, y) => (keyOf(x) === keyOf(y) ? x.start - y.start : keyOf(x) < keyOf(y) ? -1 : 1);
  return hasOwnBitrates ? rows.sort(order) : rows;
}

/**
 * `[rows, hash, checksum]`. Texts and whole numbers go into the hash. Fractions go into the checksum, a sum of their
 * logarithms with random weights, which can be compared within a tolerance: rounding them for the hash would fail
 * whenever one lay next to a boundary. With a bitrate for each title, the bytes on links count as fractional megabytes.
 */
function digestOf(name, table, columns, hasOwnBitrates) {
  const hash = createHash('sha256');
  const random = randomStream(1, 'checksum');
  let [count, checksum] = [0, 0];
  for (const column of columns) {
    const values = name === 'linkMinutes' ? table[column] : rowsOf(table).map((row) => row[column]);
    const isRounded = hasOwnBitrates && LINK_BYTES.test(`${name}.${column}`);
    count = values.length;
    if (!isRounded && !FRACTIONAL.test(column) && !FRACTIONAL_WORK.test(`${name}.${column}`)) {
      hash.update(`${values.join()};`);
      continue;
    }
    values.forEach((value, row) => {
      const draw = random();
      const weight = draw < 0.5 ? draw - 1 : draw;
      if (Number.isFinite(value)) checksum += weight * Math.asinh(isRounded ? value / 1e6 : value);
      else hash.update(`${row}:${value};`);
    });
  }
  return [count, hash.digest('hex').slice(0, 8), Number(checksum.toFixed(10))];
}

/** The headline figures, and a digest of the given `columns` for each table that has rows. */
export function figuresOf(result, columns, hasOwnBitrates) {
  const tables = { ...result, flows: flowsOf(result, hasOwnBitrates) };
  const digests = Object.keys(columns).map((name) => [
    name,
    digestOf(name, tables[name], columns[name], hasOwnBitrates),
  ]);
  return {
    headline: Object.fromEntries(HEADLINE.map((column) => [column, result.summary[column]])),
    tables: Object.fromEntries(digests.filter(([, [rows]]) => rows > 0)),
  };
}
