// NAC-Seg: network-aware caching applied to fixed-size segments and not to whole titles. Every missed segment is
// stored, in place of those of lowest penalty.
//
// Source: Carbunar, Potharaju, Pearce, Vasudevan and Needham (2013), "A Framework for Network Aware Caching for Video
// on Demand Systems", ACM TOMM 9(4), section 7.
import { option, optional } from '../../base/options.js';
import { sitePolicy } from '../policy.js';
import { CARBUNAR } from '../references.js';
import { nac, NAC_OPTIONS, networkAware } from './nac.js';

const OPTIONS = {
  ...NAC_OPTIONS,
  csf: optional(option.number('off', `${NAC_OPTIONS.csf.help}. off stores every miss`)),
};

export const nacSeg = sitePolicy<typeof OPTIONS>({
  ...nac,
  name: 'nac-seg',
  summary: 'Network-aware caching of segments, each with a history and a penalty of its own',
  reference: `${CARBUNAR}, section 7`,
  defaults: { ...nac.defaults, chunk: '500MB' },
  options: OPTIONS,
  create: networkAware,
});
