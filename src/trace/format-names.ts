// Apart from the readers and writers, so that the command line can list the choices without loading them.
export const LOG_FORMATS = ['table', 'webcachesim', 'oracleGeneral', 'umass', 'squid', 'access'] as const;
export type LogFormat = (typeof LOG_FORMATS)[number];

export const QUERY_RULES = ['keep', 'drop'] as const;
export type QueryRule = (typeof QUERY_RULES)[number];

export const EXPORT_FORMATS = ['requests', 'objects', 'webcachesim', 'oracleGeneral'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];
