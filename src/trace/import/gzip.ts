// Decompresses gzip, including files in which zero bytes pad the members, as on tape or in preallocated logs. Node's
// own stream takes the first such zero as the end, and would drop the members after it without an error.
import { createGunzip } from 'node:zlib';

const OUTPUT_BYTES = 1 << 18;

export async function* decompressGzip(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  const input = chunks[Symbol.asyncIterator]();
  const next = async (): Promise<Buffer | undefined> => (await input.next()).value as Buffer | undefined;
  let unread = await next();
  while (unread) {
    const first = unread.findIndex((byte) => byte !== 0);
    if (first < 0) {
      unread = await next();
      continue;
    }
    const gunzip = createGunzip({ chunkSize: OUTPUT_BYTES });
    /** Writes input until the stream stops taking it, and returns the input that is left. */
    const feed = async (chunk: Buffer | undefined): Promise<Buffer | undefined> => {
      for (let fed = 0; chunk; chunk = await next()) {
        const written = chunk;
        await new Promise((resolve) => gunzip.write(written, resolve));
        fed += chunk.length;
        if (gunzip.destroyed || gunzip.bytesWritten < fed)
          return chunk.subarray(chunk.length - (fed - gunzip.bytesWritten));
      }
      gunzip.end();
      return undefined;
    };
    const feeding = feed(unread.subarray(first)).catch((error: Error) => void gunzip.destroy(error));
    yield* gunzip;
    unread = await feeding;
  }
}
