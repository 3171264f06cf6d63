// NAC-Seg: network-aware caching applied to fixed-size segments and not to whole titles.
import { nac } from './nac.js';
import { CARBUNAR } from '../references.js';

export const nacSeg: typeof nac = {
  ...nac,
  name: 'nac-seg',
  summary: 'Network-aware caching of segments, each with a history and a penalty of its own',
  reference: `${CARBUNAR}, section 7`,
  defaults: { ...nac.defaults, chunk: '500MB' },
};
