// Full replication, as cable operators deploy it: every VHO holds the whole library. A log does not say when a title
// was published, so a title is multicast at its first request, and titles that are never requested are multicast at the
// start. No viewer waits for these multicasts. With `fill`, a title is sent in the last window that opens before its
// first request.
//
// Source: Carbunar, Potharaju, Pearce, Vasudevan and Needham (2013), "A Framework for Network Aware Caching for Video
// on Demand Systems", ACM TOMM 9(4).
import { fillOption } from '../model/fill-window.js';
import type { PolicyDefinition } from './policy.js';
import { CARBUNAR } from './references.js';

const OPTIONS = { fill: fillOption };

export const replicate: PolicyDefinition<typeof OPTIONS> = {
  name: 'replicate',
  summary: 'Hold the whole library at every VHO; each title is multicast once',
  reference: CARBUNAR,
  options: OPTIONS,
  updates: [],
  offline: true,
  holdsLibrary: true,
  places: true,
  start({ fill }, vsoView) {
    const future = vsoView.future!;
    const { first, title: titleOf, bytesPerSecond } = vsoView.units;
    const unsent = new Uint8Array(bytesPerSecond.length);
    for (const title of future.reads.title) unsent[title] = 1;
    const send = (title: number): void => {
      unsent[title] = 0;
      for (let unit = first[title]; unit < first[title + 1]; unit++) vsoView.preload(unit);
    };
    vsoView.every(Infinity, () => {
      for (const title of unsent.keys()) if (!unsent[title]) send(title);
    });
    if (fill) {
      const { title } = future.reads;
      let read = 0;
      vsoView.nightly((next) => {
        for (; read < title.length && future.timeOfRead(read) < next; read++)
          if (unsent[title[read]]) send(title[read]);
      });
    }
    return () => ({
      requested(unit) {
        if (unsent[titleOf[unit]]) send(titleOf[unit]);
      },
      makeRoom() {},
    });
  },
};
