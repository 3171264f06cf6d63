// NAC-Seg: network-aware caching applied to fixed-size segments and not to whole titles.
//
// Source: Carbunar, Potharaju, Pearce, Vasudevan and Needham (2013), "A Framework for Network Aware Caching for Video
// on Demand Systems", ACM TOMM 9(4), section 7.
import { CARBUNAR } from '../references.js';
import { nac } from './nac.js';

export const nacSeg: typeof nac = {
  ...nac,
  name: 'nac-seg',
  summary: 'Network-aware caching of segments, each with a history and a penalty of its own',
  reference: `${CARBUNAR}, section 7`,
  defaults: { ...nac.defaults, chunk: '500MB' },
};
