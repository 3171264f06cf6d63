import { defineCommand } from '../flags.js';

export const plan = defineCommand({
  command: 'plan',
  describe: 'Not built yet',
  builder: (parser) => parser,
  handler: () => Promise.reject(new Error('Not built yet.')),
});
