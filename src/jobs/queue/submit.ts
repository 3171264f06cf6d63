// The sweep's side of the queue: sends jobs to Redis and collects their outcomes.
import type { RunConfig } from '../../model/config.js';
import type { Job } from '../job.js';
import type { JobList, PoolOptions } from '../pool.js';
import { Connection } from './connection.js';
import { join, type Member, present } from './presence.js';
import { Submission } from './submission.js';

interface QueueOptions extends PoolOptions {
  note?: (text: string) => void;
}

const POLL_MS = 1000;
/** Jobs queued beyond two per worker thread, to keep the workers busy while the next trace is generated. */
const SPARE_JOBS = 4;

/** Messages that explain why jobs or workers are idle: no worker, another version, or a missing plug-in. */
function idleReasons(sweep: Member, workers: Member[], configs: RunConfig[], shown: string): string[] {
  const fit = workers.filter(({ version }) => version === sweep.version);
  const refusals = workers
    .filter((worker) => !fit.includes(worker))
    .map(
      ({ host, version }) =>
        `A worker on ${host} refuses this sweep: it is vodring ${version}, and this is ${sweep.version}. Install the same on both.`,
    );
  const waits = configs.flatMap(({ plugin }) => {
    if (plugin && !fit.some(({ plugins }) => plugins.includes(plugin.sha256))) {
      return `Waiting for a worker with the plug-in ${plugin.file} (SHA-256 ${plugin.sha256.slice(0, 12)}). Give one an exact copy with --plugin.`;
    }
    return fit.length > 0 ? [] : `Waiting for a worker. Start one with: vodring worker --queue ${shown}`;
  });
  return [...refusals, ...waits];
}

async function feed(
  connection: Connection,
  sweep: Member,
  submission: Submission,
  jobs: JobList,
  { note, progress, onOutcome }: QueueOptions,
): Promise<void> {
  const { pending } = submission;
  let [sent, answered, threads, pollDue] = [0, 0, 0, 0];
  let said = new Set<string>();
  let next: Job | undefined;

  async function pollWorkers(): Promise<void> {
    const workers = await present(connection, 'worker');
    threads = workers.reduce(
      (sum, worker) => sum + (worker.version === sweep.version ? worker.threads : 0),
      0,
    );
    const configs = [...pending.values()].map(({ config }) => config);
    const notes = new Set(idleReasons(sweep, workers, configs, connection.address.shown));
    for (const text of notes) if (!said.has(text)) note?.(text);
    said = notes;
    await submission.renew();
    pollDue = performance.now() + POLL_MS;
  }

  async function sendOne(): Promise<boolean> {
    if (sent === jobs.length || pending.size >= 2 * threads + SPARE_JOBS) return false;
    next ??= jobs.at(sent)!;
    if (!(await submission.makeRoomFor(next))) return false;
    await submission.add(sent++, next);
    next = undefined;
    return true;
  }

  while (answered < jobs.length) {
    const busy = await sendOne();
    if (performance.now() >= pollDue) await pollWorkers();
    const answer = await submission.take(!busy);
    if (!answer) continue;
    onOutcome(answer.index, answer.outcome);
    answered++;
    progress?.(answered / jobs.length);
  }
}

/** Like `runJobs`, on the workers that are connected to the Redis at `url`. */
export async function runOnQueue(url: string, jobs: JobList, options: QueueOptions): Promise<void> {
  const connection = new Connection(url);
  await connection.use(async () => {
    const sweep = await join(connection, 'sweep');
    const submission = new Submission(connection, sweep);
    try {
      await feed(connection, sweep, submission, jobs, options);
    } finally {
      // Ignore a failure to clean up, since the keys expire anyway.
      await submission.withdraw().catch(() => undefined);
    }
  });
}
