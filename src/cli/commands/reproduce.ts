import { defineCommand } from '../flags.js';

export const reproduce = defineCommand({
  command: 'reproduce',
  describe: 'Not built yet',
  builder: (parser) => parser,
  handler: () => Promise.reject(new Error('Not built yet.')),
});
