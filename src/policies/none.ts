// The baseline without a cache: every read is streamed from the VSO.
import { sitePolicy } from './policy.js';

export const none = sitePolicy({
  name: 'none',
  summary: 'Cache nothing: every viewing is streamed from the VSO',
  reference: '',
  options: {},
  updates: [],
  create: () => ({ admits: () => false, makeRoom() {} }),
});
