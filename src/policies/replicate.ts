// Full replication, as cable operators deploy it: every VHO holds the whole library. A log does not say when a title
// was published, so a title is multicast at its first request, and titles that are never requested are multicast at the
// start. No viewer waits for these multicasts.
//
// Source: Carbunar, Potharaju, Pearce, Vasudevan and Needham (2013), "A Framework for Network Aware Caching for Video
// on Demand Systems", ACM TOMM 9(4).
import type { PolicyDefinition } from './policy.js';
import { CARBUNAR } from './references.js';

export const replicate: PolicyDefinition = {
  name: 'replicate',
  summary: 'Hold the whole library at every VHO; each title is multicast once',
  reference: CARBUNAR,
  options: {},
  updates: [],
  offline: true,
  holdsLibrary: true,
  start(_, vsoView) {
    const { first, title: titleOf, bytesPerSecond } = vsoView.units;
    const unsent = new Uint8Array(bytesPerSecond.length);
    for (const title of vsoView.future!.reads.title) unsent[title] = 1;
    const send = (title: number): void => {
      unsent[title] = 0;
      for (let unit = first[title]; unit < first[title + 1]; unit++) vsoView.preload(unit);
    };
    vsoView.every(Infinity, () => {
      for (const title of unsent.keys()) if (!unsent[title]) send(title);
    });
    return () => ({
      requested(unit) {
        if (unsent[titleOf[unit]]) send(titleOf[unit]);
      },
      makeRoom() {},
    });
  },
};
