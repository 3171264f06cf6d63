// The baseline without a cache: every read is streamed from the VSO.
//
// No paper: a standard technique.
import { sitePolicy } from './policy.js';
import { TEXTBOOK } from './references.js';

export const none = sitePolicy({
  name: 'none',
  summary: 'Cache nothing: every viewing is streamed from the VSO',
  reference: TEXTBOOK,
  options: {},
  updates: [],
  create: () => ({ admits: () => false, makeRoom() {} }),
});
