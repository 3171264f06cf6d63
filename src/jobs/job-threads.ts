// Threads that stay up between jobs, for a search whose next job depends on the last result. `runJobs` would start new
// threads for each step, and compile the simulator anew in each.
import type { Piscina } from 'piscina';
import { sharedColumn } from '../base/columns.js';
import { failed, type Job, type Outcome, runJob } from './job.js';
import { startThreads } from './pool.js';
import type { Task } from './work.js';

export class JobThreads {
  private pool?: Promise<Piscina<Task, Outcome>>;
  private running = 0;
  private readonly waiting: (() => void)[] = [];
  private isClosed = false;

  /** With one thread, jobs run on the caller's. */
  constructor(private readonly threads: number) {}

  get hasIdleThread(): boolean {
    return this.threads > 1 && this.running < this.threads;
  }

  /** Runs a job when a thread is free. The job is built only then, so that waiting jobs hold no trace in memory. */
  async run(build: () => Job): Promise<Outcome> {
    if (this.running < this.threads) this.running++;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      if (this.isClosed) throw new Error('The threads were closed.');
      if (this.threads === 1) return await runJob(build());
      this.pool ??= startThreads(this.threads);
      return await (await this.pool).run({ job: build(), done: sharedColumn(Float64Array, 1) });
    } catch (error) {
      return failed(error);
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.running--;
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await (await this.pool)?.destroy();
  }
}
