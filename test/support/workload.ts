import { sharedColumn } from '../../src/base/columns.js';
import { textTableOf } from '../../src/trace/text-table.js';

export const [MB, GB] = [1e6, 1e9];
export const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];
/** A midnight in UTC, as epoch seconds. */
export const ORIGIN = Date.UTC(2024, 0, 1) / 1000;

function column(type, values) {
  const shared = sharedColumn(type, values.length);
  shared.set(values);
  return shared;
}

/**
 * A workload is plain data: `titles` maps ids to `{ size, bitrate?, series?, season?, episode?, release? }`, and
 * `requests` lists `{ at, title, site?, duration?, offset?, stream? }` by rising `at`, in seconds since `origin`.
 */
export function traceOf({ titles, requests, timezone = 'UTC', origin = ORIGIN }) {
  const ids = Object.keys(titles);
  const indexes = new Map(ids.map((id, index) => [id, index]));
  const siteOf = ({ site = 'v1' }) => site;
  const sites = [...new Set(requests.map(siteOf))];
  const streams = [...new Set(requests.map(({ stream = '' }) => stream))];
  const perTitle = (field) => column(Float64Array, Object.values(titles).map(field));
  const perRequest = (type, field) => column(type, requests.map(field));
  const series = [...new Set(Object.values(titles).map(({ series = '' }) => series))];
  const seriesColumns = series.some(Boolean) && {
    series: {
      codes: column(
        Uint32Array,
        Object.values(titles).map((title) => series.indexOf(title.series ?? '')),
      ),
      labels: textTableOf(series),
    },
    season: perTitle(({ season = Infinity }) => season),
    episode: perTitle(({ episode = Infinity }) => episode),
    release: perTitle(({ release = Infinity }) => origin + release),
  };
  return {
    name: 'test',
    timezone,
    provenance: {},
    titles: {
      ids: textTableOf(ids),
      sizeBytes: perTitle(({ size }) => size),
      bitrateBps: perTitle(({ bitrate = 0 }) => bitrate),
      ...seriesColumns,
    },
    requests: {
      start: perRequest(Float64Array, ({ at }) => origin + at),
      title: perRequest(Uint32Array, ({ title }) => indexes.get(title)),
      duration: perRequest(Float64Array, ({ duration = Infinity }) => duration),
      offset: perRequest(Float64Array, ({ offset = 0 }) => offset),
      stream: {
        codes: perRequest(Uint32Array, ({ stream = '' }) => streams.indexOf(stream)),
        labels: textTableOf(streams),
      },
      site: {
        codes: perRequest(Uint32Array, (request) => sites.indexOf(siteOf(request))),
        labels: textTableOf(sites),
      },
    },
  };
}

export function sum(items, field = (item) => item) {
  return items.reduce((total, item) => total + field(item), 0);
}
