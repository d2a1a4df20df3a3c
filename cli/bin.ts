#!/usr/bin/env node
// The installed command. Scripts call `solve` once per file, so it is bundled into this one CommonJS file, which
// starts sooner than the ES modules that hold the other commands.
import { register as solve } from './commands/solve.js';
import { start } from './program.js';

if (process.argv[2] === 'solve') start([solve]);
else import('./main.js');
