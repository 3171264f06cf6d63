import { InputError, withErrorContext } from '../../base/errors.js';
import { formatCount, parseBytes } from '../../base/quantity.js';
import { checkOutput, realPath } from '../../store/output-paths.js';
import { EXPORT_FORMATS, type ExportFormat } from '../../trace/format-names.js';
import { withDatabase } from '../database.js';
import { choiceFlag, defineCommand, textFlag } from '../flags.js';
import { note, warn } from '../terminal.js';

const EXPORT_FLAGS = {
  out: { ...textFlag('out', 'The file to write; a name that ends in .gz is gzipped'), demandOption: true },
  as: choiceFlag('as', 'The format; by default oracleGeneral for .bin, webcachesim for .tr, else requests', [
    ...EXPORT_FORMATS,
  ]),
  catalog: textFlag(
    'catalog',
    "The file for the requests' catalogue; by default NAME-catalog.csv beside them",
  ),
  'size-unit': textFlag('size-unit', 'Write sizes in this unit, such as 1kB, so that they fit 32 bits'),
  replace: { type: 'boolean', describe: 'Overwrite files that exist' },
} as const;

function formatOf(file: string): ExportFormat {
  if (/\.(bin|oracleGeneral)(\.gz)?$/i.test(file)) return 'oracleGeneral';
  return /\.tr(\.gz)?$/i.test(file) ? 'webcachesim' : 'requests';
}

function catalogBeside(file: string): string {
  const [, stem, gzipSuffix] = /^(.*?)(?:\.csv)?(\.gz|)$/is.exec(file)!;
  return `${stem}-catalog.csv${gzipSuffix}`;
}

function sizeUnitOf(given: string | undefined, format: ExportFormat): number {
  if (given === undefined) return 1;
  if (format === 'requests')
    throw new InputError('--size-unit is not for the requests format. Drop it, or add --as.');
  const unit = withErrorContext('--size-unit', () => parseBytes(given));
  if (unit >= 1 && unit < Infinity) return unit;
  throw new InputError(`--size-unit cannot be ${given}. Give a size such as 1kB.`);
}

function checkNames(files: string[], database: string, replace: boolean): void {
  for (const file of files) {
    if (file === '-') throw new InputError('export writes files, not standard output. Name a file.');
    if (/\.(zst|zip|xz|bz2|xlsx?)$/i.test(file)) {
      throw new InputError(
        `${file}: export cannot write what that ending promises. Leave it off, or use .gz.`,
      );
    }
    checkOutput(file, { database, replace });
  }
  if (new Set(files.map(realPath)).size < files.length) {
    throw new InputError('--out and --catalog name the same file. Give each its own.');
  }
}

export const exportTrace = defineCommand({
  command: 'export <trace>',
  describe: 'Write a stored trace to a file',
  builder: (parser) =>
    parser
      .positional('trace', { type: 'string', demandOption: true, describe: 'A stored name' })
      .options(EXPORT_FLAGS)
      .example('$0 export week --out week.csv.gz', '')
      .example('$0 export week --out week.oracleGeneral.bin --size-unit 1kB', ''),
  async handler(flags) {
    const { loadTrace } = await import('../../store/traces.js');
    const { checkTarget, writeAtomically } = await import('../../trace/export/atomic-write.js');
    const { objectsFile } = await import('../../trace/export/objects.js');
    const { catalogCsv, requestsCsv } = await import('../../trace/export/text.js');
    const { out, as: format = formatOf(out), catalog = catalogBeside(out), replace = false } = flags;
    if (format !== 'requests' && flags.catalog !== undefined) {
      throw new InputError(`The ${format} format has no catalogue. Drop --catalog, or pass --as requests.`);
    }
    const sizeUnit = sizeUnitOf(flags.sizeUnit, format);
    const targets = format === 'requests' ? [out, catalog] : [out];
    checkNames(targets, flags.db, replace);
    for (const file of targets) checkTarget(file, replace);

    const { trace } = await withDatabase(flags.db, 'read', (db) => loadTrace(db, flags.trace));
    const { requests, titles, timezone } = trace;
    const written = `Wrote ${formatCount(requests.start.length, 'request')} to ${out}`;
    if (format === 'requests') {
      const files = [
        { file: catalog, content: catalogCsv(titles) },
        { file: out, content: requestsCsv(requests, titles) },
      ];
      await writeAtomically(files, replace);
      note(`${written} and ${formatCount(titles.sizeBytes.length, 'title')} to ${catalog}.`);
    } else {
      const { content, warnings } = objectsFile(trace, format, sizeUnit);
      await writeAtomically([{ file: out, content }], replace);
      note(`${written} in the ${format} format.`);
      warnings.forEach(warn);
    }
    if (timezone !== 'UTC')
      note(`Times are epoch seconds. For the same report days, import with --timezone ${timezone}.`);
  },
});
