// Runs jobs in parallel on this machine's worker threads.
import { availableParallelism } from 'node:os';
import type { Piscina } from 'piscina';
import { sharedColumn } from '../base/columns.js';
import type { Progress } from '../base/progress.js';
import { withWhatIfs } from '../trace/what-ifs.js';
import { failed, type Job, type Outcome, runJob } from './job.js';
import type { Task } from './work.js';

/**
 * The jobs to run, such as an array. `at` is called once per job, in order, shortly before the job runs, so a list
 * can build its jobs lazily.
 */
export interface JobList {
  readonly length: number;
  at(index: number): Job | undefined;
}

export interface PoolOptions {
  /** How many jobs run at once. The default is one for each core. */
  threads?: number;
  /** Use a worker thread even for one job at a time, so that a job which runs out of memory fails alone. */
  isolate?: boolean;
  progress?: Progress;
  /** Called as each job ends, in any order. If it throws, the remaining jobs are cancelled. */
  onOutcome: (index: number, outcome: Outcome) => void;
}

const POLL_MS = 200;

/** Starts worker threads that run jobs until the pool is destroyed. */
export async function startThreads(threads: number): Promise<Piscina<Task, Outcome>> {
  const { Piscina } = await import('piscina');
  return new Piscina<Task, Outcome>({
    filename: new URL('worker.js', import.meta.url).href,
    minThreads: threads,
    maxThreads: threads,
  });
}

async function runHere(jobs: JobList, { progress, onOutcome }: PoolOptions): Promise<void> {
  for (let index = 0; index < jobs.length; index++) {
    onOutcome(index, await runJob(jobs.at(index)!, (done) => progress?.((index + done) / jobs.length)));
  }
}

async function runOnThreads(
  jobs: JobList,
  threads: number,
  { progress, onOutcome }: PoolOptions,
): Promise<void> {
  const pool = await startThreads(threads);
  const done = sharedColumn(Float64Array, jobs.length);
  const poll = setInterval(() => progress?.(done.reduce((sum, share) => sum + share) / jobs.length), POLL_MS);
  let next = 0;
  let givenUp = false;
  async function lane(): Promise<void> {
    while (next < jobs.length && !givenUp) {
      const index = next++;
      const job = jobs.at(index)!;
      // Grow the trace here, so that the threads share one copy.
      const whatIfTrace = withWhatIfs(job.trace, job.config);
      const task = { job: { ...job, whatIfTrace }, done: done.subarray(index, index + 1) };
      // A rejection means that the thread itself died, as it does when out of memory.
      const outcome = await pool.run(task).catch(failed);
      done[index] = 1;
      if (!givenUp) onOutcome(index, outcome);
    }
  }
  try {
    // Keep two jobs in flight per thread, so that a thread stays busy while the main thread stores a result.
    await Promise.all(Array.from({ length: 2 * threads }, lane));
  } finally {
    givenUp = true;
    clearInterval(poll);
    await pool.destroy();
  }
}

/** Runs every job, even if some fail. Threads share the traces' columns, so nothing large is copied. */
export async function runJobs(jobs: JobList, options: PoolOptions): Promise<void> {
  const threads = Math.min(options.threads ?? availableParallelism(), jobs.length);
  if (threads > (options.isolate ? 0 : 1)) await runOnThreads(jobs, threads, options);
  else await runHere(jobs, options);
}
