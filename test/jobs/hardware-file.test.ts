import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { loadHardware, profileText } from '../../src/jobs/hardware-file.js';
import { DEFAULT_HARDWARE } from '../../src/model/hardware-profile.js';
import { scratchFolder } from '../store/fixtures.js';

function load(text) {
  const file = join(scratchFolder(), 'mine.yaml');
  writeFileSync(file, text);
  return loadHardware(file);
}

it('has the default as a file', () => {
  expect(loadHardware('modern')).toEqual(DEFAULT_HARDWARE);
});

it('reads back a written profile, and one from a stored configuration', () => {
  const xeon = loadHardware('xeon-e5530');
  expect(xeon).toMatchObject({ clock_ghz: 2.4, cores: 8 });
  expect(load(profileText(xeon, ['A remark.']))).toEqual(xeon);
  expect(load(JSON.stringify(xeon))).toEqual(xeon);
});

it('takes what is left out from the default, and the name from the file', () => {
  const { operations } = DEFAULT_HARDWARE;
  expect(load('cores: 2\noperations: { send: { cycles: 7 } }')).toEqual({
    ...DEFAULT_HARDWARE,
    name: 'mine',
    cores: 2,
    operations: { ...operations, send: { ...operations.send, cycles: 7 } },
  });
});

it.each([
  ['cores: 2.5', /line 1, column 8: cores: Expected a whole number/],
  ['cores: 0', /cores: Expected a whole number from 1/],
  ['ssd_write_gb_per_second: 0', /ssd_write_gb_per_second: Expected a number from/],
  ['clock_ghz: 2.4GHz', /clock_ghz: .* with no unit/],
  ['clock_ghz: 2400', /clock_ghz: Expected a number from/],
  ['cores: 2\nclock: 3', /line 2, .*Unknown key "clock"/],
  ['operations: { lookup: { cycles_per_byte: 1 } }', /Unknown key "cycles_per_byte"/],
  ['operations: { update: { cycles: -1 } }', /operations.update.cycles: Expected a number/],
  ['', /Expected a hardware profile/],
])('refuses "%s"', (text, message) => {
  expect(() => load(text)).toThrow(InputError);
  expect(() => load(text)).toThrow(message);
});

it('names the built-in profiles when given an unknown one', () => {
  expect(() => loadHardware('xeon')).toThrow(/modern, xeon-e5530/);
});
