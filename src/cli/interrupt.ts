// A SIGINT listener would wait for an import or a run to yield, which can take minutes. So a thread of its own
// sleeps in a script that the signal breaks, says its line, and raises the signal again to end the process.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';

const MESSAGE = 'Interrupted. What was stored is safe; the unfinished part is dropped.\n';
/** The progress bar may be on the line. */
const CLEAR_LINE = '\r\u001b[K';

const WATCHER = `
const { parentPort, workerData: message } = require('node:worker_threads');
globalThis.sleep = () => {
  parentPort.postMessage('watching');
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
};
try {
  require('node:vm').runInThisContext('sleep()', { breakOnSigint: true });
} catch (error) {
  if (error.code !== 'ERR_SCRIPT_EXECUTION_INTERRUPTED') throw error;
  try {
    require('node:fs').writeSync(2, message);
  } finally {
    process.kill(process.pid, 'SIGINT');
  }
}`;

let watching: Promise<void> | undefined;

async function watch(): Promise<void> {
  const workerData = (process.stderr.isTTY ? CLEAR_LINE : '') + MESSAGE;
  const watcher = new Worker(WATCHER, { eval: true, workerData, execArgv: [] });
  await once(watcher, 'message');
  watcher.unref();
}

/** From now on Ctrl-C says what became of the work. It ends the process at once, with or without this. */
export function explainInterrupts(): Promise<void> {
  return (watching ??= watch().catch(() => undefined));
}
