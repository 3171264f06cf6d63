// What a thread of pool.ts does with each task.
import { type Job, type Outcome, runJob } from './job.js';

export interface Task {
  job: Job;
  /** One shared cell for the job's progress, which the main thread polls. */
  done: Float64Array;
}

export function work({ job, done }: Task): Promise<Outcome> {
  return runJob(job, (share) => (done[0] = share));
}
