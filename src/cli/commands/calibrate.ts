import { accessSync, constants, statSync, writeFileSync } from 'node:fs';
import { dirname, parse } from 'node:path';
import { InputError, messageOf } from '../../base/errors.js';
import { formatPercent } from '../../base/quantity.js';
import { checkNotDatabase } from '../../store/output-paths.js';
import { defineCommand, integerFlag, textFlag } from '../flags.js';
import { printRows } from '../output.js';
import { withProgress } from '../progress.js';
import { note, say, warn } from '../terminal.js';

const DEFAULT_SECONDS = 20;
const TRUSTED_ERROR = 0.1;

/** Checks the output file before measuring, so that a bad path does not waste the measurement. */
function checkWritable(file: string, database: string): void {
  checkNotDatabase(file, database);
  try {
    const found = statSync(file, { throwIfNoEntry: false });
    if (found?.isDirectory() || file.endsWith('/')) throw new Error('it is a folder');
    accessSync(found ? file : dirname(file), constants.W_OK);
  } catch (error) {
    throw new InputError(`Cannot write ${file}: ${messageOf(error)}. Give --out another file.`);
  }
}

export const calibrate = defineCommand({
  command: 'calibrate',
  describe: 'Time real rounds of service on this machine, and fit a hardware profile',
  builder: (parser) =>
    parser
      .options({
        out: textFlag('out', 'The file to write the profile to, for --hardware'),
        seconds: integerFlag('seconds', `CPU time to spend; ${DEFAULT_SECONDS} by default`, {
          min: 1,
          max: 3600,
        }),
      })
      .example('$0 calibrate --out this-machine.yaml', ''),
  async handler({ db, out, seconds = DEFAULT_SECONDS, format }) {
    if (out !== undefined) checkWritable(out, db);
    const { calibrate } = await import('../../calibration/calibrate.js');
    const { profileText } = await import('../../jobs/hardware-file.js');
    const name = out === undefined ? 'calibrated' : parse(out).name;
    const { profile, checks } = await withProgress('Timing rounds', (progress) =>
      calibrate(name, seconds, progress),
    );
    const worst = Math.max(...checks.map((check) => Math.abs(check.error_ratio)));
    const verdict = `On loads that it was not fitted to, the profile is off by at most ${formatPercent(worst)}.`;
    const text = profileText(profile, [
      'One core, as timed by "vodring calibrate". The port and the SSD are not measured.',
      verdict,
    ]);
    if (out === undefined) say(text);
    else writeFileSync(out, text);
    await printRows(
      checks.map((check) => ({ ...check })),
      format,
    );
    if (worst > TRUSTED_ERROR) warn(`${verdict} Try a quieter machine, or more --seconds.`);
    else note(verdict);
    note(
      out === undefined ? '--out FILE saves the profile.' : `Use it with: vodring replay --hardware ${out}`,
    );
  },
});
