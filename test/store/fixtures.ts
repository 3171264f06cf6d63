import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { openDatabase } from '../../src/store/database.js';
import { openStore } from '../../src/store/store.js';
import { textTableOf } from '../../src/trace/text-table.js';

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'vodring-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function scratchStore() {
  const file = join(scratchFolder(), 'test.sqlite');
  const store = openStore(file);
  onTestFinished(() => store.close());
  return { store, file };
}

/** Title 007 is asked for three times and title 7 once; nobody wants the third. */
export function smallTrace(name = 'small', firstStart = 100) {
  return {
    name,
    timezone: 'Europe/Oslo',
    provenance: { note: 'by hand' },
    titles: {
      ids: textTableOf(['007', '7', "Ærø'); DROP TABLE x;--"]),
      sizeBytes: Float64Array.of(5e9, 1e9, 10),
      bitrateBps: Float64Array.of(8e6, 4e6, 0),
    },
    requests: {
      start: Float64Array.of(firstStart, 200.5, 300, 400),
      title: Uint32Array.of(0, 1, 0, 0),
      duration: Float64Array.of(60, Infinity, 10, 20),
      site: { codes: Uint32Array.of(0, 1, 2, 0), labels: textTableOf(['v1', 'v2', '']) },
    },
  };
}

const DAYS = [
  { day: 0, date: '1970-01-02' },
  { day: 1, date: '1970-01-03' },
];

function link(source, destination, name, bytes, peak_utilisation, p95_utilisation, capacity_bps = 1000) {
  return { link: name, source, destination, capacity_bps, bytes, peak_utilisation, p95_utilisation };
}

/** Made-up figures for vso - v1 - v2, with only the fields that the tests read. */
export function smallResult(policy = 'lru', tlt_bytes = 1000) {
  const sites = [
    { id: 'vso', role: 'vso', cacheBytes: Infinity },
    { id: 'v1', role: 'vho', cacheBytes: 100 },
    { id: 'v2', role: 'vho', cacheBytes: 300 },
  ];
  const links = [
    { a: 0, b: 1, capacityBps: 1000 },
    { a: 1, b: 2, capacityBps: Infinity },
  ];
  const v1 = { site: 'v1', role: 'vho', cache_bytes: 100 };
  const v2 = { site: 'v2', role: 'vho', cache_bytes: 300 };
  return {
    config: {
      policy,
      resolvedPolicy: policy,
      topology: { name: 'line', sites, links },
      hardware: { name: 'modern' },
      admission: 'reserve',
      patienceSeconds: Infinity,
      warmupSeconds: 0,
      warmupRepeat: false,
      seed: 1,
    },
    origin: 86_400,
    summary: {
      reads: 10,
      hits: 2,
      first_time_misses: 6,
      hit_ratio: 0.2,
      tmt_bytes: 800,
      tlt_bytes,
      blt_bytes: 700,
      harmed_ratio: 0.3,
      unserved_bytes: 0,
    },
    daily: DAYS.map((day) => ({ ...day, tlt_bytes: tlt_bytes / 2 })),
    sites: [
      { site: 'vso', role: 'vso', cache_bytes: null },
      { ...v1, overwrite_per_day: 0.25, ssd_life_years: 8 },
      { ...v2, overwrite_per_day: 0.5, ssd_life_years: 4 },
    ],
    siteDaily: [
      {
        ...DAYS[0],
        ...v1,
        requests: 4,
        underflows: 1,
        refused_requests: 0,
        abandoned_requests: 1,
        stall_seconds: 9,
        written_bytes: 40,
      },
      { ...DAYS[1], ...v1, requests: 1, underflows: 0, stall_seconds: 0, written_bytes: 10 },
      {
        ...DAYS[1],
        ...v2,
        requests: 5,
        underflows: 3,
        refused_requests: 1,
        abandoned_requests: 0,
        stall_seconds: 7,
        written_bytes: 300,
      },
    ],
    links: [
      link('vso', 'v1', 'vso-v1', 600, 1, 0.75),
      link('v1', 'vso', 'vso-v1', 100, 0.5, 0.25),
      link('v1', 'v2', 'v1-v2', 300, 0, 0, null),
    ],
    linkDaily: [{ ...DAYS[0], ...link('vso', 'v1', 'vso-v1', 400, 1, 1) }],
    overloads: [],
    ram: [],
    ramDaily: [],
    hardware: [],
    hardwareDaily: [],
    operations: [],
    operationDaily: [],
    delivery: [],
    deliveryDaily: [],
    chunkHits: [],
    evictionValues: [],
    linkMinutes: {
      direction: Uint32Array.of(0, 0, 0, 1, 2),
      minute: Uint32Array.of(60, 61, 1500, 119, 120),
      day: Uint32Array.of(0, 0, 1, 0, 0),
      bytes: Float64Array.of(210, 190, 200, 100, 300),
      utilisation: Float64Array.of(1, 0.94, 0.95, 0.5, 0),
    },
    peerTraffic: [
      { ...DAYS[0], source: 'vso', destination: 'v1', bytes: 400 },
      { ...DAYS[1], source: 'vso', destination: 'v2', bytes: 200 },
      { ...DAYS[1], source: 'v1', destination: 'v2', bytes: 200 },
    ],
    flows: [
      {
        title: '007',
        chunk: 0,
        kind: 'stream',
        source: 'vso',
        destination: 'v1',
        start: 1,
        finish: 2,
        bytes: 3,
      },
    ],
    notes: ['The ring is overloaded.'],
  };
}

export function withConnection(file, action) {
  const db = openDatabase(file, false);
  try {
    return action(db);
  } finally {
    db.close();
  }
}
