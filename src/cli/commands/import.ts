import { storeNewTrace } from '../database.js';
import { defineCommand, REPLACE_FLAG } from '../flags.js';
import { LOG_FLAGS, readLogs } from '../log-files.js';

export const importLog = defineCommand({
  command: 'import <logs..>',
  describe: 'Store a request log',
  builder: (parser) =>
    parser
      .positional('logs', {
        type: 'string',
        array: true,
        demandOption: true,
        describe: 'The files of one log',
      })
      .options({ ...LOG_FLAGS, replace: REPLACE_FLAG })
      .demandOption('name')
      .example('$0 import week.csv.gz --name week --catalog titles.csv', ''),
  handler: (flags) => storeNewTrace(flags, () => readLogs(flags.logs, flags)),
});
