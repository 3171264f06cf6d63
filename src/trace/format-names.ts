// The names of the file formats. They are kept here so that the CLI can list them without loading the readers and
// writers.
export const LOG_FORMATS = [
  'table',
  'jsonl',
  'keyValue',
  'xlsx',
  'parquet',
  'w3c',
  'squid',
  'access',
  'cloudfront',
  'datastream',
  'webcachesim',
  'oracleGeneral',
  'umass',
] as const;
export type LogFormat = (typeof LOG_FORMATS)[number];

export const QUERY_RULES = ['keep', 'drop'] as const;
export type QueryRule = (typeof QUERY_RULES)[number];

export const EXPORT_FORMATS = ['requests', 'objects', 'webcachesim', 'oracleGeneral'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];
