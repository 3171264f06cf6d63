#!/usr/bin/env node
// The entry point of the `vodring` command.
import { importBundled } from '../jobs/bundle.js';

const { main } = await importBundled<typeof import('./program.js')>('cli/program.js');
await main(process.argv.slice(2));
