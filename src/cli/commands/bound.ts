import { defineCommand } from '../flags.js';

export const bound = defineCommand({
  command: 'bound',
  describe: 'Not built yet',
  builder: (parser) => parser,
  handler: () => Promise.reject(new Error('Not built yet.')),
});
