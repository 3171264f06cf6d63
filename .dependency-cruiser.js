const CORE = '^src/(engine|delivery|site|policies|directory|network|metrics)/';

export default {
  forbidden: [
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
    {
      name: 'core-knows-no-front-end',
      severity: 'error',
      from: { path: CORE },
      to: { path: '^src/(cli|store|experiments|report)/' },
    },
    {
      name: 'core-does-no-io',
      severity: 'error',
      from: { path: CORE },
      to: { path: '^(node:)?(fs|net|https?|child_process|worker_threads)(/|$)', reachable: true },
    },
    {
      name: 'network-knows-no-video',
      severity: 'error',
      from: { path: '^src/network/' },
      to: { path: '^src/', pathNot: '^src/(network|base)/' },
    },
    {
      name: 'nothing-imports-the-commands',
      severity: 'error',
      from: { path: '^src/', pathNot: '^src/cli/' },
      to: { path: '^src/cli/' },
    },
    {
      name: 'base-stands-alone',
      severity: 'error',
      from: { path: '^src/base/' },
      to: { path: '^src/', pathNot: '^src/base/' },
    },
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};
