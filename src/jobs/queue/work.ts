import { serialize } from 'node:v8';
import { InputError } from '../../base/errors.js';
import { type Job, runJob } from '../job.js';
import { loadPlugin } from '../plugin-files.js';

/**
 * What a queue worker's thread does with each job. The outcome is serialised here, because serialising a large one on the
 * main thread would delay the renewal of locks.
 */
export async function work(job: Job): Promise<Uint8Array> {
  const { plugin } = job.config;
  if (plugin && (await loadPlugin(plugin.file)).sha256 !== plugin.sha256) {
    throw new InputError(`${plugin.file} has changed since its worker started. Start the worker again.`);
  }
  return serialize(await runJob(job));
}
