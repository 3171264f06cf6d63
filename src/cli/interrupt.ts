// Prints a message on Ctrl-C. An ordinary SIGINT listener would not run until an import or a simulation yields, which
// can take minutes. Instead, a separate thread sleeps in a script that SIGINT interrupts, prints the message, and
// raises SIGINT again to end the process.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';

const MESSAGE = 'Interrupted. What was stored is safe; the unfinished part is dropped.\n';
/** Erases the current terminal line, which may hold the progress bar. */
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

/** Makes Ctrl-C print what happened to the unfinished work. Ctrl-C still ends the process at once. */
export function explainInterrupts(): Promise<void> {
  return (watching ??= watch().catch(() => undefined));
}
