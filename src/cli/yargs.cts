// The CommonJS build of yargs. The one that an `import` finds wraps --help in the middle of words.
// eslint-disable-next-line @typescript-eslint/no-require-imports
import yargs = require('yargs/yargs');

export = yargs;
