// Shows progress on stderr: a bar on a terminal, and occasional plain lines otherwise.
import type { Progress } from '../base/progress.js';
import { formatDuration } from '../base/quantity.js';
import { say } from './terminal.js';

interface Display {
  /** Nothing is shown for the first so many seconds, so that quick work stays silent. */
  quietSeconds: number;
  intervalSeconds: number;
  show(done: number, left: string): void;
  clear(): void;
}

function plainLines(label: string): Display {
  return {
    quietSeconds: 5,
    intervalSeconds: 15,
    show: (done, left) => say(`${label}: ${Math.floor(100 * done)}%, ${left}`),
    clear: () => undefined,
  };
}

async function bar(label: string): Promise<Display> {
  const { SingleBar } = (await import('cli-progress')).default;
  // Do not hide the cursor or turn off line wrapping, because Ctrl-C would leave the terminal in that state.
  const drawn = new SingleBar({
    format: `${label} [{bar}] {percentage}%, {left}`,
    barsize: 24,
    clearOnComplete: true,
    linewrap: true,
  });
  return {
    quietSeconds: 1,
    intervalSeconds: 0.25,
    show: (done, left) => (drawn.isActive ? drawn.update(done, { left }) : drawn.start(1, done, { left })),
    clear: () => drawn.stop(),
  };
}

/**
 * Runs `work` and shows its progress. The display is redrawn from the callback, because the work may block timers.
 */
export async function withProgress<T>(
  label: string,
  work: (progress: Progress) => T | Promise<T>,
): Promise<T> {
  const { explainInterrupts } = await import('./interrupt.js');
  // That takes a thread, which quick work in a script is spared.
  if (process.stderr.isTTY) await explainInterrupts();
  const display = process.stderr.isTTY ? await bar(label) : plainLines(label);
  const began = performance.now();
  let due = display.quietSeconds;
  try {
    return await work((done) => {
      const elapsed = (performance.now() - began) / 1000;
      if (elapsed < due || !(done > 0 && done < 1)) return;
      void explainInterrupts();
      due = elapsed + display.intervalSeconds;
      display.show(done, `about ${formatDuration(Math.ceil((elapsed * (1 - done)) / done))} left`);
    });
  } finally {
    display.clear();
  }
}
