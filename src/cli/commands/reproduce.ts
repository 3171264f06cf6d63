import { withDatabase } from '../database.js';
import { choiceFlag, defineCommand } from '../flags.js';
import { SWEEP_FLAGS } from './sweep.js';

export const reproduce = defineCommand({
  command: 'reproduce [paper]',
  describe: "Rerun the papers' experiments, and judge each claim by our figures",
  builder: (parser) =>
    parser
      .positional('paper', {
        type: 'string',
        describe:
          'network-aware-caching, chunk-caching, carte, cooperative-dynamic-caching or client-side-cache; by default all',
      })
      .options({
        size: { ...choiceFlag('size', 'Minutes of work, or hours', ['quick', 'full']), default: 'quick' },
        ...SWEEP_FLAGS,
      }),
  async handler(flags) {
    const { paperNamed, PAPERS, sweepsOf } = await import('../../experiments/papers/papers.js');
    const { judge, resultsOf } = await import('../../experiments/papers/results.js');
    const { printJudgements } = await import('../claim-table.js');
    const { runSweeps } = await import('../run-sweeps.js');
    const papers = flags.paper === undefined ? PAPERS : [paperNamed(flags.paper)];
    const sweeps = new Map(papers.flatMap((paper) => [...sweepsOf(paper, flags.size)]));
    await withDatabase(flags.db, 'create', (db) =>
      runSweeps(db, [...sweeps.values()], flags, (stored) => {
        const results = resultsOf(db, new Map([...sweeps.keys()].map((key, index) => [key, stored[index]])));
        const judged = papers.map((paper) => ({
          paper,
          judgements: paper.claims.map((claim) => judge(claim, results)),
        }));
        return printJudgements(judged, flags.size, flags.format);
      }),
    );
  },
});
