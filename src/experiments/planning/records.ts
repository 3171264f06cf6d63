// Turns the outcome of either search into the rows of a stored plan.
import { sum } from 'simple-statistics';
import { finiteOrNull } from '../../store/insert.js';
import type { ComponentRow, DesignRecord, SampleRow } from '../../store/plans.js';
import { linkName, type Topology } from '../../topology/topology.js';
import { missText } from './answers.js';
import { byHardness, type Candidate, type SampleCheck } from './design-plan.js';
import { type Component, disksBought, isPriced, offerOf, rounded } from './offers.js';
import { limitRatioOf } from './trials.js';

interface Setting {
  readonly network: Topology;
  readonly components: readonly Component[];
  /** 0 if no SSD is replaced. */
  readonly years: number;
}

function componentRows({ components, years }: Setting, { design, nominal }: Candidate): ComponentRow[] {
  return components.map(({ kind, index, name }, at) => {
    const { size, price } = offerOf(components, design, at);
    const life = kind === 'cache' ? (nominal.lifeYears?.[index] ?? null) : null;
    const busy = kind === 'link' ? nominal.busyBps?.[index] : undefined;
    const units = disksBought(years, life);
    return {
      component: at + 1,
      kind,
      name,
      cache_bytes: kind === 'cache' ? finiteOrNull(size) : null,
      capacity_bps: kind === 'link' ? finiteOrNull(size) : null,
      price: price === undefined ? null : finiteOrNull(rounded(price)),
      units,
      cost: price === undefined ? null : finiteOrNull(rounded(units * price)),
      ssd_life_years: life,
      utilisation: kind === 'link' ? (nominal.utilisation?.[index] ?? null) : null,
      busy_utilisation: busy === undefined ? null : Math.min(1, busy / size),
    };
  });
}

function sampleRow(network: Topology, check: SampleCheck): SampleRow {
  const { sample, seed, isUnseen, meets, down, summary } = check;
  return {
    sample,
    seed: seed ?? null,
    unseen: Number(isUnseen),
    meets: Number(meets),
    link_down: down === undefined ? null : linkName(network, down),
    requests: summary?.requests ?? null,
    underflows: summary?.underflows ?? null,
    p95_utilisation: summary?.p95_utilisation ?? null,
    ssd_life_years: summary?.ssd_life_years ?? null,
    limit_ratio: finiteOrNull(limitRatioOf(check)),
    miss: meets ? null : missText(network, check),
  };
}

export function designRecord(setting: Setting, candidate: Candidate): DesignRecord {
  const { network, components } = setting;
  const { kind, design, meets, checks, nominal, result } = candidate;
  const rows = componentRows(setting, candidate);
  const total = (
    of: Component['kind'],
    amount: (offer: { size: number; price?: number }, units: number) => number,
  ): number =>
    sum(
      components.map((component, at) =>
        component.kind === of ? amount(offerOf(components, design, at), rows[at].units) : 0,
      ),
    );
  const capacity = (of: Component['kind']): number | null =>
    rows.some((row) => row.kind === of && (row.cache_bytes ?? row.capacity_bps) === null)
      ? null
      : total(of, ({ size }) => size);
  // A design that misses is shown only to say by how much, unless it is the one that has no margin.
  const hasCost = isPriced(components) && (meets || kind === 'no-margin');
  const hasPrice = (of: Component['kind']): boolean =>
    isPriced(components.filter((component) => component.kind === of));
  const money = (amount: number): number | null => (hasCost ? finiteOrNull(rounded(amount)) : null);
  const [links, disks] = (['link', 'cache'] as const).map((of) => total(of, ({ price = 0 }) => price));
  const replacements = total('cache', ({ price = 0 }, units) => (units > 1 ? (units - 1) * price : 0));
  const [seen, unseen] = [false, true].map((isUnseen) =>
    checks.filter((check) => check.sample > 0 && check.isUnseen === isUnseen),
  );
  const [worst] = checks.filter((check) => !check.isUnseen).sort(byHardness);
  return {
    row: {
      kind,
      policy: design.policy,
      meets: Number(meets),
      total_cache_bytes: capacity('cache'),
      total_link_bps: capacity('link'),
      cost: money(links + disks + replacements),
      link_cost: hasPrice('link') ? money(links) : null,
      disk_cost: hasPrice('cache') ? money(disks) : null,
      replacement_cost: hasPrice('cache') ? money(replacements) : null,
      samples: seen.length,
      held_samples: seen.filter((check) => check.meets).length,
      unseen_samples: unseen.length,
      held_unseen_samples: unseen.filter((check) => check.meets).length,
      harmed_ratio: nominal.summary?.harmed_ratio ?? null,
      p95_utilisation: nominal.summary?.p95_utilisation ?? null,
      ssd_life_years: nominal.summary?.ssd_life_years ?? null,
      miss: meets ? null : missText(network, worst) + (worst.sample > 0 ? ` in sample ${worst.sample}` : ''),
    },
    components: rows,
    samples: checks.map((check) => sampleRow(network, check)),
    result,
  };
}
