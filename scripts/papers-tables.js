// Rewrites the tables of docs/validation/papers.md, each of which stands between <!-- PAPER --> and <!-- end -->.
// After a build: vodring reproduce --format json | node scripts/papers-tables.js
import { readFileSync, writeFileSync } from 'node:fs';
import { json } from 'node:stream/consumers';
import { format, resolveConfig } from 'prettier';
import { estimateText } from '../dist/cli/claim-table.js';

const PAGE = new URL('../docs/validation/papers.md', import.meta.url);

/** Splits `items` wherever the key changes. */
function stretches(items, keyOf) {
  const groups = [];
  for (const item of items) {
    if (groups.length === 0 || keyOf(groups.at(-1)[0]) !== keyOf(item)) groups.push([]);
    groups.at(-1).push(item);
  }
  return groups;
}

function cellOf({ claim, unit, mean, high, verdict, finding, cause }, causes) {
  if (mean === null) throw new Error(`"${claim}" has no result.`);
  if (finding === 'contradicted' && cause === null)
    throw new Error(`"${claim}" is contradicted, and has no cause.`);
  const word = verdict === 'holds' ? '**holds**' : (finding ?? verdict);
  return `${estimateText(unit, mean, high)}: ${word}${cause === null ? '' : ` (${causes.indexOf(cause) + 1})`}`;
}

/** A line for each claim and a column for each setting, so claims with other settings begin a new table. */
function tablesOf(rows, causes) {
  const claims = stretches(rows, (row) => row.claim);
  const settingsOf = (claim) => claim.map((row) => (row.setting ? `Ours, ${row.setting}` : 'Ours'));
  return stretches(claims, (claim) => settingsOf(claim).join()).map((table) => {
    const header = ['Claim', 'Paper', ...settingsOf(table[0])];
    const lines = table.map((claim) => [
      claim[0].claim,
      claim[0].stated,
      ...claim.map((row) => cellOf(row, causes)),
    ]);
    return [header, header.map(() => '---'), ...lines].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
  });
}

let page = readFileSync(PAGE, 'utf8');
for (const rows of stretches(await json(process.stdin), (row) => row.paper)) {
  const { paper, size } = rows[0];
  const causes = [...new Set(rows.flatMap((row) => row.cause ?? []))];
  const list =
    causes.length > 0 ? ['Causes:', causes.map((cause, at) => `${at + 1}. ${cause}`).join('\n')] : [];
  const parts = [`<!-- ${paper} -->`, `At ${size} size:`, ...tablesOf(rows, causes), ...list, '<!-- end -->'];
  page = page.replace(new RegExp(`<!-- ${paper} -->.*?<!-- end -->`, 's'), () => parts.join('\n\n'));
}
writeFileSync(PAGE, await format(page, { ...(await resolveConfig(PAGE)), parser: 'markdown' }));
