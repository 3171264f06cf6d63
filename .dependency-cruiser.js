/** The folders of src/, from the top layer down. A folder imports only from lower layers, types included. */
const LAYERS = [
  ['cli'],
  ['report'],
  ['experiments'],
  ['jobs', 'bounds', 'calibration'],
  ['store'],
  ['engine'],
  ['policies', 'metrics'],
  ['delivery', 'ram', 'site'],
  ['directory'],
  ['model'],
  ['trace', 'topology'],
  ['network'],
  ['base'],
];

const inFolders = (folders) => `^src/(${folders.join('|')})/`;

const layerRules = LAYERS.flatMap((layer, index) =>
  layer.map((folder) => ({
    name: `${folder}-imports-only-lower-layers`,
    severity: 'error',
    from: { path: inFolders([folder]) },
    to: { path: '^src/', pathNot: inFolders([folder, ...LAYERS.slice(index + 1).flat()]) },
  })),
);

const SIMULATION = [
  'engine',
  'policies',
  'metrics',
  'delivery',
  'ram',
  'site',
  'directory',
  'model',
  'network',
];

export default {
  forbidden: [
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
    ...layerRules,
    {
      name: 'every-folder-has-a-layer',
      severity: 'error',
      from: {},
      to: { path: '^src/[^/]+/', pathNot: inFolders(LAYERS.flat()) },
    },
    {
      name: 'simulation-does-no-io',
      severity: 'error',
      from: { path: inFolders(SIMULATION) },
      to: { path: '^(node:)?(fs|net|https?|child_process|worker_threads)(/|$)', reachable: true },
    },
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};
