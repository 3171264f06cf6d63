import { readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, it } from 'vitest';
import { listPolicies, RAM_POLICIES } from '../../src/policies/registry.js';

const oneLine = (text) => text.replace(/\s+/g, ' ');
const rows = readFileSync('docs/reference/bibliography.md', 'utf8').split('\n').map(oneLine);
const files = readdirSync('src/policies', { recursive: true, encoding: 'utf8' });

it.each([...listPolicies(), ...RAM_POLICIES])(
  'cites the source of $name in the bibliography and in its file header',
  ({ name, reference }) => {
    expect(reference).toMatch(/^No paper: |^.+ \((\d{4}|undated)\), ".+", ./);
    expect(rows).toContain(`| \`${name}\` | ${reference}. |`);
    const file = files.find((path) => basename(path) === `${name}.ts`);
    const [header] = readFileSync(`src/policies/${file}`, 'utf8').match(/^(\/\/.*\n)*/);
    expect(oneLine(header.replace(/^\/\//gm, ''))).toContain(reference);
  },
);
