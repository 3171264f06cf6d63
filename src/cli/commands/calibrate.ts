import { accessSync, constants, statSync, writeFileSync } from 'node:fs';
import { dirname, parse } from 'node:path';
import { InputError, messageOf } from '../../base/errors.js';
import { formatPercent } from '../../base/quantity.js';
import { checkOutput } from '../../store/output-paths.js';
import { defineCommand, integerFlag, textFlag } from '../flags.js';
import { printRows } from '../output.js';
import { withProgress } from '../progress.js';
import { note, say, warn } from '../terminal.js';

const DEFAULT_SECONDS = 20;
const TRUSTED_ERROR = 0.1;

/** The first line of every profile, by which an earlier profile is recognised. */
const HEADING = 'One core, as timed by "vodring calibrate". The port and the SSD are not measured.';
const PROFILE = { name: 'a profile that calibrate wrote', opening: `# ${HEADING}` };

function checkWritable(file: string, database: string, replace: boolean): void {
  checkOutput(file, { database, replace, kind: PROFILE });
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
        replace: { type: 'boolean', describe: 'Overwrite a file that is not an earlier profile' },
        seconds: integerFlag('seconds', `CPU time to spend; ${DEFAULT_SECONDS} by default`, {
          min: 1,
          max: 3600,
        }),
      })
      .example('$0 calibrate --out this-machine.yaml', ''),
  async handler({ db, out, replace = false, seconds = DEFAULT_SECONDS, format }) {
    // Check before measuring too, so that a bad path does not waste the measurement.
    if (out !== undefined) checkWritable(out, db, replace);
    const { calibrate } = await import('../../calibration/calibrate.js');
    const { profileText } = await import('../../jobs/hardware-file.js');
    const name = out === undefined ? 'calibrated' : parse(out).name;
    const { profile, checks } = await withProgress('Timing rounds', (progress) =>
      calibrate(name, seconds, progress),
    );
    const worst = Math.max(...checks.map((check) => Math.abs(check.error_ratio)));
    const verdict = `On loads that it was not fitted to, the profile is off by at most ${formatPercent(worst)}.`;
    const text = profileText(profile, [HEADING, verdict]);
    if (out === undefined) say(text);
    else {
      checkWritable(out, db, replace);
      // Written in place, so that --out may be a link or a pipe.
      writeFileSync(out, text);
    }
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
