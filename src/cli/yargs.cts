// The CommonJS build of yargs. The one that an `import` finds wraps --help in the middle of words.
import yargs = require('yargs/yargs');

export = yargs;
