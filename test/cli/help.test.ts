import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

function vodring(args: string[], env = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [MAIN, ...args], {
    encoding: 'utf8',
    env: { ...process.env, ...env },
  });
  return { status, stdout, stderr };
}

describe('vodring help', () => {
  test('COMMAND prints what COMMAND --help prints', () => {
    const shown = vodring(['help', 'replay']);
    expect(shown).toEqual(vodring(['replay', '--help']));
    expect(shown.status).toBe(0);
    expect(shown.stdout).toContain('--policy');
  });

  test('alone prints the overview', () => {
    const shown = vodring(['help']);
    expect(shown).toEqual(vodring(['--help']));
    expect(shown.stdout).toMatch(/vodring help \[command\][^]*vodring completion \[shell\]/);
  });

  test('refuses an unknown command, and lists the known ones', () => {
    const { status, stdout, stderr } = vodring(['help', 'replai']);
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(/command "replai".*replay/);
  });
});

describe('vodring completion', () => {
  let script = '';
  beforeAll(() => void (script = vodring(['completion', 'bash']).stdout));

  /** What bash offers for the last word of `line`. */
  function offered(line: string) {
    const press = 'COMP_WORDS=(vodring "$@"); COMP_CWORD=$#; _vodring; echo "${COMPREPLY[*]}"';
    const { stdout, stderr } = spawnSync('bash', ['-c', `${script}\n${press}`, 'bash', ...line.split(' ')], {
      encoding: 'utf8',
    });
    expect(stderr).toBe('');
    return stdout.trim();
  }

  test.each([
    ['rep', 'replay report reproduce'],
    ['--db x.sqlite sw', 'sweep'],
    ['--v', '--version'],
    ['help comp', 'compare completion'],
    ['completion ', 'bash zsh'],
    ['replay week --po', '--policy'],
    ['replay week --tr', ''],
    ['export week --po', ''],
    ['worker --d', ''],
    ['replay week --policy s3', 's3fifo'],
    ['replay week --policy lru gd', 'gds gdsf'],
    ['replay week --topology ', 'warren chicago single two-level'],
    ['list --format ', 'table csv json'],
    ['list --format = c', 'csv'],
    ['list --format=c', '--format=csv'],
    ['list --format =', 'table csv json'],
    ['list --format csv ', 'traces runs sweeps plans curves'],
    ['export week --as o', 'objects oracleGeneral'],
    ['generate ca', 'cable catchup'],
    ['generate --replace z', 'zipf'],
    ['generate --name ', ''],
    ['import ', ''],
  ])('"%s" offers "%s"', (line, words) => expect(offered(line)).toBe(words));

  test('leaves file names to bash where it offers nothing', () => {
    const { stdout } = spawnSync('bash', ['-c', `${script}\ncomplete -p vodring`], { encoding: 'utf8' });
    expect(stdout).toBe('complete -o default -F _vodring vodring\n');
  });

  test('follows $SHELL by default, and refuses other shells', () => {
    expect(vodring(['completion'], { SHELL: '/bin/zsh' }).stdout).toContain('bashcompinit');
    expect(script).not.toContain('bashcompinit');
    expect(vodring(['completion', 'fish']).status).toBe(2);
  });
});
